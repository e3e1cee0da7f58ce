package multiscale

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/boost"
	"github.com/pottsbench/pottsbench/datasets/raster/unionfind"
)

// region holds sums over its pixels, so that two regions merge by adding.
type region struct {
	area, contrast float32
	// perimeter is the length of its borders, and frame that along the image's sides.
	perimeter, frame float32
	colours          histogram
	// stats is set only in the second pass.
	stats *regionStats
}

func (r *region) add(other *region) {
	r.area += other.area
	r.contrast += other.contrast
	r.frame += other.frame
	addTo(r.colours[:], other.colours[:])
	if r.stats != nil {
		r.stats.add(other.stats)
	}
}

// border is all the arcs between regions a and b.
type border struct {
	a, b   int32
	length float32
	// evidence sums, over its arcs, their length times what is known of them
	// beforehand: the arc cues' log-odds, or in the second pass the first's level.
	evidence float32
	// chance is the probability that it is a true boundary, unless stale.
	chance float32
	stale  bool
	// stats is set only in the second pass, and in a fit.
	stats *borderStats
}

// add takes in another border between the same two regions.
func (b *border) add(other border) {
	b.length += other.length
	b.evidence += other.evidence
	if b.stats != nil {
		b.stats.add(other.stats, other.a != b.a)
	}
}

// energy is what the border adds if its regions share a community.
func (b *border) energy(gamma float32) float32 {
	return b.length * (times(gamma, b.chance) - (1 - b.chance))
}

// A scorer gives the log-odds that the border between regions a and b is a true
// boundary. It is all that coarsening knows of a model.
type scorer func(a, b *region, between *border) float32

// regionGraph is one replica's partition. It only ever grows coarser.
type regionGraph struct {
	regions []*region
	borders []border
	// borderOf gives each arc's border, or gone.
	borderOf []int32
}

const gone = -1

// newRegionGraph takes a region for each superpixel, and makes a border of each arc.
// evidence is given for a unit of each arc's length.
func newRegionGraph(regions []*region, arcs []arc, evidence []float32) *regionGraph {
	g := &regionGraph{regions: regions, borders: make([]border, len(arcs)), borderOf: identity(len(arcs))}
	for i, a := range arcs {
		g.borders[i] = border{a: a.a, b: a.b, length: a.length, evidence: evidence[i] * a.length, stale: true}
	}
	return g
}

func blankRegions(count int) []*region { return lo.ToSlicePtr(make([]region, count)) }

func measureSuperpixels(m *superpixels, colours *codebook) []*region {
	regions := blankRegions(m.count)
	for y := range m.labels.H {
		for x := range m.labels.W {
			r := regions[m.labels.At(x, y)]
			r.area++
			r.contrast += m.contrast.At(x, y)
			r.colours[colours.texton(x, y)]++
			if x == 0 || y == 0 || x == m.labels.W-1 || y == m.labels.H-1 {
				r.frame++
			}
		}
	}
	return regions
}

// replicaStep is how far a replica's ln γ falls from one solution to the next.
const replicaStep = 0.25

// coarsen solves the Potts model at each resolution γ in turn, and makes its
// communities the next regions. A border of length n that is a boundary with
// probability p attracts by n(1-p) and repels by γnp, so on its own it gives way
// where p < 1/(1+γ). The result is that bound, for each arc, when it gave way.
// It is unfinished if ctx has ended.
func (g *regionGraph) coarsen(ctx context.Context, score scorer, step float32, rng *rand.Rand) (strengths []float32) {
	// ln γ falls between these, from a start that differs among the replicas.
	const first, last = 5, -4
	strengths = make([]float32, len(g.borderOf))
	start := first - times(step, rng.Float32())
	for logGamma := start; logGamma > last && len(g.borders) > 0 && ctx.Err() == nil; logGamma -= step {
		gamma := exp(logGamma)
		for arc, border := range g.borderOf {
			if border != gone {
				strengths[arc] = 1 / (1 + gamma)
			}
		}
		g.rescore(score)
		// At many a γ every border repels, and there is nothing to solve.
		if slices.ContainsFunc(g.borders, func(b border) bool { return b.energy(gamma) < 0 }) {
			g.contract(communities(len(g.regions), g.borders, gamma, rng))
		}
	}
	return strengths
}

