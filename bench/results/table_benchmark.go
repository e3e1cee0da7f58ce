package results

import (
	"slices"

	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// BenchmarkTables returns every summary of the Berkeley benchmark: a table for
// boundaries and, where there are regions, one for those. Optional measures have
// a third, and the kinds of error follow. The caveats are what a reader must know before quoting them.
func (r *Results) BenchmarkTables() (tables []table.Table, caveats []string, err error) {
	optional := slices.DeleteFunc(otherMeasures(), func(m metrics.MeasureInfo) bool { return !m.Optional })
	boundaries := table.Table{Name: "boundaries", Title: "Boundaries: " + r.Title(), Columns: []string{
		"method", "images", "threshold", "P", "R", "ODS", "95% interval", "OIS", "AP", "R50"}}
	regions := table.Table{Name: "regions", Title: "Regions", Columns: []string{
		"method", "covering ODS", "covering OIS", "covering best", "RI ODS", "RI OIS", "VI ODS", "VI OIS"}}
	more := table.Table{Name: "measures", Title: "Further measures",
		Columns: append([]string{"method"}, labelsOf(optional)...)}
	var neverHalf []string
	for _, row := range r.Folded() {
		name := []table.Cell{r.nameCell(row)}
		best, pooled, err := row.boundaryCells()
		if err != nil {
			return nil, nil, err
		}
		if pooled[0].Boundaries != nil {
			images, curve := table.Count(len(row.Scored())), meanCells(pooled, curveCells)
			boundaries.Add(slices.Concat(name, []table.Cell{images, curve[0]}, best, curve[1:])...)
		}
		if row.HasCurve() && skipsHalfPrecision(pooled[0].Boundaries.Curve) {
			neverHalf = append(neverHalf, row.Name)
		}
		ofRegions, further := meanCells(pooled, benchmarkRegionCells), row.measureCells(optional)
		for t, cells := range map[*table.Table][]table.Cell{&regions: ofRegions, &more: further} {
			// Human scores are only a yardstick for the rows before them.
			if slices.ContainsFunc(cells, isFilled) && (row.Role() != Ceiling || len(t.Rows) > 0) {
				t.Add(slices.Concat(name, cells)...)
			}
		}
	}
	others := []table.Table{withoutBlankColumns(regions), withoutBlankColumns(more)}
	tables = append([]table.Table{withoutBlankColumns(boundaries)}, slices.DeleteFunc(others, hasNoRows)...)
	n := notes{"There is one threshold, so ODS is simply the pooled score."}
	if r.hasCurve() {
		n = notes{"ODS takes the best common threshold. OIS is an oracle: each image takes its own best."}
	}
	n.addFor(neverHalf,
		"Where precision never falls to 0.5, R50 understates recall: Dollár's toolbox then interpolates "+
			"towards the empty map, whose precision and recall are 0. That is so for")
	tables[len(tables)-1].Notes = slices.Concat(n, r.readingNotes())
	return append(tables, r.errorTables()...), r.caveats(), nil
}

// skipsHalfPrecision reports whether a curve's precision goes from above 0.5 straight to that of an empty map.
func skipsHalfPrecision(curve []metrics.Point) bool {
	isEmpty := func(p metrics.Point) bool { return p.Precision == 0 }
	isLow := func(p metrics.Point) bool { return p.Precision > 0 && p.Precision <= 0.5 }
	isHigh := func(p metrics.Point) bool { return p.Precision > 0.5 }
	return slices.ContainsFunc(curve, isEmpty) && slices.ContainsFunc(curve, isHigh) &&
		!slices.ContainsFunc(curve, isLow)
}

func isFilled(c table.Cell) bool { return c.Text != "" }

// curveCells returns the best threshold, OIS, AP and R50.
func curveCells(pooled metrics.Summary) []table.Cell {
	b := pooled.Boundaries
	if b == nil || len(b.Curve) == 1 {
		return make([]table.Cell, 4)
	}
	return []table.Cell{score(b.ODS.Threshold), score(b.OIS.F), score(b.AP), score(b.R50)}
}

func benchmarkRegionCells(pooled metrics.Summary) []table.Cell {
	s := pooled.Regions
	if s == nil {
		return make([]table.Cell, 7)
	}
	oracle := func(v float64) table.Cell {
		if len(s.Thresholds) == 1 {
			return table.Cell{}
		}
		return score(v)
	}
	return []table.Cell{
		score(s.Covering.ODS), oracle(s.Covering.OIS), oracle(s.BestCovering),
		score(s.Rand.ODS), oracle(s.Rand.OIS), score(s.VI.ODS), oracle(s.VI.OIS),
	}
}
