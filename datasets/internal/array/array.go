// Package array is the n-dimensional numeric array that MATLAB, NumPy, TIFF and
// CSV files hold. It keeps the file's own bytes, so that a caller can look at
// the shape before it pays for a conversion.
package array

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Class is a family of element types, by NumPy's letter for it.
type Class byte

// The classes of element.
const (
	Bool     Class = 'b'
	Signed   Class = 'i'
	Unsigned Class = 'u'
	Float    Class = 'f'
)

// Type is an element's class and its size in bytes.
type Type struct {
	Class Class
	Size  int
}

// Valid reports whether elements of this type can be decoded.
func (t Type) Valid() bool {
	switch t.Class {
	case Bool:
		return t.Size == 1
	case Signed, Unsigned:
		return t.Size == 1 || t.Size == 2 || t.Size == 4 || t.Size == 8
	case Float:
		return t.Size == 2 || t.Size == 4 || t.Size == 8
	}
	return false
}

// Array is a dense array. Data holds one Stored element for each cell of Shape.
type Array struct {
	Shape []int
	// Type is what the user saved. MATLAB may store it in a narrower type.
	Type, Stored Type
	BigEndian    bool
	ColumnMajor  bool
	Data         []byte
	// Lossy says that compression has changed the values.
	Lossy bool
}

// Count returns the number of cells in shape. It fails on a negative length,
// and past [MaxBytes] cells.
func Count(shape []int) (int, error) {
	count := 1
	for _, n := range shape {
		if n < 0 {
			return 0, fmt.Errorf("it is damaged: an axis has length %d", n)
		}
		if n > 0 && count > MaxBytes/n {
			return 0, ErrTooLarge
		}
		count *= n
	}
	return count, nil
}

// Squeezed returns the shape without its axes of length 1.
func (a *Array) Squeezed() []int {
	return slices.DeleteFunc(slices.Clone(a.Shape), func(n int) bool { return n == 1 })
}

// String gives the shape, as in "1×321×481".
func (a *Array) String() string {
	if len(a.Shape) == 0 {
		return "a single number"
	}
	lengths := make([]string, len(a.Shape))
	for i, n := range a.Shape {
		lengths[i] = strconv.Itoa(n)
	}
	return strings.Join(lengths, "×")
}

// Value is a named thing in a file: an array, or a list of further values.
type Value struct {
	// Name is empty for an element of a cell or of a struct array.
	Name  string
	Array *Array
	// Items holds the elements of a cell or a struct array, or one struct's fields.
	Items []Value
	// Unreadable says why a value has neither, as in "complex numbers".
	Unreadable string
}
