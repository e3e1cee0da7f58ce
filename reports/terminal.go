package reports

import (
	"bytes"
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/tw"

	"github.com/pottsbench/pottsbench/bench/table"
)

// Printable spells out control characters, such as a newline or an escape in a
// file's name, so that s cannot steer a terminal.
func Printable(s string) string {
	var out strings.Builder
	for _, r := range s {
		if unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) {
			out.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

func writeTerminal(out *bytes.Buffer, tables []table.Table) error {
	for i, t := range tables {
		if i > 0 {
			out.WriteByte('\n')
		}
		if t.Title != "" {
			fmt.Fprintln(out, Printable(t.Title))
		}
		if len(t.Rows) > 0 {
			if err := writeGrid(out, t); err != nil {
				return err
			}
		}
		for _, note := range t.Notes {
			fmt.Fprintln(out, wrapWords(Printable(note), 100))
		}
	}
	return nil
}

func writeGrid(out *bytes.Buffer, t table.Table) error {
	alignment := tw.MakeAlign(len(t.Columns), tw.AlignLeft)
	for c := range t.Columns {
		if widestCell(t, c) > 0 {
			alignment[c] = tw.AlignRight
		}
	}
	grid := tablewriter.NewTable(out,
		tablewriter.WithHeaderAutoFormat(tw.Off),
		tablewriter.WithEastAsian(tw.Off),
		tablewriter.WithAlignment(alignment))
	grid.Header(escapeAll(t.Columns, Printable))
	for _, row := range t.Rows {
		if err := grid.Append(texts(row, Printable)); err != nil {
			return err
		}
	}
	return grid.Render()
}
