package results

import (
	"slices"

	"github.com/pottsbench/pottsbench/bench/table"
)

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
		if !slices.ContainsFunc(t.Rows, func(row []table.Cell) bool { return row[c].Text != "" }) {
			t.Columns = slices.Delete(t.Columns, c, c+1)
			for i := range t.Rows {
				t.Rows[i] = slices.Delete(t.Rows[i], c, c+1)
			}
		}
	}
	return t
}
