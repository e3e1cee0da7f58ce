// Package table reads a map that is written as text, one row to a line: CSV and
// its kin, from spreadsheets, NumPy, pandas, R, MATLAB and superpixel programs.
package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/text"
)

// row is one line of the file.
type row struct {
	line  int
	text  string
	cells []string
}

// spreadsheetError tells a row that starts with a failed formula from a comment.
var spreadsheetError = regexp.MustCompile(`^#(N/A|NAME\?|[A-Z/0]+!)[,;\t]`)

// Decode returns a table's numbers as one array of rows × columns. It leaves out
// comments, titles, and the names or numbers of the columns and rows. It refuses
// a table whose numbers could take more than maxBytes.
func Decode(data []byte, maxBytes int) ([]array.Value, error) {
	var rows []row
	for number, line := range text.LinesAndComments(data) {
		if strings.ContainsRune(line, 0) {
			return nil, errors.New("this is not text (is it a workbook, or from tofile?); save the map as CSV")
		}
		if line[0] != '#' || spreadsheetError.MatchString(line) {
			rows = append(rows, row{line: number, text: line})
		}
	}
	separator, cells := findSeparator(rows), 0
	for i, r := range rows {
		rows[i].cells = split(r.text, separator)
		cells += len(rows[i].cells)
		if cells > maxBytes/8 {
			return nil, array.ErrTooLarge
		}
	}
	rows = body(slices.DeleteFunc(rows, func(r row) bool { return len(r.cells) == 0 }))
	if len(rows) == 0 {
		return nil, errors.New("it holds no row of numbers; save the map with one row of pixels to a line")
	}
	for _, r := range rows {
		if first := rows[0]; len(r.cells) != len(first.cells) {
			return nil, fmt.Errorf("line %d has %d values but line %d has %d; give every row one for each pixel",
				r.line, len(r.cells), first.line, len(first.cells))
		}
	}
	return readNumbers(rows)
}

// spaceBetweenNumbers tells "0,5 0,25" from "0, 5, 0, 25".
var spaceBetweenNumbers = regexp.MustCompile(`\d"? +"?[-+]?\d`)

// findSeparator looks at the middle line, which is neither a title nor a header.
// A comma comes after the others because it may be a decimal mark.
func findSeparator(rows []row) rune {
	// Every number has a digit, and both truth values have an e.
	isBlank := func(r row) bool { return !strings.ContainsAny(r.text, "0123456789eE") }
	rows = slices.DeleteFunc(slices.Clone(rows), isBlank)
	if len(rows) == 0 {
		return ','
	}
	line := rows[len(rows)/2].text
	for _, separator := range ";|" {
		if strings.ContainsRune(line, separator) {
			return separator
		}
	}
	switch {
	case strings.Contains(line, "\t") && !strings.Contains(line, ",\t") && !strings.Contains(line, "\t,"):
		return '\t'
	case strings.Contains(line, ",") && !spaceBetweenNumbers.MatchString(line):
		return ','
	}
	return ' '
}

// split returns a line's cells, without the empty ones at its end.
func split(line string, separator rune) []string {
	var cells []string
	switch {
	case separator == ' ':
		cells = strings.Fields(line)
	case strings.Contains(line, `"`):
		r := csv.NewReader(strings.NewReader(line))
		r.Comma, r.LazyQuotes, r.TrimLeadingSpace = separator, true, separator != '\t'
		cells, _ = r.Read() // With lazy quotes no line is malformed.
	default:
		cells = strings.Split(line, string(separator))
	}
	for i, cell := range cells {
		cells[i] = strings.TrimFunc(cell, func(r rune) bool { return r == '"' || r == '\'' || unicode.IsSpace(r) })
	}
	return lo.DropRightWhile(cells, func(cell string) bool { return cell == "" })
}

