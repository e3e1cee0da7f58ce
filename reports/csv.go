package reports

import (
	"bytes"
	"encoding/csv"
	"slices"
	"strconv"
	"strings"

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

func writeCSV(out *bytes.Buffer, tables []table.Table) error {
	tables = slices.DeleteFunc(slices.Clone(tables), func(t table.Table) bool { return len(t.Columns) == 0 })
	var header []string
	var rows []map[int]string // Each holds its fields by their places in the header.
	for _, t := range tables {
		first := len(rows)
		for range t.Rows {
			rows = append(rows, map[int]string{})
		}
		var taken []int
		// add fills a heading's column, which tables share where they can.
		add := func(heading string, field func(row []table.Cell) string) {
			place := 0
			for place < len(header) && (header[place] != heading || slices.Contains(taken, place)) {
				place++
			}
			if taken = append(taken, place); place == len(header) {
				header = append(header, heading)
			}
			for r, row := range t.Rows {
				rows[first+r][place] = field(row)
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
	records := [][]string{escapeAll(header, escapeFormula)}
	for _, row := range rows {
		record := make([]string, len(header))
		for place, field := range row {
			record[place] = field
		}
		records = append(records, record)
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
