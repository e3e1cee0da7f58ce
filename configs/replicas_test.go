package configs

import (
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/metrics"
)

func TestScanFindsBothPlantedLevels(t *testing.T) {
	tables, err := scanHierarchy(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	for groups, column := range map[float64]int{16: 3, 59: 4} {
		found := false
		for _, row := range tables[1].Rows {
			found = found || row[1].Values[0] == groups && row[column].Values[0] >= 0.99
		}
		if !found {
			t.Errorf("no plateau has %v communities and I_N of 0.99 with that level: %v", groups, tables[1].Rows)
		}
	}
}

// Setting a is better on one image and b on the other; I_N always prefers a.
func TestAutoAnalysis(t *testing.T) {
	row := func(name string, hits ...int) bench.RowResult {
		r := bench.RowResult{Name: name}
		for i, hit := range hits {
			r.Images = append(r.Images, bench.ImageResult{
				ID: string(rune('x' + i)), Measures: map[string]float64{"a": 0.9, "b": 0.5},
				Counts: metrics.Counts{Boundaries: &metrics.BoundaryCounts{CntR: []int{hit}, SumR: 10, CntP: []int{hit}, SumP: []int{10}}},
			})
		}
		return r
	}
	tables, err := analyzeAuto(&bench.Results{Rows: []bench.RowResult{row(autoRow, 8, 2), row("a", 8, 2), row("b", 5, 7)}})
	if err != nil {
		t.Fatal(err)
	}
	var text strings.Builder
	for _, cells := range tables[0].Rows {
		for _, cell := range cells {
			text.WriteString(cell.Text + " ")
		}
	}
	text.WriteString(strings.Join(tables[0].Notes, " "))
	for _, want := range []string{"b (best on these images", "0.600", "(oracle)", "0.750", "with F is 0.00"} {
		if !strings.Contains(text.String(), want) {
			t.Errorf("%q is missing from %s", want, &text)
		}
	}
}
