package table

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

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

// commas gathers the evidence on what the commas inside a table's numbers mean.
type commas struct {
	// cell is the first that has one.
	cell            string
	line            int
	decimal, points bool
}

func (c *commas) note(cell string, line int) {
	c.points = c.points || strings.Contains(cell, ".")
	if !strings.Contains(cell, ",") {
		return
	}
	if c.cell == "" {
		c.cell, c.line = cell, line
	}
	c.decimal = c.decimal || !mayBeThousands.MatchString(cell)
}

func (c *commas) check() error {
	if c.cell == "" || c.decimal && !c.points {
		return nil
	}
	return fmt.Errorf("line %d: the comma in %.40q could mark decimals or thousands; "+
		"save the numbers with decimal points, and without separators of thousands", c.line, c.cell)
}

// readNumbers returns an array of integers if all the numbers are whole.
func readNumbers(rows []row) ([]array.Value, error) {
	values := make([]float64, 0, len(rows)*len(rows[0].cells))
	kind := array.Type{Class: array.Signed, Size: 8}
	var marks commas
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
			marks.note(cell, r.line)
			values = append(values, v)
		}
	}
	if err := marks.check(); err != nil {
		return nil, err
	}
	return []array.Value{{Array: array.FromValues(kind, values, len(rows), len(rows[0].cells))}}, nil
}
