// Package multiscale is a Potts replica segmenter made for accuracy. It gives a
// hierarchy of closed regions, and so a soft boundary map.
//
// The image is cut into a few thousand basins. Each replica describes the
// pixels with codebooks of its own, finds how likely each arc between two
// basins is to be a boundary, and solves the Potts model on the graph of
// regions again and again as the resolution γ falls. An arc's strength is how
// long it lasts, averaged over the replicas.
//
// All its statistics come from the image at hand. It takes nothing from other
// images but the constants in this package, which were chosen on BSDS500's
// train split. docs/multiscale.md explains each step.
package multiscale

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/pottsbench/pottsbench/bench/edges"
	"github.com/pottsbench/pottsbench/bench/pool"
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
	// Omit leaves some of [Cues] out, for ablations.
	Omit []string `json:"omit,omitempty"`
}

// Default works at the size of the BSDS images.
func Default() Params {
	return Params{Replicas: 8, Seed: 1, Threshold: 0.3, MaxPixels: 160_000}
}

const (
	maxReplicas                   = 256
	leastMaxPixels, mostMaxPixels = 1000, 4_000_000
)

// Validate names each parameter that is out of range.
func (p Params) Validate() error {
	var errs []error
	if p.Replicas < 1 || p.Replicas > maxReplicas {
		errs = append(errs, fmt.Errorf("replicas is %d: use 1 to %d", p.Replicas, maxReplicas))
	}
	if !(p.Threshold >= 0 && p.Threshold <= 1) {
		errs = append(errs, fmt.Errorf("threshold is %v: use 0 to 1", p.Threshold))
	}
	if p.MaxPixels < leastMaxPixels || p.MaxPixels > mostMaxPixels {
		errs = append(errs, fmt.Errorf("max_pixels is %d: use %d to %d", p.MaxPixels, leastMaxPixels, mostMaxPixels))
	}
	for _, name := range p.Omit {
		if !slices.Contains(Cues(), name) {
			errs = append(errs, fmt.Errorf("cannot omit %q: the cues are %q", name, Cues()))
		}
	}
	return errors.Join(errs...)
}

// Segment returns the Hierarchy, and its cut at the threshold as Labels.
func (p Params) Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error) {
	if err := p.Validate(); err != nil {
		return raster.Segmentation{}, err
	}
	if img.W < 1 || img.H < 1 {
		return raster.Segmentation{}, fmt.Errorf("the image is %d×%d: it needs at least one pixel", img.W, img.H)
	}
	picture := describe(reduce(img, p.MaxPixels))
	basins := newMosaic(picture)
	weights := weightsWithout(p.Omit)
	votes := make([][]float32, p.Replicas)
	err := pool.Each(ctx, p.Replicas, func(_ context.Context, i int) error {
		rng := rand.New(rand.NewPCG(p.Seed, uint64(i)))
		votes[i] = newRegionGraph(basins, picture.codebooks(rng), weights).coarsen(rng)
		return nil
	})
	if err != nil {
		return raster.Segmentation{}, err
	}
	ucm2 := newDendrogram(basins, mean(votes)).draw(enlarge(basins.labels, img.W, img.H))
	return raster.Segmentation{Hierarchy: ucm2, Labels: edges.Cut(ucm2, p.Threshold)}, nil
}

func mean(votes [][]float32) []float32 {
	means := make([]float32, len(votes[0]))
	for _, vote := range votes {
		for i, v := range vote {
			means[i] += v / float32(len(votes))
		}
	}
	return means
}
