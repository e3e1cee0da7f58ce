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

// blur returns p smoothed by a Gaussian of standard deviation sigma.
func blur(p *plane, sigma float64) *plane {
	out := blank(p)
	blurInto(out, p, sigma)
	return out
}

// blurInto is blur without a new plane. out may be p itself.
func blurInto(out, p *plane, sigma float64) {
	b := newBlurrer(p, sigma)
	for y := range p.H {
		b.next(row(out, y))
	}
}

// blurrer gives what edges.Blur does, rounded to float32, a row at a time from
// the top. Its few rows stay in the processor's cache, as whole planes would not.
type blurrer struct {
	source *plane
	// Row y of the source is kept in row y % window.H of the window.
	window *raster.Grid[float64]
	// read counts the rows taken into the window, and y those given out.
	read, y int
	// padded is a row blurred downwards, with mirrored ends, and sums is it blurred across.
	padded, sums []float64
	down, across []vector.Term
}

func newBlurrer(p *plane, sigma float64) *blurrer {
	weights := gaussian(sigma)
	b := &blurrer{
		source: p, window: raster.New[float64](p.W, len(weights)),
		padded: make([]float64, p.W+len(weights)-1), sums: make([]float64, p.W),
	}
	for k, weight := range weights {
		b.down = append(b.down, vector.Term{Weight: weight})
		b.across = append(b.across, vector.Term{Row: b.padded[k:], Weight: weight})
	}
	return b
}

// next sets out to the next blurred row.
func (b *blurrer) next(out []float32) {
	w, h, radius := b.source.W, b.source.H, len(b.down)/2
	for ; b.read <= min(b.y+radius, h-1); b.read++ {
		vector.Widen(row(b.window, b.read%b.window.H), row(b.source, b.read))
	}
	for k := range b.down {
		b.down[k].Row = row(b.window, raster.Mirror(b.y+k-radius, h)%b.window.H)
	}
	middle := b.padded[radius:][:w]
	vector.WeightedSum(middle, b.down)
	for i := range radius {
		b.padded[i] = middle[raster.Mirror(i-radius, w)]
		b.padded[radius+w+i] = middle[raster.Mirror(w+i, w)]
	}
	vector.WeightedSum(b.sums, b.across)
	vector.Narrow(out, b.sums)
	b.y++
}

// blurredRows gives the rows of a blurred plane without storing it whole. No row
// may be asked for once one that is recent.H or more further down has been.
type blurredRows struct {
	*blurrer
	recent *plane
}

func newBlurredRows(p *plane, sigma float64) blurredRows {
	const kept = 5 // Second derivatives reach two rows each way.
	return blurredRows{newBlurrer(p, sigma), raster.New[float32](p.W, kept)}
}

// clamp gives the nearest row that the plane has.
func (b blurredRows) clamp(y int) int { return min(max(y, 0), b.source.H-1) }

// row returns row y, or the nearest to it.
func (b blurredRows) row(y int) []float32 {
	y = b.clamp(y)
	for b.y <= y {
		b.next(row(b.recent, b.y%b.recent.H))
	}
	return row(b.recent, y%b.recent.H)
}

// slopeY sets out to the central differences across row y, or the nearest to it.
func (b blurredRows) slopeY(out []float32, y int) {
	y = b.clamp(y)
	vector.HalfDifference(out, b.row(y+1), b.row(y-1))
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