// body drops what stands above the map and to its left.
func body(rows []row) []row {
	// A title, or a line of names, has no cell that is a number.
	rows = lo.DropWhile(rows, func(r row) bool { return !slices.ContainsFunc(r.cells, isNumber) })
	for len(rows) > 0 && !slices.ContainsFunc(rows, func(r row) bool { return r.cells[0] != "" }) {
		dropColumn(rows)
	}
	// A header may have a corner above the rows' numbers, or be one cell short.
	hasIndex := false
	if len(rows) > 1 {
		header, next := rows[0].cells, rows[1].cells
		switch {
		case !isNumber(header[0]) && countsFromStart(header[1:]), len(header) == len(next)-1 && countsFromStart(header):
			rows, hasIndex = rows[1:], true
		case isNumbering(header, next):
			rows = rows[1:]
		}
	}
	if len(rows) == 0 || slices.ContainsFunc(rows, func(r row) bool { return len(r.cells) < 2 }) {
		return rows
	}
	first, second := lo.UnzipBy2(rows, func(r row) (string, string) { return r.cells[0], r.cells[1] })
	if hasIndex || isNumbering(first, second) || !slices.ContainsFunc(first, isNumber) {
		dropColumn(rows)
	}
	return rows
}

// isNumbering reports whether an outer row or column only numbers the others, as
// pandas and R do. In a map that counts up by itself, the next would do so too.
func isNumbering(outer, next []string) bool {
	const shortest = 4 // Fewer numbers may count up by chance.
	return len(outer) >= shortest && countsFromStart(outer) && !counts(next)
}

func countsFromStart(cells []string) bool {
	first, ok := parse(lo.FirstOrEmpty(cells))
	return ok && (first == 0 || first == 1) && counts(cells)
}

// counts reports whether the cells go up in ones.
func counts(cells []string) bool {
	first, _ := parse(cells[0])
	for i, cell := range cells {
		if v, ok := parse(cell); !ok || v != first+float64(i) {
			return false
		}
	}
	return true
}

func dropColumn(rows []row) {
	for i := range rows {
		rows[i].cells = rows[i].cells[1:]
	}
}

// respell turns decimal commas, Fortran's exponents and typeset minus signs into
// what strconv reads.
var respell = strings.NewReplacer(",", ".", "D", "e", "d", "e", "−", "-")

// parse reads a number in any usual spelling, a truth value or a percentage.
func parse(cell string) (float64, bool) {
	if v, err := strconv.ParseFloat(cell, 64); err == nil {
		return v, true
	}
	switch strings.ToLower(cell) {
	case "true":
		return 1, true
	case "false":
		return 0, true
	}
	digits, isPercentage := strings.CutSuffix(respell.Replace(cell), "%")
	if isPercentage {
		digits = strings.TrimSpace(digits) + "e-2"
	}
	v, err := strconv.ParseFloat(digits, 64)
	return v, err == nil
}

func isNumber(cell string) bool {
	_, ok := parse(cell)
	return ok
}

// mayBeThousands matches a number whose comma need not be a decimal mark.
var mayBeThousands = regexp.MustCompile(`^[-+−]?[1-9]\d{0,2},\d{3}$`)

// readNumbers returns an array of integers if all the numbers are whole.
func readNumbers(rows []row) ([]array.Value, error) {
	values := make([]float64, 0, len(rows)*len(rows[0].cells))
	kind := array.Type{Class: array.Signed, Size: 8}
	// This is the evidence on what the commas inside the numbers mean.
	var doubt error
	var decimalCommas, decimalPoints bool
	for _, r := range rows {
		for x, cell := range r.cells {
			v, ok := parse(cell)
			if !ok {
				return nil, fmt.Errorf("line %d: value %d is %.40q, which is not a plain number; "+
					"write one for each pixel, without separators of thousands", r.line, x+1, cell)
			}
			if v != math.Trunc(v) {
				kind.Class = array.Float
			}
			hasComma := strings.Contains(cell, ",")
			if hasComma && doubt == nil {
				doubt = fmt.Errorf("line %d: the comma in %.40q could mark decimals or thousands; "+
					"save the numbers with decimal points, and without separators of thousands", r.line, cell)
			}
			decimalCommas = decimalCommas || hasComma && !mayBeThousands.MatchString(cell)
			decimalPoints = decimalPoints || strings.Contains(cell, ".")
			values = append(values, v)
		}
	}
	if doubt != nil && (!decimalCommas || decimalPoints) {
		return nil, doubt
	}
	return []array.Value{{Array: array.FromValues(kind, values, len(rows), len(rows[0].cells))}}, nil
}
