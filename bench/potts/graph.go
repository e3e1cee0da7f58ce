package potts

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/graph"

	"github.com/pottsbench/pottsbench/bench/potts/internal/solver"
)

// maxGraphNodes is low because every pair of nodes interacts.
const maxGraphNodes = 50_000

// Communities partitions a graph by the unweighted model: within a community,
// each edge adds -1 to the energy and each missing edge adds γ. Edge weights
// and loops play no part, nor do the parameters that describe images.
//
// The communities hold node IDs in rising order, and are sorted by their first.
func (p Params) Communities(
	ctx context.Context, g graph.Undirected,
) (communities [][]int64, energy float64, err error) {
	if err := p.validateSolver(); err != nil {
		return nil, 0, err
	}
	m, ids, err := graphModel(g)
	if err != nil {
		return nil, 0, err
	}
	seg, err := p.firstReplica(ctx, m)
	if err != nil {
		return nil, 0, err
	}
	communities = make([][]int64, slices.Max(seg.Labels.Pix)+1)
	for i, label := range seg.Labels.Pix {
		communities[label] = append(communities[label], ids[i])
	}
	return communities, seg.Energy, nil
}

// graphModel numbers the nodes by ID, since gonum lists them in no fixed order.
func graphModel(g graph.Undirected) (m model, ids []int64, err error) {
	for nodes := g.Nodes(); nodes.Next() && len(ids) <= maxGraphNodes; {
		ids = append(ids, nodes.Node().ID())
	}
	if len(ids) == 0 || len(ids) > maxGraphNodes {
		return model{}, nil, fmt.Errorf("the graph is empty or too large: give 1 to %d nodes", maxGraphNodes)
	}
	slices.Sort(ids)
	neighbours := make(solver.Graph, len(ids))
	for i, id := range ids {
		for nodes := g.From(id); nodes.Next(); {
			if j, ok := slices.BinarySearch(ids, nodes.Node().ID()); ok && j != i {
				neighbours[i] = append(neighbours[i], int32(j))
			}
		}
	}
	return model{neighbours.Solve, 1}, ids, nil
}
