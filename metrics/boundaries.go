package metrics

import (
	"context"
	"errors"
	"iter"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics/internal/match"
)

// boundarySeries is a prediction's boundary at each threshold of a scale, as
// the changes from one to the next.
type boundarySeries struct {
	scale
	changes iter.Seq2[int, edges.Change]
}

func predictedBoundaries(seg raster.Segmentation, opts Options) boundarySeries {
	if strengths := edges.StrengthsOf(seg); strengths != nil {
		s := scale{n: opts.Thresholds, soft: true}
		return boundarySeries{s, edges.Sweep(strengths, s.cuts(), !opts.NoThin)}
	}
	levels := levelsOf(seg)
	return boundarySeries{scale{n: len(levels)}, func(yield func(int, edges.Change) bool) {
		previous := raster.New[bool](levels[0].W, levels[0].H)
		for k, labels := range slices.Backward(levels) {
			boundary := edges.FromLabels(labels)
			change := edges.Change{
				Added:   slices.DeleteFunc(pixelsOf(boundary), func(i int32) bool { return previous.Pix[i] }),
				Removed: slices.DeleteFunc(pixelsOf(previous), func(i int32) bool { return boundary.Pix[i] }),
			}
			previous = boundary
			if !yield(k, change) {
				return
			}
		}
	}}
}

// newMatcher returns a matcher for the image.
func (t *Truth) newMatcher(opts Options) (*match.Matcher, error) {
	radius := opts.MaxDist * math.Sqrt(float64(t.w*t.w+t.h*t.h))
	for _, pixels := range t.boundaries {
		if !match.Fits(len(pixels), radius) {
			return nil, advice.Errorf("%d true boundary pixels are too many to match within %.0f pixels: lower %v",
				len(pixels), radius, advice.Name("max-dist"))
		}
	}
	return match.New(t.w, t.h, radius), nil
}

// step is the move to one threshold from the one above it.
type step struct {
	threshold int
	edges.Change
	flips []match.Flip // of all annotators' matchings
}

// countBoundaries takes one annotator after another through all the thresholds,
// so that one matcher serves for all and stays in the processor's cache.
func (t *Truth) countBoundaries(ctx context.Context, series boundarySeries, opts Options) (*BoundaryCounts, error) {
	m, err := t.newMatcher(opts)
	if err != nil {
		return nil, err
	}
	var steps []step
	for k, change := range series.changes {
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
		change = edges.Change{Added: within(t.scored, change.Added), Removed: within(t.scored, change.Removed)}
		steps = append(steps, step{threshold: k, Change: change})
	}
	counts := newBoundaryCounts(series.scale)
	for a, pixels := range t.boundaries {
		counts.SumR += len(pixels)
		m.Start(pixels, match.Ranking(a))
		for i := range steps {
			s := &steps[i]
			if len(s.Added)+len(s.Removed) > 0 {
				if err := m.Update(ctx, s.Added, s.Removed); err != nil {
					return nil, err
				}
				s.flips = append(s.flips, m.Flips()...)
			}
			counts.CntR[s.threshold] += m.Len()
		}
	}
	mates := make([]int32, t.w*t.h) // of each predicted pixel, over all annotators
	var cntP, sumP int
	for _, s := range steps {
		for _, flip := range s.flips {
			before := mates[flip.Pixel]
			mates[flip.Pixel] += flip.Change
			cntP += int(min(mates[flip.Pixel], 1) - min(before, 1))
		}
		sumP += len(s.Added) - len(s.Removed)
		counts.CntP[s.threshold], counts.SumP[s.threshold] = cntP, sumP
	}
	return counts, nil
}

// humanBoundaries pools each annotator's counts against the others.
func (t *Truth) humanBoundaries(ctx context.Context, opts Options) (*BoundaryCounts, error) {
	m, err := t.newMatcher(opts)
	if err != nil {
		return nil, err
	}
	counts := newBoundaryCounts(scale{n: 1})
	hit := mapped(t.boundaries, func([]int32) []bool { return make([]bool, t.w*t.h) }) // each annotator's matches
	for b, second := range t.boundaries {
		for a, first := range t.boundaries[:b] {
			// As in any scoring, the ranking is the true annotator's index, which
			// here is taken among the others.
			if err := m.Mutual(ctx, first, second, match.Ranking(b-1), match.Ranking(a)); err != nil {
				return nil, err
			}
			counts.CntR[0] += 2 * m.Len()
			for p, q := range m.Pairs {
				hit[a][p], hit[b][q] = true, true
			}
		}
	}
	for a, pixels := range t.boundaries {
		counts.SumR += (len(t.boundaries) - 1) * len(pixels)
		counts.SumP[0] += len(pixels)
		counts.CntP[0] += len(where(pixels, func(i int32) bool { return hit[a][i] }))
	}
	return counts, nil
}

// Matches shows how the boundary pixels fared at one threshold.
type Matches struct {
	// Hit is the predicted pixels matched for some annotator; False is the rest.
	Hit, False *raster.Mask
	// Missed counts the annotators who have an unmatched pixel at each place.
	Missed *raster.Grid[int]
}

// Match returns the pixels behind the boundary counts at one threshold. For a
// series of partitions the threshold is a partition's number, from 1.
func (t *Truth) Match(ctx context.Context, seg raster.Segmentation, threshold float64, opts Options) (Matches, error) {
	if err := errors.Join(t.checkOptions(opts), t.checkPrediction(seg)); err != nil {
		return Matches{}, err
	}
	var predicted []int32
	if strengths := edges.StrengthsOf(seg); strengths != nil {
		s := scale{n: opts.WithDefaults().Thresholds, soft: true}
		if k := slices.Index(s.all(), threshold); k >= 0 {
			threshold = s.cuts()[k]
		}
		for _, change := range edges.Sweep(strengths, []float64{threshold}, !opts.NoThin) {
			predicted = change.Added
		}
	} else {
		levels := levelsOf(seg)
		predicted = pixelsOf(edges.FromLabels(levels[min(max(int(math.Round(threshold)), 1), len(levels))-1]))
	}
	predicted = within(t.scored, predicted)
	m, err := t.newMatcher(opts.WithDefaults())
	if err != nil {
		return Matches{}, err
	}
	result := Matches{
		Hit:    raster.New[bool](t.w, t.h),
		False:  raster.New[bool](t.w, t.h),
		Missed: raster.New[int](t.w, t.h),
	}
	for a, pixels := range t.boundaries {
		m.Start(pixels, match.Ranking(a))
		if err := m.Update(ctx, predicted, nil); err != nil {
			return Matches{}, err
		}
		for _, i := range pixels {
			result.Missed.Pix[i]++
		}
		for pred, truth := range m.Pairs {
			result.Hit.Pix[pred] = true
			result.Missed.Pix[truth]--
		}
	}
	for _, i := range predicted {
		result.False.Pix[i] = !result.Hit.Pix[i]
	}
	return result, nil
}
