package metrics

import (
	"errors"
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
//
// The runs are paired if both sides are the same runs, handled in two ways. A run's luck
// then cancels, so each pair's change takes the place of a run's score.
func (b Bootstrap) Repeated(m Measure, base, other [][]Counts, paired bool) (Difference, error) {
	switch {
	case len(other) == 0:
		return Difference{}, errors.New("there are no runs to pool")
	case len(other) == 1 && len(base) == 0:
		interval, err := b.Interval(m, other[0])
		return Difference{Interval: interval}, err
	case len(other) == 1 && len(base) == 1:
		return b.Difference(m, base[0], other[0])
	}
	runs, err := b.scoreRuns(m, slices.Concat(base, other)...)
	if err != nil {
		return Difference{}, err
	}
	first, second, images := runs[:len(base)], runs[len(base):], runs[0].images
	if paired && len(first) == len(second) {
		for i := range second {
			second[i].score = change(first[i].score, second[i].score)
			floats.Sub(second[i].draws, first[i].draws)
		}
		first = nil
	}
	before, after := poolRuns(first, images), poolRuns(second, images)
	value := change(before.mean, after.mean)
	if images < 2 {
		return Difference{Interval{value, value, value}, 1}, nil
	}
	n := float64(images)
	if len(first) > 0 {
		floats.Sub(after.draws, before.draws)
	}
	ofImages := stat.Variance(after.draws, nil) * n / (n - 1)
	variance := ofImages + before.variance + after.variance
	if tidy(math.Sqrt(variance)) == 0 {
		return Difference{Interval{value, value, value}, pValue(value, []float64{value, value}, images)}, nil
	}
	freedom := variance * variance / (ofImages*ofImages/(n-1) + before.uncertainty + after.uncertainty)
	t := distuv.StudentsT{Sigma: math.Sqrt(variance), Nu: freedom}
	half := t.Quantile(0.975)
	return Difference{Interval{value, value - half, value + half}, max(2*t.CDF(-math.Abs(value)), math.Exp2(1-n))}, nil
}

// pooledRuns is one method's score, as the mean over its runs.
type pooledRuns struct {
	mean float64
	// draws holds that mean for each draw of images.
	draws []float64
	// variance is max(s²/N − L, 0), and uncertainty is its term in Satterthwaite's sum.
	variance, uncertainty float64
}

func poolRuns(runs []scoredRun, images int) (p pooledRuns) {
	if len(runs) == 0 {
		return p
	}
	count := float64(len(runs))
	scores := mapped(runs, func(run scoredRun) float64 { return run.score })
	p.draws = make([]float64, len(runs[0].draws))
	for _, run := range runs {
		floats.Add(p.draws, run.draws)
	}
	floats.Scale(1/count, p.draws)
	if p.mean = stat.Mean(scores, nil); len(runs) == 1 || images < 2 {
		return p
	}
	var luck float64
	for _, run := range runs {
		floats.Sub(run.draws, p.draws)
		luck += stat.Variance(run.draws, nil) / (count * (count - 1))
	}
	luck *= float64(images) / float64(images-1)
	p.variance = max(stat.Variance(scores, nil)/count-luck, 0)
	p.uncertainty = p.variance * p.variance / (count - 1)
	return p
}
