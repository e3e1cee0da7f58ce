package results

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/samber/lo"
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
		*folded = folded.only(lo.Intersect(idsOf(folded.Images), idsOf(row.Images)))
	}
	return rows
}

// only returns a copy of the row, and of its repeats, with just the images of some ids.
func (r *RowResult) only(ids []string) RowResult {
	keep := lo.Keyify(ids)
	cut := *r
	cut.Images = lo.Filter(r.Images, func(image ImageResult, _ int) bool { return lo.HasKey(keep, image.ID) })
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

func (r *RowResult) countsOfRuns() [][]metrics.Counts {
	return lo.Map(r.runs(), func(run RowResult, _ int) []metrics.Counts { return run.Counts() })
}

// mean averages a number over the row's runs.
func (r *RowResult) mean(of func(run *RowResult) float64) float64 {
	return lo.MeanBy(r.runs(), func(run RowResult) float64 { return of(&run) })
}

// Summaries pools each of the row's Repeats, or else the row itself.
func (r *RowResult) Summaries() ([]metrics.Summary, error) {
	return lo.MapErr(r.runs(), func(run RowResult, _ int) (metrics.Summary, error) { return run.Summary() })
}

// meanCells returns some numbers of a row's runs. For several, each is their mean with their standard deviation.
func meanCells[Run any](runs []Run, of func(Run) []table.Cell) []table.Cell {
	lines := lo.Map(runs, func(run Run, _ int) []table.Cell { return of(run) })
	if len(lines) == 1 {
		return lines[0]
	}
	folded := make([]table.Cell, len(lines[0]))
	for c := range folded {
		values := lo.FlatMap(lines, func(line []table.Cell, _ int) []float64 { return line[c].Values })
		if len(values) == len(lines) {
			_, fraction, _ := strings.Cut(lines[0][c].Text, ".")
			mean, sd := stat.MeanStdDev(values, nil)
			folded[c] = table.Spread(mean, sd, len(fraction))
		}
	}
	return folded
}

// noteRepeats says what stands behind the rows that have several runs.
func (r *Results) noteRepeats(n *notes) {
	repeated := lo.FilterMap(r.Folded(), func(row *RowResult, _ int) (string, bool) {
		return fmt.Sprintf("%s (%d)", row.Name, len(row.Repeats)), len(row.Repeats) > 1
	})
	n.addFor(repeated, "Scores are the mean ± the standard deviation of several runs, "+
		"and intervals cover the runs as well as the images, for")
}
