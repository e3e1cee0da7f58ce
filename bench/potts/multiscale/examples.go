package multiscale

import (
	"context"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/boost"
	"github.com/pottsbench/pottsbench/datasets/raster"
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
	return lo.Map(examples, func(e example, _ int) boost.Example {
		target := times(1-s, e.boundaryTarget) + times(s, e.regionTarget)
		return boost.Example{Features: e.features, Target: target, Weight: e.weight}
	})
}

// sampler takes a random sample of the borders that are scored in one image.
type sampler struct {
	rng *rand.Rand
	// rate is that of the [reservoir] when the image was begun.
	rate     float32
	examples []example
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
func (s *sampler) sampleFirstPass(ctx context.Context, photo Annotated, p Params, w weights) error {
	_, working := p.workingImages(photo.Image)
	m := newSuperpixels(describe(working))
	books := m.codebooks(s.rng)
	g := w.graph(m, books)
	for i := range g.borders {
		g.borders[i].stats = &borderStats{features: make([]float32, len(arcCues))}
	}
	measureArcs(m.arcs, books, func(cue, arc int, value float32) {
		g.borders[arc].stats.features[cue] += value * m.arcs[arc].length / float32(len(m.arcs[arc].samples))
	})
	g.setTruth(newGroundTruth(photo, m).labelArcs(m))

	g.coarsen(ctx, func(a, b *region, between *border) float32 {
		odds := w.score(a, b, between)
		if e := s.offer(between, boost.Sigmoid(odds)); e != nil {
			e.features = between.appendMeans(nil)
			small, large := bySize(a, b)
			for _, c := range regionCues {
				e.features = append(e.features, c.measure(small, large, between.length))
			}
		}
		return odds
	}, replicaStep, s.rng)
	return ctx.Err()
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
	annotators := lo.Map(truth, func(l *raster.Labels, _ int) overlaps { return newOverlaps(o.fragments, l) })
	featureCount := len(treeFeatureCues())

	g.coarsen(ctx, func(a, b *region, between *border) float32 {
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
	}, replicaStep, s.rng)
	return ctx.Err()
}

// maxBorders bounds the borders that a fit learns from, and so its memory and the
// time that its trees take. The built-in model depends on this number.
const maxBorders = 155_000

// reservoir holds a random sample of the borders of all the training images.
//
// It is an importance sample. At a rate r, a border of labelled length n, which is
// a true boundary with an estimated probability p, is kept with the probability
//
//	q = min(r · n · min(1/4 + 5p, 1), 1)
//
// and gets the weight n/q. Plainly false borders are many and teach little, so fewer
// of them are kept.
//
// The rate is the first of 3/30, 3/31, 3/32, ... at which the sample fits. Each
// border draws its random number once, so a lower rate keeps a subset of what a
// higher one keeps. The sample can therefore be thinned as the images come in, and
// does not depend on their order.
type reservoir struct {
	mu       sync.Mutex
	capacity int
	// thinnings is the number of times that the rate has been lowered.
	thinnings int
	byImage   [][]example
}

func samplingRate(thinnings int) float32 { return 3 / float32(30+thinnings) }

// candidate holds what decides whether a border is in the sample.
type candidate struct {
	// length is n, and importance is min(1/4 + 5p, 1).
	length, importance float32
	// random is uniform on 0..1.
	random float32
}

func newCandidate(length, estimate, random float32) candidate {
	return candidate{length: length, importance: min(0.25+times(5, estimate), 1), random: random}
}

func (c candidate) probability(rate float32) float32 { return min(rate*c.length*c.importance, 1) }

func (c candidate) keptAt(rate float32) bool { return c.random < c.probability(rate) }

// rate returns the present rate. A border that it does not keep need not be measured.
func (r *reservoir) rate() float32 {
	r.mu.Lock()
	defer r.mu.Unlock()
	return samplingRate(r.thinnings)
}

// add takes in one image's borders, and thins the sample until it fits.
func (r *reservoir) add(image int, borders []example) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.byImage[image] = borders
	r.thin(image) // The rate may have fallen while the image was at work.
	for lo.SumBy(r.byImage, func(kept []example) int { return len(kept) }) > r.capacity {
		r.thinnings++
		for i := range r.byImage {
			r.thin(i)
		}
	}
}

// thin drops those of an image's borders that the present rate does not keep.
func (r *reservoir) thin(image int) {
	rate := samplingRate(r.thinnings)
	kept := slices.DeleteFunc(r.byImage[image], func(e example) bool { return !e.keptAt(rate) })
	if len(kept) < cap(kept)/2 {
		kept = slices.Clone(kept) // This frees the room of those that were dropped.
	}
	r.byImage[image] = kept
}

// borders returns the sample with its weights, in the order of the images.
func (r *reservoir) borders() []example {
	rate, all := r.rate(), slices.Concat(r.byImage...)
	for i, e := range all {
		all[i].weight = e.length / e.probability(rate)
	}
	return all
}
