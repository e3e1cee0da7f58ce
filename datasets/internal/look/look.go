// Package look tells what a map holds from how it looks.
//
// A boundary map is lines on a ground, and the lines are thick until they are
// suppressed to their crests. A label map is flat patches. Where looks leave a
// doubt, a reading is tested by its [Fit] to the ground truth. The answers only
// choose the words of a warning or an error; they never change a score.
package look

import (
	"iter"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Thickness, as [Shape] measures it, is about 0.4 for lines two pixels wide and
// 0.6 for three.
const (
	// thinBelow is the thickness of lines that are one pixel wide.
	thinBelow = 0.15
	// thickAbove is the thickness from which lines count as thick.
	thickAbove = 0.35
	// filledAbove is the thickness from which a mask is areas, and not lines.
	filledAbove = 0.85
)

// span returns a map's lowest and highest value. [slices.Min] and [slices.Max] are slower, as they look for NaN.
func span(m *raster.Map) (low, high float64) { return lo.Min(m.Pix), lo.Max(m.Pix) }

// AtLeast marks the pixels that are above 0 and not below the threshold.
func AtLeast(m *raster.Map, threshold float64) *raster.Mask {
	return raster.Convert(m, func(v float64) bool { return v > 0 && v >= threshold })
}

// Not returns the pixels outside a mask.
func Not(mask *raster.Mask) *raster.Mask {
	return raster.Convert(mask, func(on bool) bool { return !on })
}

// Shape returns the share of the image that a mask covers, and its thickness:
// the share of the mask that is the corner of a filled 2×2 square.
func Shape(mask *raster.Mask) (cover, thickness float64) {
	set, squares := 0, 0
	for i, on := range mask.Pix {
		if !on {
			continue
		}
		set++
		below := i + mask.W
		if i%mask.W+1 < mask.W && below < len(mask.Pix) && mask.Pix[i+1] && mask.Pix[below] && mask.Pix[below+1] {
			squares++
		}
	}
	return float64(set) / float64(len(mask.Pix)), float64(squares) / float64(max(set, 1))
}

// Filled reports whether a mask is areas, and not lines.
func Filled(mask *raster.Mask) bool {
	_, thickness := Shape(mask)
	return thickness > filledAbove
}

// inner yields the index of each pixel that has four neighbours.
func inner(m *raster.Map) iter.Seq[int] {
	return func(yield func(int) bool) {
		for y := 1; y+1 < m.H; y++ {
			for x := 1; x+1 < m.W; x++ {
				if !yield(y*m.W + x) {
					return
				}
			}
		}
	}
}

// isFlat reports whether an inner pixel equals its four neighbours.
func isFlat(m *raster.Map, i int) bool {
	same := func(step int) bool { return m.Pix[i] == m.Pix[i+step] }
	return same(-1) && same(1) && same(-m.W) && same(m.W)
}

// DrawnInLines reports whether a map is lines on a ground of zeros, which no
// partition into regions is: few of the other pixels lie inside a flat patch.
func DrawnInLines(m *raster.Map) bool { return linesOn(0, m) }

// DarkLinesOnWhite is [DrawnInLines] for a ground of white, with something on it.
func DarkLinesOnWhite(m *raster.Map, white float64) bool {
	return linesOn(white, m) && slices.Min(m.Pix) < white
}

func linesOn(ground float64, m *raster.Map) bool {
	bare, flat := lo.Count(m.Pix, ground), 0
	if 4*bare < len(m.Pix) {
		return false
	}
	for i := range inner(m) {
		flat += count(m.Pix[i] != ground && isFlat(m, i))
	}
	return 20*flat <= len(m.Pix)-bare
}

// Patches reports whether a map is flat patches: either they fill much of it, or
// what lies on its commonest value is areas, and not lines.
func Patches(m *raster.Map) bool {
	// flat counts the pixels inside the patches of each value, a run at a time.
	flat, run := map[float64]int{}, 0
	for i := range inner(m) {
		run += count(isFlat(m, i))
		if run > 0 && (m.Pix[i] != m.Pix[i+1] || i%m.W == m.W-2) {
			flat[m.Pix[i]] += run
			run = 0
		}
	}
	var ground float64
	total := 0
	for v, n := range flat {
		total += n
		if n > flat[ground] || n == flat[ground] && v < ground {
			ground = v
		}
	}
	others := len(m.Pix) - lo.Count(m.Pix, ground)
	flatOthers := total - flat[ground]
	return (8*flatOthers > len(m.Pix) || 10*flatOthers > 7*others) && !terraced(m, flat)
}

// terraced reports whether the flat patches are only the ground of a soft map,
// which rounding to 8 bits has made into terraces. Such patches lie near the
// lowest or the highest value, and most values are on slopes, in no patch at
// all. flat counts the pixels inside the patches of each value.
func terraced(m *raster.Map, flat map[float64]int) bool {
	low, high := span(m)
	margin := (high - low) / 8
	total, midway := 0, 0
	for v, n := range flat {
		total += n
		if v > low+margin && v < high-margin {
			midway += n
		}
	}
	return 20*midway < total && Distinct(m.Pix) > 2*len(flat)
}

// Distinct counts the different values.
func Distinct(values []float64) int { return len(lo.Keyify(slices.Compact(slices.Clone(values)))) }

// Soft reports whether a map of whole numbers has the smooth slopes of boundary
// strengths: long runs of pixels, each above the last, or each below. A label
// map changes by one step at a border, however its regions are numbered.
func Soft(m *raster.Map) bool {
	steps, slopes := 0, 0
	for y := range m.H {
		row := m.Pix[y*m.W:][:m.W]
		for x := 3; x < m.W; x++ {
			a, b, c, d := row[x-3], row[x-2], row[x-1], row[x]
			steps += count(c != d)
			slopes += count(a < b && b < c && c < d || a > b && b > c && c > d)
		}
	}
	// In pure noise a twelfth of the steps end such a run.
	return 6*slopes > steps
}

// Width is how wide the lines of a boundary map are.
type Width int

// The widths of line.
const (
	// Narrow lines might or might not gain from suppression.
	Narrow Width = iota
	// Thick lines have not been suppressed.
	Thick
	// Suppressed lines are crests with nothing beside them.
	Suppressed
)

// WidthOf judges the strong lines of a map. Suppression leaves a crest several
// pixels wide where it is level, so thickness alone does not tell. What does is
// that suppressed lines have no shoulders, and fall straight to zero.
func WidthOf(m *raster.Map) Width {
	low, high := span(m)
	threshold := low + (high-low)/4
	var graded, rims, cliffs, shoulders int
	for i := range inner(m) {
		v := m.Pix[i]
		if v < threshold {
			continue
		}
		beside := []float64{m.Pix[i-1], m.Pix[i+1], m.Pix[i-m.W], m.Pix[i+m.W]}
		lowest := slices.Min(beside)
		graded += count(v < high)
		rims += count(lowest < threshold)
		cliffs += count(lowest == 0)
		shoulders += count(lowest == 0 && v < 0.93*slices.Max(beside))
	}
	_, thickness := Shape(AtLeast(m, threshold))
	level := graded > 0 && 2*shoulders < cliffs
	switch {
	case 10*cliffs > 9*rims && (thickness < thinBelow || level):
		return Suppressed
	case thickness > thickAbove:
		return Thick
	}
	return Narrow
}

func count(condition bool) int { return lo.Ternary(condition, 1, 0) }
