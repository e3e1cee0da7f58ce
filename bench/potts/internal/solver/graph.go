package solver

import (
	"context"
	"math/rand/v2"

	"github.com/samber/lo"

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
	return Partition{s.labels, len(g), energy}, err
}

func (g Graph) start(o Options, rng *rand.Rand) *state {
	order, labels := lo.RangeFrom(int32(0), len(g)), make([]int32, len(g))
	count := startLabels(labels, order, o.Q, rng)
	shuffle(order, rng)
	s := newState(o, rng, labels, count, [][]int32{order}, len(g))
	s.net = &graphNetwork{state: s, graph: g, edges: make([]int64, max(count, len(g)))}
	return s
}

type graphNetwork struct {
	*state
	graph Graph
	// own is the open node's label, and edges counts its edges into each of the
	// communities in linked.
	own    int32
	edges  []int64
	linked []int32
	// rest counts the edges not yet reported. The communities without any come last.
	rest int64
	left bool
}

func (n *graphNetwork) Open(node int) kernel.Field {
	for _, label := range n.linked {
		n.edges[label] = 0
	}
	n.own, n.linked, n.left = n.labels[node], n.linked[:0], true
	for _, neighbour := range n.graph[node] {
		label := n.labels[neighbour]
		if n.edges[label]++; n.edges[label] == 1 {
			n.linked = append(n.linked, label)
		}
	}
	edges := n.edges[n.own]
	n.rest = int64(len(n.graph[node])) - edges
	return kernel.Field{Label: n.own, Attraction: edges, Repulsion: int64(n.communities[n.own].size-1) - edges}
}

func (n *graphNetwork) Rest() (int64, bool) { return n.rest, n.left }

func (n *graphNetwork) Next(t *kernel.Tally) {
	labels, linked := n.linked, n.rest > 0
	if !linked {
		labels = n.roster[:n.live]
	}
	for _, label := range labels {
		size, edges := int64(n.communities[label].size), n.edges[label]
		if size > 0 && label != n.own && (edges > 0) == linked {
			t.Add(label, edges, size-edges)
		}
	}
	n.rest, n.left = 0, linked
}

func (n *graphNetwork) All(t *kernel.Tally) {
	for n.left {
		n.Next(t)
	}
}

// moving wakes every node, since every pair has a bond.
func (n *graphNetwork) moving(int, int32, int32) { n.wakeAll() }
