package array

import (
	"encoding/binary"
	"math"

	"github.com/x448/float16"
)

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
