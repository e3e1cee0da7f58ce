package multiscale

import (
	"math"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/unionfind"
)

// superpixels is a fine partition of an image: the basins of a watershed.
type superpixels struct {
	*pixelFeatures
	labels *raster.Labels
	count  int
	arcs   []arc
}

// arc is the border between superpixels a < b.
type arc struct {
	a, b int32
	// length is about the number of pixels in its thin outline.
	length  float32
	samples []sample
}

// sample is a place on an arc where the cues are measured.
type sample struct {
	crack
	// normalX and normalY are the arc's unit normal there.
	normalX, normalY float32
	// direction is the normal's angle, in steps of which half a turn has [directions].
	direction int
	// step is the mean colour difference across the cracks nearby.
	step float32
}

// crack lies between pixel (x, y) and the next one to the right, or below.
type crack struct {
	x, y  int
	below bool
}

// next is the offset of the crack's second pixel.
func (c crack) next() (dx, dy int) {
	if c.below {
		return 0, 1
	}
	return 1, 0
}

// eachCrack visits the cracks between different labels.
func eachCrack(labels *raster.Labels, visit func(c crack, first, second int32)) {
	for y := range labels.H {
		here, below := row(labels, y), row(labels, min(y+1, labels.H-1))
		for x, label := range here {
			if x+1 < len(here) && here[x+1] != label {
				visit(crack{x, y, false}, label, here[x+1])
			}
			if below[x] != label {
				visit(crack{x, y, true}, label, below[x])
			}
		}
	}
}

// newSuperpixels cuts an image into superpixels, and measures the arcs between them.
func newSuperpixels(f *pixelFeatures) *superpixels {
	labels, count := watershed(f.relief)
	return withArcs(f, labels, count)
}

// withArcs measures the arcs of any partition into count connected pieces.
func withArcs(f *pixelFeatures, labels *raster.Labels, count int) *superpixels {
	pairs, places := cracksByPair(labels, count)
	m := &superpixels{pixelFeatures: f, labels: labels, count: count, arcs: make([]arc, len(pairs))}
	var cracks []crack
	for i, pair := range pairs {
		cracks = cracks[:0]
		for _, place := range places[i] {
			cracks = append(cracks, place.crack(labels.W))
		}
		m.arcs[i] = m.survey(pair, cracks)
	}
	return m
}

// crackPlace is a crack in 4 bytes: twice its pixel's index, plus 1 if it is below.
type crackPlace uint32

func (c crack) place(width int) crackPlace {
	_, below := c.next()
	return crackPlace(2*(c.y*width+c.x) + below)
}

func (p crackPlace) crack(width int) crack {
	pixel := uint32(p / 2)
	return crack{int(pixel % uint32(width)), int(pixel / uint32(width)), p%2 == 1}
}

// cracksByPair lists the pairs of labels that touch, in order of first
// appearance, and the cracks between each pair. There are count labels, each in
// one piece.
func cracksByPair(labels *raster.Labels, count int) (pairs []labelPair, cracks [][]crackPlace) {
	// A planar graph has under three edges to each node.
	numbers, sizes := newPairNumbers(3*count), make([]int32, 3*count)
	type note struct {
		pair  int32
		place crackPlace
	}
	notes := make([]note, 0, len(labels.Pix)/2)
	eachCrack(labels, func(c crack, first, second int32) {
		number := numbers.of(ordered(first, second))
		sizes[number]++
		notes = append(notes, note{number, c.place(labels.W)})
	})
	cracks = emptyLists[crackPlace](sizes[:len(numbers.pairs)])
	for _, n := range notes {
		cracks[n.pair] = append(cracks[n.pair], n.place)
	}
	return numbers.pairs, cracks
}

// majorities returns the label that covers most of each superpixel. Of equals,
// it is the one that got there first.
func (m *superpixels) majorities(labels *raster.Labels) []int32 {
	winners, most := make([]int32, m.count), make([]int, m.count)
	overlaps := newPairNumbers(4 * m.count)
	var areas []int
	for start, end := 0, 0; start < len(labels.Pix); start = end {
		superpixel, label := m.labels.Pix[start], labels.Pix[start]
		for end < len(labels.Pix) && m.labels.Pix[end] == superpixel && labels.Pix[end] == label {
			end++
		}
		overlap := overlaps.of(labelPair{superpixel, label})
		if int(overlap) == len(areas) {
			areas = append(areas, 0)
		}
		areas[overlap] += end - start
		if areas[overlap] > most[superpixel] {
			winners[superpixel], most[superpixel] = label, areas[overlap]
		}
	}
	return winners
}

