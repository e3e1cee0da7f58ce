// Package solver minimises the absolute Potts model's energy, or samples it at
// a temperature, on an image or on a general graph.
//
// The energy of a partition is the sum, over the pairs of nodes in one
// community, of gamma times their repulsion less their attraction. Both are
// integers, so a run depends on its seed alone and not on the processor.
package solver

import (
	"context"
	"math/rand/v2"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel"
)

// Options choose the model's resolution and the dynamics.
type Options struct {
	Gamma float64
	// Q fixes the number of labels. With 0, every node starts alone.
	Q int
	// MovesOnly forbids merges, and the coarse start that relies on them.
	MovesOnly bool
	// A Temperature above 0, in units of bonds, adds Sweeps heat-bath sweeps
	// after the descent. Anneal cools over those sweeps, and descends again.
	Temperature float64
	Sweeps      int
	Anneal      bool
	// HeatMerges follows each heat-bath sweep with merges, while any lowers the energy.
	HeatMerges bool
}

// Partition is a solver's answer.
type Partition struct {
	// Labels has rows of Width nodes. A graph's nodes are one row.
	Labels []int32
	Width  int
	// Energy is in units of bonds.
	Energy float64
}

// network gives the bonds of one node at a time, as [kernel.Scanner] does.
type network interface {
	Open(node int) kernel.Field
	Rest() (attraction int64, left bool)
	Next(*kernel.Tally)
	All(*kernel.Tally)
	// moving lowers the leads of, and wakes, all nodes that the open node's
	// move could unsettle.
	moving(node int, from, to int32)
}

// state is a partition under way.
type state struct {
	Options
	net   network
	rng   *rand.Rand
	tally *kernel.Tally

	// labels and leads are indexed by node. A lead is a lower bound on how much
	// worse the node's next-best choice is; a negative one asks for a visit.
	labels, leads []int32
	// groups lists the nodes in visiting order. Only an awake group has leads
	// that may be negative.
	groups [][]int32
	awake  []bool

	communities []community
	// roster[:live] are the labels in use; the others are free.
	roster []int32
	live   int
	// members is scratch space, to list the nodes by community.
	members []int32
	// cumulative is scratch space for the heat bath.
	cumulative []float64
}

type community struct {
	size, rosterIndex int32
	// first is where its nodes start in members.
	first int32
	// checked says that it has not changed since its merges were weighed.
	checked bool
	// energy is the sum over its inner pairs, if checked.
	energy float64
}

// newState takes over labels, which are below count for every node in groups.
// The caller connects the network.
func newState(o Options, rng *rand.Rand, labels []int32, count int, groups [][]int32, neighbours int) *state {
	nodes := lo.SumBy(groups, func(group []int32) int { return len(group) })
	bound := max(nodes, count)
	s := &state{
		Options: o, rng: rng, tally: kernel.NewTally(bound, neighbours),
		labels: labels, leads: make([]int32, len(labels)), groups: groups, awake: make([]bool, len(groups)),
		communities: make([]community, count, bound), roster: make([]int32, count, bound), live: count,
		members: make([]int32, nodes), cumulative: make([]float64, 0, neighbours+2),
	}
	for label := range int32(count) {
		s.roster[label], s.communities[label].rosterIndex = label, label
	}
	for _, group := range groups {
		for _, node := range group {
			s.communities[labels[node]].size++
		}
	}
	for label := range int32(count) {
		s.retireIfEmpty(label)
	}
	s.wakeAll()
	return s
}

// startLabels gives each of the nodes its own label, or one of q at random.
func startLabels(labels, nodes []int32, q int, rng *rand.Rand) (count int) {
	if q > 0 {
		for _, node := range nodes {
			labels[node] = rng.Int32N(int32(q))
		}
		return q
	}
	for i, node := range nodes {
		labels[node] = int32(i)
	}
	return len(nodes)
}

func shuffle(nodes []int32, rng *rand.Rand) {
	rng.Shuffle(len(nodes), func(i, j int) { nodes[i], nodes[j] = nodes[j], nodes[i] })
}

func (s *state) wakeAll() {
	for i := range s.leads {
		s.leads[i] = -1
	}
	for i := range s.awake {
		s.awake[i] = true
	}
}

// freshLabel takes a label that no node has.
func (s *state) freshLabel() int32 {
	if s.live == len(s.roster) {
		s.roster = append(s.roster, int32(s.live))
		s.communities = append(s.communities, community{rosterIndex: int32(s.live)})
	}
	s.live++
	return s.roster[s.live-1]
}

// retireIfEmpty frees an unused label. Fixed labels stay on offer.
func (s *state) retireIfEmpty(label int32) {
	c := &s.communities[label]
	if c.size > 0 || s.Q > 0 {
		return
	}
	s.live--
	last := s.roster[s.live]
	s.roster[c.rosterIndex], s.roster[s.live] = last, label
	s.communities[last].rosterIndex, c.rosterIndex = c.rosterIndex, int32(s.live)
}

func (s *state) relabel(node int, to int32) {
	from := s.labels[node]
	s.labels[node] = to
	s.communities[from].size--
	s.communities[to].size++
	s.communities[from].checked, s.communities[to].checked = false, false
	s.retireIfEmpty(from)
}

// minimise ends where no move, and no merge if those are allowed, lowers the
// energy. Merges come after at most patience sweeps: without them the borders
// between patches of one surface creep for hundreds.
func (s *state) minimise(ctx context.Context, patience int) error {
	for {
		moved := true
		for sweep := 0; moved && (sweep < patience || s.MovesOnly); sweep++ {
			moved = s.sweep(ctx)
		}
		merged := !s.MovesOnly && s.merge(ctx, false)
		if err := ctx.Err(); err != nil || (!moved && !merged) {
			return err
		}
	}
}

// finish applies the temperature, if any, and returns the energy.
func (s *state) finish(ctx context.Context, patience int) (float64, error) {
	if s.Temperature > 0 {
		for sweep := range s.Sweeps {
			temperature := s.Temperature
			if s.Anneal {
				temperature *= float64(s.Sweeps-sweep) / float64(s.Sweeps)
			}
			s.heatSweep(ctx, temperature)
			if s.HeatMerges {
				s.mergeAll(ctx)
			}
		}
		if s.Anneal {
			s.wakeAll()
			if err := s.minimise(ctx, patience); err != nil {
				return 0, err
			}
		}
	}
	return s.energy(ctx), ctx.Err()
}