// rescore renews the probabilities of the borders whose regions have changed.
func (g *regionGraph) rescore(score scorer) {
	for _, r := range g.regions {
		r.perimeter = 0
	}
	for _, b := range g.borders {
		g.regions[b.a].perimeter += b.length
		g.regions[b.b].perimeter += b.length
	}
	for i := range g.borders {
		if b := &g.borders[i]; b.stale {
			b.chance, b.stale = boost.Sigmoid(score(g.regions[b.a], g.regions[b.b], b)), false
		}
	}
}

// contract merges the regions that have the same leader.
func (g *regionGraph) contract(leaders []int32) {
	regions := make([]*region, 0, len(leaders))
	// A leader gets a new number, and has grown if any region joins it.
	numbers, grown := make([]int32, len(leaders)), make([]bool, len(leaders))
	for i, leader := range leaders {
		if leader == int32(i) {
			numbers[i] = int32(len(regions))
			regions = append(regions, g.regions[i])
		} else {
			g.regions[leader].add(g.regions[i])
			grown[leader] = true
		}
	}
	g.regions = regions

	borders, renumbered := g.borders[:0], make([]int32, len(g.borders))
	// Only a region that has grown can have two borders with one neighbour. The
	// first border of each such pair takes in the later ones.
	pairs := newPairNumbers(len(g.borders) / 4)
	var firstOf []int32
	for i, b := range g.borders {
		one, other := leaders[b.a], leaders[b.b]
		if one == other {
			renumbered[i] = gone
			continue
		}
		b.a, b.b = numbers[one], numbers[other]
		b.stale = grown[one] || grown[other]
		if b.stale {
			pair := pairs.of(ordered(one, other))
			if int(pair) < len(firstOf) {
				first := firstOf[pair]
				borders[first].add(b)
				renumbered[i] = first
				continue
			}
			firstOf = append(firstOf, int32(len(borders)))
		}
		renumbered[i] = int32(len(borders))
		borders = append(borders, b)
	}
	g.borders = borders
	for arc, border := range g.borderOf {
		if border != gone {
			g.borderOf[arc] = renumbered[border]
		}
	}
}

// bond is the energy of sharing a community with another region.
type bond struct {
	other  int32
	energy float32
}

// communities runs the paper's descent on the graph of regions: each starts
// alone, and in a random order joins the community that lowers the energy most.
// It returns, for each region, the leader of its connected part of a community.
func communities(regions int, borders []border, gamma float32, rng *rand.Rand) (leaders []int32) {
	bonds := listBonds(regions, borders, gamma)
	labels := identity(regions)
	order := slices.DeleteFunc(identity(regions), func(i int32) bool {
		return !slices.ContainsFunc(bonds[i], func(b bond) bool { return b.energy < 0 })
	})
	rng.Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })

	// Rounding could keep a region flitting between equals.
	const maxSweeps = 20
	fields := make([]float32, regions)
	for sweep, moved := 0, true; moved && sweep < maxSweeps; sweep++ {
		moved = false
		for _, i := range order {
			for _, b := range bonds[i] {
				fields[labels[b.other]] += b.energy
			}
			for _, b := range bonds[i] {
				if label := labels[b.other]; fields[label] < min(fields[labels[i]], 0) {
					labels[i], moved = label, true
				}
			}
			for _, b := range bonds[i] {
				fields[labels[b.other]] = 0
			}
		}
	}

	parts := unionfind.New(regions)
	for _, b := range borders {
		if labels[b.a] == labels[b.b] {
			parts.Attach(parts.Find(b.a), parts.Find(b.b))
		}
	}
	for i := range parts {
		parts[i] = parts.Find(int32(i))
	}
	return parts
}

func listBonds(regions int, borders []border, gamma float32) [][]bond {
	degrees := make([]int32, regions)
	for _, b := range borders {
		degrees[b.a]++
		degrees[b.b]++
	}
	bonds := emptyLists[bond](degrees)
	for _, b := range borders {
		energy := b.energy(gamma)
		bonds[b.a], bonds[b.b] = append(bonds[b.a], bond{b.b, energy}), append(bonds[b.b], bond{b.a, energy})
	}
	return bonds
}

// emptyLists returns lists with these capacities, in one block of memory.
func emptyLists[T any](capacities []int32) [][]T {
	lists, room := make([][]T, len(capacities)), make([]T, lo.Sum(capacities))
	for i, capacity := range capacities {
		lists[i], room = room[:0:capacity], room[capacity:]
	}
	return lists
}

// identity lists 0 to n-1, as does a forest in which nothing is joined yet.
func identity(n int) []int32 { return unionfind.New(n) }
