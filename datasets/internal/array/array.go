// Package array is the n-dimensional numeric array that MATLAB and NumPy files
// hold. It keeps the file's own bytes, so that a caller can look at the shape
// before it pays for a conversion.
package array

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// MaxBytes limits the data that one file may unpack to: 2 GiB.
const MaxBytes = 1<<31 - 1

// ErrTooLarge reports a file past [MaxBytes], or past a caller's lower limit.
var ErrTooLarge = errors.New("it unpacks to more than the limit")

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
	var shape []int
	for _, n := range a.Shape {
		if n != 1 {
			shape = append(shape, n)
		}
	}
	return shape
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

// Values returns the elements with the last axis varying fastest.
func (a *Array) Values() []float64 {
	element := a.decoder()
	values := make([]float64, len(a.Data)/a.Stored.Size)
	shape := a.Squeezed()
	if !a.ColumnMajor || len(shape) < 2 || len(values) == 0 {
		for i := range values {
			values[i] = element(i)
		}
		return values
	}
	strides := make([]int, len(shape))
	stride := 1
	for axis, n := range shape {
		strides[axis] = stride
		stride *= n
	}
	last := len(shape) - 1
	for start := 0; start < len(values); start += shape[last] {
		offset, rest := 0, start/shape[last]
		for axis := last - 1; axis >= 0; axis-- {
			offset += rest % shape[axis] * strides[axis]
			rest /= shape[axis]
		}
		for i := range shape[last] {
			values[start+i] = element(offset + i*strides[last])
		}
	}
	return values
}

func (a *Array) decoder() func(i int) float64 {
	data, size := a.Data, a.Stored.Size
	var order binary.ByteOrder = binary.LittleEndian
	if a.BigEndian {
		order = binary.BigEndian
	}
	var bits func(i int) uint64
	switch size {
	case 1:
		bits = func(i int) uint64 { return uint64(data[i]) }
	case 2:
		bits = func(i int) uint64 { return uint64(order.Uint16(data[2*i:])) }
	case 4:
		bits = func(i int) uint64 { return uint64(order.Uint32(data[4*i:])) }
	default:
		bits = func(i int) uint64 { return order.Uint64(data[8*i:]) }
	}
	switch {
	case a.Stored.Class == Signed:
		spare := 64 - 8*size
		return func(i int) float64 { return float64(int64(bits(i)<<spare) >> spare) }
	case a.Stored.Class == Bool:
		return func(i int) float64 { return float64(min(data[i], 1)) }
	case a.Stored.Class == Unsigned:
		return func(i int) float64 { return float64(bits(i)) }
	case size == 2:
		return func(i int) float64 { return half(uint16(bits(i))) }
	case size == 4:
		return func(i int) float64 { return float64(math.Float32frombits(uint32(bits(i)))) }
	}
	return func(i int) float64 { return math.Float64frombits(bits(i)) }
}

// half decodes an IEEE 754 binary16 number.
func half(bits uint16) float64 {
	exponent, fraction := int(bits>>10&31), float64(bits&1023)
	var v float64
	switch {
	case exponent == 0:
		v = math.Ldexp(fraction, -24)
	case exponent < 31:
		v = math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		v = math.Inf(1)
	default:
		return math.NaN()
	}
	if bits>>15 == 1 {
		return -v
	}
	return v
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
