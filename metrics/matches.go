package metrics

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics/internal/match"
)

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
	if strengths := strengthsOf(seg); strengths != nil {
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
	defer m.Close()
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
