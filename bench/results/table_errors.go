package results

import (
	"slices"

	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// errorTables returns the kinds of boundary error and the parts of VI, where any row has them.
// The rows' counts must be such as can be pooled.
func (r *Results) errorTables() []table.Table {
	kinds := table.Table{Name: errorsTable, Title: "Kinds of error, at each row's best common threshold",
		Columns: []string{"method", "error", "pixels", "F cost"}}
	kinds.Notef("With r the matching distance, a false pixel is spurious over 3r from all true ones, " +
		"displaced over r, and else doubled. A missed one is absent over 3r from the prediction " +
		"(lone if no other annotator drew within r), displaced over r, and else crowded. " +
		"The cost is the F gained by mending that kind alone.")
	parts := table.Table{Name: viPartsTable, Title: "Parts of VI", Columns: []string{"method", "split", "merge"}}
	parts.Notef("Split is the bits of VI that come from cutting true regions up, and merge those from joining them.")
	for _, row := range r.Folded() {
		cells := meanCells(row.runs(), errorCells)
		for i, cost := range metrics.ErrorCosts(row.Counts()) {
			kinds.Add(table.Text(row.Name), table.Text(cost.Kind), cells[2*i], cells[2*i+1])
		}
		// The annotators are scored against each other, so their split and merge are equal and say nothing.
		bits := row.measureCells([]metrics.MeasureInfo{metrics.VISplit.Info(), metrics.VIMerge.Info()})
		if isFilled(bits[0]) && row.Role() != Ceiling {
			parts.Add(table.Text(row.Name), bits[0], bits[1])
		}
	}
	return slices.DeleteFunc([]table.Table{kinds, parts}, hasNoRows)
}

func hasNoRows(t table.Table) bool { return len(t.Rows) == 0 }

// errorCells returns the pixels and the cost of each kind of error.
func errorCells(run RowResult) []table.Cell {
	cells := make([]table.Cell, 2*metrics.ErrorKinds)
	for i, cost := range metrics.ErrorCosts(run.Counts()) {
		cells[2*i], cells[2*i+1] = table.Count(cost.Pixels), score(cost.F)
	}
	return cells
}
