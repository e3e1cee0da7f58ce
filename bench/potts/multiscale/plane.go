package multiscale

import (
	"math"
	"sync"

	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/vector"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// plane holds one number for each pixel.
type plane = raster.Grid[float32]

// times is a product that the compiler may not fuse with a sum. Fused, it would
// round differently on some processors.
func times(a, b float32) float32 { return float32(a * b) }

func square(x float32) float32 { return times(x, x) }
func sqrt(x float32) float32   { return float32(math.Sqrt(float64(x))) }
func log(x float32) float32    { return float32(math.Log(float64(x))) }
func exp(x float32) float32    { return float32(math.Exp(float64(x))) }
func abs(x float32) float32    { return math.Float32frombits(math.Float32bits(x) &^ (1 << 31)) }

func hypot(x, y float32) float32 { return sqrt(square(x) + square(y)) }

// blank returns a plane of zeros of p's size.
func blank(p *plane) *plane { return raster.New[float32](p.W, p.H) }

// spareRoom keeps the memory of borrowed planes. Fresh memory costs a page fault
// and a clearing, which take longer than most of what is then done with it.
var spareRoom = sync.Pool{New: func() any { return new([]float32) }}

// borrowPlanes returns n planes of p's size, with any values in them. They must
// not be used after giveBack.
func borrowPlanes(n int, p *plane) (planes []*plane, giveBack func()) {
	room, size := spareRoom.Get().(*[]float32), len(p.Pix)
	if len(*room) < n*size {
		*room = make([]float32, n*size)
	}
	for i := range n {
		planes = append(planes, &plane{W: p.W, H: p.H, Pix: (*room)[i*size:][:size:size]})
	}
	return planes, func() { spareRoom.Put(room) }
}

func row[T any](g *raster.Grid[T], y int) []T { return g.Pix[y*g.W:][:g.W] }

// slopeX sets out to the central differences along a row, whose ends repeat.
func slopeX(out, values []float32) {
	last := len(values) - 1
	if last > 1 {
		vector.HalfDifference(out[1:last], values[2:], values)
	}
	out[0] = (values[min(1, last)] - values[0]) / 2
	out[last] = (values[last] - values[max(last-1, 0)]) / 2
}

// slopeY sets out to the central differences across row y. The first and last
// rows repeat.
func slopeY(out []float32, p *plane, y int) {
	vector.HalfDifference(out, row(p, min(y+1, p.H-1)), row(p, max(y-1, 0)))
}

// meanOf averages a row at a time, which keeps the rounding error small.
func meanOf(p *plane) (mean float32) {
	for y := range p.H {
		var sum float32
		for _, v := range row(p, y) {
			sum += v
		}
		mean += sum / float32(p.W) / float32(p.H)
	}
	return mean
}

// addTo adds terms to sums, one by one.
func addTo(sums, terms []float32) {
	for i, term := range terms[:len(sums)] {
		sums[i] += term
	}
}

// addTimes adds multiples of terms to sums.
func addTimes(sums, terms []float32, factor float32) {
	for i, term := range terms[:len(sums)] {
		sums[i] += times(factor, term)
	}
}

func dot(a, b []float32) (sum float32) {
	for i, v := range b[:len(a)] {
		sum += times(a[i], v)
	}
	return sum
}
