package configs

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/metrics"
)

// inventedRow has 20 images, named 0 to 19. Image i has F = (first + i)%.
func inventedRow(name string, first int) bench.RowResult {
	row := bench.RowResult{Name: name, Dataset: "invented"}
	for i := range 20 {
		matched := []int{first + i}
		row.Images = append(row.Images, bench.ImageResult{ID: fmt.Sprint(i), Counts: metrics.Counts{
			Boundaries: &metrics.BoundaryCounts{CntR: matched, SumR: 100, CntP: matched, SumP: []int{100}}}})
	}
	return row
}

// inventedPaper gives gPb F from 0.70 to 0.89, and every Potts variant F from first%.
func inventedPaper(first int) *bench.Results {
	r := &bench.Results{Rows: []bench.RowResult{inventedRow(bench.GPB().Name, 70), inventedRow(bench.Human().Name, 80)}}
	for _, p := range distinctSettings() {
		for _, v := range variants {
			r.Rows = append(r.Rows, inventedRow(p.rowName(v), first))
		}
	}
	return r
}

// paperLines returns a table's rows and notes as lines of text.
func paperLines(t *testing.T, r *bench.Results, name string) []string {
	t.Helper()
	tables, err := analyzePaper(r)
	if err != nil {
		t.Fatal(err)
	}
	table := tables[slices.IndexFunc(tables, func(table bench.Table) bool { return table.Name == name })]
	var lines []string
	for _, row := range table.Rows {
		if len(row) != len(table.Columns) {
			t.Errorf("%s is ragged", name)
		}
		var words []string
		for _, cell := range row {
			words = append(words, cell.Text)
		}
		lines = append(lines, strings.Join(words, "|"))
	}
	return append(lines, table.Notes...)
}

func TestTheVerdictFollowsTheNumbers(t *testing.T) {
	withoutGPB := inventedPaper(70)
	withoutGPB.Rows, withoutGPB.Notes = withoutGPB.Rows[1:], []string{"how to fetch it"}
	for want, r := range map[string]*bench.Results{
		"is not reproduced":             inventedPaper(60),
		"neither confirmed nor refuted": inventedPaper(70),
		"holds on":                      inventedPaper(75),
		"how to fetch it. No verdict":   withoutGPB,
		"No verdict":                    {},
	} {
		if got := strings.Join(paperLines(t, r, "verdict"), " "); !strings.Contains(got, want) {
			t.Errorf("want %q in %q", want, got)
		}
	}
}

func TestThePapersTablesByHand(t *testing.T) {
	r := inventedPaper(65)
	r.Bind = map[string]string{"I-c": "3"}
	for name, wanted := range map[string][]string{
		"table-1":    {"I-a|0.001|15|20 pooled|0.79|0.745|0.745|0.78|0.795", "I-c|0.001|20|image 3|0.82|0.680|0.680|0.74|0.730"},
		"table-2":    {"II-a|0.01|20|20 pooled|0.56|0.745|0.745|0.85|0.745|0.745|0.82|0.795"},
		"spread":     {"I-a|labels|0.79|0.745|0.840|19|0.740|9|0.650|0|6|20", "II-b|canny no-dots|0.73|0.745|0.840|19|0.740|9|0.650|0|12|20"},
		"candidates": {"I-b|19|0.91|0.890|0.94||0.840|0.840|0.840|0.840"},
	} {
		lines := paperLines(t, r, name)
		for _, want := range wanted {
			if !slices.Contains(lines, want) {
				t.Errorf("%s lacks %q:\n%s", name, want, strings.Join(lines, "\n"))
			}
		}
	}
	if ids := (paperRun{r, &r.Rows[0]}).candidates(tableI[0]); !slices.Equal(ids, []string{"6", "7", "8", "9", "10"}) {
		t.Errorf("the candidates for gPb's 0.78 are %v", ids)
	}
}
