package metrics

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"

	"github.com/samber/lo"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// MinIntervalImages is the fewest images for which an [Interval] holds the true
// score about as often as it claims. With fewer it is too narrow, and should not be
// shown. [Difference.P] holds for any number of images.
const MinIntervalImages = 8

// Bootstrap estimates how a pooled score would vary over other samples of
// images. It draws images with replacement and pools each draw afresh, the
// choice of threshold included. The zero value is ready to use.
type Bootstrap struct {
	// Resamples is the number of draws; less than 2 means 2,000.
	Resamples int
	Seed      uint64
}

// Interval is a score and its 95% confidence interval. It is the percentile
// interval, widened for few images as by Hesterberg (2015): with n images each
// tail is Φ(-√(n/(n-1))·t), where t is the 97.5% point of Student's distribution
// on n-1 degrees of freedom. It needs [MinIntervalImages] images.
type Interval struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Difference is the change in a score between two methods on the same images.
type Difference struct {
	Interval
	// P is the two-sided p-value for no change. From [MinIntervalImages] images on,
	// it is below 0.05 exactly when the interval excludes 0. If n images differ it is at
	// least 2^(1-n), the chance that all of them favour one method by luck.
	P float64 `json:"p"`
}

// Interval returns a measure with its confidence interval.
func (b Bootstrap) Interval(m Measure, images []Counts) (Interval, error) {
	runs, err := b.scoreRuns(m, images)
	if err != nil {
		return Interval{}, err
	}
	return newInterval(runs[0].score, runs[0].draws, runs[0].images), nil
}

// Difference returns other's measure minus base's. The two lists hold the same
// images in the same order, and every draw takes the same images from both.
func (b Bootstrap) Difference(m Measure, base, other []Counts) (Difference, error) {
	runs, err := b.scoreRuns(m, base, other)
	if err != nil {
		return Difference{}, err
	}
	before, after := runs[0], runs[1]
	value, changes := change(before.score, after.score), lo.ZipBy2(before.draws, after.draws, change)
	d := Difference{newInterval(value, changes, after.images), pValue(value, changes, after.images)}
	// An image with the same counts on both sides is no evidence, though the draws count it.
	differing := lo.Count(lo.ZipBy2(base, other, func(a, b Counts) bool { return reflect.DeepEqual(a, b) }), false)
	d.P = max(d.P, min(math.Exp2(float64(1-differing)), 1))
	if d.P >= 0.05 && after.images >= MinIntervalImages {
		d.Low, d.High = min(d.Low, 0), max(d.High, 0)
	}
	return d, nil
}

// scoredRun is a run's score on all the images that have the measure, and on each draw of them.
type scoredRun struct {
	score  float64
	draws  []float64
	images int
}

// scoreRuns wants each run to have the measure for the same images.
func (b Bootstrap) scoreRuns(m Measure, runs ...[]Counts) (scored []scoredRun, _ error) {
	for _, run := range runs {
		d, err := m.check(run)
		if err != nil {
			return nil, err
		}
		if !slices.Equal(mapped(run, d.has), mapped(runs[0], d.has)) {
			return nil, fmt.Errorf("cannot pair the images: the methods or runs do not have %s for the same ones", m)
		}
		run = d.having(run)
		scored = append(scored, scoredRun{d.pool(run), b.resample(d.scorer, run), len(run)})
	}
	return scored, nil
}

// change is 0 where two scores differ only by the rounding of their sums.
func change(before, after float64) float64 {
	if tidy(after-before) == 0 {
		return 0
	}
	return after - before
}

// Decimals returns how many decimals to print, from 3 up, so that the change and
// both ends of its interval show on which side of 0 they lie.
func (d Difference) Decimals() int {
	decimals := 3
	for _, v := range []float64{d.Value, d.Low, d.High} {
		for v != 0 && math.Abs(v) <= 0.5*math.Pow10(-decimals) {
			decimals++
		}
	}
	return decimals
}

