package mapfile

import (
	"math"

	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// plane is a grid of numbers from a file, before it is given a meaning.
type plane struct {
	*raster.Grid[float64]
	// full is the largest value of the file's type, if that is a usual scale
	// for strengths: 1 for bool, 255, 65535, or a PGM's own. Otherwise it is 0.
	full float64
	// epsilon is the relative rounding error of floating-point values.
	epsilon float64
	// indices and palette are nil unless the file has a palette. Pix then holds
	// the greys or colours that the indices stand for.
	indices *raster.Grid[float64]
	palette []raster.Color

	fromImage, lossy, coloured, transparent bool
}

// extent describes a plane's values.
type extent struct {
	low, high float64
	// whole is true if all are whole numbers, and binary if all are 0 or high.
	whole, binary bool
	notFinite     int
}

func (p plane) extent() extent {
	e := extent{low: math.Inf(1), high: math.Inf(-1), whole: true}
	leastMark, previous := math.Inf(1), math.NaN()
	for _, v := range p.Pix {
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
	e.binary = e.low >= 0 && e.notFinite == 0 && leastMark >= e.high
	return e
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
	if p.indices != nil {
		p.Grid, p.coloured, p.transparent = p.indices, false, false
	}
	return p
}

func imagePlane(file *imagefile.File) (plane, error) {
	s, err := file.Samples()
	return plane{
		Grid: s.Grid, full: s.Max, indices: s.Indices, palette: s.Palette,
		fromImage: true, lossy: file.Lossy(), coloured: s.Coloured, transparent: s.Transparent,
	}, err
}
