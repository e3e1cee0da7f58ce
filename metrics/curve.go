package metrics

import (
	"cmp"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Point is a recall, a precision and their harmonic mean F at a threshold. Each
// is 0 where its denominator is.
type Point struct {
	Threshold float64 `json:"threshold"`
	Recall    float64 `json:"recall"`
	Precision float64 `json:"precision"`
	F         float64 `json:"f"`
}

func newPoint(threshold, recall, precision float64) Point {
	p := Point{Threshold: threshold, Recall: recall, Precision: precision}
	if recall+precision > 0 {
		p.F = 2 * precision * recall / (precision + recall)
	}
	return p
}

func ratio(count, total int) float64 { return float64(count) / float64(max(total, 1)) }

func (b *BoundaryCounts) at(k int) Point {
	return newPoint(b.scale().at(k), ratio(b.CntR[k], b.SumR), ratio(b.CntP[k], b.SumP[k]))
}

func (b *BoundaryCounts) curve() []Point { return lo.Times(len(b.CntR), b.at) }

// Best returns the image's point of highest F, interpolated between thresholds,
// or zeros if b is nil. Over several thresholds that is an oracle's choice.
func (b *BoundaryCounts) Best() Point {
	if b == nil {
		return Point{}
	}
	return bestPoint(b.curve())
}

func hasBoundaries(c Counts) bool { return c.Boundaries != nil }

var boundaryODS = scorer{
	has:  hasBoundaries,
	pool: func(images []Counts) float64 { return bestPoint(pooledCurve(images)).F },
	each: func(images []Counts) []float64 {
		k := bestListed(pooledCurve(images))
		return mapped(images, func(c Counts) float64 { return c.Boundaries.at(k).F })
	},
	best: func(c Counts) float64 { return c.Boundaries.Best().F },
}

var boundaryOIS = scorer{has: hasBoundaries, pool: func(images []Counts) float64 { return pooledBest(images).F }}

var boundaryAP = scorer{
	has:  hasBoundaries,
	pool: func(images []Counts) float64 { return averagePrecision(pooledCurve(images)) },
}

func pooledCurve(images []Counts) []Point { return pooledCounts(images).curve() }

func pooledCounts(images []Counts) *BoundaryCounts {
	pooled := newBoundaryCounts(images[0].Boundaries.scale())
	for _, c := range images {
		pooled.add(c.Boundaries)
	}
	return pooled
}

// firstBest returns the index of the first of n points that has the highest F.
func firstBest(n int, point func(int) Point) int {
	best, bestF := 0, 0.0
	for i := range n {
		if f := point(i).F; f > bestF {
			best, bestF = i, f
		}
	}
	return best
}

func bestListed(curve []Point) int {
	return firstBest(len(curve), func(k int) Point { return curve[k] })
}

// bestPoint tries 100 points from each threshold to the next, ends included,
// and returns the first of highest F.
func bestPoint(curve []Point) Point {
	const steps = 99
	best := curve[0]
	listed := curve[bestListed(curve)]
	for k, to := range curve[1:] {
		from := curve[k]
		// No point between two can beat their higher recall with their higher precision.
		if newPoint(0, max(from.Recall, to.Recall), max(from.Precision, to.Precision)).F < listed.F {
			continue
		}
		for step := 1; step <= steps; step++ {
			p, share := to, float64(step)/steps
			if step < steps {
				p = newPoint(raster.Mix(from.Threshold, to.Threshold, share),
					raster.Mix(from.Recall, to.Recall, share), raster.Mix(from.Precision, to.Precision, share))
			}
			if p.F > best.F {
				best = p
			}
		}
	}
	return best
}

// pooledBest pools each image's counts at the first threshold of its highest F.
func pooledBest(images []Counts) Point {
	var cntR, sumR, cntP, sumP int
	for _, c := range images {
		b := c.Boundaries
		best := firstBest(len(b.CntR), b.at)
		cntR, sumR, cntP, sumP = cntR+b.CntR[best], sumR+b.SumR, cntP+b.CntP[best], sumP+b.SumP[best]
	}
	return newPoint(0, ratio(cntR, sumR), ratio(cntP, sumP))
}

func averagePrecision(curve []Point) float64 {
	curve = distinctBy(recallOf, curve)
	if len(curve) < 2 {
		return 0
	}
	var sum float64
	for i := range 101 {
		sum += interpolate(curve, recallOf, precisionOf, float64(i)/100)
	}
	return sum / 100
}

func recallAtHalfPrecision(curve []Point) float64 {
	curve = distinctBy(precisionOf, distinctBy(recallOf, curve))
	return interpolate(curve, precisionOf, recallOf, max(curve[0].Precision, 0.5))
}

func recallOf(p Point) float64    { return p.Recall }
func precisionOf(p Point) float64 { return p.Precision }

// distinctBy sorts the points by x and keeps the lowest threshold of equal ones.
func distinctBy(x func(Point) float64, curve []Point) []Point {
	sorted := slices.SortedFunc(slices.Values(curve), func(a, b Point) int {
		return cmp.Or(cmp.Compare(x(a), x(b)), cmp.Compare(a.Threshold, b.Threshold))
	})
	return slices.CompactFunc(sorted, func(a, b Point) bool { return x(a) == x(b) })
}

// interpolate returns y at the given x of a curve sorted by x, and 0 outside it.
func interpolate(curve []Point, x, y func(Point) float64, at float64) float64 {
	i, exact := slices.BinarySearchFunc(curve, at, func(p Point, at float64) int { return cmp.Compare(x(p), at) })
	switch {
	case exact:
		return y(curve[i])
	case i == 0 || i == len(curve):
		return 0
	}
	from, to := curve[i-1], curve[i]
	return raster.Mix(y(from), y(to), (at-x(from))/(x(to)-x(from)))
}