// survey spreads an arc's samples evenly over its cracks, one for about every
// eighth, and measures its length.
func (m *superpixels) survey(pair labelPair, cracks []crack) arc {
	const cracksPerSample = 8
	count := (len(cracks) + cracksPerSample - 1) / cracksPerSample
	a := arc{a: pair.a, b: pair.b, samples: make([]sample, count)}
	for i := range count {
		p := m.sampleAt(cracks[(2*i+1)*len(cracks)/(2*count)], cracks, a.a)
		a.samples[i] = p
		// A diagonal has two cracks to each pixel of its outline.
		x, y := abs(p.normalX), abs(p.normalY)
		a.length += float32(len(cracks)) * max(x, y) / (x + y) / float32(count)
	}
	return a
}

// sampleAt sums the cracks near centre, each pointing out of the superpixel inside.
func (m *superpixels) sampleAt(centre crack, cracks []crack, inside int32) sample {
	const reachSquared = 20
	p, near := sample{crack: centre}, float32(0)
	centreDX, centreDY := centre.next()
	l, a, b := m.lab[0].Pix, m.lab[1].Pix, m.lab[2].Pix
	for _, c := range cracks {
		dx, dy := c.next()
		// These are twice the distances between the cracks' middles.
		x, y := 2*(c.x-centre.x)+dx-centreDX, 2*(c.y-centre.y)+dy-centreDY
		if x*x+y*y > 4*reachSquared {
			continue
		}
		first := c.y*m.labels.W + c.x
		second := first + dy*m.labels.W + dx
		step := square(l[first]-l[second]) + square(a[first]-a[second]) + square(b[first]-b[second])
		if m.labels.Pix[first] != inside {
			dx, dy = -dx, -dy
		}
		p.normalX += float32(dx)
		p.normalY += float32(dy)
		p.step += sqrt(step)
		near++
	}
	if p.normalX == 0 && p.normalY == 0 { // a small loop
		p.normalX, p.normalY = float32(centreDX), float32(centreDY)
	}
	size := hypot(p.normalX, p.normalY)
	p.normalX, p.normalY, p.step = p.normalX/size, p.normalY/size, p.step/near
	p.direction = direction(p.normalX, p.normalY, directions)
	return p
}

// watershed gives each pixel the basin in which its steepest way down ends.
// Basins are 4-connected, and numbered in order of first appearance. The relief
// must not be negative.
func watershed(relief *plane) (labels *raster.Labels, count int) {
	drains := lowestNeighbours(relief)
	for i := range drains {
		drains[i] = drains.Find(int32(i))
	}
	return raster.Pieces(&raster.Labels{W: relief.W, H: relief.H, Pix: drains})
}

// lowestNeighbours gives each pixel the index of the lowest in the 3×3 square
// around it. The first of equals is taken, so that flat ground drains too.
func lowestNeighbours(relief *plane) unionfind.Forest {
	lowest := make(unionfind.Forest, len(relief.Pix))
	// A key sorts by height and then by index, which is its low half. The bits of
	// a float that is not negative sort as the float does.
	key := func(i int) uint64 { return uint64(math.Float32bits(relief.Pix[i]))<<32 | uint64(i) }
	columns := make([]uint64, relief.W+2)
	for y := range relief.H {
		above, here, below := max(y-1, 0)*relief.W, y*relief.W, min(y+1, relief.H-1)*relief.W
		for x := range relief.W {
			columns[x+1] = min(key(above+x), key(here+x), key(below+x))
		}
		columns[0], columns[relief.W+1] = columns[1], columns[relief.W]
		for x := range relief.W {
			lowest[here+x] = int32(uint32(min(columns[x], columns[x+1], columns[x+2])))
		}
	}
	return lowest
}
