package reports

import (
	"bytes"
	"encoding/csv"
	"strconv"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/table"
)

// escapeFormula keeps a spreadsheet from running text as a formula.
func escapeFormula(s string) string {
	s = Printable(s)
	if strings.IndexAny(strings.TrimSpace(s), "=+-@") == 0 {
		return "'" + s
	}
	return s
}

// csvColumn is a column that tables share. Where one table repeats a heading, nth tells its columns apart.
type csvColumn struct {
	heading string
	nth     int
}

func writeCSV(out *bytes.Buffer, tables []table.Table) error {
	tables = lo.Filter(tables, func(t table.Table, _ int) bool { return len(t.Columns) > 0 })
	var columns []csvColumn
	var rows []map[csvColumn]string
	for _, t := range tables {
		fields := lo.Times(len(t.Rows), func(int) map[csvColumn]string { return map[csvColumn]string{} })
		rows = append(rows, fields...)
		uses := map[string]int{}
		add := func(heading string, field func(row []table.Cell) string) {
			uses[heading]++
			column := csvColumn{heading, uses[heading]}
			columns = lo.Uniq(append(columns, column))
			for r, row := range t.Rows {
				fields[r][column] = field(row)
			}
		}
		if len(tables) > 1 {
			add("table", func([]table.Cell) string { return escapeFormula(t.Name) })
		}
		for c, heading := range t.Columns {
			ends := []string{""}
			if widestCell(t, c) > 1 { // Each end of an interval has its own column.
				ends = []string{" low", " high"}
			}
			for i, end := range ends {
				add(heading+end, func(row []table.Cell) string { return csvField(row[c], i) })
			}
		}
	}
	records := [][]string{lo.Map(columns, func(c csvColumn, _ int) string { return escapeFormula(c.heading) })}
	for _, row := range rows {
		records = append(records, lo.Map(columns, func(c csvColumn, _ int) string { return row[c] }))
	}
	return csv.NewWriter(out).WriteAll(records)
}

// csvField returns a cell's number at index i. Text stands in the place of the first.
func csvField(cell table.Cell, i int) string {
	switch {
	case i < len(cell.Values):
		return strconv.FormatFloat(cell.Values[i], 'f', -1, 64)
	case i == 0:
		return escapeFormula(cell.Text)
	}
	return ""
}
