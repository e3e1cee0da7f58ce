package mapfile

import (
	"errors"
	"reflect"
	"testing"

	"pgregory.net/rapid"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

// plainly declares a void label that no pixel has, which takes the plain path.
var plainly = TruthFormat{Void: Void(-1)}

func TestBerkeleysIntegersReadAsByThePlainPath(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		h, w, size := rapid.IntRange(1, 9).Draw(t, "h"), rapid.IntRange(1, 9).Draw(t, "w"),
			rapid.IntRange(1, 2).Draw(t, "size")
		integers := array.Type{Class: array.Unsigned, Size: size}
		data := rapid.SliceOfN(rapid.ByteMax(rapid.ByteMax(3).Draw(t, "most")), h*w*size, h*w*size).Draw(t, "data")
		a := &array.Array{Shape: []int{h, w}, Type: integers, Stored: integers, ColumnMajor: true, Data: data}
		fields := []array.Value{{Name: "Segmentation", Array: a}, {Name: "Boundaries", Array: a}}
		direct, plain := truthReader{}, truthReader{format: plainly}
		if err := errors.Join(direct.addBerkeley(fields), plain.addBerkeley(fields)); err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(direct.Truth, plain.Truth) || !reflect.DeepEqual(direct.warnings, plain.warnings) {
			t.Errorf("got %+v, want %+v", direct, plain)
		}
	})
}
