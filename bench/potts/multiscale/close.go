package multiscale

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Close turns a soft boundary map, with values on 0..1, into closed regions. It
// returns the Hierarchy, and as Labels one cut of it.
func Close(ctx context.Context, boundaries *raster.Map) (raster.Segmentation, error) {
	if err := checkBoundaries(boundaries); err != nil {
		return raster.Segmentation{}, err
	}
	const sigma, replicas = 0.7, 4
	heights := raster.New[float32](boundaries.W, boundaries.H)
	for i, v := range boundaries.Pix {
		heights.Pix[i] = float32(v)
	}
	basins := &superpixels{}
	basins.labels, basins.count = watershed(blur(heights, sigma))
	pairs, cracks := cracksByPair(basins.labels, basins.count)
	strengths := make([]float32, len(pairs))
	for i, pair := range pairs {
		length := float32(len(cracks[i]))
		basins.arcs = append(basins.arcs, arc{a: pair[0], b: pair[1], length: length})
		for _, place := range cracks[i] {
			c := place.crack(heights.W)
			dx, dy := c.next()
			strengths[i] += max(heights.At(c.x, c.y), heights.At(c.x+dx, c.y+dy))
		}
		strengths[i] /= length
	}
	votes := make([][]float32, replicas)
	err := pool.Each(ctx, replicas, func(_ context.Context, replica int) error {
		g := newRegionGraph(blankRegions(basins.count), basins.arcs, strengths)
		votes[replica] = g.coarsen(meanOdds, rand.New(rand.NewPCG(1, uint64(replica))))
		return nil
	})
	if err != nil {
		return raster.Segmentation{}, err
	}
	tree := newDendrogram(basins, mean(votes))
	threshold := float64(slices.Max(tree.levels)) / 2
	return raster.Segmentation{Hierarchy: tree.draw(basins.labels), Labels: tree.cut(basins.labels, threshold)}, nil
}

// Close first averages the map with the method's own boundaries of img, and then is [Close].
func (l Learned) Close(ctx context.Context, img *raster.RGB, boundaries *raster.Map) (raster.Segmentation, error) {
	if err := checkBoundaries(boundaries); err != nil {
		return raster.Segmentation{}, err
	}
	if img.W != boundaries.W || img.H != boundaries.H {
		return raster.Segmentation{}, fmt.Errorf("the boundary map is %d×%d and its image %d×%d: give them one size",
			boundaries.W, boundaries.H, img.W, img.H)
	}
	l.AutoCut = false // That would give no hierarchy.
	own, err := l.Segment(ctx, img)
	if err != nil {
		return raster.Segmentation{}, err
	}
	average, ucm2 := raster.New[float64](img.W, img.H), own.Hierarchy
	for i, v := range boundaries.Pix {
		x, y := 2*(i%img.W)+1, 2*(i/img.W)+1
		average.Pix[i] = (v + max(ucm2.At(x-1, y), ucm2.At(x+1, y), ucm2.At(x, y-1), ucm2.At(x, y+1))) / 2
	}
	return Close(ctx, average)
}

func checkBoundaries(boundaries *raster.Map) error {
	if boundaries.W < 1 || boundaries.H < 1 {
		return fmt.Errorf("the boundary map is %d×%d: it needs at least one pixel", boundaries.W, boundaries.H)
	}
	for _, v := range boundaries.Pix {
		if err := within("a value of the boundary map", v, 0, 1); err != nil {
			return err
		}
	}
	return nil
}

// meanOdds is the scorer that takes the map's mean along a border for its probability.
func meanOdds(_, _ *region, between *border) float32 {
	return log(between.evidence / (between.length - between.evidence))
}
