package multiscale

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/vector"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// closingStep is how far ln γ falls at a time. There are no replicas to average, so
// it is fine enough for neighbouring levels to differ by at most 1/32.
const closingStep = 1.0 / 8

// Close turns a soft boundary map, thick or thin and with values on 0..1, into a
// Hierarchy of closed regions.
//
// The basins of the map's watershed are the nodes of the Potts model, and a border's
// probability is its mean strength. A border on its own gives way when 1/(1+γ) passes
// that mean, so this is close to merging by the mean, weakest border first. It differs
// only within one step of γ, where a region joins the community that lowers the energy most.
//
// Labels is the cut at half the highest level, which does not depend on the map's scale.
func Close(ctx context.Context, boundaries *raster.Map) (raster.Segmentation, error) {
	if err := checkBoundaries(boundaries); err != nil {
		return raster.Segmentation{}, err
	}
	// The work is in shares of the peak, so that the range of γ suits a faint map too.
	peak := cmp.Or(slices.Max(boundaries.Pix), 1)
	basins := &superpixels{}
	basins.labels, basins.count = watershed(reliefOf(boundaries, peak))
	var strengths []float32
	basins.arcs, strengths = weighArcs(basins, boundaries, peak)

	meanOdds := func(_, _ *region, b *border) float32 { return log(b.evidence / (b.length - b.evidence)) }
	g := newRegionGraph(blankRegions(basins.count), basins.arcs, strengths)
	levels := g.coarsen(ctx, meanOdds, closingStep, rand.New(rand.NewPCG(1, 0)))
	if err := ctx.Err(); err != nil {
		return raster.Segmentation{}, err
	}
	vector.Scale(levels, float32(peak))
	tree := newDendrogram(basins, levels)

	// Where even the highest level is far below the peak, the map has only specks and
	// short strokes. Those part no regions.
	threshold := max(float64(slices.Max(tree.levels))/2, peak/10)
	return raster.Segmentation{Hierarchy: tree.draw(basins.labels), Labels: tree.cut(basins.labels, threshold)}, nil
}

// reliefOf is the map a little blurred, plus a trace of a wide blur. Without that, the
// ground in a thin line's gap would be flat, and one basin would run through it.
func reliefOf(boundaries *raster.Map, peak float64) *plane {
	const sigma, wideSigma, trace = 0.7, 4, 0.01
	heights := raster.Convert(boundaries, func(v float64) float32 { return float32(v / peak) })
	relief := blur(heights, sigma)
	addTimes(relief.Pix, blur(heights, wideSigma).Pix, trace)
	return relief
}

// weighArcs returns the arcs between the basins, and the mean strength of each one's
// cracks. A crack takes the stronger of its two pixels, since a thin line lies on
// one side of it.
//
// A pixel off a ridge's crest counts half. Otherwise an arc that only climbs the flank
// of a thick ridge would seem as strong as one that runs along it.
func weighArcs(basins *superpixels, boundaries *raster.Map, peak float64) (arcs []arc, strengths []float32) {
	crests := edges.Suppression{NoSmooth: true}.Crests(boundaries)
	strength := func(x, y int) float64 { return (boundaries.At(x, y) + crests.At(x, y)) / (2 * peak) }
	pairs, cracks := cracksByPair(basins.labels, basins.count)
	arcs, strengths = make([]arc, len(pairs)), make([]float32, len(pairs))
	for i, pair := range pairs {
		var sum float64
		for _, place := range cracks[i] {
			c := place.crack(boundaries.W)
			dx, dy := c.next()
			sum += max(strength(c.x, c.y), strength(c.x+dx, c.y+dy))
		}
		arcs[i] = arc{a: pair.a, b: pair.b, length: float32(len(cracks[i]))}
		strengths[i] = float32(sum) / arcs[i].length
	}
	return arcs, strengths
}

// Close averages the map with the method's own boundaries of img, and gives that to
// the function [Close]. There a pixel has the level of the highest crack around it.
// Threshold and AutoCut play no part.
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
