package results

import (
	"slices"

	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

const errorsTable, viPartsTable = "errors", "vi-parts"

// ErrorTableNames lists the tables that [metrics.Errors] may add, if any row asks for it.
func (r *Results) ErrorTableNames() []string {
	asks := func(row RowResult) bool { return r.ProtocolOf(&row).Measures.Has(metrics.Errors) }
	if !slices.ContainsFunc(r.Rows, asks) {
		return nil
	}
	return []string{errorsTable, viPartsTable}
}

// withErrorTables appends the kinds of boundary error and the parts of VI, where any row has them.
func (r *Results) withErrorTables(tables ...table.Table) ([]table.Table, error) {
	kinds := table.Table{Name: errorsTable, Title: "Kinds of error, at each row's best common threshold",
		Columns: []string{"method", "error", "pixels", "F cost"}}
	kinds.Notef("With r the matching distance, a false pixel is spurious over 3r from all true ones, " +
		"displaced over r, and else doubled. A missed one is absent over 3r from the prediction " +
		"(lone if no other annotator drew within r), displaced over r, and else crowded. " +
		"The cost is the F gained by mending that kind alone.")
	parts := table.Table{Name: viPartsTable, Title: "Parts of VI", Columns: []string{"method", "split", "merge"}}
	parts.Notef("Split is the bits of VI that come from cutting true regions up, and merge those from joining them.")
	for _, row := range r.Folded() {
		cells, err := row.cells(errorCells)
		if err != nil {
			return nil, err
		}
		for i, cost := range metrics.ErrorCosts(row.Counts()) {
			kinds.Add(table.Text(row.Name), table.Text(cost.Kind), cells[2*i], cells[2*i+1])
		}
		// The annotators are scored against each other, so their split and merge are equal and say nothing.
		if bits := cells[2*metrics.ErrorKinds:]; isFilled(bits[0]) && row.Role() != Ceiling {
			parts.Add(table.Text(row.Name), bits[0], bits[1])
		}
	}
	return append(tables, slices.DeleteFunc([]table.Table{kinds, parts}, hasNoRows)...), nil
}

func hasNoRows(t table.Table) bool { return len(t.Rows) == 0 }

// errorCells returns the pixels and the cost of each kind of error, and then the parts of VI.
func errorCells(run *RowResult, _ metrics.Summary) []table.Cell {
	cells := make([]table.Cell, 2*metrics.ErrorKinds)
	for i, cost := range metrics.ErrorCosts(run.Counts()) {
		cells[2*i], cells[2*i+1] = table.Count(cost.Pixels), score(cost.F)
	}
	return append(cells, run.measureCells([]metrics.MeasureInfo{metrics.VISplit.Info(), metrics.VIMerge.Info()})...)
}
