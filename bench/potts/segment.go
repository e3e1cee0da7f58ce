package potts

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/potts/internal/solver"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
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
		return p.consensus(ctx, m)
	}
	return p.firstReplica(ctx, m)
}

func (p Params) firstReplica(ctx context.Context, m model) (raster.Segmentation, error) {
	return p.replica(ctx, m, 0, 0, p.Trials)
}

// model is a Potts model that can be solved many times at once.
type model struct {
	solve func(context.Context, solver.Options, *rand.Rand) (solver.Partition, error)
	// bondsPerUnit converts the solver's integer energies.
	bondsPerUnit float64
}

// replica returns the lowest-energy one of a replica's trials first..end-1, and
// the earliest of those on a tie. Its labels are numbered in order of first appearance.
func (p Params) replica(ctx context.Context, m model, replica, first, end int) (raster.Segmentation, error) {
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
	if err != nil {
		return raster.Segmentation{}, err
	}
	labels, _ := raster.Renumber(&raster.Labels{W: best.Width, H: len(best.Labels) / best.Width, Pix: best.Labels})
	return raster.Segmentation{Labels: labels, Energy: best.Energy / m.bondsPerUnit}, nil
}

// newRand gives each trial of each replica a stream of its own.
func newRand(seed uint64, replica, trial int) *rand.Rand {
	mixer := rand.NewPCG(seed, uint64(replica)<<32|uint64(trial))
	return rand.New(rand.NewPCG(mixer.Uint64(), mixer.Uint64()))
}

// Spread is a mean and the sample standard deviation around it.
type Spread struct {
	Mean float64 `json:"mean"`
	SD   float64 `json:"sd"`
}

func spread(values []float64) Spread {
	if len(values) == 1 {
		return Spread{Mean: values[0]}
	}
	mean, sd := stat.MeanStdDev(values, nil)
	return Spread{mean, sd}
}

// Agreement describes independent solutions of one model, the replicas.
// Information is in bits; see [metrics.Information] for the formulas.
type Agreement struct {
	// These are taken over replicas.
	Entropy     Spread `json:"entropy"`
	Communities Spread `json:"communities"`
	Energy      Spread `json:"energy"`
	// These are taken over pairs of replicas.
	Mutual     Spread `json:"mutual"`
	Normalized Spread `json:"normalized"`
	Variation  Spread `json:"variation"`
	// Susceptibility is χ = I_N(t trials) - I_N(the first 4 of them): how much
	// more effort still helps. It is nil unless t is above 4.
	Susceptibility *Spread `json:"susceptibility,omitempty"`
}

// baseTrials is the effort that χ compares with.
const baseTrials = 4

// agreement solves the model in count replicas of p.Trials each.
func (p Params) agreement(ctx context.Context, m model, count int) (Agreement, error) {
	early, final := make([]raster.Segmentation, count), make([]raster.Segmentation, count)
	err := pool.Each(ctx, count, func(ctx context.Context, i int) (err error) {
		early[i], err = p.replica(ctx, m, i, 0, min(p.Trials, baseTrials))
		final[i] = early[i]
		if err != nil || p.Trials <= baseTrials {
			return err
		}
		late, err := p.replica(ctx, m, i, baseTrials, p.Trials)
		if late.Energy < early[i].Energy {
			final[i] = late
		}
		return err
	})
	if err != nil {
		return Agreement{}, err
	}
	a, normalized := describe(final)
	if p.Trials > baseTrials {
		_, before := describe(early)
		for i := range normalized {
			normalized[i] -= before[i]
		}
		a.Susceptibility = new(spread(normalized))
	}
	return a, nil
}

// describe takes two or more replicas. It also returns each pair's I_N.
func describe(replicas []raster.Segmentation) (a Agreement, normalized []float64) {
	var communities, energies, mutual, variation []float64
	entropies := make([]float64, len(replicas))
	for i, replica := range replicas {
		communities = append(communities, float64(slices.Max(replica.Labels.Pix)+1))
		energies = append(energies, replica.Energy)
		for j, other := range replicas[:i] {
			pair := metrics.Compare(replica.Labels.Pix, other.Labels.Pix)
			entropies[i], entropies[j] = pair.EntropyA, pair.EntropyB
			mutual = append(mutual, pair.Mutual)
			normalized = append(normalized, pair.Normalized)
			variation = append(variation, pair.Variation)
		}
	}
	return Agreement{
		Entropy: spread(entropies), Communities: spread(communities), Energy: spread(energies),
		Mutual: spread(mutual), Normalized: spread(normalized), Variation: spread(variation),
	}, normalized
}
