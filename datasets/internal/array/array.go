// Package array is the n-dimensional numeric array that MATLAB, NumPy, TIFF and
// CSV files hold. It keeps the file's own bytes, so that a caller can look at
// the shape before it pays for a conversion.
package array

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/x448/float16"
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

// FromValues returns a row-major array of values that have the given type.
func FromValues(t Type, values []float64, shape ...int) *Array {
	data := make([]byte, 8*len(values))
	for i, v := range values {
		binary.LittleEndian.PutUint64(data[8*i:], math.Float64bits(v))
	}
	return &Array{Shape: shape, Type: t, Stored: Type{Float, 8}, Data: data}
}

// Len returns the number of elements.
func (a *Array) Len() int { return len(a.Data) / a.Stored.Size }

// Values returns the elements with the last axis varying fastest.
func (a *Array) Values() []float64 {
	values := make([]float64, a.Len())
	shape := a.Squeezed()
	if !a.ColumnMajor || len(shape) < 2 || len(values) == 0 {
		a.gather(values, 0, 1)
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
		a.gather(values[start:start+shape[last]], offset, strides[last])
	}
	return values
}

// gather fills values with every stride-th element from the first. The types
// that maps usually have get loops of their own.
func (a *Array) gather(values []float64, first, stride int) {
	size, le := a.Stored.Size, binary.LittleEndian
	data, step := a.Data[first*size:], stride*size
	switch t := a.Stored; {
	case t == Type{Unsigned, 1}:
		for i := range values {
			values[i] = float64(data[i*step])
		}
	case t == Type{Unsigned, 2} && !a.BigEndian:
		for i := range values {
			values[i] = float64(le.Uint16(data[i*step:]))
		}
	case t == Type{Float, 4} && !a.BigEndian:
		for i := range values {
			values[i] = float64(math.Float32frombits(le.Uint32(data[i*step:])))
		}
	case t == Type{Float, 8} && !a.BigEndian:
		for i := range values {
			values[i] = math.Float64frombits(le.Uint64(data[i*step:]))
		}
	default:
		for i := range values {
			values[i] = a.At(first + i*stride)
		}
	}
}

// At returns element i, in the order in which the elements are stored.
func (a *Array) At(i int) float64 {
	size := a.Stored.Size
	var bits uint64
	for k, b := range a.Data[i*size:][:size] {
		if a.BigEndian {
			k = size - 1 - k
		}
		bits |= uint64(b) << (8 * k)
	}
	switch class := a.Stored.Class; {
	case class == Signed:
		spare := 64 - 8*size
		return float64(int64(bits<<spare) >> spare)
	case class == Bool:
		return float64(min(bits, 1))
	case class == Unsigned:
		return float64(bits)
	case size == 2:
		return float64(float16.Frombits(uint16(bits)).Float32())
	case size == 4:
		return float64(math.Float32frombits(uint32(bits)))
	}
	return math.Float64frombits(bits)
}
