// Package table holds the titled grids of typed cells that results are shown in.
package table

import (
	"fmt"
	"math"
	"strconv"
)

// Table is a titled grid of typed cells, which package reports can write in
// any of its formats.
type Table struct {
	// Name is short and unique in a report. It names the table's files.
	Name    string   `json:"name"`
	Title   string   `json:"title"`
	Columns []string `json:"columns"`
	Rows    [][]Cell `json:"rows"`
	// Notes are sentences that go below the table.
	Notes []string `json:"notes,omitempty"`
}

// Add appends a row.
func (t *Table) Add(cells ...Cell) { t.Rows = append(t.Rows, cells) }

// Notef appends a sentence to the notes.
func (t *Table) Notef(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// Cell is text, a number or an interval. The zero Cell is blank.
type Cell struct {
	// Text is what a person reads. For a number it is rounded.
	Text string `json:"text,omitempty"`
	// Values is what a program reads: one number, or the ends of an interval.
	Values []float64 `json:"values,omitempty"`
	// SD is set if the number is a mean. It is the standard deviation of what was averaged.
	SD *float64 `json:"sd,omitempty"`
	// MaxDist may be set in the cell that names a row. It is the distance at which the row's boundaries were matched.
	MaxDist float64 `json:"max_dist,omitempty"`
}

// Text returns a cell of words.
func Text(s string) Cell { return Cell{Text: s} }

// Count returns a cell for a whole number.
func Count(n int) Cell { return Number(float64(n), 0) }

// Number returns a cell that shows v to so many decimals, or in its shortest
// form if decimals is negative. NaN gives a blank, and infinity gives text.
func Number(v float64, decimals int) Cell {
	switch {
	case math.IsNaN(v):
		return Cell{}
	case math.IsInf(v, 0):
		return Text(fmt.Sprint(v))
	case decimals < 0:
		return Cell{Text: strconv.FormatFloat(v, 'g', -1, 64), Values: []float64{v}}
	}
	return Cell{Text: strconv.FormatFloat(v, 'f', decimals, 64), Values: []float64{v}}
}

// Change is [Number] with a plus sign on a gain.
func Change(v float64, decimals int) Cell {
	cell := Number(v, decimals)
	if v > 0 && cell.Values != nil {
		cell.Text = "+" + cell.Text
	}
	return cell
}

// Spread returns a cell for a mean and a standard deviation.
func Spread(mean, sd float64, decimals int) Cell {
	cell := Number(mean, decimals)
	cell.Text, cell.SD = cell.Text+" ± "+Number(sd, decimals).Text, &sd
	return cell
}

// Range returns a cell for an interval. It is blank unless both ends are finite.
func Range(low, high float64, decimals int) Cell {
	a, b := Number(low, decimals), Number(high, decimals)
	if a.Values == nil || b.Values == nil {
		return Cell{}
	}
	return Cell{Text: "[" + a.Text + ", " + b.Text + "]", Values: []float64{low, high}}
}
