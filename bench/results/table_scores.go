package results

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// Tables returns the pooled scores, the changes from each Base row, the kinds of
// error if they were counted, and the experiment's own tables.
func (r *Results) Tables() ([]table.Table, error) {
	if len(r.Rows) == 0 {
		return r.Analysis, nil
	}
	scores, err := r.ScoreTable()
	if err != nil {
		return nil, err
	}
	changes, err := r.ChangeTables()
	return slices.Concat([]table.Table{scores}, changes, r.errorTables(), r.Analysis), err
}

// TableNames lists what [Results.Tables] and [Results.ImageTable] may give, but for the
// experiment's own tables. The results may be only planned.
func (r *Results) TableNames() []string {
	if len(r.Rows) == 0 {
		return nil
	}
	names := []string{scoresTable, imagesTable}
	if lo.SomeBy(r.Rows, func(row RowResult) bool { return r.ProtocolOf(&row).Measures.Has(metrics.Errors) }) {
		names = append(names, errorsTable, viPartsTable)
	}
	withBase := lo.FilterMap(r.Rows, func(row RowResult, _ int) (string, bool) { return row.Dataset, row.Base })
	return append(names, lo.Times(len(lo.Uniq(withBase)), changesTable)...)
}

const scoresTable, imagesTable, errorsTable, viPartsTable = "scores", "images", "errors", "vi-parts"

// changesTable names a report's table of changes, counted from 0.
func changesTable(i int) string { return strings.TrimSuffix(fmt.Sprint("changes-", i+1), "-1") }

// otherMeasures are those whose columns follow the boundary F and its interval.
func otherMeasures() []metrics.MeasureInfo {
	return slices.DeleteFunc(metrics.Measures(), func(m metrics.MeasureInfo) bool {
		return m.Measure == metrics.ODS || m.PartOf != ""
	})
}

func labelsOf(measures []metrics.MeasureInfo) []string {
	return lo.Map(measures, func(m metrics.MeasureInfo, _ int) string { return m.Label })
}

// ScoreTable returns each row's pooled scores, with the notes on its data.
func (r *Results) ScoreTable() (table.Table, error) {
	t := table.Table{Name: scoresTable, Title: r.Title(), Columns: slices.Concat(
		[]string{"method", "data", "images", "P", "R", "F", "95% interval"},
		labelsOf(otherMeasures()),
		[]string{"labels F", "labels covering", "s/image"})}
	for _, row := range r.Folded() {
		if row.IsEmptyCeiling() {
			continue
		}
		boundaries, _, err := row.boundaryCells()
		if err != nil {
			return t, err
		}
		ofLabels := meanCells(row.runs(), func(run RowResult) []table.Cell {
			labels := run.LabelCounts()
			return []table.Cell{score(metrics.ODS.OrNaN(labels)), score(metrics.Covering.OrNaN(labels))}
		})
		var data table.Cell
		if len(r.Datasets) > 1 {
			data = table.Text(row.Dataset)
		}
		t.Add(slices.Concat([]table.Cell{r.nameCell(row), data, table.Count(len(row.Scored()))},
			boundaries, row.measureCells(otherMeasures()), ofLabels, []table.Cell{unlessZero(row.Seconds(), 2)})...)
	}
	if r.hasCurve() {
		t.Columns[slices.Index(t.Columns, "F")] = "ODS"
		t.Notef("ODS is the pooled F at the best common threshold; a single partition has only one. " +
			"OIS is an oracle: each image takes its own best threshold.")
	}
	if slices.ContainsFunc(r.Rows, func(row RowResult) bool { return len(row.LabelCounts()) > 0 }) {
		t.Notef("The labels columns score the one partition that a method gives beside its curve.")
	}
	t.Notes = slices.Concat(t.Notes, r.readingNotes(), r.caveats())
	return withoutBlankColumns(t), nil
}

// nameCell starts a row of pooled scores.
func (r *Results) nameCell(row *RowResult) table.Cell {
	return table.Cell{Text: row.Name, MaxDist: r.ProtocolOf(row).WithDefaults().MaxDist}
}

// boundaryCells returns P, R, F and the interval of F, and the runs' summaries that they come from.
func (r *RowResult) boundaryCells() ([]table.Cell, []metrics.Summary, error) {
	pooled, err := r.Summaries()
	if err != nil {
		return nil, nil, err
	}
	cells := meanCells(pooled, func(run metrics.Summary) []table.Cell {
		if run.Boundaries == nil {
			return make([]table.Cell, 3)
		}
		best := run.Boundaries.ODS
		return []table.Cell{score(best.Precision), score(best.Recall), score(best.F)}
	})
	interval, err := r.IntervalOfF()
	return append(cells, interval), pooled, err
}

