package edges

import (
	"cmp"
	"fmt"
	"math"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Suppression narrows the thick ridges of a soft map to their crests, as papers
// on neural detectors do before scoring, after Dollár and Zitnick. Its fields
// are what published scripts vary, and the zero value is the usual recipe.
//
// E is the map under a triangle filter of radius 1. The second derivatives of E
// under a triangle of radius 4 give the normal, at the angle
// atan(Eyy·sign(-Exy) / (Exx + 1e-5)). A pixel is zeroed if Margin·E is below E at
// any whole distance up to Radius along the normal, on either side. The outer 5
// pixels fade to zero.
type Suppression struct {
	// Radius is in pixels. 0 means 1.
	Radius int `json:"radius,omitempty"`
	// Margin is how much higher a neighbour must be to suppress a pixel. 0 means 1.01.
	Margin float64 `json:"margin,omitempty"`
	// NoSmooth takes the map itself for E.
	NoSmooth bool `json:"no_smooth,omitempty"`
}

// WithDefaults returns the recipe with each zero replaced by its default, so
// that recipes which mean the same are equal.
func (s Suppression) WithDefaults() Suppression {
	s.Radius = cmp.Or(s.Radius, 1)
	s.Margin = cmp.Or(s.Margin, 1.01)
	return s
}

// Validate reports a field that is out of range.
func (s Suppression) Validate() error {
	const maxRadius, maxMargin = 100, 2
	s = s.WithDefaults()
	if s.Radius < 1 || s.Radius > maxRadius {
		return advice.Errorf("%v %d: give 1 to %d pixels (published scripts use 1, 2 or 4)",
			advice.Name("nms-radius"), s.Radius, maxRadius)
	}
	if inRange := s.Margin >= 1 && s.Margin <= maxMargin; !inRange {
		return advice.Errorf("%v %g: give a factor from 1 to %d (published scripts use 1.01 to 1.04)",
			advice.Name("nms-margin"), s.Margin, maxMargin)
	}
	return nil
}

// String describes the recipe.
func (s Suppression) String() string {
	s = s.WithDefaults()
	text := fmt.Sprintf("radius %d, margin %g", s.Radius, s.Margin)
	if s.NoSmooth {
		text += ", no smoothing"
	}
	return text
}

// Suppress applies the usual [Suppression].
func Suppress(strengths *raster.Map) *raster.Map { return Suppression{}.Apply(strengths) }

// Apply returns the map's crests, rounded to 8 bits as if saved in a PNG file.
func (s Suppression) Apply(strengths *raster.Map) *raster.Map {
	crests := s.Crests(strengths)
	for i, v := range crests.Pix {
		if v != 0 {
			crests.Pix[i] = math.Round(v*255) / 255
		}
	}
	return crests
}

// Crests is [Suppression.Apply] without the rounding.
func (s Suppression) Crests(strengths *raster.Map) *raster.Map {
	s = s.WithDefaults()
	e := strengths
	if !s.NoSmooth {
		e = triangle(strengths, 1)
	}
	const fadeWidth = 5
	crests, smooth, width := raster.New[float64](e.W, e.H), triangle(e, 4), min(fadeWidth, e.W/2, e.H/2)
	nx, ny := make([]float64, e.W), make([]float64, e.W)
	for y := range e.H {
		ridgeNormals(nx, ny, smooth, y)
		for x, v := range rowOf(e, y) {
			if v != 0 && s.isCrest(e, x, y, nx[x], ny[x]) {
				crests.Set(x, y, v*fade(x, e.W, width)*fade(y, e.H, width))
			}
		}
	}
	return crests
}

// ridgeNormals writes the unit normals of a plane's ridges along one row.
func ridgeNormals(nx, ny []float64, p *plane, y int) {
	up, down := max(y-1, 0), min(y+1, p.H-1)
	for x := range p.W {
		left, right := max(x-1, 0), min(x+1, p.W-1)
		exx := slope(slopeX(p, left, y), slopeX(p, right, y), right-left)
		exy := slope(slopeY(p, left, y), slopeY(p, right, y), right-left)
		eyy := slope(slopeY(p, x, up), slopeY(p, x, down), down-up)
		// Both sides are tested, so the normal needs no angle: only its slope.
		nx[x], ny[x] = unit(exx+1e-5, eyy*sign(-exy))
	}
}

// isCrest compares a pixel with its neighbours along the unit normal (nx, ny).
func (s Suppression) isCrest(e *plane, x, y int, nx, ny float64) bool {
	limit := s.Margin * e.At(x, y)
	for d := 1; d <= s.Radius; d++ {
		dx, dy := float64(float64(d)*nx), float64(float64(d)*ny)
		if limit < max(bilinear(e, float64(x)+dx, float64(y)+dy), bilinear(e, float64(x)-dx, float64(y)-dy)) {
			return false
		}
	}
	return true
}

// fade is the factor for pixel i of n. It falls linearly to zero over so wide a border.
func fade(i, n, width int) float64 {
	if inset := min(i, n-1-i); inset < width {
		return float64(inset) / float64(width)
	}
	return 1
}

func sign(v float64) float64 {
	if v == 0 {
		return 0
	}
	return math.Copysign(1, v)
}
