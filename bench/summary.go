package bench

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/metrics"
)

// Tables returns the pooled scores, the changes from each Base row, and the
// experiment's own tables.
func (r *Results) Tables() ([]Table, error) {
	if len(r.Rows) == 0 {
		return r.Analysis, nil
	}
	scores, err := r.ScoreTable()
	if err != nil {
		return nil, err
	}
	changes, err := r.changeTables()
	return slices.Concat([]Table{scores}, changes, r.Analysis), err
}

// ScoreTable returns each row's pooled scores, with the notes on its data.
func (r *Results) ScoreTable() (Table, error) {
	t := Table{Name: "scores", Title: r.title(), Columns: []string{
		"method", "data", "images", "P", "R", "F", "95% interval", "OIS", "AP", "covering", "RI", "VI", "s/image"}}
	for i := range r.Rows {
		row := &r.Rows[i]
		summary, err := row.Summary()
		if err != nil {
			return t, err
		}
		if row.Source == FromHumans && summary == (metrics.Summary{}) {
			continue
		}
		boundaries, err := boundaryCells(row, summary.Boundaries)
		if err != nil {
			return t, err
		}
		var data Cell
		if len(r.Datasets) > 1 {
			data = Text(row.Dataset)
		}
		t.Add(slices.Concat([]Cell{Text(row.Name), data, Count(len(row.scored()))},
			boundaries, regionCells(summary.Regions), []Cell{unlessZero(row.Seconds(), 2)})...)
	}
	if r.hasCurve() {
		t.Columns[slices.Index(t.Columns, "F")] = "ODS"
		t.Notef("ODS is the pooled F at the best common threshold; a single partition has only one. OIS is an oracle: each image takes its own best threshold.")
	}
	t.Notes = append(t.Notes, r.caveats()...)
	return withoutBlankColumns(t), nil
}

func boundaryCells(row *RowResult, pooled *metrics.BoundarySummary) ([]Cell, error) {
	cells := make([]Cell, 6)
	if pooled == nil {
		return cells, nil
	}
	cells[0], cells[1], cells[2] = score(pooled.ODS.Precision), score(pooled.ODS.Recall), score(pooled.ODS.F)
	if len(row.scored()) > 1 {
		interval, err := metrics.Bootstrap{}.Interval(metrics.ODS, row.Counts())
		if err != nil {
			return nil, err
		}
		cells[3] = Range(interval.Low, interval.High, 3)
	}
	if row.HasCurve() {
		cells[4], cells[5] = score(pooled.OIS.F), score(pooled.AP)
	}
	return cells, nil
}

func regionCells(pooled *metrics.RegionSummary) []Cell {
	if pooled == nil {
		return make([]Cell, 3)
	}
	return []Cell{score(pooled.Covering.ODS), score(pooled.Rand.ODS), Number(pooled.VI.ODS, 2)}
}

// ImageTable returns the scores of each row on each image.
func (r *Results) ImageTable() (Table, error) {
	t := Table{Name: "images", Title: "Scores of each image", Columns: []string{
		"method", "image", "P", "R", "F", "oracle F", "covering", "RI", "VI", "communities", "seconds", "note"}}
	for i := range r.Rows {
		row := &r.Rows[i]
		scores, err := row.Scores()
		if err != nil {
			return t, err
		}
		for j, image := range row.Images {
			s, oracle := scores[j], math.NaN()
			if row.HasCurve() {
				oracle = image.Counts.Boundaries.Best().F
			}
			if image.Counts != (metrics.Counts{}) {
				t.Add(Text(row.Name), Text(image.ID), score(s.Precision), score(s.Recall), score(s.F), score(oracle),
					score(s.Covering), score(s.Rand), Number(s.VI, 2),
					unlessZero(float64(image.Communities), 0), unlessZero(image.Seconds, 2), Text(image.Note))
			}
		}
	}
	if r.hasCurve() {
		t.Notef("A soft map is cut at its row's best common threshold; for the oracle F, at the image's own best.")
	}
	return withoutBlankColumns(t), nil
}

func (r *Results) hasCurve() bool {
	return slices.ContainsFunc(r.Rows, func(row RowResult) bool { return row.HasCurve() })
}

// scored returns the images that have counts, which a lone annotator's lack.
func (r *RowResult) scored() []ImageResult {
	return slices.DeleteFunc(slices.Clone(r.Images), func(image ImageResult) bool { return image.Counts == metrics.Counts{} })
}

func (r *Results) title() string {
	var parts []string
	for _, info := range r.Datasets {
		kind := "images"
		if info.Synthetic {
			kind = "synthetic images"
		}
		parts = append(parts, fmt.Sprintf("%s (%d of %d %s)", info.Name, len(info.IDs), max(info.Expected, len(info.IDs)), kind))
	}
	return r.Experiment + " on " + strings.Join(parts, ", ")
}

// caveats gathers what a reader must know before quoting the scores.
func (r *Results) caveats() []string {
	var notes []string
	add := func(format string, args ...any) {
		if note := sentence(fmt.Sprintf(format, args...)); !slices.Contains(notes, note) {
			notes = append(notes, note)
		}
	}
	if r.Shard != (Shard{}) {
		add("This is shard %v alone; merge gives the run's scores", r.Shard)
	}
	if n := r.pending(); n > 0 {
		add("The run was interrupted, and %d scores are missing", n)
	}
	if r.Protocol != (metrics.Options{}).WithDefaults() {
		add("The protocol is not that of BSDS500: %s", describeProtocol(r.Protocol))
	}
	for _, info := range r.Datasets {
		for _, note := range info.Notes {
			add("%s", note)
		}
	}
	for _, note := range r.Notes {
		add("%s", note)
	}
	var failed, blank, warnings []string
	warned := map[string][]string{}
	for _, row := range r.Rows {
		for _, f := range row.Failures {
			failed = appendNew(failed, f.ID)
		}
		for _, image := range row.Images {
			if counts := image.Counts.Boundaries; counts != nil && counts.SumR == 0 {
				blank = appendNew(blank, image.ID)
			}
			for _, warning := range image.Warnings {
				warnings, warned[warning] = appendNew(warnings, warning), appendNew(warned[warning], image.ID)
			}
		}
	}
	for _, warning := range warnings {
		add("Warning for %s: %s", listSome(warned[warning]), warning)
	}
	if len(blank) > 0 {
		add("The truth has no boundary, so F is 0 for any method, in %s", listSome(blank))
	}
	if len(failed) > 0 {
		add("Left out where they failed: %s", listSome(failed))
	}
	return notes
}

func describeProtocol(p metrics.Options) string {
	text := fmt.Sprintf("%d thresholds, max-dist %g", p.Thresholds, p.MaxDist)
	if p.NoThin {
		text += ", no thinning"
	}
	return text
}

func sentence(s string) string { return strings.TrimSuffix(s, ".") + "." }

func appendNew(list []string, s string) []string {
	if slices.Contains(list, s) {
		return list
	}
	return append(list, s)
}

func score(v float64) Cell { return Number(v, 3) }

func unlessZero(v float64, decimals int) Cell {
	if v == 0 {
		return Cell{}
	}
	return Number(v, decimals)
}

func withoutBlankColumns(t Table) Table {
	for c := len(t.Columns) - 1; c > 0; c-- {
		if !slices.ContainsFunc(t.Rows, func(row []Cell) bool { return row[c].Text != "" }) {
			t.Columns = slices.Delete(t.Columns, c, c+1)
			for i := range t.Rows {
				t.Rows[i] = slices.Delete(t.Rows[i], c, c+1)
			}
		}
	}
	return t
}
