package results

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// Folded returns the rows as tables show them, with the repeats of a random method as
// one. Such a row is a copy of the first, under the name that they share. It and its
// Repeats hold only the images that all of them have.
func (r *Results) Folded() []*RowResult {
	var rows []*RowResult
	for i := range r.Rows {
		row := &r.Rows[i]
		if row.Repeat == "" {
			rows = append(rows, row)
			continue
		}
		name := words.Without(row.Name, row.Repeat)
		at := slices.IndexFunc(rows, func(other *RowResult) bool { return other.Repeats != nil && other.Name == name })
		if at < 0 {
			at, rows = len(rows), append(rows, new(*row))
			rows[at].Name, rows[at].Repeat = name, ""
		}
		folded := rows[at]
		folded.Repeats, folded.Base = append(folded.Repeats, *row), folded.Base || row.Base
		*folded = folded.only(common(idsOf(folded.Images), idsOf(row.Images)))
	}
	return rows
}

// only returns a copy of the row, and of its repeats, with just the images of some ids.
func (r *RowResult) only(ids []string) RowResult {
	keep := setOf(ids)
	cut := *r
	cut.Images = slices.DeleteFunc(slices.Clone(r.Images), func(image ImageResult) bool { return !keep[image.ID] })
	// Rows are paired image by image, so all must be in one order.
	slices.SortStableFunc(cut.Images, func(a, b ImageResult) int { return cmp.Compare(a.ID, b.ID) })
	cut.Repeats = nil
	for i := range r.Repeats {
		cut.Repeats = append(cut.Repeats, r.Repeats[i].only(ids))
	}
	return cut
}

// runs returns the row's repeats, or else the row itself.
func (r *RowResult) runs() []RowResult {
	if r.Repeats == nil {
		return []RowResult{*r}
	}
	return r.Repeats
}

func (r *RowResult) countsOfRuns() (counts [][]metrics.Counts) {
	for _, run := range r.runs() {
		counts = append(counts, run.Counts())
	}
	return counts
}

// mean averages a number over the row's runs.
func (r *RowResult) mean(of func(run *RowResult) float64) (mean float64) {
	for _, run := range r.runs() {
		mean += of(&run)
	}
	return mean / float64(len(r.runs()))
}

// cells returns some numbers of a row. For repeats, each is their mean with their standard deviation.
func (r *RowResult) cells(of func(run *RowResult, pooled metrics.Summary) []table.Cell) ([]table.Cell, error) {
	var lines [][]table.Cell
	for _, run := range r.runs() {
		pooled, err := run.Summary()
		if err != nil {
			return nil, err
		}
		lines = append(lines, of(&run, pooled))
	}
	if len(lines) == 1 {
		return lines[0], nil
	}
	folded := make([]table.Cell, len(lines[0]))
	for c := range folded {
		var values []float64
		for _, line := range lines {
			values = append(values, line[c].Values...)
		}
		if len(values) == len(lines) {
			_, fraction, _ := strings.Cut(lines[0][c].Text, ".")
			mean, sd := stat.MeanStdDev(values, nil)
			folded[c] = table.Spread(mean, sd, len(fraction))
		}
	}
	return folded, nil
}

// noteRepeats says what stands behind the rows that have several runs.
func (r *Results) noteRepeats(n *notes) {
	var repeated []string
	for _, row := range r.Folded() {
		if len(row.Repeats) > 1 {
			repeated = append(repeated, fmt.Sprintf("%s (%d)", row.Name, len(row.Repeats)))
		}
	}
	n.addFor(repeated, "Scores are the mean ± the standard deviation of several runs, "+
		"and intervals cover the runs as well as the images, for")
}
