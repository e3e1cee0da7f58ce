package mapfile

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// plane is a grid of numbers from a file, before it is given a meaning.
type plane struct {
	// Samples holds the numbers. For an array its Max is the largest value of the
	// file's type, if that is a usual scale for strengths: 1 for bool, 255 or
	// 65535. Otherwise it is 0. With a palette, Pix holds the greys or colours
	// that the indices stand for.
	imagefile.Samples
	// epsilon is the relative rounding error of floating-point values.
	epsilon          float64
	fromImage, lossy bool
}

// extent describes a plane's values.
type extent struct {
	low, high float64
	// whole is true if all are whole numbers, and binary if all are 0 or high.
	// Masks that have passed through an editor often have 253 to 255 for white.
	whole, binary bool
	notFinite     int
}

func extentOf(m *raster.Map) extent {
	e := extent{low: math.Inf(1), high: math.Inf(-1), whole: true}
	leastMark, previous := math.Inf(1), math.NaN()
	for _, v := range m.Pix {
		// Maps are mostly runs of one value, of which only the first says anything.
		if v == previous {
			continue
		}
		if math.IsNaN(v - v) {
			e.notFinite++
			continue
		}
		previous = v
		if v < e.low {
			e.low = v
		}
		if v > e.high {
			e.high = v
		}
		if v < leastMark && v != 0 {
			leastMark = v
		}
		e.whole = e.whole && v == math.Trunc(v)
	}
	isWhite := e.high <= 255 && leastMark >= 253 || e.high <= 1 && leastMark >= 253.0/255
	e.binary = e.low >= 0 && e.notFinite == 0 && (leastMark >= e.high || isWhite)
	return e
}

// checkedExtent refuses values that can have no meaning, whatever the kind.
func (p plane) checkedExtent() (extent, error) {
	e := extentOf(p.Grid)
	switch {
	case p.Transparent:
		return e, errors.New("the image has transparent pixels, so its values are unclear; " +
			"save it as plain grey, without alpha")
	case e.notFinite > 0:
		return e, fmt.Errorf("%d of its values are NaN or infinite; fix the step that made them "+
			"(a division by zero?), or replace them with 0", e.notFinite)
	}
	return e, nil
}

// labels numbers the distinct values in order of first appearance.
func (p plane) labels(void func(v float64) bool) *raster.Labels {
	labels := raster.New[int32](p.W, p.H)
	numbers := map[float64]int32{}
	for i, v := range p.Pix {
		switch {
		case i > 0 && v == p.Pix[i-1]:
			labels.Pix[i] = labels.Pix[i-1]
		case void != nil && void(v):
			labels.Pix[i] = raster.Void
		default:
			number, seen := numbers[v]
			if !seen {
				number = int32(len(numbers))
				numbers[v] = number
			}
			labels.Pix[i] = number
		}
	}
	return labels
}

// asLabels returns the plane whose values tell regions apart. With a palette
// those are the indices, whatever colour or transparency each stands for.
func (p plane) asLabels() plane {
	if p.Indices != nil {
		p.Grid, p.Coloured, p.Transparent = p.Indices, false, false
	}
	return p
}

// withOneWhite gives all the white of a binary image one value, so that it is one region.
func (p plane) withOneWhite() plane {
	if !p.fromImage || p.Indices != nil {
		return p
	}
	if e := extentOf(p.Grid); e.binary && e.low == 0 {
		return p.where(func(v float64) bool { return v != 0 }, e.high)
	}
	return p
}

// where returns a grey plane that has the mark where the test holds, and 0 elsewhere.
func (p plane) where(test func(v float64) bool, mark float64) plane {
	p.Grid = raster.Convert(p.Grid, func(v float64) float64 { return lo.Ternary(test(v), mark, 0) })
	p.Indices, p.Palette = nil, nil
	return p
}

func imagePlane(file *imagefile.File) (plane, error) {
	samples, err := file.Samples()
	return plane{Samples: samples, fromImage: true, lossy: file.Lossy}, err
}

// stack is an array seen as layers of w×h pixels.
type stack struct {
	array        *array.Array
	w, h, layers int
	layersLast   bool
}

// newStack drops axes of length 1. Of three that remain, the layers are the
// first or the last, whichever leaves a size that fits, else the shorter.
// Without fits, it is always the shorter.
func newStack(v array.Value, fits func(w, h int) bool) (stack, error) {
	a := v.Array
	if a == nil {
		return stack{}, fmt.Errorf("it holds %s where a map should be; save plain arrays of real numbers",
			describe([]array.Value{v}))
	}
	if fits == nil {
		fits = func(_, _ int) bool { return false }
	}
	shape := a.Squeezed()
	if len(shape) < 2 && len(a.Shape) >= 2 {
		// One row or one column: the usual place for spare axes is in front.
		shape = a.Shape[len(a.Shape)-2:]
		if shape[0]*shape[1] != a.Len() {
			shape = a.Shape[:2]
		}
	}
	s := stack{array: a, layers: 1}
	switch len(shape) {
	case 2:
		s.h, s.w = shape[0], shape[1]
	case 3:
		s.layers, s.h, s.w = shape[0], shape[1], shape[2]
		if !fits(s.w, s.h) && (fits(shape[1], shape[0]) || shape[2] < shape[0]) {
			s.h, s.w, s.layers, s.layersLast = shape[0], shape[1], shape[2], true
		}
	}
	if len(a.Data) == 0 || s.layers*s.w*s.h != a.Len() {
		return s, fmt.Errorf("the array's shape is %s; save one map of rows × columns for each image", a)
	}
	return s, nil
}

