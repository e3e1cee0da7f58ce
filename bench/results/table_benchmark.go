package results

import (
	"slices"

	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// BenchmarkTables returns every summary of the Berkeley benchmark: a table for
// boundaries and, where there are regions, one for those. Optional measures have
// a third. The caveats are what a reader must know before quoting them.
func (r *Results) BenchmarkTables() (tables []table.Table, caveats []string, err error) {
	curveMeasures := []metrics.MeasureInfo{metrics.OIS.Info(), metrics.AP.Info()}
	optional := slices.DeleteFunc(metrics.Measures(), func(m metrics.MeasureInfo) bool { return !m.Optional })
	boundaries := table.Table{Name: "boundaries", Title: "Boundaries: " + r.Title(), Columns: []string{
		"method", "images", "threshold", "P", "R", "ODS", "95% interval", "OIS", "AP", "R50"}}
	regions := table.Table{Name: "regions", Title: "Regions", Columns: []string{
		"method", "covering ODS", "covering OIS", "covering best", "RI ODS", "RI OIS", "VI ODS", "VI OIS"}}
	more := table.Table{Name: "measures", Title: "Further measures",
		Columns: append([]string{"method"}, labelsOf(optional)...)}
	var neverHalf []string
	for i := range r.Rows {
		row := &r.Rows[i]
		summary, err := row.Summary()
		if err != nil {
			return nil, nil, err
		}
		if pooled := summary.Boundaries; pooled != nil {
			cells, err := boundaryCells(row, pooled)
			if err != nil {
				return nil, nil, err
			}
			var threshold, r50 table.Cell
			if row.HasCurve() {
				threshold, r50 = score(pooled.ODS.Threshold), score(pooled.R50)
			}
			if row.HasCurve() && skipsHalfPrecision(pooled.Curve) {
				neverHalf = append(neverHalf, row.Name)
			}
			boundaries.Add(slices.Concat([]table.Cell{table.Text(row.Name), table.Count(len(row.Scored())), threshold},
				cells, row.measureCells(curveMeasures), []table.Cell{r50})...)
		}
		// Human scores are only a yardstick for the rows before them.
		isHuman := row.Role() == Ceiling
		if summary.Regions != nil && (!isHuman || len(regions.Rows) > 0) {
			regions.Add(benchmarkRegionCells(row.Name, summary.Regions)...)
		}
		cells := row.measureCells(optional)
		if slices.ContainsFunc(cells, func(c table.Cell) bool { return c.Text != "" }) && (!isHuman || len(more.Rows) > 0) {
			more.Add(append([]table.Cell{table.Text(row.Name)}, cells...)...)
		}
	}
	tables = []table.Table{withoutBlankColumns(boundaries)}
	for _, t := range []table.Table{regions, more} {
		if len(t.Rows) > 0 {
			tables = append(tables, withoutBlankColumns(t))
		}
	}
	n := notes{"There is one threshold, so ODS is simply the pooled score."}
	if r.hasCurve() {
		n = notes{"ODS takes the best common threshold. OIS is an oracle: each image takes its own best."}
	}
	n.addFor(neverHalf,
		"Where precision never falls to 0.5, R50 understates recall: Dollár's toolbox then interpolates "+
			"towards the empty map, whose precision and recall are 0. That is so for")
	tables[len(tables)-1].Notes = slices.Concat(n, r.readingNotes())
	return tables, r.caveats(), nil
}

// skipsHalfPrecision reports whether a curve's precision goes from above 0.5 straight to that of an empty map.
func skipsHalfPrecision(curve []metrics.Point) bool {
	isEmpty := func(p metrics.Point) bool { return p.Precision == 0 }
	isLow := func(p metrics.Point) bool { return p.Precision > 0 && p.Precision <= 0.5 }
	isHigh := func(p metrics.Point) bool { return p.Precision > 0.5 }
	return slices.ContainsFunc(curve, isEmpty) && slices.ContainsFunc(curve, isHigh) &&
		!slices.ContainsFunc(curve, isLow)
}

func benchmarkRegionCells(name string, s *metrics.RegionSummary) []table.Cell {
	oracle := func(v float64) table.Cell {
		if len(s.Thresholds) == 1 {
			return table.Cell{}
		}
		return score(v)
	}
	return []table.Cell{
		table.Text(name), score(s.Covering.ODS), oracle(s.Covering.OIS), oracle(s.BestCovering),
		score(s.Rand.ODS), oracle(s.Rand.OIS), score(s.VI.ODS), oracle(s.VI.OIS),
	}
}
