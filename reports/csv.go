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
	// place finds a heading's column, which tables share where they can.
	place := func(heading string, taken []int) int {
		for i, h := range header {
			if h == heading && !slices.Contains(taken, i) {
				return i
			}
		}
		header = append(header, heading)
		return len(header) - 1
	}
	places := make([][]int, len(tables))
	for i, t := range tables {
		for _, heading := range csvHeadings(t, len(tables) > 1) {
			places[i] = append(places[i], place(heading, places[i]))
		}
	}
	records := [][]string{escapeAll(header, escapeFormula)}
	for i, t := range tables {
		for _, fields := range csvRows(t, len(tables) > 1) {
			record := make([]string, len(header))
			for f, field := range fields {
				record[places[i][f]] = field
			}
			records = append(records, record)
		}
	}
	return csv.NewWriter(out).WriteAll(records)
}

// csvHeadings gives each end of an interval its own column.
func csvHeadings(t table.Table, named bool) []string {
	var headings []string
	if named {
		headings = append(headings, "table")
	}
	for c, heading := range t.Columns {
		if widestCell(t, c) > 1 {
			headings = append(headings, heading+" low", heading+" high")
		} else {
			headings = append(headings, heading)
		}
	}
	return headings
}

func csvRows(t table.Table, named bool) [][]string {
	rows := make([][]string, len(t.Rows))
	if named {
		for r := range rows {
			rows[r] = []string{escapeFormula(t.Name)}
		}
	}
	for c := range t.Columns {
		width := max(1, widestCell(t, c))
		for r, row := range t.Rows {
			fields := make([]string, width)
			fields[0] = escapeFormula(row[c].Text)
			for i, v := range row[c].Values {
				fields[i] = strconv.FormatFloat(v, 'f', -1, 64)
			}
			rows[r] = append(rows[r], fields...)
		}
	}
	return rows
}
