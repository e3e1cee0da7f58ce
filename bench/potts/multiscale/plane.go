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

// slopeX sets out to the central differences along p's rows, whose ends repeat.
func slopeX(out, p *plane) {
	last := p.W - 1
	for y := range p.H {
		slopes, values := row(out, y), row(p, y)
		if last > 1 {
			vector.HalfDifference(slopes[1:last], values[2:], values)
		}
		slopes[0] = (values[min(1, last)] - values[0]) / 2
		slopes[last] = (values[last] - values[max(last-1, 0)]) / 2
	}
}

// slopeY sets out to the central differences across p's rows. The first and last
// rows repeat.
func slopeY(out, p *plane) {
	for y := range p.H {
		vector.HalfDifference(row(out, y), row(p, min(y+1, p.H-1)), row(p, max(y-1, 0)))
	}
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
func addTo(sums, terms []float32) { addTimes(sums, terms, 1) }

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

// blur returns p smoothed by a Gaussian of standard deviation sigma.
func blur(p *plane, sigma float64) *plane {
	out := blank(p)
	blurInto(out, p, sigma)
	return out
}

// blurInto is blur without a new plane. out may be p itself.
//
// It gives what edges.Blur does, rounded to float32, a row at a time from the
// top. Its few rows stay in the processor's cache, as whole planes would not.
func blurInto(out, p *plane, sigma float64) {
	weights := gaussian(sigma)
	radius, rows := len(weights)/2, make([][]float64, len(weights))
	// Row y of p is kept in row y % window.H of the window, and read counts those taken in.
	window, read := raster.New[float64](p.W, len(weights)), 0
	// padded is a row blurred downwards, with mirrored ends, and sums is it blurred across.
	padded, sums := make([]float64, p.W+2*radius), make([]float64, p.W)
	middle := padded[radius:][:p.W]
	for y := range p.H {
		for ; read <= min(y+radius, p.H-1); read++ {
			vector.Widen(row(window, read%window.H), row(p, read))
		}
		for k := range rows {
			rows[k] = row(window, raster.Mirror(y+k-radius, p.H)%window.H)
		}
		vector.WeightedSum(middle, rows, weights)
		for i := range radius {
			padded[i] = middle[raster.Mirror(i-radius, p.W)]
			padded[radius+p.W+i] = middle[raster.Mirror(p.W+i, p.W)]
		}
		for k := range rows {
			rows[k] = padded[k:]
		}
		vector.WeightedSum(sums, rows, weights)
		vector.Narrow(row(out, y), sums)
	}
}

// gaussian returns weights that reach 3 sigma each way, and sum to 1.
func gaussian(sigma float64) []float64 {
	radius := int(math.Ceil(3 * sigma))
	weights, total := make([]float64, 2*radius+1), 0.0
	for k := range weights {
		// Whole weights hide the last bit of Exp, which varies between processors.
		weights[k] = math.Round(1 << 16 * math.Exp(-float64((k-radius)*(k-radius))/(2*sigma*sigma)))
		total += weights[k]
	}
	for k := range weights {
		weights[k] /= total
	}
	return weights
}
