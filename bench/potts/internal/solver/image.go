package solver

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel"
)

// Image is a Potts model on a grid of pixels. Trials may share one.
type Image struct {
	weights kernel.Weights
	cutoff  int
	kernels kernel.Set
	full    *lattice
}

// NewImage returns the model in which pixels closer than cutoff are bonded by
// weights. The features are padded by the same cutoff.
func NewImage(features *Features, weights kernel.Weights) *Image {
	return &Image{weights: weights, cutoff: features.cutoff, kernels: kernel.Sets()[0], full: &features.lattice}
}

// Features holds one or more planes of numbers that describe each pixel.
type Features struct {
	lattice
	cutoff int
}

// NewFeatures returns planes of zeros, with the margin that cutoff needs.
func NewFeatures(w, h, planes, cutoff int) *Features {
	return &Features{*newLattice(w, h, planes, kernel.Reach(cutoff, 1)), cutoff}
}

// Row is one row of one plane, to be filled in.
func (f *Features) Row(plane, y int) []int32 {
	return f.values[plane*f.size+f.node(0, y):][:f.w]
}

const (
	// coarsePatience is the number of sweeps between rounds of merges on the
	// coarsest level. Finer ones start with few borders, and settle first.
	coarsePatience  = 30
	refinedPatience = math.MaxInt
	// minReach ends the halving while a window still holds about 100 pixels.
	minReach = 5
	// tileSide is the side of the tiles of a refined level.
	tileSide = 32
)

// Solve runs one trial. Unless merges are forbidden, it first solves the model
// on every 2nd, 4th, ... pixel, coarsest first, each a starting state for the
// next. The answer is a local minimum of the full model all the same.
func (m *Image) Solve(ctx context.Context, o Options, rng *rand.Rand) (Partition, error) {
	var coarser *level
	for _, l := range m.levels(o, rng) {
		patience := refinedPatience
		if coarser == nil {
			patience = coarsePatience
			l.start(m, o, rng)
		} else {
			l.refine(m, coarser, rng)
		}
		if err := l.minimise(ctx, patience); err != nil {
			return Partition{}, err
		}
		if coarser != nil {
			*coarser = level{} // frees its memory
		}
		coarser = l
	}
	energy, err := coarser.finish(ctx, refinedPatience)
	return Partition{coarser.unpadded(coarser.labels), coarser.w, energy}, err
}

// levels returns the lattices to solve, coarsest first. Each keeps one pixel in
// four of the next, at a random phase, so that trials differ from the start.
func (m *Image) levels(o Options, rng *rand.Rand) []*level {
	levels := []*level{{lattice: m.full, step: 1}}
	canHalve := func(l *level) bool { return kernel.Reach(m.cutoff, 2*l.step) >= minReach && min(l.w, l.h) >= 4 }
	for l := levels[0]; !o.MovesOnly && canHalve(l); l = levels[0] {
		phaseX, phaseY := rng.IntN(2), rng.IntN(2)
		half := l.halve(phaseX, phaseY, kernel.Reach(m.cutoff, 2*l.step))
		levels = append([]*level{{lattice: half, step: 2 * l.step, phaseX: phaseX, phaseY: phaseY}}, levels...)
	}
	return levels
}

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
func (l *lattice) blankLabels() []int32 { return slices.Repeat([]int32{kernel.Outside}, l.size) }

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
	sign := float32(math.Copysign(1, float64(m.weights.Gain)))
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
