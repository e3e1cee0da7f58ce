package solver

import "github.com/pottsbench/pottsbench/bench/potts/internal/kernel"

// lattice is a grid of features with a margin, so that a pixel's window never
// leaves the array. A node is a pixel's index in a plane.
type lattice struct {
	w, h, reach  int
	stride, size int
	values       []int32
}

func newLattice(w, h, planes, reach int) *lattice {
	// One margin serves the end of a row and the start of the next.
	l := &lattice{w: w, h: h, reach: reach, stride: w + reach}
	l.size = (h+2*reach)*l.stride + reach + kernel.Lanes
	l.values = make([]int32, planes*l.size)
	return l
}

func (l *lattice) node(x, y int) int { return (y+l.reach)*l.stride + l.reach + x }

func (l *lattice) position(node int) (x, y int) {
	node -= l.node(0, 0)
	return node % l.stride, node / l.stride
}

// nodes lists a rectangle's pixels, cut to the grid.
func (l *lattice) nodes(left, top, w, h int) []int32 {
	w, h = min(w, l.w-left), min(h, l.h-top)
	nodes := make([]int32, 0, w*h)
	for y := range h {
		for x := range w {
			nodes = append(nodes, int32(l.node(left+x, top+y)))
		}
	}
	return nodes
}

// blankLabels marks everything as margin.
func (l *lattice) blankLabels() []int32 {
	labels := make([]int32, l.size)
	for i := range labels {
		labels[i] = kernel.Outside
	}
	return labels
}

func (l *lattice) unpadded(plane []int32) []int32 {
	pixels := make([]int32, 0, l.w*l.h)
	for y := range l.h {
		pixels = append(pixels, plane[l.node(0, y):][:l.w]...)
	}
	return pixels
}

// halve keeps every other row and column, from the given ones on. It samples
// rather than averages, so the weights keep their distribution.
func (l *lattice) halve(phaseX, phaseY, reach int) *lattice {
	planes := len(l.values) / l.size
	half := newLattice((l.w-phaseX+1)/2, (l.h-phaseY+1)/2, planes, reach)
	for plane := range planes {
		for y := range half.h {
			for x := range half.w {
				half.values[plane*half.size+half.node(x, y)] = l.values[plane*l.size+l.node(2*x+phaseX, 2*y+phaseY)]
			}
		}
	}
	return half
}
