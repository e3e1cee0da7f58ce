package multiscale

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

// ensemble is the outcome of a pass: the level that each replica gives to each arc of
// one common set of superpixels. On those, boundaries that replicas place a pixel or
// two apart add up.
type ensemble struct {
	common *superpixels
	// votes holds each replica's level for each arc.
	votes     [][]float32
	consensus dendrogram

	// The rest serves only a second pass. coarseVotes is from the replicas at coarseZooms.
	coarseVotes [][]float32
	// books holds the codebooks of the first, the middle and the last replica, and
	// then those of the coarsest, all resampled to the common size.
	books [scales + 1][descriptors]*codebook
}

// scales is the number of replicas over whose codebooks the second pass averages.
const scales = 3

// coarseZooms are those of two more replicas. They place boundaries too roughly to
// join the consensus, but tell the second pass which ones survive at a coarse scale.
var coarseZooms = [...]float64{0.58, 0.38}

// workingImages reduces an image to the size of the common superpixels. source
// keeps the detail that the closest replica can use.
func (p Params) workingImages(img *raster.RGB) (source, working *raster.RGB) {
	source = reduce(img, int(float64(p.MaxPixels)*max(p.MaxZoom*p.MaxZoom, 1)))
	return source, reduce(source, p.MaxPixels)
}

// zooms lists the replicas' zooms, rising.
func (p Params) zooms() []float64 {
	return lo.Times(p.Replicas, func(i int) float64 {
		return p.MinZoom * math.Pow(p.MaxZoom/p.MinZoom, (float64(i)+0.5)/float64(p.Replicas))
	})
}

// firstPass solves a replica at each zoom, and takes their consensus.
func (p Params) firstPass(ctx context.Context, img *raster.RGB, w weights, forSecondPass bool) (*ensemble, error) {
	if img.W < 1 || img.H < 1 {
		return nil, fmt.Errorf("the image is %d×%d: it needs at least one pixel", img.W, img.H)
	}
	w = w.without(p.Omit)
	zooms := p.zooms()
	var bookSources []int // The codebooks of these replicas are kept.
	if forSecondPass {
		zooms = append(zooms, coarseZooms[:]...)
		bookSources = []int{0, p.Replicas / 2, p.Replicas - 1, len(zooms) - 1}
	}
	source, working := p.workingImages(img)
	result := &ensemble{common: newSuperpixels(describe(working))}
	votes := make([][]float32, len(zooms))
	err := pool.Each(ctx, len(zooms), func(_ context.Context, replica int) error {
		// The largest goes first, so that the rest fit in its memory and no worker finishes late.
		if replica < p.Replicas {
			replica = p.Replicas - 1 - replica
		}
		zoomed := func(side int) int { return max(int(zooms[replica]*float64(side)), 1) }
		own := newSuperpixels(describe(resize(source, zoomed(working.W), zoomed(working.H))))
		rng := rand.New(rand.NewPCG(p.Seed, uint64(replica)))
		books := own.codebooks(rng)
		strengths := w.graph(own, books).coarsen(ctx, w.score, replicaStep, rng)
		votes[replica] = result.common.levelsIn(own.labels, newDendrogram(own, strengths))
		for slot, bookSource := range bookSources {
			if bookSource == replica {
				// Each pixel takes the nearest texton, and the pairs are counted anew.
				for d, book := range books {
					resampled := resizeNearest(working.W, working.H, book.w, book.h, book.texton)
					result.books[slot][d] = newCodebook(resampled, rng)
				}
			}
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	result.votes, result.coarseVotes = votes[:p.Replicas], votes[p.Replicas:]
	result.consensus = newDendrogram(result.common, mean(result.votes))
	return result, nil
}

// levelsIn returns the level of each arc in the dendrogram of another partition,
// which may have another size.
func (m *superpixels) levelsIn(other *raster.Labels, tree dendrogram) []float32 {
	regionOf := m.majorities(resizeLabels(other, m.labels.W, m.labels.H))
	return lo.Map(m.arcs, func(a arc, _ int) float32 { return tree.level(regionOf[a.a], regionOf[a.b]) })
}

// resizeNearest gives each of w×h pixels the value of the old pixel under its middle.
func resizeNearest[T any](w, h, oldW, oldH int, at func(x, y int) T) *raster.Grid[T] {
	resized := raster.New[T](w, h)
	for y := range h {
		oldY := (2*y + 1) * oldH / (2 * h)
		for x := range w {
			resized.Set(x, y, at((2*x+1)*oldW/(2*w), oldY))
		}
	}
	return resized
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

// steadiestLevel returns the level, of 0.2 to 0.7, at which the replicas' own
// partitions agree best, by the mean normalised mutual information of each with
// the next. Replicas that have one region agree for no reason, and count as 0.
func (e *ensemble) steadiestLevel() (level float64) {
	const lowest, highest, steps = 4, 14, 20
	trees := lo.Map(e.votes, func(vote []float32, _ int) dendrogram { return newDendrogram(e.common, vote) })
	best := -1.0
	for step := lowest; step <= highest; step++ {
		threshold := float64(step) / steps
		cuts := lo.Map(trees, func(tree dendrogram, _ int) []int32 { return tree.cut(e.common.labels, threshold).Pix })
		var agreement float64
		for i, cut := range cuts {
			if slices.Max(cut) > 0 {
				agreement += metrics.Compare(cut, cuts[(i+1)%len(cuts)]).Normalized
			}
		}
		if agreement > best {
			level, best = threshold, agreement
		}
	}
	return level
}
