package multiscale

import (
	"math"
	"math/bits"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/unionfind"
)

// dendrogram says at what level the superpixels join. Superpixel i joins parents[i] at
// levels[i]; levels never fall on the way up, and the top is its own parent.
type dendrogram struct {
	parents []int32
	levels  []float32
}

// newDendrogram closes the arcs' strengths, which must not be negative, into
// nested regions. It keeps joining the two groups of superpixels whose common
// border is weakest on average.
func newDendrogram(m *superpixels, strengths []float32) dendrogram {
	d := dendrogram{identity(m.count), make([]float32, m.count)}
	g := newLinkGraph(m.count, len(m.arcs))
	for i, a := range m.arcs {
		g.extend(a.a, a.b, link{times(strengths[i], a.length), a.length})
	}
	var level float32
	for len(g.queue) > 0 {
		entry := g.queue.pop()
		number := entry.number()
		if !g.links[number].live() || entry != g.entry(number) {
			continue // The link has gone or grown since it was queued.
		}
		level = max(level, g.links[number].strength())
		host, guest := g.join(number)
		d.parents[guest], d.levels[guest] = host, level
	}
	return d
}

// level is where two superpixels come to share a region.
func (d dendrogram) level(a, b int32) (level float32) {
	for a != b {
		if d.parents[a] == a || d.parents[b] != b && d.levels[b] < d.levels[a] {
			a, b = b, a
		}
		level, a = d.levels[a], d.parents[a]
	}
	return level
}

// cut returns the regions at a threshold, just as edges.Cut finds them in the drawing.
func (d dendrogram) cut(labels *raster.Labels, threshold float64) *raster.Labels {
	above := func(i int32) bool { return float64(d.levels[i]) > threshold }
	regions, _ := d.merge(labels, slices.DeleteFunc(identity(len(d.parents)), above))
	return regions
}

// merge joins some of the superpixels to their parents, and returns the connected pieces.
func (d dendrogram) merge(labels *raster.Labels, children []int32) (pieces *raster.Labels, count int) {
	groups := unionfind.New(len(d.parents))
	for _, child := range children {
		groups.Attach(child, d.parents[child])
	}
	return raster.Pieces(raster.Convert(labels, groups.Find))
}

// draw lays the levels out as ucm2: pixel (x, y) is cell (2x+1, 2y+1), a crack
// is the cell between two pixels, and a corner takes its strongest crack.
func (d dendrogram) draw(labels *raster.Labels) *raster.Map {
	ucm2 := raster.New[float64](2*labels.W+1, 2*labels.H+1)
	// A fresh page that is read before it is written faults twice, so write first.
	clear(ucm2.Pix)
	eachCrack(labels, func(c crack, first, second int32) {
		dx, dy := c.next()
		level, x, y := float64(d.level(first, second)), 2*c.x+1+dx, 2*c.y+1+dy
		for along := -1; along <= 1; along++ {
			ucm2.Set(x+along*dy, y+along*dx, max(level, ucm2.At(x+along*dy, y+along*dx)))
		}
	})
	return ucm2
}

// link is all the arcs between two groups of superpixels. sum adds up their
// strengths times their lengths. The zero link stands for none.
type link struct{ sum, length float32 }

func (l link) live() bool        { return l.length > 0 }
func (l link) strength() float32 { return l.sum / l.length }

// linkGraph is the groups of superpixels while a dendrogram is built. A group is
// known by one of its superpixels, and a link by the number of its pair of groups.
type linkGraph struct {
	numbers *pairNumbers
	links   []link
	// linksOf lists each group's links, of which degrees counts those still live.
	linksOf [][]int32
	degrees []int32
	// queue has an entry for every state that a link has been in.
	queue linkQueue
}

func newLinkGraph(groups, arcs int) *linkGraph {
	const usual = 12 // Few groups ever have more links.
	return &linkGraph{
		numbers: newPairNumbers(2 * arcs), links: make([]link, 0, 2*arcs), queue: make(linkQueue, 0, 2*arcs),
		linksOf: emptyLists[int32](slices.Repeat([]int32{usual}, groups)), degrees: make([]int32, groups),
	}
}

// extend adds more arcs to the link between two groups, which may be new.
func (g *linkGraph) extend(a, b int32, more link) {
	number := g.numbers.of(ordered(a, b))
	if int(number) == len(g.links) {
		g.links = append(g.links, link{})
		for _, group := range [2]int32{a, b} {
			g.linksOf[group] = append(g.linksOf[group], number)
			g.degrees[group]++
		}
	}
	g.links[number].sum += more.sum
	g.links[number].length += more.length
	g.queue.push(g.entry(number))
}

// join merges the two groups of a link. The guest is the one with fewer links,
// and hands them to the host.
func (g *linkGraph) join(number int32) (host, guest int32) {
	host, guest = g.numbers.pairs[number].a, g.numbers.pairs[number].b
	if g.degrees[host] < g.degrees[guest] {
		host, guest = guest, host
	}
	for _, number := range g.linksOf[guest] {
		l, pair := g.links[number], g.numbers.pairs[number]
		if !l.live() {
			continue
		}
		other := pair.a + pair.b - guest
		g.links[number] = link{}
		g.degrees[other]--
		if other != host {
			g.extend(host, other, l)
		}
	}
	return host, guest
}

// linkEntry is a 128-bit number that sorts links by strength and then by their
// groups, so that the order in which they were queued does not matter.
type linkEntry struct{ high, low uint64 }

func (g *linkGraph) entry(number int32) linkEntry {
	pair, strength := g.numbers.pairs[number], math.Float32bits(g.links[number].strength())
	return linkEntry{uint64(strength)<<32 | uint64(pair.a), uint64(pair.b)<<32 | uint64(number)}
}

func (e linkEntry) number() int32 { return int32(uint32(e.low)) }

// before is 1 if e sorts before other, and otherwise 0. It takes no branch.
func (e linkEntry) before(other linkEntry) int {
	_, borrow := bits.Sub64(e.low, other.low, 0)
	_, borrow = bits.Sub64(e.high, other.high, borrow)
	return int(borrow)
}

// linkQueue is a binary heap with the weakest link first. container/heap would
// allocate at every push, and take several times as long.
type linkQueue []linkEntry

func (q *linkQueue) push(e linkEntry) {
	*q = append(*q, e)
	q.rise(len(*q)-1, e)
}

// rise puts e in the gap at i, or as far above it as e belongs.
func (q linkQueue) rise(i int, e linkEntry) {
	for i > 0 && e.before(q[(i-1)/2]) == 1 {
		q[i] = q[(i-1)/2]
		i = (i - 1) / 2
	}
	q[i] = e
}

// pop lets the gap at the top sink to the bottom, and fills it with the last entry.
func (q *linkQueue) pop() linkEntry {
	heap, last := *q, len(*q)-1
	first, gap := heap[0], 0
	for child := 1; child < last; child = 2*gap + 1 {
		child += heap[child+1].before(heap[child])
		heap[gap], gap = heap[child], child
	}
	heap.rise(gap, heap[last])
	*q = heap[:last]
	return first
}
