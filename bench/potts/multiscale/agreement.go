package multiscale

import (
	"slices"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

// steadiestLevel returns the level, of 0.2 to 0.7, at which the replicas' own
// partitions agree best, by the mean normalised mutual information of each with
// the next. Replicas that have one region agree for no reason, and count as 0.
func (e *ensemble) steadiestLevel() (level float64) {
	const lowest, highest, steps = 4, 14, 20
	trees := make([]dendrogram, len(e.votes))
	for i, vote := range e.votes {
		trees[i] = newDendrogram(e.common, vote)
	}
	best := -1.0
	for step := lowest; step <= highest; step++ {
		cuts := make([]*raster.Labels, len(trees))
		for i, tree := range trees {
			cuts[i] = tree.cut(e.common.labels, float64(step)/steps)
		}
		var agreement float64
		for i, cut := range cuts {
			if slices.Max(cut.Pix) > 0 {
				agreement += metrics.Compare(cut.Pix, cuts[(i+1)%len(cuts)].Pix).Normalized
			}
		}
		if agreement > best {
			level, best = float64(step)/steps, agreement
		}
	}
	return level
}
