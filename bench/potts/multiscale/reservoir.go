package multiscale

import (
	"slices"
	"sync"
)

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
	size      int
}

func newReservoir(images, capacity int) *reservoir {
	return &reservoir{capacity: capacity, byImage: make([][]example, images)}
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
	r.size += len(borders)
	r.thin(image) // The rate may have fallen while the image was at work.
	for r.size > r.capacity {
		r.thinnings++
		for i := range r.byImage {
			r.thin(i)
		}
	}
}

// thin drops those of an image's borders that the present rate does not keep.
func (r *reservoir) thin(image int) {
	rate, before := samplingRate(r.thinnings), len(r.byImage[image])
	kept := slices.DeleteFunc(r.byImage[image], func(e example) bool { return !e.keptAt(rate) })
	if len(kept) < cap(kept)/2 {
		kept = slices.Clone(kept) // This frees the room of those that were dropped.
	}
	r.byImage[image] = kept
	r.size -= before - len(kept)
}

// borders returns the sample with its weights, in the order of the images.
func (r *reservoir) borders() []example {
	rate, all := r.rate(), slices.Concat(r.byImage...)
	for i, e := range all {
		all[i].weight = e.length / e.probability(rate)
	}
	return all
}
