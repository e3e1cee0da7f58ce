package solver

import (
	"context"
	"math/rand/v2"

	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel"
)

// Graph lists each node's neighbours. An edge attracts by 1, and every pair
// without one repels by 1. It has no loops or repeated edges.
type Graph [][]int32

// graphPatience is the number of sweeps between rounds of merges.
const graphPatience = 16

// Solve runs one trial.
func (g Graph) Solve(ctx context.Context, o Options, rng *rand.Rand) (Partition, error) {
	s := g.start(o, rng)
	if err := s.minimise(ctx, graphPatience); err != nil {
		return Partition{}, err
	}
	energy, err := s.finish(ctx, graphPatience)
	return Partition{s.labels, energy}, err
}

func (g Graph) start(o Options, rng *rand.Rand) *state {
	order, labels := make([]int32, len(g)), make([]int32, len(g))
	for i := range order {
		order[i] = int32(i)
	}
	count := startLabels(labels, order, o.Q, rng)
	shuffle(order, rng)
	s := newState(o, rng, labels, count, [][]int32{order}, len(g))
	s.net = &graphNetwork{state: s, graph: g, edges: make([]int64, max(count, len(g)))}
	return s
}

type graphNetwork struct {
	*state
	graph Graph
	// edges counts the open node's edges into each community.
	edges []int64
	open  int
	// counted lists the labels whose count is not 0.
	counted []int32
	left    bool
}

func (n *graphNetwork) Open(node int) kernel.Field {
	for _, label := range n.counted {
		n.edges[label] = 0
	}
	n.open, n.left, n.counted = node, true, n.counted[:0]
	for _, neighbour := range n.graph[node] {
		n.edges[n.labels[neighbour]]++
		n.counted = append(n.counted, n.labels[neighbour])
	}
	own := n.labels[node]
	return kernel.Field{Label: own, Attraction: n.edges[own], Repulsion: int64(n.communities[own].size-1) - n.edges[own]}
}

func (n *graphNetwork) Rest() (int64, bool) {
	if !n.left {
		return 0, false
	}
	return int64(len(n.graph[n.open])) - n.edges[n.labels[n.open]], true
}

func (n *graphNetwork) Next(t *kernel.Tally) { n.All(t) }

func (n *graphNetwork) All(t *kernel.Tally) {
	for _, label := range n.roster[:n.live] {
		if size := int64(n.communities[label].size); size > 0 && label != n.labels[n.open] {
			t.Add(label, n.edges[label], size-n.edges[label])
		}
	}
	n.left = false
}

// moving wakes every node, since every pair has a bond.
func (n *graphNetwork) moving(int, int32, int32) { n.wakeAll() }
