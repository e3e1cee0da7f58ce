package reports

import (
	"bytes"
	"encoding/json"

	"github.com/pottsbench/pottsbench/bench/table"
)

type jsonTable struct {
	Name    string           `json:"name"`
	Title   string           `json:"title"`
	Columns []string         `json:"columns"`
	Rows    []map[string]any `json:"rows"`
	Notes   []string         `json:"notes"`
}

func writeJSON(out *bytes.Buffer, tables []table.Table) error {
	all := make([]jsonTable, len(tables))
	for i, t := range tables {
		rows := make([]map[string]any, len(t.Rows))
		for r, row := range t.Rows {
			rows[r] = make(map[string]any, len(row))
			for c, cell := range row {
				rows[r][t.Columns[c]] = jsonValue(cell)
			}
		}
		all[i] = jsonTable{t.Name, t.Title, append([]string{}, t.Columns...), rows, append([]string{}, t.Notes...)}
	}
	encoder := json.NewEncoder(out)
	encoder.SetIndent("", "  ")
	encoder.SetEscapeHTML(false)
	return encoder.Encode(all)
}

func jsonValue(cell table.Cell) any {
	switch {
	case len(cell.Values) == 1:
		return cell.Values[0]
	case len(cell.Values) > 1:
		return cell.Values
	case cell.Text == "":
		return nil
	}
	return cell.Text
}
