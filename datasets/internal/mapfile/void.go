package mapfile

import (
	"slices"
	"strconv"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// ApplyVoid makes the pixels that have the label void, in place.
func ApplyVoid(v OptionalLabel, labels *raster.Labels) {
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
func (r *truthReader) voidLabel(p plane) OptionalLabel {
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
	return slices.ContainsFunc(lo.Range(pascalObjects), func(i int) bool { return v == colourValue(pascalColour(i)) })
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
