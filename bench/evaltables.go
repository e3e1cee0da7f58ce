package bench

import (
	"slices"

	"github.com/pottsbench/pottsbench/metrics"
)

// BenchmarkTables returns every summary of the Berkeley benchmark: a table for
// boundaries and, where there are regions, one for those. The caveats are what a
// reader must know before quoting them.
func (r *Results) BenchmarkTables() (tables []Table, caveats []string, err error) {
	boundaries := Table{Name: "boundaries", Title: "Boundaries: " + r.title(), Columns: []string{
		"method", "images", "threshold", "P", "R", "ODS", "95% interval", "OIS", "AP", "R50"}}
	regions := Table{Name: "regions", Title: "Regions", Columns: []string{
		"method", "covering ODS", "covering OIS", "covering best", "RI ODS", "RI OIS", "VI ODS", "VI OIS"}}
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
			var threshold, r50 Cell
			if row.HasCurve() {
				threshold, r50 = score(pooled.ODS.Threshold), score(pooled.R50)
			}
			boundaries.Add(slices.Concat([]Cell{Text(row.Name), Count(len(row.scored())), threshold}, cells, []Cell{r50})...)
		}
		// Human scores are only a yardstick for the rows before them.
		if summary.Regions != nil && (row.Source != FromHumans || len(regions.Rows) > 0) {
			regions.Add(benchmarkRegionCells(row.Name, summary.Regions)...)
		}
	}
	tables = []Table{withoutBlankColumns(boundaries)}
	if len(regions.Rows) > 0 {
		tables = append(tables, withoutBlankColumns(regions))
	}
	last := &tables[len(tables)-1]
	if r.hasCurve() {
		last.Notef("ODS takes the best common threshold. OIS is an oracle: each image takes its own best.")
	} else {
		last.Notef("There is one threshold, so ODS is simply the pooled score.")
	}
	return tables, r.caveats(), nil
}

func benchmarkRegionCells(name string, s *metrics.RegionSummary) []Cell {
	oracle := func(v float64) Cell {
		if len(s.Thresholds) == 1 {
			return Cell{}
		}
		return score(v)
	}
	return []Cell{
		Text(name), score(s.Covering.ODS), oracle(s.Covering.OIS), oracle(s.BestCovering),
		score(s.Rand.ODS), oracle(s.Rand.OIS), score(s.VI.ODS), oracle(s.VI.OIS),
	}
}
