package multiscale

import (
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/boost"
)

// releasedWeights is potts-multiscale's model, with a weight for each of [Cues].
// [Fit] makes one like it from BSDS500's train split.
var releasedWeights = boost.Linear{
	Offset:  -1.04,
	Weights: []float32{0.45, 0.57, 0.29, 0.86, 0.83, 0.56, -5.40, 0.73, -0.58, -0.19, 0.41},
	Typical: []float32{6.7, 6.8, 6.4, -1.4, -0.9, 2.4, 0, -0.4, 1.2, -1, 1.4},
}

// arcCue is measured at each sample, and averaged along a border.
type arcCue struct {
	name       string
	measure    func(c *codebook, p sample, d *disc) float32
	descriptor descriptor
	radius     float64
}

var arcCues = []arcCue{
	// Textons that are seldom neighbours in this image seldom share a surface.
	{"colour-surprise", (*codebook).surpriseAcross, colourDescriptor, 3.5},
	{"texture-surprise", (*codebook).surpriseAcross, textureDescriptor, 3.5},
	{"surface-surprise", (*codebook).surpriseAcross, surfaceDescriptor, 7},
	// The two sides use different textons, at two scales.
	{"slope-difference", (*codebook).differenceAcross, slopeDescriptor, 14},
	{"colour-difference", (*codebook).differenceAcross, colourDescriptor, 28},
	{name: "step", measure: func(_ *codebook, p sample, _ *disc) float32 { return log(0.15 + p.step) }},
	{name: "frame", measure: (*codebook).alongFrame},
}

// alongFrame is 1 for an arc that runs along a side of the image, where scans
// have dark rims, and fades to 0 further in.
func (c *codebook) alongFrame(p sample, _ *disc) float32 {
	// The nearness falls by a factor of e every 6 pixels.
	nearness := func(i, size int) float32 { return exp(-float32(min(i, size-1-i)) / 6) }
	return max(times(square(p.normalX), nearness(p.x, c.w)), times(square(p.normalY), nearness(p.y, c.h)))
}

// regionCue is measured on the two regions that a border parts, the smaller first.
type regionCue struct {
	name    string
	measure func(small, large *region, length float32) float32
}

var regionCues = []regionCue{
	{"region-difference", func(small, large *region, _ float32) float32 {
		return log(0.05 + chiSquared(&small.colours, &large.colours, small.area, large.area))
	}},
	// A border between two busy regions is likely just more of their texture.
	{"clutter", func(small, large *region, _ float32) float32 {
		return log(0.15 + min(small.contrast/small.area, large.contrast/large.area))
	}},
	// A region that another nearly surrounds is likely part of it.
	{"enclosure", func(small, large *region, length float32) float32 {
		return log(length / min(small.perimeter, large.perimeter))
	}},
	// Specks and slivers are seldom objects.
	{"thickness", func(small, _ *region, _ float32) float32 {
		return log(small.area / (small.perimeter + small.frame))
	}},
}

// Cues names the kinds of evidence for a boundary.
func Cues() []string {
	names := lo.Map(arcCues, func(c arcCue, _ int) string { return c.name })
	return append(names, lo.Map(regionCues, func(c regionCue, _ int) string { return c.name })...)
}

// weights is the first pass's model. The log-odds that a border is a true
// boundary are a weighted sum of the arc cues, and then of the region cues.
type weights struct{ boost.Linear }

// without gives no weight to some cues.
func (w weights) without(names []string) weights {
	w.Weights = slices.Clone(w.Weights)
	for _, i := range featuresOf(names, Cues()) {
		w.Weights[i] = 0
	}
	return w
}

func (w weights) term(cue int, value float32) float32 {
	return times(w.Weights[cue], value-w.Typical[cue])
}

// measureArcs calls found with each arc cue's value at each sample of each arc.
func measureArcs(arcs []arc, books [descriptors]*codebook, found func(cue, arc int, value float32)) {
	for cue, c := range arcCues {
		book := books[c.descriptor]
		disc := newDisc(c.radius, book.pixels.W)
		for i, a := range arcs {
			for _, p := range a.samples {
				found(cue, i, c.measure(book, p, disc))
			}
		}
	}
}

// graph returns the graph of the superpixels. Each border's evidence is the arc cues' part of its log-odds.
func (w weights) graph(m *superpixels, books [descriptors]*codebook) *regionGraph {
	odds := make([]float32, len(m.arcs))
	measureArcs(m.arcs, books, func(cue, arc int, value float32) {
		odds[arc] += w.term(cue, value) / float32(len(m.arcs[arc].samples))
	})
	return newRegionGraph(measureSuperpixels(m, books[colourDescriptor]), m.arcs, odds)
}

// score adds the region cues to a border's evidence, which is from [weights.graph].
func (w weights) score(a, b *region, between *border) float32 {
	small, large := bySize(a, b)
	odds := w.Offset
	for i, c := range regionCues {
		odds += w.term(len(arcCues)+i, c.measure(small, large, between.length))
	}
	return between.evidence/between.length + odds
}

func bySize(a, b *region) (small, large *region) {
	if a.area > b.area {
		return b, a
	}
	return a, b
}
