package mapfile

import (
	"encoding/json"
	"math"
	"slices"
	"strconv"

	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// VoidLabel is the label of pixels that are left out of the scores, if one is declared.
type VoidLabel struct {
	Label    int
	Declared bool
}

// Void declares the void label.
func Void(label int) VoidLabel { return VoidLabel{Label: label, Declared: true} }

// MarshalJSON writes the label as a number, or null if none is declared.
func (v VoidLabel) MarshalJSON() ([]byte, error) {
	if !v.Declared {
		return []byte("null"), nil
	}
	return json.Marshal(v.Label)
}

// UnmarshalJSON is the inverse of [VoidLabel.MarshalJSON].
func (v *VoidLabel) UnmarshalJSON(data []byte) error {
	var label *int
	if err := json.Unmarshal(data, &label); err != nil || label == nil {
		return err
	}
	*v = Void(*label)
	return nil
}

// valueIn returns the label as a plane holds it. If none is declared that is
// NaN, which equals no value.
func (v VoidLabel) valueIn(p plane) float64 {
	switch {
	case !v.Declared:
		return math.NaN()
	case p.Coloured && v.Label >= 0:
		return colourValue(colourOf(v.Label))
	}
	return float64(v.Label)
}

func colourOf(rgb int) raster.Color {
	return raster.Color{uint8(rgb >> 16), uint8(rgb >> 8), uint8(rgb)}
}

// colourValue returns a colour as a plane holds it, in 16 bits a channel.
func colourValue(c raster.Color) float64 {
	return float64(0x101 * (int64(c[0])<<32 | int64(c[1])<<16 | int64(c[2])))
}

// ApplyVoid makes the pixels that have the label void, in place.
func ApplyVoid(v VoidLabel, labels *raster.Labels) {
	for i, label := range labels.Pix {
		if v.Declared && int(label) == v.Label {
			labels.Pix[i] = raster.Void
		}
	}
}

// PASCAL VOC, and the data sets that follow it, draw a void band around objects.
const (
	pascalVoid       = 255
	pascalVoidColour = 0xe0e0c0
	// pascalObjects is more classes or objects than one of its images has.
	pascalObjects = 200
)

// pascalColour returns the colour of an index in PASCAL's palette. The index's
// bits are dealt out to red, green and blue in turn, from their highest bit down.
func pascalColour(index int) (c raster.Color) {
	for bit := range 8 {
		c[bit%3] |= uint8(index>>bit&1) << (7 - bit/3)
	}
	return c
}

func hasPASCALPalette(p plane) bool {
	return len(p.Palette) > pascalVoid && p.Palette[1] == pascalColour(1) &&
		p.Palette[pascalVoid] == pascalColour(pascalVoid) && !look.DrawnInLines(p.Grid)
}

// voidLabel returns the declared void label or, failing that, PASCAL's if the
// map is in its colours. Grey values prove nothing, and get only a warning.
func (r *truthReader) voidLabel(p plane) VoidLabel {
	labels, declared := p.asLabels(), r.format.Void
	if declared.Declared && (declared.Label < 0 || slices.Contains(labels.Pix, declared.valueIn(labels))) {
		return declared
	}
	// A declared label that does not occur may be mistyped, so the search goes on.
	void := Void(pascalVoid)
	isObject := func(v float64) bool { return v < pascalObjects }
	if labels.Coloured {
		void = Void(pascalVoidColour)
		isObject = isPASCALObjectColour
	}
	others, present := otherValues(labels, void.valueIn(labels))
	if !present || slices.ContainsFunc(others, func(v float64) bool { return !isObject(v) }) {
		return declared
	}
	isPASCAL := labels.Coloured || len(p.Palette) > pascalVoid && p.Palette[pascalVoid] == pascalColour(pascalVoid)
	if isPASCAL && !declared.Declared {
		r.warnings.add("the truth has PASCAL VOC's colours, so its label 255 was read as void; "+
			"to make that a region, pass %v", option.With(option.VoidLabel, "-1"))
		return void
	}
	// Classes are numbered from 0, whereas greys chosen for the eye are far apart.
	if isPASCAL || len(others) > 1 && others[len(others)-1] < 64 || len(others) > 8 {
		r.warnings.add("the label 255 stands apart from the others, as void does in PASCAL VOC and Cityscapes, "+
			"but was read as a region; if it is void, pass %v", option.With(option.VoidLabel, strconv.Itoa(void.Label)))
	}
	return declared
}

func isPASCALObjectColour(v float64) bool {
	for index := range pascalObjects {
		if v == colourValue(pascalColour(index)) {
			return true
		}
	}
	return false
}

// otherValues reports whether a plane has a value and, if so, lists its others in order.
func otherValues(p plane, value float64) (others []float64, present bool) {
	if !slices.Contains(p.Pix, value) {
		return nil, false
	}
	others = slices.Compact(slices.Clone(p.Pix))
	slices.Sort(others)
	return slices.DeleteFunc(slices.Compact(others), func(v float64) bool { return v == value }), true
}
