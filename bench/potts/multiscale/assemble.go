package multiscale

import (
	"context"
	"math/bits"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// sliverPixels is the least area of a region in Labels, at the working size.
// Where replicas place one boundary apart, a sliver can be left between.
const sliverPixels = 40

// mildReduction is the factor, in width, up to which outlines are only enlarged.
// They are then within about 2 pixels as they are, and baselines of such images
// rest on them.
const mildReduction = 4

// assemble draws the last pass's consensus at the image's own size, and cuts it at
// the threshold. The outlines of an image that was much reduced are fitted to its
// full detail, unless p is Unrefined.
func (p Params) assemble(ctx context.Context, img *raster.RGB, last *ensemble) (raster.Segmentation, error) {
	labels, tree := last.common.labels, last.consensus
	if !p.Unrefined && len(img.Pix) > mildReduction*mildReduction*len(labels.Pix) {
		labels = refine(ctx, img, labels, tree)
	}
	if err := ctx.Err(); err != nil {
		return raster.Segmentation{}, err
	}
	labels = resizeLabels(labels, img.W, img.H)
	sliver := sliverPixels * len(img.Pix) / len(last.common.labels.Pix)
	regions := edges.RemoveSmall(img, tree.cut(labels, p.Threshold), sliver)
	return raster.Segmentation{Hierarchy: tree.draw(labels), Labels: regions}, nil
}

// These were chosen on reduced and enlarged images of BSDS500's train split, so
// that outlines keep about their length.
const (
	// stiffness is the cost of a unit of border, in variances of colour.
	stiffness = 0.5
	// leastVariance keeps borders smooth where colours are perfectly flat.
	leastVariance = 10
	// A border of level l is 1 + levelWeight·√l times as stiff.
	levelWeight = 4
	// sweeps is about how many pixels a border may move at each size.
	sweeps = 3
)

// refine enlarges superpixels to the size of the image from which they were
// reduced, and fits their borders to it.
//
// It works from coarse to fine, doubling the size at each step. At each size it
// lowers a Potts energy on the pixels along the borders: the squared distance of a
// pixel's colour from its superpixel's mean, plus a cost for each neighbour with
// another label. Only the superpixels' shapes change, so a dendrogram of them
// still gives closed, nested regions. The work is unfinished if ctx has ended.
func refine(ctx context.Context, img *raster.RGB, labels *raster.Labels, tree dendrogram) *raster.Labels {
	if len(img.Pix) >= 4*len(labels.Pix) {
		labels = refine(ctx, resize(img, (img.W+1)/2, (img.H+1)/2), labels, tree)
	}
	if img.W == labels.W && img.H == labels.H || ctx.Err() != nil {
		return labels
	}
	labels = resizeLabels(labels, img.W, img.H)
	fit := newBorderFit(img, labels, tree)
	pixels := fit.borderPixels()
	for range sweeps {
		pixels = fit.sweep(pixels)
	}
	return labels
}

// colourModel is the mean of a superpixel's colours, and their mean squared
// distance from it.
type colourModel struct {
	mean     [3]float32
	variance float32
}

func (m *colourModel) misfit(c raster.Color) float32 {
	return square(float32(c[0])-m.mean[0]) + square(float32(c[1])-m.mean[1]) + square(float32(c[2])-m.mean[2])
}

func measureColours(img *raster.RGB, labels *raster.Labels, count int) []colourModel {
	type totals struct{ area, red, green, blue, squares int64 }
	sums := make([]totals, count)
	for i, c := range img.Pix {
		s, r, g, b := &sums[labels.Pix[i]], int64(c[0]), int64(c[1]), int64(c[2])
		s.area++
		s.red += r
		s.green += g
		s.blue += b
		s.squares += r*r + g*g + b*b
	}
	models := make([]colourModel, count)
	for i, s := range sums {
		mean := func(sum int64) float32 { return float32(sum) / float32(max(s.area, 1)) }
		m := &models[i]
		m.mean = [3]float32{mean(s.red), mean(s.green), mean(s.blue)}
		m.variance = mean(s.squares) - m.misfit(raster.Color{})
	}
	return models
}

// borderFit moves the borders between labels, at one size of the image.
type borderFit struct {
	img    *raster.RGB
	labels *raster.Labels
	tree   dendrogram
	models []colourModel
	// listed marks the pixels that wait for a sweep, so that none is listed twice.
	listed []bool
}

func newBorderFit(img *raster.RGB, labels *raster.Labels, tree dendrogram) *borderFit {
	return &borderFit{img, labels, tree, measureColours(img, labels, len(tree.parents)), make([]bool, len(labels.Pix))}
}

// list adds a pixel to those that wait.
func (f *borderFit) list(pixels []int, i int) []int {
	if f.listed[i] {
		return pixels
	}
	f.listed[i] = true
	return append(pixels, i)
}

// borderPixels lists the pixels on both sides of every crack.
func (f *borderFit) borderPixels() (pixels []int) {
	eachCrack(f.labels, func(c crack, _, _ int32) {
		dx, dy := c.next()
		pixels = f.list(pixels, c.y*f.labels.W+c.x)
		pixels = f.list(pixels, (c.y+dy)*f.labels.W+c.x+dx)
	})
	return pixels
}

// sweep gives each of the pixels its best label, and lists for the next sweep
// those whose neighbours have changed since.
func (f *borderFit) sweep(pixels []int) (next []int) {
	for _, i := range pixels {
		f.listed[i] = false
		around := f.around(i)
		best := f.bestLabel(i, &around)
		if best == f.labels.Pix[i] {
			continue
		}
		f.labels.Pix[i] = best
		for _, neighbour := range around {
			if neighbour != outside {
				next = f.list(next, neighbour)
			}
		}
	}
	return next
}

// outside stands for a neighbour beyond the image's side.
const outside = -1

// around returns a pixel's 8 neighbours, clockwise from the one above, so that
// the even ones share a side with it.
func (f *borderFit) around(i int) [8]int {
	w := f.labels.W
	n := [8]int{i - w, i - w + 1, i + 1, i + w + 1, i + w, i + w - 1, i - 1, i - w - 1}
	if i < w {
		n[7], n[0], n[1] = outside, outside, outside
	}
	if i%w == w-1 {
		n[1], n[2], n[3] = outside, outside, outside
	}
	if i+w >= len(f.labels.Pix) {
		n[3], n[4], n[5] = outside, outside, outside
	}
	if i%w == 0 {
		n[5], n[6], n[7] = outside, outside, outside
	}
	return n
}

// bestLabel chooses between a pixel's own label and those beside it.
func (f *borderFit) bestLabel(i int, around *[8]int) int32 {
	own, colour := f.labels.Pix[i], f.img.Pix[i]
	var ring [8]int32
	var holders uint8 // Bit k is set where neighbour k has the pixel's own label.
	for k, neighbour := range around {
		ring[k] = outside
		if neighbour != outside {
			ring[k] = f.labels.Pix[neighbour]
		}
		if ring[k] == own {
			holders |= 1 << k
		}
	}
	if wouldSplit(holders) {
		return own
	}
	best, bestGain, ownModel := own, float32(0), &f.models[own]
	ownTension := f.tension(own, &ring)
	for side := 0; side < len(ring); side += 2 {
		label := ring[side]
		if label == own || label == best || label == outside {
			continue
		}
		model := &f.models[label]
		// Where colours vary much, a pixel's colour says little, and borders are stiffer.
		cost := times(stiffness, leastVariance+ownModel.variance+model.variance)
		shortening := ownTension - f.tension(label, &ring)
		gain := ownModel.misfit(colour) - model.misfit(colour) + times(cost, shortening)
		if gain > bestGain {
			best, bestGain = label, gain
		}
	}
	return best
}

// tension is the length of the borders that a pixel would have under a label. A
// border counts for more the higher its level, so that an object's outline runs
// smoothly past the weak borders that end on it.
func (f *borderFit) tension(label int32, ring *[8]int32) (sum float32) {
	for k, other := range ring {
		if other != label && other != outside {
			sum += times(contact[k%2], 1+times(levelWeight, sqrt(f.tree.level(label, other))))
		}
	}
	return sum
}

// contact is the length of border with a neighbour at a side and at a corner. With
// these, borders in all directions cost about the same.
var contact = [2]float32{1, 0.7}

// wouldSplit reports whether a set of neighbours is joined only through the
// pixel in their middle, as far as the ring shows.
func wouldSplit(set uint8) bool {
	const sides = 0b01010101
	joinedToNext := set & bits.RotateLeft8(set, -1) & bits.RotateLeft8(set, -2)
	return bits.OnesCount8(set&sides&^joinedToNext) > 1
}
