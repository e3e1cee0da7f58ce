package metrics

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Measure names a score that is pooled over images.
type Measure string

// The measures. The three region scores are those at the best common threshold.
const (
	ODS      Measure = "ods" // for single partitions, the pooled F
	OIS      Measure = "ois"
	AP       Measure = "ap"
	Covering Measure = "covering"
	Rand     Measure = "rand"
	VI       Measure = "vi" // lower is better
)

// Of returns the measure pooled over the images that have counts for it, as
// [Summarize] does. It fails if there are none.
func (m Measure) Of(images []Counts) (float64, error) {
	if err := m.check(images); err != nil {
		return 0, err
	}
	return m.pool(images), nil
}

func (m Measure) check(images []Counts) error {
	if !slices.Contains([]Measure{ODS, OIS, AP, Covering, Rand, VI}, m) {
		return fmt.Errorf("unknown measure %q: use ods, ois, ap, covering, rand or vi", string(m))
	}
	if !slices.ContainsFunc(images, m.appliesTo) {
		return fmt.Errorf("no image has counts for %s", m)
	}
	return checkPoolable(images)
}

func (m Measure) appliesTo(c Counts) bool {
	if m == ODS || m == OIS || m == AP {
		return c.Boundaries != nil
	}
	return c.Regions != nil
}

func (m Measure) pool(images []Counts) float64 {
	switch m {
	case ODS:
		return bestPoint(pooledCurve(boundariesOf(images))).F
	case OIS:
		return pooledBest(boundariesOf(images)).F
	case AP:
		return averagePrecision(pooledCurve(boundariesOf(images)))
	case Covering:
		return coverings.pool(regionsOf(images)).ODS
	case Rand:
		return randIndices.pool(regionsOf(images)).ODS
	default:
		return variations.pool(regionsOf(images)).ODS
	}
}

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
// on n-1 degrees of freedom. One image gives Low = High = Value, which means nothing.
type Interval struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Difference is the change in a score between two methods on the same images.
type Difference struct {
	Interval
	// P is the two-sided p-value for no change: Student's test of Value against
	// its bootstrap standard error. With n images it is at least 2^(1-n), the
	// chance that all of them favour one method by luck.
	P float64 `json:"p"`
}

// Interval returns a measure with its confidence interval.
func (b Bootstrap) Interval(m Measure, images []Counts) (Interval, error) {
	if err := m.check(images); err != nil {
		return Interval{}, err
	}
	images = slices.DeleteFunc(slices.Clone(images), func(c Counts) bool { return !m.appliesTo(c) })
	return newInterval(m.pool(images), b.resample(m, images), len(images)), nil
}

// Difference returns other's measure minus base's. The two lists hold the same
// images in the same order, and every draw takes the same images from both.
func (b Bootstrap) Difference(m Measure, base, other []Counts) (Difference, error) {
	for _, images := range [][]Counts{base, other} {
		if err := m.check(images); err != nil {
			return Difference{}, err
		}
	}
	if !slices.EqualFunc(base, other, func(x, y Counts) bool { return m.appliesTo(x) == m.appliesTo(y) }) {
		return Difference{}, fmt.Errorf("cannot pair the images: the two methods do not have %s for the same ones", m)
	}
	lacking := func(c Counts) bool { return !m.appliesTo(c) }
	base, other = slices.DeleteFunc(slices.Clone(base), lacking), slices.DeleteFunc(slices.Clone(other), lacking)

	changes := b.resample(m, other)
	for i, score := range b.resample(m, base) {
		changes[i] -= score
	}
	d := Difference{Interval: newInterval(m.pool(other)-m.pool(base), changes, len(base)), P: 1}
	if n := float64(len(base)); n > 1 && d.Value != 0 {
		standardError := stat.StdDev(changes, nil) * math.Sqrt(n/(n-1))
		d.P = math.Exp2(1 - n)
		if standardError > 0 {
			d.P = max(d.P, 2*student(n).CDF(-math.Abs(d.Value)/standardError))
		}
	}
	return d, nil
}

// resample makes the same draws for any two lists of one length.
func (b Bootstrap) resample(m Measure, images []Counts) []float64 {
	if b.Resamples < 2 {
		b.Resamples = 2000
	}
	random := rand.New(rand.NewPCG(b.Seed, 0))
	scores, draw := make([]float64, b.Resamples), make([]Counts, len(images))
	for r := range scores {
		for i := range draw {
			draw[i] = images[random.IntN(len(images))]
		}
		scores[r] = m.pool(draw)
	}
	return scores
}

func newInterval(value float64, resampled []float64, images int) Interval {
	if images < 2 {
		return Interval{value, value, value}
	}
	n := float64(images)
	tail := distuv.UnitNormal.CDF(math.Sqrt(n/(n-1)) * student(n).Quantile(0.025))
	sorted := slices.Sorted(slices.Values(resampled))
	return Interval{value, stat.Quantile(tail, stat.Empirical, sorted, nil), stat.Quantile(1-tail, stat.Empirical, sorted, nil)}
}

func student(images float64) distuv.StudentsT { return distuv.StudentsT{Sigma: 1, Nu: images - 1} }
