package metrics

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Errors asks for the kinds of boundary error, which [ErrorCosts] pools, and for
// [VISplit] and [VIMerge]. It is no score itself, so [Measures] leaves it out.
const Errors Measure = "errors"

var errorsRequest = definition{MeasureInfo: MeasureInfo{Measure: Errors, Label: "error"}}

// The kinds of error, where r is the matching distance. The first three make up the
// false pixels, SumP − CntP, and the others the missed ones, SumR − CntR.
const (
	spurious        = iota // over 3r from every annotator's boundary
	falseDisplaced         // over r, and at most 3r, from the nearest
	doubled                // within r of a boundary that is already taken
	absentLone             // over 3r from the prediction, and over r from every other annotator
	absentShared           // as far from the prediction, but within r of another annotator
	missedDisplaced        // over r, and at most 3r, from the prediction
	crowded                // within r of the prediction, and yet unmatched
	ErrorKinds             // how many there are
)

// errorNames are also the kinds' keys in [Counts.More], so they must not change.
var errorNames = []string{
	"false: spurious", "false: displaced", "false: doubled",
	"missed: absent, lone", "missed: absent, shared", "missed: displaced", "missed: crowded",
}

var errorTally = tally{
	measures:     []definition{errorsRequest},
	series:       mapped(errorNames, func(key string) series { return series{storage: underKey(key), max: 1 << 53} }),
	axis:         alongBoundaries,
	ofPrediction: countErrors,
}

// ErrorCost is one kind of boundary error, pooled over images.
type ErrorCost struct {
	Kind   string // its side and its name, as in "false: spurious"
	Pixels int
	F      float64 // gained by mending it alone: its false pixels leave SumP, or its missed ones join CntR
}

// ErrorCosts returns each kind of error at the listed threshold that is best for the images together.
// It is nil if none was scored with [Errors]. The counts must be such as [Summarize] accepts.
func ErrorCosts(images []Counts) (costs []ErrorCost) {
	images = where(images, errorTally.series[0].has)
	if len(images) == 0 {
		return nil
	}
	pooled := pooledCounts(images)
	k := bestListed(pooled.curve())
	for kind, s := range errorTally.series {
		pixels := int(floats.Sum(mapped(images, s.at(k))))
		mended := newPoint(0, ratio(pooled.CntR[k]+pixels, pooled.SumR), pooled.at(k).Precision)
		if kind <= doubled {
			mended = newPoint(0, pooled.at(k).Recall, ratio(pooled.CntP[k], pooled.SumP[k]-pixels))
		}
		costs = append(costs, ErrorCost{errorNames[kind], pixels, mended.F - pooled.at(k).F})
	}
	return costs
}

// countErrors returns the pixels of each kind at each threshold.
func countErrors(p prediction) [][]float64 {
	t, matched := p.truth, p.matched
	// The slack keeps rounding from putting a pair that the matcher allows out of reach.
	r := p.opts.MaxDist * math.Hypot(float64(t.w), float64(t.h)) * (1 + 1e-12)
	n := mapped(errorNames, func(string) []float64 { return make([]float64, len(matched.CntR)) })
	if matched.Zero {
		full := &raster.Map{W: t.w, H: t.h, Pix: slices.Repeat([]float64{1}, t.w*t.h)}
		t.countDistant(n, 0, raster.Segmentation{Boundaries: full}, Options{Thresholds: 1, NoThin: true}, r)
	}
	if matched.Soft { // Its own thresholds come after any threshold 0.
		t.countDistant(n, len(matched.CntR)-p.opts.Thresholds, p.Segmentation, p.opts, r)
	} else {
		for k, labels := range levelsOf(p.Segmentation) {
			t.countDistant(n, k, raster.Segmentation{Labels: labels}, p.opts, r)
		}
	}
	for k, cntR := range matched.CntR {
		n[doubled][k] = float64(matched.SumP[k]-matched.CntP[k]) - n[spurious][k] - n[falseDisplaced][k]
		n[crowded][k] = float64(matched.SumR-cntR) - n[absentLone][k] - n[absentShared][k] - n[missedDisplaced][k]
	}
	return n
}

// countDistant counts the kinds that lie beyond r, and so need no matching, for a soft map
// or a single partition. It fills n for each kind, from the threshold of index first on.
func (t *Truth) countDistant(n [][]float64, first int, seg raster.Segmentation, opts Options, r float64) {
	predicted, toTruth := predictedBoundaries(seg, opts), t.distancesTo(t.boundaries...)
	near, far := toTruth.Within(r), toTruth.Within(3*r)
	var all, inNear, inFar float64
	for k, change := range predicted.changes {
		on, off := within(t.scored, change.Added), within(t.scored, change.Removed)
		growth := func(zone *raster.Mask) float64 { return float64(len(within(zone, on)) - len(within(zone, off))) }
		all, inNear, inFar = all+growth(nil), inNear+growth(near), inFar+growth(far)
		n[spurious][first+k], n[falseDisplaced][first+k] = all-inFar, inFar-inNear
	}
	// Before thinning, the boundary only grows as the threshold falls. So the strongest
	// pixel around a true one decides its kind at all thresholds.
	opts.NoThin = true
	reached := raster.New[int32](t.w, t.h) // how many thresholds each pixel reaches
	for k, change := range predictedBoundaries(seg, opts).changes {
		for _, i := range within(t.scored, change.Added) {
			reached.Pix[i] = int32(k + 1)
		}
	}
	for a, pixels := range t.boundaries {
		shared := t.distancesTo(slices.Concat(t.boundaries[:a], t.boundaries[a+1:])...).Within(r)
		for _, i := range pixels {
			absentFrom := highestWithin(reached, i, 3*r)
			for k := highestWithin(reached, i, r); k < predicted.n; k++ {
				switch {
				case k < absentFrom:
					n[missedDisplaced][first+k]++
				case shared.Pix[i]:
					n[absentShared][first+k]++
				default:
					n[absentLone][first+k]++
				}
			}
		}
	}
}

// distancesTo returns each pixel's distance from the nearest of the boundaries.
func (t *Truth) distancesTo(boundaries ...[]int32) raster.Distances {
	drawn := &raster.Labels{W: t.w, H: t.h, Pix: slices.Repeat([]int32{raster.Void}, t.w*t.h)}
	for _, i := range slices.Concat(boundaries...) {
		drawn.Pix[i] = 0
	}
	_, distances := raster.FillVoid(drawn)
	return distances
}

// highestWithin returns the highest value that is no farther than reach from a pixel.
func highestWithin(g *raster.Grid[int32], pixel int32, reach float64) int {
	x, y := int(pixel)%g.W, int(pixel)/g.W
	var most int32
	for v := max(y-int(reach), 0); v <= min(y+int(reach), g.H-1); v++ {
		half := int(math.Sqrt(float64(int(reach*reach) - (v-y)*(v-y))))
		most = max(most, slices.Max(g.Pix[v*g.W:][max(x-half, 0):min(x+half+1, g.W)]))
	}
	return int(most)
}
