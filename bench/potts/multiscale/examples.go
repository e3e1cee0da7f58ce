package multiscale

import (
	"context"
	"math/rand/v2"

	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/boost"
)

// example is a border that arose while a training image was coarsened.
type example struct {
	candidate
	features []float32
	// weight is the length of border that it stands for.
	weight float32
	// boundaryTarget is the share of annotators who drew a boundary there, as a mean
	// along it. regionTarget is the share who put the bulk of its two regions apart.
	boundaryTarget, regionTarget float32
}

// blendTargets gives each example the target (1-s)·boundaryTarget + s·regionTarget.
func blendTargets(examples []example, s float32) []boost.Example {
	blended := make([]boost.Example, len(examples))
	for i, e := range examples {
		target := times(1-s, e.boundaryTarget) + times(s, e.regionTarget)
		blended[i] = boost.Example{Features: e.features, Target: target, Weight: e.weight}
	}
	return blended
}

// sampler takes a random sample of the borders that are scored in one image.
type sampler struct {
	rng *rand.Rand
	// rate is that of the [reservoir] when the image was begun.
	rate     float32
	examples []example
}

func newSampler(seed uint64, image int, rate float32) *sampler {
	return &sampler{rng: rand.New(rand.NewPCG(seed, samplingStream+uint64(image))), rate: rate}
}

// offer is given a labelled border, and the present estimate that it is a true boundary.
// If it keeps the border it returns the new example, whose features the caller fills in.
func (s *sampler) offer(b *border, probability float32) *example {
	truth := b.stats.truth
	c := newCandidate(truth.known, probability, s.rng.Float32())
	if !c.keptAt(s.rate) {
		return nil
	}
	s.examples = append(s.examples, example{candidate: c, boundaryTarget: truth.target(), regionTarget: truth.target()})
	return &s.examples[len(s.examples)-1]
}

// sampleFirstPass coarsens an image at zoom 1 by the weights given. Its features are the [Cues].
func (s *sampler) sampleFirstPass(photo Annotated, p Params, w weights) {
	_, working := p.workingImages(photo.Image)
	m := newSuperpixels(describe(working))
	books := m.codebooks(s.rng)
	g := newRegionGraph(m, books[colourDescriptor], w.arcOdds(m.arcs, books))
	for i := range g.borders {
		g.borders[i].stats = &borderStats{features: make([]float32, len(arcCues))}
	}
	measureArcs(m.arcs, books, func(cue, arc int, value float32) {
		g.borders[arc].stats.features[cue] += value * m.arcs[arc].length / float32(len(m.arcs[arc].samples))
	})
	g.setTruth(newGroundTruth(photo, m).labelArcs(m))

	g.coarsen(func(a, b *region, between *border) float32 {
		odds := w.score(a, b, between)
		if e := s.offer(between, boost.Sigmoid(odds)); e != nil {
			e.features = between.appendMeans(nil)
			small, large := bySize(a, b)
			for _, c := range regionCues {
				e.features = append(e.features, c.measure(small, large, between.length))
			}
		}
		return odds
	}, s.rng)
}

// sampleSecondPass runs the first pass on an image, and coarsens the fragments by its votes.
func (s *sampler) sampleSecondPass(ctx context.Context, photo Annotated, p Params) error {
	first, err := p.firstPass(ctx, photo.Image, weights{releasedWeights}, true)
	if err != nil {
		return err
	}
	o := newOversegmentation(first, p.Seed)
	truth := newGroundTruth(photo, first.common)
	differ, known := truth.labelArcs(first.common)
	g := o.graph()
	g.setTruth(o.average(differ), o.average(known))
	var annotators []overlaps
	for _, regions := range truth {
		annotators = append(annotators, newOverlaps(o.fragments, regions))
	}
	featureCount := len(treeFeatureCues())

	g.coarsen(func(a, b *region, between *border) float32 {
		vote := between.evidence / between.length
		if e := s.offer(between, vote); e != nil {
			e.features = o.features(make([]float32, 0, featureCount), a, b, between)
			var label boundaryLabel
			for _, annotator := range annotators {
				label.add(compareLabels(annotator.majority(a), annotator.majority(b)))
			}
			if label.known > 0 {
				e.regionTarget = label.target()
			}
		}
		return logit(vote)
	}, s.rng)
	return nil
}
