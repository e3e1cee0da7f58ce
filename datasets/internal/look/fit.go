package look

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// Convincing is a [Fit] that maps which do not belong to the image stay below.
const Convincing = 0.2

// fitBlur is the Gaussian's sigma, in pixels, that lets near misses count.
const fitBlur = 2

// Fit tests boundary maps against one image's ground truth.
type Fit struct{ truth *raster.Map }

// NewFit prepares the annotations, of which there may be none.
func NewFit(annotations []raster.Annotation) Fit {
	if len(annotations) == 0 {
		return Fit{}
	}
	first := BoundariesOf(annotations[0])
	votes := raster.New[float64](first.W, first.H)
	for _, a := range annotations {
		for i, on := range BoundariesOf(a).Pix {
			votes.Pix[i] += float64(count(on))
		}
	}
	return Fit{edges.Blur(votes, fitBlur)}
}

// BoundariesOf returns an annotation's boundaries, whether or not they are stored.
func BoundariesOf(a raster.Annotation) *raster.Mask {
	if a.Boundaries != nil {
		return a.Boundaries
	}
	return edges.FromLabels(a.Regions)
}

// Of returns the correlation of a map with the true boundaries, both blurred. It
// is 0 if there is no truth, or if either is blank.
func (f Fit) Of(m *raster.Map) float64 {
	if f.truth == nil {
		return 0
	}
	correlation := stat.Correlation(edges.Blur(m, fitBlur).Pix, f.truth.Pix, nil)
	if math.IsNaN(correlation) {
		return 0
	}
	return correlation
}

// OfAnyReading returns the best fit of a map as lines, light or dark, or as labels.
func (f Fit) OfAnyReading(m *raster.Map) float64 { return max(math.Abs(f.Of(m)), f.Of(borders(m))) }

// PrefersOutline reports whether a mask's outline fits well, and better than the mask itself.
func (f Fit) PrefersOutline(mask *raster.Mask) bool {
	m := raster.Convert(mask, func(on bool) float64 { return float64(count(on)) })
	return f.Of(borders(m)) > max(f.Of(m), 0.5)
}

// borders marks the pixels that differ from their right or lower neighbour.
func borders(m *raster.Map) *raster.Map {
	marked := raster.New[float64](m.W, m.H)
	for i, v := range m.Pix {
		right, below := i+1, i+m.W
		marked.Pix[i] = float64(count(right%m.W != 0 && v != m.Pix[right] || below < len(m.Pix) && v != m.Pix[below]))
	}
	return marked
}

// Reading is what the values of a map stand for.
type Reading int

// The readings.
const (
	// Lines are brighter than their ground, and DarkLines are darker.
	Lines Reading = iota
	DarkLines
	// Labels are patches of several values, and an Object is filled, on a ground.
	Labels
	Object
)

// Likeliest returns the reading of a map that is not blank. It goes by looks,
// unless another reading fits the annotations better.
func Likeliest(m *raster.Map, annotations []raster.Annotation) Reading {
	low, high := span(m)
	bright := AtLeast(m, (low+high)/2)
	cover, thickness := Shape(bright)
	twoValued := !slices.ContainsFunc(m.Pix, func(v float64) bool { return v != low && v != high })
	guess := Lines
	switch {
	case twoValued && thickness > filledAbove && cover > 0.02 && (cover <= 0.7 || Filled(Not(bright))):
		guess = Object
	case !twoValued && Patches(m) && !Soft(m):
		guess = Labels
	case cover > 0.7:
		guess = DarkLines
	case cover < 0.3:
		return Lines // This is the usual case, and needs no test.
	}

	fit := NewFit(annotations)
	asLines, asRegions := fit.Of(m), 0.0
	if guess == Labels || guess == Object {
		asRegions = fit.Of(borders(m))
	}
	// Bright regions can lie among the boundaries by chance, so it takes more to
	// overrule them. Between light and dark lines the sign nearly decides.
	needed := [...]float64{Lines: Convincing / 2, DarkLines: Convincing / 2, Object: Convincing, Labels: 0.5}[guess]
	switch {
	case math.Abs(asLines) <= max(needed, asRegions):
		return guess
	case asLines < 0:
		return DarkLines
	}
	return Lines
}
