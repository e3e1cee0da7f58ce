package array

import (
	"math"
	"testing"

	"pgregory.net/rapid"
)

func TestValuesAgreeWithAt(t *testing.T) {
	types := []Type{{Bool, 1}, {Unsigned, 1}, {Unsigned, 2}, {Signed, 2}, {Float, 2}, {Float, 4}, {Float, 8}}
	rapid.Check(t, func(t *rapid.T) {
		h, w := rapid.IntRange(1, 5).Draw(t, "h"), rapid.IntRange(1, 5).Draw(t, "w")
		a := Array{
			Shape: []int{h, w}, Stored: rapid.SampledFrom(types).Draw(t, "type"),
			BigEndian: rapid.Bool().Draw(t, "big-endian"), ColumnMajor: rapid.Bool().Draw(t, "column-major"),
		}
		size := h * w * a.Stored.Size
		a.Data = rapid.SliceOfN(rapid.Byte(), size, size).Draw(t, "data")
		for i, got := range a.Values() {
			if a.ColumnMajor {
				i = i%w*h + i/w
			}
			if want := a.At(i); math.Float64bits(got) != math.Float64bits(want) {
				t.Fatalf("element %d is %g, want %g", i, got, want)
			}
		}
	})
}