// resample makes the same draws for any two lists of one length.
func (b Bootstrap) resample(s scorer, images []Counts) []float64 {
	if b.Resamples < 2 {
		b.Resamples = 2000
	}
	random := rand.New(rand.NewPCG(b.Seed, 0))
	scores, draw := make([]float64, b.Resamples), make([]Counts, len(images))
	for r := range scores {
		for i := range draw {
			draw[i] = images[random.IntN(len(images))]
		}
		scores[r] = s.pool(draw)
	}
	return scores
}

func newInterval(value float64, resampled []float64, images int) Interval {
	if images < 2 {
		return Interval{value, value, value}
	}
	tail := intervalTail(float64(images))
	sorted := slices.Sorted(slices.Values(resampled))
	quantile := func(p float64) float64 { return stat.Quantile(p, stat.Empirical, sorted, nil) }
	return Interval{value, quantile(tail), quantile(1 - tail)}
}

// intervalTail is the share of the draws that an [Interval] leaves out on each side.
func intervalTail(n float64) float64 {
	return distuv.UnitNormal.CDF(math.Sqrt(n/(n-1)) * student(n).Quantile(0.025))
}

// pValue inverts the interval: it is the level at which an end would touch 0. If a
// share s of the draws reach 0, then p = 2·T(Φ⁻¹(s)/√(n/(n-1))), where T is Student's
// distribution on n-1 degrees of freedom.
//
// Where no draw reaches 0, or the images are too few for an interval, s comes from
// a normal curve as wide as the draws. That is Student's test of the change
// against its bootstrap standard error.
func pValue(value float64, changes []float64, images int) float64 {
	if images < 2 {
		return 1
	}
	n, draws := float64(images), float64(len(changes))
	var z float64 // Φ⁻¹(s)
	if value != 0 {
		z = -math.Abs(value) / stat.StdDev(changes, nil)
	}
	if images >= MinIntervalImages {
		below := floats.Count(func(c float64) bool { return c <= 0 }, changes)
		above := floats.Count(func(c float64) bool { return c >= 0 }, changes)
		if share := float64(min(below, above)) / draws; share > 0 {
			z = distuv.UnitNormal.Quantile(min(share, 0.5))
		} else {
			// The draws show that s is under one of them, and well within the interval's tail.
			z = min(z, distuv.UnitNormal.Quantile(min(1/draws, intervalTail(n)/2)))
		}
	}
	return max(2*student(n).CDF(z/math.Sqrt(n/(n-1))), math.Exp2(1-n))
}

func student(images float64) distuv.StudentsT { return distuv.StudentsT{Sigma: 1, Nu: images - 1} }

// Holm corrects the p-values of a family of m tests by the method of Holm
// (1979): the i-th smallest, from 0, is multiplied by m-i, capped at 1, and
// raised to the one before. The results are in the order given.
func Holm(p []float64) []float64 {
	sorted, order := slices.Clone(p), make([]int, len(p))
	floats.Argsort(sorted, order)
	corrected := make([]float64, len(p))
	var floor float64
	for i, value := range sorted {
		floor = max(floor, min(1, value*float64(len(p)-i)))
		corrected[order[i]] = floor
	}
	return corrected
}

// Spearman returns the rank correlation of x and y, where tied values share
// their mean rank. It is undefined, and ok is false, if the lengths differ or
// either list is constant or holds NaN.
func Spearman(x, y []float64) (rho float64, ok bool) {
	varies := func(v []float64) bool { return len(v) > 1 && slices.Min(v) < slices.Max(v) }
	if len(x) != len(y) || !varies(x) || !varies(y) {
		return 0, false
	}
	return stat.Correlation(ranks(x), ranks(y), nil), true
}

func ranks(values []float64) []float64 {
	sorted, ties := slices.Sorted(slices.Values(values)), lo.CountValues(values)
	return mapped(values, func(v float64) float64 {
		lower, _ := slices.BinarySearch(sorted, v)
		return float64(2*lower+ties[v]+1) / 2
	})
}
