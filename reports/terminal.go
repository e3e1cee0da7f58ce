package reports

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/mattn/go-runewidth"
	"github.com/olekukonko/tablewriter"
	"github.com/olekukonko/tablewriter/tw"
	"github.com/samber/lo"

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

// WriteWithin is [Write] in the format [Terminal], for a screen of so many columns.
// It hides nothing: a table that is too wide loses its borders, then has its words
// wrapped, and then is split into blocks. A width of 0 sets no limit.
func WriteWithin(w io.Writer, width int, tables ...table.Table) error {
	return write(w, Terminal, width, tables)
}

// screen measures text alike in every locale.
var screen runewidth.Condition

func writeTerminal(out *bytes.Buffer, tables []table.Table, width int) error {
	const proseWidth = 100
	for i, t := range tables {
		if i > 0 {
			out.WriteByte('\n')
		}
		if t.Title != "" {
			fmt.Fprintln(out, wrapWords(Printable(t.Title), width))
		}
		if len(t.Rows) > 0 {
			if err := writeFitted(out, columnsOf(t), width); err != nil {
				return err
			}
		}
		for _, note := range t.Notes {
			fmt.Fprintln(out, wrapWords(Printable(note), min(cmp.Or(width, proseWidth), proseWidth)))
		}
	}
	return nil
}

// column is a column of a table, as a terminal shows it.
type column struct {
	heading string
	cells   []string
	align   tw.Align
	width   int
}

func columnsOf(t table.Table) []column {
	return lo.Map(alignments(t, tw.AlignLeft, tw.AlignRight), func(align tw.Align, c int) column {
		cells := lo.Map(t.Rows, func(row []table.Cell, _ int) string { return Printable(row[c].Text) })
		return column{heading: Printable(t.Columns[c]), cells: cells, align: align}
	})
}

func widest(lines []string) int {
	return lo.Max(lo.Map(lines, func(line string, _ int) int { return screen.StringWidth(line) }))
}

func writeFitted(out *bytes.Buffer, columns []column, width int) error {
	var boxed bytes.Buffer
	err := writeGrid(&boxed, columns)
	if err != nil || width == 0 || widest(strings.Split(boxed.String(), "\n")) <= width {
		out.Write(boxed.Bytes())
		return err
	}
	// Text is wrapped only as far as that saves a block, and never into a narrow strip.
	narrowest := max(min(24, width/4), 1)
	blocks := splitColumns(columns, narrowest, width)
	isTooWide := func(block []column) bool { return widthOf(block) > width }
	for textWidth := narrowest + 1; textWidth <= width; textWidth++ {
		wider := splitColumns(columns, textWidth, width)
		if len(wider) == len(blocks) && !slices.ContainsFunc(wider, isTooWide) {
			blocks = wider
		}
	}
	for i, block := range blocks {
		if i > 0 {
			out.WriteByte('\n')
		}
		if err := writeGrid(out, block, tablewriter.WithRendition(borderless)); err != nil {
			return err
		}
	}
	return nil
}

// borderless leaves a rule under the headings, and a space on each side of a cell.
var borderless = tw.Rendition{
	Borders: tw.BorderNone, Settings: tw.Settings{Separators: tw.Separators{BetweenColumns: tw.Off}},
}

// splitColumns narrows the columns, with text at most textWidth wide, and deals them
// into blocks that fit the width. Every block starts with the columns that name a row.
func splitColumns(columns []column, textWidth, width int) (blocks [][]column) {
	names := 1
	if len(lo.FindDuplicates(columns[0].cells)) > 0 {
		names = 2 // such as a method and an image
	}
	var block []column
	for _, c := range columns {
		if c.width = widest(c.cells); c.align == tw.AlignLeft {
			c.width = min(c.width, textWidth)
		}
		c.width = max(c.width, min(widest(strings.Fields(c.heading)), textWidth))
		if widthOf(append(block, c)) > width && len(block) > names {
			blocks, block = append(blocks, block), slices.Clone(block[:names])
		}
		block = append(block, c)
	}
	return append(blocks, block)
}

func widthOf(block []column) int {
	return lo.SumBy(block, func(c column) int { return c.width + 2 }) // for the spaces beside it
}

// wrap breaks text at spaces, and inside a word that is wider than the column.
func (c column) wrap(text string) string {
	if c.width == 0 {
		return text
	}
	return screen.Wrap(wrapWords(text, c.width), c.width)
}

func writeGrid(out *bytes.Buffer, columns []column, options ...tablewriter.Option) error {
	var headings []string
	var alignment tw.Alignment
	rows := make([][]string, len(columns[0].cells))
	for _, c := range columns {
		headings, alignment = append(headings, c.wrap(c.heading)), append(alignment, c.align)
		for r, cell := range c.cells {
			rows[r] = append(rows[r], c.wrap(cell))
		}
	}
	grid := tablewriter.NewTable(out, append(options, tablewriter.WithHeaderAutoFormat(tw.Off),
		tablewriter.WithEastAsian(tw.Off), tablewriter.WithAlignment(alignment))...)
	grid.Header(headings)
	return cmp.Or(grid.Bulk(rows), grid.Render())
}

// wrapWords breaks a sentence into lines of at most width characters, but keeps a longer
// word, such as a path, whole. A width of 0 sets no limit.
func wrapWords(s string, width int) string {
	if width == 0 {
		return s
	}
	var lines []string
	for word := range strings.FieldsSeq(s) {
		if last := len(lines) - 1; last >= 0 && screen.StringWidth(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return strings.Join(lines, "\n")
}
