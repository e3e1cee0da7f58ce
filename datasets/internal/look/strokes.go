package look

import (
	"iter"
	"maps"
	"math"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Count returns the number of pixels in a mask.
func Count(mask *raster.Mask) int { return lo.Count(mask.Pix, true) }

// Pieces counts the 4-connected pieces of a mask.
func Pieces(mask *raster.Mask) int {
	_, n := raster.Pieces(raster.Convert(mask, func(on bool) int32 { return lo.Ternary(on, 0, raster.Void) }))
	return n
}

// cracks yields the values on both sides of each crack between two pixels that differ.
func cracks[T comparable](g *raster.Grid[T]) iter.Seq2[T, T] {
	return func(yield func(T, T) bool) {
		for i, v := range g.Pix {
			if right := i + 1; right < len(g.Pix) && v != g.Pix[right] && right%g.W != 0 && !yield(v, g.Pix[right]) {
				return
			}
			if below := i + g.W; below < len(g.Pix) && v != g.Pix[below] && !yield(v, g.Pix[below]) {
				return
			}
		}
	}
}

// Strokes reports whether a mask is drawn with a pen, however wide. Its pieces are then
// narrow beside the image, and long beside their width, which a disc or a square is not.
func Strokes(mask *raster.Mask) bool {
	area, length := float64(Count(mask)), 0.0
	for range cracks(mask) {
		length += 0.5 // A stroke has two sides.
	}
	width := area / length
	if area > 0.4*float64(len(mask.Pix)) || !(width <= 0.035*math.Hypot(float64(mask.W), float64(mask.H))) {
		return false
	}
	// A line one pixel wide falls apart wherever it steps aslant.
	return width < 1.5 || length > 12*width*float64(Pieces(mask))
}

// Divider finds the label that is only [Strokes], and that has at least a share of the borders
// between three or more labels. Such a label marks boundaries, and is no region.
func Divider(labels *raster.Map, share float64) (label float64, found bool) {
	borders, all := map[float64]float64{}, 0.0
	for a, b := range cracks(labels) {
		borders[a]++
		borders[b]++
		all++
	}
	if len(borders) < 3 {
		return 0, false
	}
	maps.DeleteFunc(borders, func(_, length float64) bool { return length < share*all })
	return lo.Find(slices.Sorted(maps.Keys(borders)), func(label float64) bool {
		return Strokes(raster.Convert(labels, func(v float64) bool { return v == label }))
	})
}

// OffGround marks the pixels that do not have the commonest value. That is judged from a sample,
// whose size is a prime so that it does not fall in step with the rows.
func OffGround(m *raster.Map) *raster.Mask {
	const size = 1009
	sample := lo.Times(size, func(i int) float64 { return m.Pix[i*len(m.Pix)/size] })
	ground := slices.Min(lo.Mode(sample))
	return raster.Convert(m, func(v float64) bool { return v != ground })
}
