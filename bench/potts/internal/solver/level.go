package solver

import (
	"math/rand/v2"

	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel"
)

// level is the model on every step-th pixel, with its partition.
type level struct {
	*lattice
	*state
	*kernel.Scanner
	step int
	// The phase is the first pixel's place in the next finer level.
	phaseX, phaseY int
	// Groups are square tiles of this side. tileGroups finds a tile's group.
	tile, tilesAcross int
	tileGroups        []int32
}

// start sets up the paper's starting state, with one random order of all pixels.
func (l *level) start(m *Image, o Options, rng *rand.Rand) {
	labels := l.blankLabels()
	count := startLabels(labels, l.nodes(0, 0, l.w, l.h), o.Q, rng)
	l.connect(m, o, rng, labels, count, max(l.w, l.h))
}

// refine starts from a coarser level's partition: each pixel takes the label of
// the likest of the four coarse pixels around it.
func (l *level) refine(m *Image, coarser *level, rng *rand.Rand) {
	labels := l.blankLabels()
	sign := float32(1)
	if m.weights.Gain < 0 {
		sign = -1
	}
	for y := range l.h {
		for x := range l.w {
			node := l.node(x, y)
			var lowest float32
			for corner := range 4 {
				cx := min(max(x-coarser.phaseX+corner%2, 0)/2, coarser.w-1)
				cy := min(max(y-coarser.phaseY+corner/2, 0)/2, coarser.h-1)
				weight := sign * m.weights.Raw(l.values, l.size, node, l.node(2*cx+coarser.phaseX, 2*cy+coarser.phaseY))
				if corner == 0 || weight < lowest {
					lowest, labels[node] = weight, coarser.communities[coarser.labels[coarser.node(cx, cy)]].rosterIndex
				}
			}
		}
	}
	l.connect(m, coarser.Options, rng, labels, coarser.live, tileSide)
}

// connect orders the tiles, and the pixels in each, at random. Small tiles keep
// a window in the processor's cache, and let settled areas sleep.
func (l *level) connect(m *Image, o Options, rng *rand.Rand, labels []int32, count, tile int) {
	l.tile, l.tilesAcross = tile, (l.w+tile-1)/tile
	l.tileGroups = make([]int32, l.tilesAcross*((l.h+tile-1)/tile))
	groups := make([][]int32, len(l.tileGroups))
	for i, group := range rng.Perm(len(groups)) {
		l.tileGroups[i] = int32(group)
		groups[group] = l.nodes(i%l.tilesAcross*tile, i/l.tilesAcross*tile, tile, tile)
		shuffle(groups[group], rng)
	}
	window := kernel.NewWindow(m.weights, m.cutoff, l.step, l.stride)
	l.Scanner = kernel.NewScanner(m.kernels, window, l.values, labels)
	l.state = newState(o, rng, labels, count, groups, window.Size())
	l.net = l
}

func (l *level) moving(node int, from, to int32) {
	l.Erode(l.leads, from, to, l.Gamma)
	x, y := l.position(node)
	left, right := max(x-l.reach, 0)/l.tile, min(x+l.reach, l.w-1)/l.tile
	top, bottom := max(y-l.reach, 0)/l.tile, min(y+l.reach, l.h-1)/l.tile
	for row := top; row <= bottom; row++ {
		for _, group := range l.tileGroups[row*l.tilesAcross+left : row*l.tilesAcross+right+1] {
			l.awake[group] = true
		}
	}
}
