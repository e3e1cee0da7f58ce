package reports_test

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/mattn/go-runewidth"

	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/reports"
)

// wideTable has 12 columns of distinct scores, for each of two methods on two images.
func wideTable() table.Table {
	t := table.Table{Name: "wide", Title: strings.Repeat("A long title. ", 9), Columns: []string{"method", "image"}}
	for c := range 12 {
		t.Columns = append(t.Columns, fmt.Sprint("measure number ", c))
	}
	for r := range 4 {
		name := []string{"potts gamma=0.01 vbar=15 no-dots", strings.Repeat("猫/folder", 12)}[r/2]
		cells := []table.Cell{table.Text(name), table.Text(fmt.Sprint("id", r))}
		for c := range 12 {
			cells = append(cells, table.Spread(float64(100*r+c)/1000, 0.5, 3))
		}
		t.Add(cells...)
	}
	t.Notef("%s", strings.Repeat("A long note. ", 20))
	return t
}

func within(width int, t table.Table) string {
	var out bytes.Buffer
	orPanic(0, reports.WriteWithin(&out, width, t))
	return out.String()
}

func TestTablesFitWithoutHidingAScore(t *testing.T) {
	wide := wideTable()
	for width := 40; width <= 400; width += 7 {
		out := within(width, wide)
		lines := strings.Split(out, "\n")
		for _, line := range lines {
			if (&runewidth.Condition{}).StringWidth(line) > width {
				t.Fatalf("a line is wider than %d:\n%s", width, out)
			}
		}
		for _, row := range wide.Rows {
			for _, cell := range row[2:] {
				before, _, found := strings.Cut(out, cell.Text)
				if line := before[strings.LastIndex(before, "\n")+1:]; !found || !strings.Contains(line, row[1].Text) {
					t.Fatalf("at width %d, %s is not in the line of %s:\n%s", width, cell.Text, row[1].Text, out)
				}
			}
		}
	}
}

func TestATableThatFitsKeepsItsBorders(t *testing.T) {
	if got, want := within(34, plainTable()), written(t, reports.Terminal, plainTable()); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := within(33, plainTable()); strings.Contains(got, "│") {
		t.Errorf("the borders do not fit:\n%s", got)
	}
}
