package reports_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench/table"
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
