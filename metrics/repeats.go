package metrics

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"
)

// Repeated is [Bootstrap.Difference] for methods that were run several times, as at several
// seeds. Each run holds the same images in the same order. The change is that of the mean
// over runs, and its interval covers the choice of runs as well as that of images. With
// no base, it is the mean itself.
//
// Two things move a mean of N runs. The images do, with the variance V that the bootstrap
// gives. The runs do, with s²/N, where s is the standard deviation of their scores. But a
// run's luck on single images is in both, so it must be counted once, as in a two-way
// analysis of variance. Its share L is how much the draws move each run about the mean:
//
//	variance = V + Σ max(s²/N − L, 0), summed over the two methods
//
// The interval and P are then Student's, with the degrees of freedom of Satterthwaite (1946).
func (b Bootstrap) Repeated(m Measure, base, other [][]Counts) (Difference, error) {
	switch {
	case len(other) == 1 && len(base) == 0:
		interval, err := b.Interval(m, other[0])
		return Difference{Interval: interval}, err
	case len(other) == 1 && len(base) == 1:
		return b.Difference(m, base[0], other[0])
	}
	after, err := b.pooledRuns(m, other)
	if err != nil {
		return Difference{}, err
	}
	before := pooledRuns{draws: make([]float64, len(after.draws)), images: after.images}
	if len(base) > 0 {
		if before, err = b.pooledRuns(m, base); err != nil {
			return Difference{}, err
		}
	}
	if before.images != after.images {
		return Difference{}, fmt.Errorf("cannot pair the images: the two methods do not have %s for the same ones", m)
	}
	value := change(before.mean, after.mean)
	if after.images < 2 {
		return Difference{Interval{value, value, value}, 1}, nil
	}
	n := float64(after.images)
	floats.Sub(after.draws, before.draws)
	ofImages := stat.Variance(after.draws, nil) * n / (n - 1)
	variance := ofImages + before.variance + after.variance
	if tidy(math.Sqrt(variance)) == 0 {
		return Difference{Interval{value, value, value}, pValue(value, []float64{value, value}, after.images)}, nil
	}
	freedom := variance * variance / (ofImages*ofImages/(n-1) + before.uncertainty + after.uncertainty)
	t := distuv.StudentsT{Sigma: math.Sqrt(variance), Nu: freedom}
	half := t.Quantile(0.975)
	return Difference{Interval{value, value - half, value + half}, max(2*t.CDF(-math.Abs(value)), math.Exp2(1-n))}, nil
}

// pooledRuns is one method's score, as the mean over its runs.
type pooledRuns struct {
	mean   float64
	images int
	// draws holds that mean for each draw of images.
	draws []float64
	// variance is max(s²/N − L, 0), and uncertainty is its term in Satterthwaite's sum.
	variance, uncertainty float64
}

func (b Bootstrap) pooledRuns(m Measure, runs [][]Counts) (pooledRuns, error) {
	if len(runs) == 0 {
		return pooledRuns{}, errors.New("there are no runs to pool")
	}
	var p pooledRuns
	var scores []float64
	var draws [][]float64
	count := float64(len(runs))
	for _, run := range runs {
		d, err := m.check(run)
		if err != nil {
			return p, err
		}
		if !slices.Equal(mapped(run, d.has), mapped(runs[0], d.has)) {
			return p, fmt.Errorf("the runs do not have %s for the same images", m)
		}
		run = d.having(run)
		scores, draws, p.images = append(scores, d.pool(run)), append(draws, b.resample(d.scorer, run)), len(run)
	}
	p.mean, p.draws = stat.Mean(scores, nil), make([]float64, len(draws[0]))
	for _, run := range draws {
		floats.Add(p.draws, run)
	}
	floats.Scale(1/count, p.draws)
	if len(runs) == 1 || p.images < 2 {
		return p, nil
	}
	var luck float64
	for _, run := range draws {
		floats.Sub(run, p.draws)
		luck += stat.Variance(run, nil) / (count * (count - 1))
	}
	luck *= float64(p.images) / float64(p.images-1)
	p.variance = max(stat.Variance(scores, nil)/count-luck, 0)
	p.uncertainty = p.variance * p.variance / (count - 1)
	return p, nil
}
