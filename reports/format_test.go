package reports_test

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/reports"
)

func plainTable() bench.Table {
	t := bench.Table{Name: "scores", Title: "Scores", Columns: []string{"method", "F", "interval"}}
	t.Add(bench.Text("γ=1"), bench.Change(0.12345, 2), bench.Range(-0.5, 0.25, 2))
	t.Add(bench.Text("grid"), bench.Number(math.NaN(), 2), bench.Cell{})
	t.Notef("A note.")
	return t
}

func written(t *testing.T, format reports.Format, tables ...bench.Table) string {
	t.Helper()
	var out bytes.Buffer
	if err := reports.Write(&out, format, tables...); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTableFormats(t *testing.T) {
	for format, want := range map[reports.Format]string{
		reports.Terminal: `Scores
┌────────┬───────┬───────────────┐
│ method │     F │      interval │
├────────┼───────┼───────────────┤
│ γ=1    │ +0.12 │ [-0.50, 0.25] │
│ grid   │       │               │
└────────┴───────┴───────────────┘
A note.
`,
		reports.Markdown: `### Scores

| method | F | interval |
| --- | ---: | ---: |
| γ=1 | +0.12 | [-0.50, 0.25] |
| grid |  |  |

A note.
`,
		reports.CSV: "method,F,interval low,interval high\nγ=1,0.12345,-0.5,0.25\ngrid,,,\n",
	} {
		if diff := cmp.Diff(want, written(t, format, plainTable())); diff != "" {
			t.Errorf("%s: %s", format, diff)
		}
	}
}

func TestJSONKeepsTypesAndDigits(t *testing.T) {
	var tables []struct{ Rows []map[string]any }
	if err := json.Unmarshal([]byte(written(t, reports.JSON, plainTable())), &tables); err != nil {
		t.Fatal(err)
	}
	want := []map[string]any{
		{"method": "γ=1", "F": 0.12345, "interval": []any{-0.5, 0.25}},
		{"method": "grid", "F": nil, "interval": nil},
	}
	if diff := cmp.Diff(want, tables[0].Rows); diff != "" {
		t.Error(diff)
	}
}

func TestCSVOfSeveralTablesIsOneRectangle(t *testing.T) {
	images := bench.Table{Name: "images", Columns: []string{"id", "F"}}
	images.Add(bench.Text("a,b"), bench.Number(0.5, 3))
	records, err := csv.NewReader(strings.NewReader(written(t, reports.CSV, plainTable(), images))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([]string{"images", "", "0.5", "", "", "a,b"}, records[3]); diff != "" {
		t.Error(diff)
	}
}

func awkwardTable() bench.Table {
	const awkward = "=1+1 \\input{x} $_^%&#~ <b>|*[a]* --x \x1b[2J\nV̄ é 猫 \xff"
	t := bench.Table{Name: "../" + awkward, Title: awkward, Columns: []string{"[" + awkward, "n"},
		Notes: []string{awkward}}
	for i := range 100 {
		t.Add(bench.Text([]string{awkward, "[x]", "*"}[i%3]), bench.Count(-i))
	}
	return t
}

func TestTextStaysText(t *testing.T) {
	for format, banned := range map[reports.Format][]string{
		reports.Terminal: {"\x1b", "\nV̄"},
		reports.Markdown: {"\x1b", "<b>", ">|", "*[a]", "$_"},
		reports.CSV:      {"\x1b", "\n=", "\n\"=", "'-"},
		reports.LaTeX:    {"\x1b", `\input`, "猫", "--x"},
	} {
		out := written(t, format, awkwardTable())
		for _, text := range banned {
			if strings.Contains(out, text) {
				t.Errorf("%s holds %q", format, text)
			}
		}
	}
}

func TestSavedLaTeXCompiles(t *testing.T) {
	if _, err := exec.LookPath("pdflatex"); err != nil {
		t.Skip("pdflatex is not installed")
	}
	dir := t.TempDir()
	if err := reports.SaveTables(dir, plainTable(), awkwardTable(),
		bench.Table{Title: "Verdict", Notes: []string{"Words."}}); err != nil {
		t.Fatal(err)
	}
	if files, _ := os.ReadDir(filepath.Join(dir, "tables")); len(files) != 4 {
		t.Errorf("tables/ holds %v", files)
	}
	latex := exec.CommandContext(t.Context(), "pdflatex", "-halt-on-error", "-interaction=nonstopmode", "tables.tex")
	latex.Dir = dir
	if log, err := latex.CombinedOutput(); err != nil || bytes.Contains(log, []byte(`Overfull \vbox`)) {
		t.Errorf("%v\n%s", err, log)
	}
}

func TestRaggedTablesAreRefused(t *testing.T) {
	ragged := plainTable()
	ragged.Add(bench.Text("short"))
	if err := reports.Write(&bytes.Buffer{}, reports.Markdown, ragged); err == nil {
		t.Error("no error")
	}
}
