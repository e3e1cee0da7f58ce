package multiscale

import (
	"cmp"
	"math/rand/v2"
	"slices"

	"github.com/samber/lo"
)

// oversegmentation is where the second pass starts: the first consensus, cut so low
// that next to no true boundary is lost, and all that is measured on it. Its regions
// are called fragments.
type oversegmentation struct {
	first     *ensemble
	fragments *superpixels
	// For each common arc, parentArcs gives the fragments' arc that it is part of, or
	// gone, and firstLevels its level in the first consensus.
	parentArcs  []int32
	firstLevels []float32
	textons     [scales][descriptors]*textonStats
	image       imageStats
	// regions has an entry for each fragment, and the other two for each of their arcs.
	regions []regionStats
	borders []borderStats
	votes   []arcVotes
}

// arcVotes holds the first pass's results, averaged along an arc between fragments.
type arcVotes struct {
	// mean is the replicas' mean vote, and level is that in the consensus dendrogram.
	mean, level float32
	// coarse holds the votes of the replicas at [coarseZooms].
	coarse [len(coarseZooms)]float32
}

// imageStats says how busy the whole image is. Each field is a logarithm, and the
// lengths of boundary are in units of the image's diagonal.
type imageStats struct{ boundary, strongBoundary, contrast float32 }

// pixelsPerFragment gives 600 fragments for an image of BSDS. A small image has
// leastFragments, if it has so many superpixels.
const pixelsPerFragment, leastFragments = 257, 200

func newOversegmentation(first *ensemble, seed uint64) *oversegmentation {
	o := &oversegmentation{first: first}
	o.cutFragments(max(len(first.common.labels.Pix)/pixelsPerFragment, leastFragments))
	o.averageVotes()
	for scale := range scales {
		for d, book := range first.books[scale] {
			o.textons[scale][d] = newTextonStats(book)
		}
	}
	responses := newFilterResponses(o.fragments.pixelFeatures)
	o.measureRegions(responses)
	o.measureConnectivity(rand.New(rand.NewPCG(seed, diffusionStream)))
	o.measureBorders(responses)
	o.measureImage()
	return o
}

// Each use of a seed has a range of random streams. The first pass's starts at 0.
const (
	diffusionStream = (iota + 1) << 32
	samplingStream
	boostingStream
	secondPassStream
)

// cutFragments makes the first consensus's merges, lowest first, until count regions are left.
func (o *oversegmentation) cutFragments(count int) {
	common, tree := o.first.common, o.first.consensus
	merges := slices.DeleteFunc(identity(common.count), func(i int32) bool { return tree.parents[i] == i })
	slices.SortStableFunc(merges, func(a, b int32) int { return cmp.Compare(tree.levels[a], tree.levels[b]) })
	labels, count := tree.merge(common.labels, merges[:max(common.count-count, 0)])
	o.fragments = withArcs(common.pixelFeatures, labels, count)

	arcNumbers := newPairNumbers(len(o.fragments.arcs))
	for _, a := range o.fragments.arcs {
		arcNumbers.of(labelPair{a.a, a.b})
	}
	fragmentOf := common.majorities(labels)
	for _, a := range common.arcs {
		parent := int32(gone)
		if fragmentOf[a.a] != fragmentOf[a.b] {
			parent = arcNumbers.of(ordered(fragmentOf[a.a], fragmentOf[a.b]))
		}
		o.parentArcs = append(o.parentArcs, parent)
		o.firstLevels = append(o.firstLevels, tree.level(a.a, a.b))
	}
}

// average takes a value for each common arc, and returns their mean along each arc
// between fragments, weighted by length.
func (o *oversegmentation) average(values []float32) []float32 {
	means, lengths := make([]float32, len(o.fragments.arcs)), make([]float32, len(o.fragments.arcs))
	for i, parent := range o.parentArcs {
		if parent != gone {
			length := o.first.common.arcs[i].length
			lengths[parent] += length
			means[parent] += times(values[i], length)
		}
	}
	for i, length := range lengths {
		means[i] /= length
	}
	return means
}

func (o *oversegmentation) averageVotes() {
	means, levels := o.average(mean(o.first.votes)), o.average(o.firstLevels)
	coarse, coarsest := o.average(o.first.coarseVotes[0]), o.average(o.first.coarseVotes[1])
	for i := range means {
		o.votes = append(o.votes, arcVotes{means[i], levels[i], [...]float32{coarse[i], coarsest[i]}})
	}
}

func (o *oversegmentation) measureImage() {
	const strongVote = 0.4
	var boundary, strong float32
	for i, a := range o.fragments.arcs {
		boundary += times(o.votes[i].mean, a.length)
		if o.votes[i].mean > strongVote {
			strong += a.length
		}
	}
	diagonal := o.fragments.diagonal()
	o.image = imageStats{
		boundary:       log(boundary/diagonal + 0.1),
		strongBoundary: log(strong/diagonal + 0.1),
		contrast:       log(meanOf(o.fragments.contrast) + 0.1),
	}
}

// graph returns a new graph of the fragments. Coarsening changes the statistics in
// it, so it gets copies.
func (o *oversegmentation) graph() *regionGraph {
	evidence := lo.Map(o.votes, func(votes arcVotes, _ int) float32 { return votes.mean })
	g := newRegionGraph(measureSuperpixels(o.fragments, o.first.books[0][colourDescriptor]), o.fragments.arcs, evidence)
	regions := slices.Clone(o.regions)
	for i := range regions {
		regions[i].fragments = []int32{int32(i)}
		g.regions[i].stats = &regions[i]
	}
	for i, stats := range o.borders {
		stats.features = slices.Clone(stats.features)
		g.borders[i].stats = &stats
	}
	return g
}

// commonLevels carries levels from the fragments' arcs over to the common arcs. Those
// inside a fragment keep their order from the first pass, below nearly all others.
func (o *oversegmentation) commonLevels(levels []float32) []float32 {
	const shrink = 0.25
	return lo.Map(o.parentArcs, func(parent int32, i int) float32 {
		if parent == gone {
			return shrink * o.firstLevels[i]
		}
		return levels[parent]
	})
}

func (m *superpixels) diagonal() float32 { return hypot(float32(m.labels.W), float32(m.labels.H)) }