// IntervalOfF returns the 95% interval of the row's pooled F, over its images and its
// runs. It is blank where the images are too few, or have no boundaries.
func (r *RowResult) IntervalOfF() (table.Cell, error) {
	if lo.CountBy(r.Counts(), metrics.ODS.AppliesTo) < metrics.MinIntervalImages {
		return table.Cell{}, nil
	}
	f, err := metrics.Bootstrap{}.Repeated(metrics.ODS, nil, r.countsOfRuns(), false)
	return table.Range(max(f.Low, 0), min(f.High, 1), 3), err
}

// Score pools a measure. It is NaN if the row has no such score, or if it would only repeat another.
func (r *RowResult) Score(m metrics.MeasureInfo) float64 {
	if m.NeedsCurve && !r.HasCurve() {
		return math.NaN()
	}
	return m.OrNaN(r.Counts())
}

func (r *RowResult) measureCells(measures []metrics.MeasureInfo) []table.Cell {
	return meanCells(r.runs(), func(run RowResult) []table.Cell {
		return lo.Map(measures, func(m metrics.MeasureInfo, _ int) table.Cell {
			return table.Number(run.Score(m), m.Decimals)
		})
	})
}

// ImageTable returns the scores of each row on each image.
func (r *Results) ImageTable() (table.Table, error) {
	measures := slices.DeleteFunc(otherMeasures(), func(m metrics.MeasureInfo) bool { return m.NeedsCurve })
	t := table.Table{Name: imagesTable, Title: "Scores of each image", Columns: slices.Concat(
		[]string{"method", "image", "P", "R", "F", "oracle F"}, labelsOf(measures),
		[]string{"communities", "seconds", "note"})}
	for i := range r.Rows {
		if err := r.Rows[i].addImages(&t, measures); err != nil {
			return t, err
		}
	}
	if r.hasCurve() {
		t.Notef("A soft map is cut at its row's best common threshold; for the oracle F, at the image's own best.")
	}
	return withoutBlankColumns(t), nil
}

func (r *RowResult) addImages(t *table.Table, measures []metrics.MeasureInfo) error {
	scores, scoresErr := r.Scores()
	values, valuesErr := lo.MapErr(measures, func(m metrics.MeasureInfo, _ int) ([]float64, error) {
		return m.PerImage(r.Counts())
	})
	if err := cmp.Or(scoresErr, valuesErr); err != nil {
		return err
	}
	for i, image := range r.Images {
		if image.Counts == (metrics.Counts{}) {
			continue
		}
		oracle := math.NaN()
		if r.HasCurve() {
			oracle = metrics.ODS.Best(image.Counts)
		}
		cells := []table.Cell{table.Text(r.Name), table.Text(image.ID), score(scores[i].Precision),
			score(scores[i].Recall), score(scores[i].F), score(oracle)}
		for k, m := range measures {
			cells = append(cells, table.Number(values[k][i], m.Decimals))
		}
		t.Add(append(cells, unlessZero(float64(image.Communities), 0), unlessZero(image.Seconds, 2),
			table.Text(image.Note))...)
	}
	return nil
}

func (r *Results) hasCurve() bool {
	return slices.ContainsFunc(r.Rows, func(row RowResult) bool { return row.HasCurve() })
}

// Title names the experiment and its images.
func (r *Results) Title() string {
	var parts []string
	for _, info := range r.Datasets {
		kind := lo.Ternary(info.Synthetic, "synthetic images", "images")
		parts = append(parts, fmt.Sprintf("%s (%d of %d %s)",
			info.Name, len(info.IDs), max(info.Expected, len(info.IDs)), kind))
	}
	return r.Experiment + " on " + strings.Join(parts, ", ")
}

func score(v float64) table.Cell { return table.Number(v, 3) }

func unlessZero(v float64, decimals int) table.Cell {
	if v == 0 {
		return table.Cell{}
	}
	return table.Number(v, decimals)
}

// withoutBlankColumns keeps the first column in any case.
func withoutBlankColumns(t table.Table) table.Table {
	for c := len(t.Columns) - 1; c > 0; c-- {
		if !slices.ContainsFunc(t.Rows, func(row []table.Cell) bool { return isFilled(row[c]) }) {
			t.Columns = slices.Delete(t.Columns, c, c+1)
			for i := range t.Rows {
				t.Rows[i] = slices.Delete(t.Rows[i], c, c+1)
			}
		}
	}
	return t
}
