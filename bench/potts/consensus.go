package potts

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel"
	"github.com/pottsbench/pottsbench/bench/potts/internal/solver"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Consensus uses replica correlations as weights. Pixels i and j at distance d
// within the cutoff have
//
//	p = mean over replicas of: 1 if they share a community,
//	    else exp(-d/ℓ) / (size of i's community · size of j's)
//
// and the model is solved again with V - V̄ replaced by p̄ - p.
type Consensus struct {
	Replicas int `json:"replicas" param:"consensus"`
	// PBar is the background p̄, above which a pair attracts.
	PBar float64 `json:"pbar" param:"pbar"`
	// Gamma is the resolution of the second model.
	Gamma float64 `json:"gamma" param:"consensus-gamma"`
	// Unweighted adds -1 for p > p̄ and γ otherwise.
	Unweighted bool `json:"unweighted,omitempty" param:"consensus-unweighted"`
}

const maxReplicas = 256

func (c Consensus) validate() error {
	if c == (Consensus{}) {
		return nil
	}
	return errors.Join(
		within("consensus replicas", float64(c.Replicas), 1, maxReplicas),
		within("pbar", c.PBar, 0, 1),
		within("consensus gamma", c.Gamma, 0, maxGamma),
	)
}

// consensus solves the replicas, and then the model of their agreement.
func (p Params) consensus(ctx context.Context, first model) (raster.Segmentation, error) {
	partitions := make([]*raster.Labels, p.Consensus.Replicas)
	err := pool.Each(ctx, len(partitions), func(ctx context.Context, i int) error {
		replica, err := p.replica(ctx, first, i, 0, p.Trials)
		partitions[i] = replica.Labels
		return err
	})
	if err != nil {
		return raster.Segmentation{}, err
	}
	return p.solveAgreement(ctx, partitions)
}

// solveAgreement stores no pairs: pixels that share a community in every replica
// form a cell, and a weight is computed from two cells when it is needed.
func (p Params) solveAgreement(ctx context.Context, partitions []*raster.Labels) (raster.Segmentation, error) {
	cells, memberships := intersect(partitions)
	features := solver.NewFeatures(cells.W, cells.H, 1, p.Cutoff)
	for y := range cells.H {
		copy(features.Row(0, y), cells.Pix[y*cells.W:])
	}
	// A whole number of steps for each replica makes p = p̄ an exact tie.
	stepsEach := kernel.MaxBond / len(partitions)
	steps := float64(stepsEach * len(partitions))
	m := newImageModel(features, kernel.Weights{
		Metric: kernel.Lookup, Gain: -float32(stepsEach), Length: p.Length,
		Threshold: -int32(math.Round(p.Consensus.PBar * steps)), Unweighted: p.Consensus.Unweighted,
		Lookup: func(a, b int32) (together, apart float32) {
			for r, own := range memberships[a] {
				if other := memberships[b][r]; own.label == other.label {
					together++
				} else {
					apart += float32(own.inverseSize * other.inverseSize)
				}
			}
			return together, apart
		},
	}, steps)
	p.Gamma, p.Temperature = p.Consensus.Gamma, 0
	return p.firstReplica(ctx, m)
}

type membership struct {
	label       int32
	inverseSize float32
}

// intersect returns the cells, and each cell's community in each partition.
func intersect(partitions []*raster.Labels) (cells *raster.Labels, memberships [][]membership) {
	cells = raster.New[int32](partitions[0].W, partitions[0].H)
	memberships = make([][]membership, 1)
	for _, partition := range partitions {
		sizes := make([]int32, len(partition.Pix))
		for _, label := range partition.Pix {
			sizes[label]++
		}
		var finer [][]membership
		numbers := map[[2]int32]int32{}
		for i, label := range partition.Pix {
			key := [2]int32{cells.Pix[i], label}
			number, seen := numbers[key]
			if !seen {
				number = int32(len(finer))
				numbers[key] = number
				latest := membership{label, 1 / float32(sizes[label])}
				finer = append(finer, append(slices.Clip(memberships[key[0]]), latest))
			}
			cells.Pix[i] = number
		}
		memberships = finer
	}
	return cells, memberships
}
