// Package refine is the second step of the pipeline: what a row asks to have done
// to a prediction before it is scored.
package refine

import (
	"context"
	"errors"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/bench/potts/multiscale"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// Extractor is a way to get boundaries from a partition.
type Extractor string

// The extractors.
const (
	// LabelEdges takes every border between two labels.
	LabelEdges Extractor = ""
	// CannyEdges runs Canny's detector on the regions' mean colours.
	CannyEdges Extractor = "canny"
)

func (e Extractor) String() string {
	if e == LabelEdges {
		return "labels"
	}
	return string(e)
}

// Closing is a way to turn a boundary map into a hierarchy of closed regions.
type Closing string

// The ways to close. The zero value leaves a map as it is.
const (
	// ClosePotts merges the map's watershed basins by the Potts model.
	ClosePotts Closing = "potts"
	// CloseLearned first averages the map with potts-learned's, and so needs the image.
	CloseLearned Closing = "learned"
)

// Steps is a refinement. The zero value does nothing.
type Steps struct {
	// Suppression, if set, narrows the thick lines of a boundary map.
	Suppression *edges.Suppression
	Close       Closing
	// MinSize joins connected pieces of fewer pixels to a neighbour.
	MinSize   int
	Extractor Extractor
}

// Reshapes reports whether any step is for a single partition.
func (r Steps) Reshapes() bool { return r.MinSize > 1 || r.Extractor != LabelEdges }

// Apply reads the image only if it needs it, and leaves the grids that it was given unchanged.
func (r Steps) Apply(
	ctx context.Context, s raster.Segmentation, image func() (*raster.RGB, error),
) (raster.Segmentation, error) {
	if r.Suppression != nil {
		if s.Boundaries == nil {
			return s, advice.Errorf("the prediction is %s, and %v is for boundary maps; leave it out",
				source.FormOf(s), advice.Name("nms"))
		}
		s.Boundaries = r.Suppression.Apply(s.Boundaries)
	}
	if r.Close != "" {
		closed, err := r.Close.apply(ctx, s, image)
		if err != nil {
			return s, err
		}
		s = closed
	}
	if !r.Reshapes() {
		return s, nil
	}
	if s.Labels == nil {
		return s, errors.New("min-size and the extractor apply to a partition, and this method gives none; " +
			"leave them out")
	}
	img, err := image()
	if err != nil {
		return s, err
	}
	s.Labels = edges.RemoveSmall(img, s.Labels, r.MinSize)
	if r.Extractor == CannyEdges {
		s.Boundaries = Strengths(edges.Canny(img, s.Labels))
	}
	return s, nil
}

func (c Closing) apply(
	ctx context.Context, s raster.Segmentation, image func() (*raster.RGB, error),
) (raster.Segmentation, error) {
	s.Boundaries = edges.StrengthsOf(s)
	if s.Boundaries == nil {
		return s, advice.Errorf("the prediction is %s, which has regions already; leave out %v",
			source.FormOf(s), advice.Name("close"))
	}
	if c == ClosePotts {
		return multiscale.Close(ctx, s.Boundaries)
	}
	img, err := image()
	if err != nil {
		return s, advice.Errorf("%v needs the image: %w", advice.Set("close", string(c)), err)
	}
	return multiscale.DefaultLearned().Close(ctx, img, s.Boundaries)
}

// TrainingImages lists the digests of the images that [CloseLearned] was fitted on.
func (Closing) TrainingImages() ([]string, error) {
	return multiscale.DefaultLearned().TrainingImages()
}

// Strengths returns a mask as a map of 0 and 1.
func Strengths(mask *raster.Mask) *raster.Map {
	return raster.Convert(mask, func(set bool) float64 { return lo.Ternary(set, 1.0, 0) })
}
