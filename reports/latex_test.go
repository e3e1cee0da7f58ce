package reports_test

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
	"github.com/pottsbench/pottsbench/reports"
)

func TestTheBestScoresAreBold(t *testing.T) {
	scores := table.Table{Name: "scores", Columns: []string{"method", "data", "images", "ODS", "VI OIS", "UE", "s/image"}}
	add := func(name, data string, ods table.Cell, loss float64) {
		scores.Add(table.Text(name), table.Text(data), table.Count(9), ods, table.Number(loss, 1), table.Number(loss, 2),
			table.Number(loss, 3))
	}
	add("a", "one", table.Number(0.7004, 3), 0.5)
	add("b", "one", table.Spread(0.6996, 0.01, 3), 0.6)
	add("c", "one", table.Number(0.6, 3), 0.47)
	add("a (oracle)", "one", table.Number(0.8, 3), 0.1)
	add("human", "one", table.Number(0.9, 3), 0.1)
	add("human max-dist=0.02", "one", table.Number(0.95, 3), 0.1)
	add("d", "two", table.Number(0.2, 3), 0.9)
	var bold []string
	for _, match := range regexp.MustCompile(`\\textbf\{(.*?)\}`).FindAllStringSubmatch(
		written(t, reports.Tabular, scores), -1) {
		bold = append(bold, match[1])
	}
	if got, want := strings.Join(bold, "|"), `0.700|0.5|0.700 $\pm$ 0.010|0.5|0.47|0.200|0.9|0.90`; got != want {
		t.Errorf("%s are bold, want %s", got, want)
	}
	scores.Rows[2][2] = table.Count(8) // Row c has failed on an image.
	if got := strings.Count(written(t, reports.Tabular, scores), `\textbf`); got != 3 {
		t.Errorf("%d scores are bold, want only the 3 of the other data", got)
	}
	if scores.Name = "images"; strings.Contains(written(t, reports.Tabular, scores), `\textbf`) {
		t.Error("images compete with each other")
	}
}

func TestATabularNeedsOnlyBooktabs(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("pdflatex is not installed")
	}
	dir, awkward := t.TempDir(), awkwardTable()
	awkward.Notes = append(awkward.Notes, "one\n\\undefined")
	for name, text := range map[string]string{
		"t.tex":     written(t, reports.Tabular, plainTable(), awkward),
		"paper.tex": `\documentclass{article}\usepackage{booktabs}\begin{document}\input{t}\end{document}`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	latex := exec.CommandContext(t.Context(), "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "paper.tex")
	latex.Dir = dir
	if log, err := latex.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, log)
	}
}

func TestBoundariesMatchedAtOtherDistancesDoNotCompete(t *testing.T) {
	row := func(name string, maxDist float64, matched int, covering float64) results.RowResult {
		scores := []float64{covering}
		counts := metrics.Counts{
			Boundaries: &metrics.BoundaryCounts{CntR: []int{matched}, SumR: 10, CntP: []int{matched}, SumP: []int{10}},
			Regions: &metrics.RegionCounts{
				Area: 1, Covering: scores, ReverseCovering: scores, Rand: scores, VI: []float64{1},
			},
		}
		return results.RowResult{
			Name: name, Protocol: &metrics.Options{MaxDist: maxDist}, Images: []results.ImageResult{{Counts: counts}},
		}
	}
	res := results.Results{
		Datasets: []results.DatasetInfo{{}},
		Rows:     []results.RowResult{row("a", 0, 5, 0.3), row("b", 0.0075, 4, 0.1), row("c", 0.02, 9, 0.2)},
		Quoted:   []results.Published{{Method: "d", Scores: map[metrics.Measure]float64{metrics.ODS: 0.45}}},
	}
	scores, scoresErr := res.ScoreTable()
	standings, standingsErr := res.Standings(nil)
	benchmark, _, benchmarkErr := res.BenchmarkTables()
	near, far := res, res
	near.Rows, far.Rows = res.Rows[:2], slices.Clone(res.Rows[2:])
	far.Protocol, far.Rows[0].Protocol = *far.Rows[0].Protocol, nil
	compared, err := results.Compare([]*results.Results{&near, &far}, results.CompareOptions{Force: true})
	if err := errors.Join(scoresErr, standingsErr, benchmarkErr, err); err != nil {
		t.Fatal(err)
	}
	isBold := map[string]bool{"0.500": true, "0.900": true, "0.400": false, "0.450": false, "0.200": false}
	for _, each := range []table.Table{scores, standings, benchmark[0], compared[0]} {
		text := written(t, reports.Tabular, each)
		for score, want := range isBold {
			if strings.Contains(text, `\textbf{`+score) != want {
				t.Errorf("%s should be bold: %v\n%s", score, want, text)
			}
		}
	}
}