// plane converts layer k to numbers.
func (s stack) plane(k int) plane {
	p := plane{lossy: s.array.Lossy}
	switch t := s.array.Type; {
	case t.Class == array.Bool:
		p.Max = 1
	case t.Class == array.Unsigned && t.Size <= 2:
		p.Max = float64(int(1)<<(8*t.Size) - 1)
	case t.Class == array.Float && t.Size == 2:
		p.epsilon = 0x1p-11
	case t.Class == array.Float:
		p.epsilon = 0x1p-23 // doubles are often widened singles
	}
	layer, size := *s.array, s.array.Stored.Size
	length := s.w * s.h * size
	layer.Shape, layer.Data = []int{s.h, s.w}, s.array.Data[k*length:][:length]
	if isInterleaved := s.layers > 1 && s.layersLast != layer.ColumnMajor; isInterleaved {
		layer.Data = make([]byte, 0, length)
		for at := k * size; at < len(s.array.Data); at += s.layers * size {
			layer.Data = append(layer.Data, s.array.Data[at:at+size]...)
		}
	}
	p.Grid = &raster.Map{W: s.w, H: s.h, Pix: layer.Values()}
	return p
}

// arraysIn returns the items of a cell, or else the value alone.
func arraysIn(v array.Value) []array.Value {
	if len(v.Items) > 0 {
		return v.Items
	}
	return []array.Value{v}
}

// field returns the named item.
func field(items []array.Value, name string) (array.Value, bool) {
	return lo.Find(items, func(v array.Value) bool { return v.Name == name })
}

// flatten lists arrays and cells by their full names, as in "result.edges".
func flatten(prefix string, values []array.Value) (flat []array.Value) {
	for _, v := range values {
		v.Name = prefix + v.Name
		if len(v.Items) > 0 && v.Items[0].Name != "" {
			flat = append(flat, flatten(v.Name+".", v.Items)...)
		} else {
			flat = append(flat, v)
		}
	}
	return flat
}

// isMap tells grids, and cells of them, from the numbers and text beside them.
func isMap(v array.Value) bool {
	isGrid := v.Array != nil && len(v.Array.Squeezed()) >= 2 && len(v.Array.Data) > 0
	return isGrid || slices.ContainsFunc(v.Items, isMap)
}

// choose returns the variable named key or, without one, the only map. keyOption
// is what sets key.
func choose(variables []array.Value, key string, keyOption advice.Option) (array.Value, error) {
	all := flatten("", variables)
	candidates := slices.DeleteFunc(slices.Clone(all), func(v array.Value) bool { return !isMap(v) })
	switch {
	case len(all) == 0:
		return array.Value{}, errors.New("it holds no array; save the map again")
	case key != "":
		v, ok := field(all, key)
		if !ok {
			return v, advice.Errorf("it holds no array named %q, only %s; correct %v", key, describe(all), keyOption)
		}
		candidates = []array.Value{v}
	case len(all) == 1:
		candidates = all
	case len(candidates) == 0:
		return array.Value{}, fmt.Errorf("it holds no map, only %s; save a two-dimensional array", describe(all))
	case len(candidates) > 1:
		return array.Value{}, advice.Errorf("it holds several arrays: %s; choose one with %v",
			describe(candidates), option.With(keyOption, "NAME"))
	}
	if v := candidates[0]; v.Array == nil && len(v.Items) == 0 {
		return v, fmt.Errorf("it holds %s; save a plain array of real numbers", describe(candidates))
	}
	return candidates[0], nil
}

func describe(values []array.Value) string {
	names := make([]string, len(values))
	for i, v := range values {
		switch {
		case v.Array != nil:
			names[i] = "an array of " + v.Array.String()
		case v.Unreadable != "":
			names[i] = v.Unreadable
		default:
			names[i] = fmt.Sprintf("a cell of %d", len(v.Items))
		}
		if v.Name != "" {
			names[i] = fmt.Sprintf("%.64q (%s)", v.Name, names[i])
		}
	}
	return advice.List(names)
}

func errNeedlessKey(keyOption advice.Option) error {
	return advice.Errorf("%v names an array in a .mat or .npz file, and this is neither; leave it out", keyOption)
}
