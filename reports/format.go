// Package reports presents results: as tables for the terminal, Markdown, CSV,
// LaTeX and JSON, as plots, and as an HTML page.
//
// It computes no score. Whatever text a table holds stays text in every
// format: a method named "=1+1" is no formula, and one named "a_b" no markup.
package reports

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets"
)

// Format is a way to write tables.
type Format string

// The formats, by the names that the command line gives them.
const (
	Terminal Format = "table"
	Markdown Format = "markdown"
	// CSV is always one rectangle, without notes. Several tables share it,
	// told apart by a first column, "table".
	CSV Format = "csv"
	// LaTeX is a whole document, which needs booktabs and graphicx.
	LaTeX Format = "latex"
	// Tabular is LaTeX to \input: a bare tabular for each table, which needs booktabs.
	Tabular Format = "tabular"
	// JSON is an array of tables, each row an object keyed by column.
	JSON Format = "json"
)

// ParseFormat returns the format with that name.
func ParseFormat(name string) (Format, error) {
	switch f := Format(name); f {
	case Terminal, Markdown, CSV, LaTeX, Tabular, JSON:
		return f, nil
	}
	return "", fmt.Errorf("unknown format %q: use table, markdown, csv, latex, tabular or json", name)
}

// Write writes tables to w. CSV and JSON keep every digit; the others round.
func Write(w io.Writer, format Format, tables ...table.Table) error {
	return write(w, format, 0, tables)
}

func write(w io.Writer, format Format, width int, tables []table.Table) error {
	if _, err := ParseFormat(string(format)); err != nil {
		return err
	}
	tables, forScripts := slices.Clone(tables), format == CSV || format == JSON
	for k, t := range tables {
		for i, row := range t.Rows {
			if len(row) != len(t.Columns) {
				return fmt.Errorf("table %q: row %d has %d cells for %d columns", t.Name, i+1, len(row), len(t.Columns))
			}
		}
		tables[k] = withSharedColumns(t, forScripts)
		if forScripts {
			tables[k] = withDeviations(tables[k])
		}
	}
	var out bytes.Buffer
	var err error
	switch format {
	case Terminal:
		err = writeTerminal(&out, tables, width)
	case Markdown:
		writeMarkdown(&out, tables)
	case CSV:
		err = writeCSV(&out, tables)
	case LaTeX:
		writeLaTeX(&out, tables)
	case Tabular:
		writeTabulars(&out, tables)
	case JSON:
		err = writeJSON(&out, tables)
	}
	if err == nil {
		_, err = out.WriteTo(w)
	}
	return err
}

// withSharedColumns joins the quoted and the measured figures in the table of standings,
// as "published ODS" and "ODS". Scripts rely on those being apart, so for them the two
// stay, and the joined column is added as "any ODS".
func withSharedColumns(t table.Table, forScripts bool) table.Table {
	if t.Name != "published" {
		return t
	}
	shared := table.Table{Name: t.Name, Title: t.Title, Notes: t.Notes, Rows: make([][]table.Cell, len(t.Rows))}
	if forScripts {
		shared.Columns, shared.Rows = slices.Clone(t.Columns), slices.Clone(t.Rows)
	}
	for c, heading := range t.Columns {
		heading = strings.TrimPrefix(heading, "published ")
		quoted := slices.Index(t.Columns, "published "+heading)
		if forScripts && quoted >= 0 {
			heading = "any " + heading
		}
		if slices.Contains(shared.Columns, heading) {
			continue
		}
		shared.Columns = append(shared.Columns, heading)
		for r, row := range t.Rows {
			cell := row[c]
			if cell.Text == "" && quoted >= 0 {
				cell = row[quoted]
			}
			shared.Rows[r] = append(slices.Clip(shared.Rows[r]), cell)
		}
	}
	return shared
}

// withDeviations follows each column of means by one of their standard deviations, as "F sd".
func withDeviations(t table.Table) table.Table {
	for c := len(t.Columns) - 1; c >= 0; c-- {
		if !slices.ContainsFunc(t.Rows, func(row []table.Cell) bool { return row[c].SD != nil }) {
			continue
		}
		t.Columns, t.Rows = slices.Insert(slices.Clone(t.Columns), c+1, t.Columns[c]+" sd"), slices.Clone(t.Rows)
		for r, row := range t.Rows {
			var sd table.Cell
			if row[c].SD != nil {
				sd = table.Number(*row[c].SD, -1)
			}
			t.Rows[r] = slices.Insert(slices.Clone(row), c+1, sd)
		}
	}
	return t
}

var unsafeInFileName = regexp.MustCompile(`[^\pL\pN_-]+`)

const markdownFile, latexFile, tablesFolder = "tables.md", "tables.tex", "tables"

func tableFile(table, extension string) string {
	return tablesFolder + "/" + unsafeInFileName.ReplaceAllString(table, "-") + extension
}

// TableFiles lists what [SaveTables] may write for the tables of those names.
func TableFiles(tables ...string) []string {
	files := []string{markdownFile, latexFile}
	for _, table := range tables {
		files = append(files, tableFile(table, ".csv"), tableFile(table, ".tex"))
	}
	return files
}

// SaveTables writes tables.md, tables.tex and, for each table that has rows,
// tables/NAME.csv and tables/NAME.tex into the folder dir.
func SaveTables(dir string, tables ...table.Table) error { return saveTables(dir, tables, tables) }

// saveTables writes some tables for programs, and those that are shown for people.
func saveTables(dir string, tables, shown []table.Table) error {
	for _, t := range tables {
		if len(t.Rows) == 0 {
			continue
		}
		printed := lo.FindOrElse(shown, t, func(other table.Table) bool { return other.Name == t.Name })
		if err := cmp.Or(saveAs(filepath.Join(dir, tableFile(t.Name, ".csv")), CSV, t),
			saveAs(filepath.Join(dir, tableFile(t.Name, ".tex")), Tabular, printed)); err != nil {
			return err
		}
	}
	return cmp.Or(saveAs(filepath.Join(dir, markdownFile), Markdown, shown...),
		saveAs(filepath.Join(dir, latexFile), LaTeX, shown...))
}

func saveAs(path string, format Format, tables ...table.Table) error {
	var out bytes.Buffer
	if err := Write(&out, format, tables...); err != nil {
		return err
	}
	return datasets.WriteFile(path, out.Bytes())
}

// widestCell returns the most values that any cell in a column holds: 0 for
// text, 1 for numbers and 2 for intervals.
func widestCell(t table.Table, column int) int {
	return lo.Max(lo.Map(t.Rows, func(row []table.Cell, _ int) int { return len(row[column].Values) }))
}

// alignments marks each column as one of text, or as one of numbers.
func alignments[T any](t table.Table, text, numbers T) []T {
	return lo.Times(len(t.Columns), func(c int) T { return lo.Ternary(widestCell(t, c) > 0, numbers, text) })
}

var numeral = regexp.MustCompile(`^([-+]?[\d.]+|\[-?[\d.]+, -?[\d.]+\])$`)

// isNumeral is true of a number or an interval, which needs no escaping.
func isNumeral(cell table.Cell) bool { return cell.Values != nil && numeral.MatchString(cell.Text) }

// texts returns what a person reads in a row, passed through escape.
func texts(row []table.Cell, escape func(string) string) []string {
	return lo.Map(row, func(cell table.Cell, _ int) string {
		if isNumeral(cell) {
			return cell.Text
		}
		return escape(cell.Text)
	})
}

func escapeAll(words []string, escape func(string) string) []string {
	return lo.Map(words, func(word string, _ int) string { return escape(word) })
}
