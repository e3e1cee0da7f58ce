package multiscale

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Params is the method. Start from [Default].
type Params struct {
	// Replicas is the number of independent solutions that vote.
	Replicas int    `json:"replicas"`
	Seed     uint64 `json:"seed"`
	// Threshold, on 0..1, is where the hierarchy is cut to give Labels. The
	// higher, the fewer the regions.
	Threshold float64 `json:"threshold"`
	// MaxPixels is the size to which a larger image is reduced for the work. The
	// results have the image's own size. Raise it to find finer detail.
	MaxPixels int `json:"max_pixels"`
	// Unrefined only enlarges the outlines of a much reduced image. Otherwise they are
	// fitted to the image at its own size.
	Unrefined bool `json:"unrefined,omitempty"`
	// The replicas' zooms are spread evenly, in ratio, between these.
	MinZoom float64 `json:"min_zoom"`
	MaxZoom float64 `json:"max_zoom"`
	// Omit leaves some of [Cues] out, for ablations.
	Omit []string `json:"omit,omitempty"`
}

// Default works at the size of the BSDS images.
func Default() Params {
	return Params{Replicas: 6, Seed: 1, Threshold: 0.3, MaxPixels: 160_000, MinZoom: 0.8, MaxZoom: 2}
}

const (
	maxReplicas                   = 256
	leastMaxPixels, mostMaxPixels = 1000, 2_000_000
	leastZoom, mostZoom           = 0.25, 3
)

// Validate names each parameter that is out of range.
func (p Params) Validate() error { return p.validate(Cues()) }

// validate is given the cues that may be omitted.
func (p Params) validate(cues []string) error {
	errs := []error{
		within("replicas", p.Replicas, 1, maxReplicas),
		within("threshold", p.Threshold, 0, 1),
		within("max_pixels", p.MaxPixels, leastMaxPixels, mostMaxPixels),
	}
	if !(p.MinZoom >= leastZoom && p.MinZoom <= p.MaxZoom && p.MaxZoom <= mostZoom) {
		errs = append(errs, fmt.Errorf("the zoom runs from %v to %v: keep it rising, and within %v to %v",
			p.MinZoom, p.MaxZoom, leastZoom, mostZoom))
	}
	for _, name := range p.Omit {
		if !slices.Contains(cues, name) {
			errs = append(errs, fmt.Errorf("cannot omit %q: the cues are %q", name, cues))
		}
	}
	return errors.Join(errs...)
}

// within also refuses NaN.
func within[T int | float64](name string, value, low, high T) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %v: use %v to %v", name, value, low, high)
}

// TrainingImages returns the SHA-256 digests of the images that the cues' weights
// were fitted on, so that a score on those images can be flagged. They are
// BSDS500's train split, which the built-in model of [Learned] records.
func (Params) TrainingImages() ([]string, error) { return DefaultLearned().TrainingImages() }

// Segment returns the Hierarchy, and as Labels its cut at the threshold,
// less any slivers.
func (p Params) Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error) {
	if err := p.Validate(); err != nil {
		return raster.Segmentation{}, err
	}
	first, err := p.firstPass(ctx, img, weights{releasedWeights}, false)
	if err != nil {
		return raster.Segmentation{}, err
	}
	return p.assemble(ctx, img, first)
}
