package potts

import (
	"context"
	"math/rand/v2"
	"sync"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/potts/internal/solver"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Segment returns the labels and energy of the best trial. Labels are numbered
// in order of first appearance; a community need not be connected.
func (p Params) Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error) {
	if err := p.Validate(); err != nil {
		return raster.Segmentation{}, err
	}
	features, err := p.features(ctx, img)
	if err != nil {
		return raster.Segmentation{}, err
	}
	m := p.imageModel(features)
	if p.Consensus.Replicas > 0 {
		if m, err = p.consensusModel(ctx, m, img.W, img.H); err != nil {
			return raster.Segmentation{}, err
		}
	}
	return p.firstReplica(ctx, m, img.W, img.H)
}

func (p Params) firstReplica(ctx context.Context, m model, w, h int) (raster.Segmentation, error) {
	best, err := p.replica(ctx, m, 0, 0, p.Trials)
	if err != nil {
		return raster.Segmentation{}, err
	}
	return raster.Segmentation{Labels: numbered(best, w, h), Energy: best.Energy}, nil
}

func numbered(p solver.Partition, w, h int) *raster.Labels {
	labels, _ := raster.Renumber(&raster.Labels{W: w, H: h, Pix: p.Labels})
	return labels
}

// model is a Potts model that can be solved many times at once.
type model struct {
	solve func(context.Context, solver.Options, *rand.Rand) (solver.Partition, error)
	// bondsPerUnit converts the solver's integer energies.
	bondsPerUnit float64
}

// replica returns the lowest-energy one of a replica's trials first..end-1, and
// the earliest of those on a tie.
func (p Params) replica(ctx context.Context, m model, replica, first, end int) (solver.Partition, error) {
	var (
		mu        sync.Mutex
		best      solver.Partition
		bestTrial = -1
	)
	err := pool.Each(ctx, end-first, func(ctx context.Context, trial int) error {
		found, err := m.solve(ctx, p.options(m.bondsPerUnit), newRand(p.Seed, replica, first+trial))
		mu.Lock()
		defer mu.Unlock()
		if bestTrial < 0 || found.Energy < best.Energy || found.Energy == best.Energy && trial < bestTrial {
			best, bestTrial = found, trial
		}
		return err
	})
	best.Energy /= m.bondsPerUnit
	return best, err
}

// newRand gives each trial of each replica a stream of its own.
func newRand(seed uint64, replica, trial int) *rand.Rand {
	mixer := rand.NewPCG(seed, uint64(replica)<<32|uint64(trial))
	return rand.New(rand.NewPCG(mixer.Uint64(), mixer.Uint64()))
}
