package solver

import (
	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel"
)

// plain is the oracle: the paper's algorithm with no short cut. It visits every
// neighbour at every move. Its nodes are pixels in row-major order.
type plain struct {
	*Image
	gamma      float64
	neighbours []neighbour
	labels     []int32
	// sums is indexed by label, and touched lists its entries in use.
	sums    []kernel.Field
	touched []int32
	unused  int32
}

type neighbour struct {
	dx, dy int
	gain   float32
}

func newPlain(m *Image, gamma float64, labels []int32) *plain {
	p := &plain{Image: m, gamma: gamma, labels: labels, sums: make([]kernel.Field, len(labels)), unused: int32(len(labels))}
	for dy := -m.cutoff; dy <= m.cutoff; dy++ {
		for dx := -m.cutoff; dx <= m.cutoff; dx++ {
			if (dx != 0 || dy != 0) && dx*dx+dy*dy < m.cutoff*m.cutoff {
				p.neighbours = append(p.neighbours, neighbour{dx, dy, m.weights.GainAt(dx, dy)})
			}
		}
	}
	return p
}

// fields sums pixel i's bonds into p.sums, by community.
func (p *plain) fields(i int) {
	for _, label := range p.touched {
		p.sums[label] = kernel.Field{}
	}
	p.touched = p.touched[:0]
	l := p.full
	x, y := i%l.w, i/l.w
	for _, n := range p.neighbours {
		nx, ny := x+n.dx, y+n.dy
		if nx < 0 || nx >= l.w || ny < 0 || ny >= l.h {
			continue
		}
		bond := int64(p.weights.Raw(l.values, l.size, l.node(x, y), l.node(nx, ny))*n.gain) - int64(p.weights.Threshold)
		if p.weights.Unweighted {
			bond = (bond>>63 | 1) * kernel.SignBond
		}
		label := p.labels[ny*l.w+nx]
		sum := &p.sums[label]
		if bond != 0 && *sum == (kernel.Field{}) {
			p.touched = append(p.touched, label)
		}
		sum.Attraction += max(-bond, 0)
		sum.Repulsion += max(bond, 0)
	}
}

// bestMove returns a label that lowers the energy most, if any lowers it.
func (p *plain) bestMove(i int, mayLeave bool) (label int32, lowers bool) {
	p.fields(i)
	own := p.sums[p.labels[i]]
	label, best := p.labels[i], own
	for _, other := range p.touched {
		if a, b := p.sums[other].Energy(p.gamma), best.Energy(p.gamma); a < b || a == b && other < label {
			label, best = other, p.sums[other]
		}
	}
	if mayLeave && best.Energy(p.gamma) > 0 {
		label, best = p.unused, kernel.Field{}
	}
	return label, best.Minus(own).Energy(p.gamma) < 0
}

func (p *plain) sweep(order []int) (moved bool) {
	for _, i := range order {
		if label, lowers := p.bestMove(i, true); lowers {
			if p.labels[i], moved = label, true; label == p.unused {
				p.unused++
				p.sums = append(p.sums, kernel.Field{})
			}
		}
	}
	return moved
}

// links sums the bonds between every two communities, and twice those within one.
func (p *plain) links() map[[2]int32]kernel.Field {
	links := map[[2]int32]kernel.Field{}
	for i, own := range p.labels {
		p.fields(i)
		for _, other := range p.touched {
			link := links[[2]int32{own, other}]
			link.Attraction += p.sums[other].Attraction
			link.Repulsion += p.sums[other].Repulsion
			links[[2]int32{own, other}] = link
		}
	}
	return links
}

func (p *plain) energy() (sum float64) {
	for pair, link := range p.links() {
		if pair[0] == pair[1] {
			sum += link.Energy(p.gamma) / 2
		}
	}
	return sum
}

// mergeAll makes the best merge for as long as one lowers the energy.
func (p *plain) mergeAll() (merged bool) {
	for links := p.links(); ; merged = true {
		best, lowest := [2]int32{}, 0.0
		for pair, link := range links {
			if energy := link.Energy(p.gamma); pair[0] < pair[1] && energy < lowest {
				best, lowest = pair, energy
			}
		}
		if lowest == 0 {
			return merged
		}
		rename := func(label int32) int32 {
			if label == best[1] {
				return best[0]
			}
			return label
		}
		for i, label := range p.labels {
			p.labels[i] = rename(label)
		}
		joined := map[[2]int32]kernel.Field{}
		for pair, link := range links {
			pair = [2]int32{rename(pair[0]), rename(pair[1])}
			link.Attraction += joined[pair].Attraction
			link.Repulsion += joined[pair].Repulsion
			joined[pair] = link
		}
		links = joined
	}
}

// solve gives up on a round after 60 sweeps, when borders are still creeping.
func (p *plain) solve(order []int) {
	for merged := true; merged; merged = p.mergeAll() {
		for range 60 {
			if !p.sweep(order) {
				break
			}
		}
	}
}
