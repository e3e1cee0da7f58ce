package analysis

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/samber/lo"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// The paper's example. It gives the first two densities; the third follows from
// its 28,185 edges.
const (
	hierarchyNodes                           = 1024
	fineGroups, smallestGroup, largestGroup  = 59, 10, 24
	coarseGroups                             = 16
	fineDensity, coarseDensity, otherDensity = 0.9, 0.3, 0.025
)

// plantedHierarchy returns a random graph, and each node's group on both levels.
func plantedHierarchy() (g *simple.UndirectedGraph, coarse, fine []int32) {
	rng := rand.New(rand.NewPCG(1, 1))
	sizes := slices.Repeat([]int{smallestGroup}, fineGroups)
	for left := hierarchyNodes - fineGroups*smallestGroup; left > 0; {
		group := rng.IntN(fineGroups)
		added := min(1+rng.IntN(4), left, largestGroup-sizes[group])
		sizes[group] += added
		left -= added
	}
	// Each coarse group holds two to five fine ones.
	parts := slices.Repeat([]int{2}, coarseGroups)
	for left := fineGroups - 2*coarseGroups; left > 0; {
		group := rng.IntN(coarseGroups)
		if parts[group] < 5 {
			parts[group]++
			left--
		}
	}
	next := 0
	for group, count := range parts {
		for range count {
			fine = append(fine, slices.Repeat([]int32{int32(next)}, sizes[next])...)
			coarse = append(coarse, slices.Repeat([]int32{int32(group)}, sizes[next])...)
			next++
		}
	}
	g = simple.NewUndirectedGraph()
	for i := range hierarchyNodes {
		g.AddNode(simple.Node(i))
		for j := range i {
			density := otherDensity
			if fine[i] == fine[j] {
				density = fineDensity
			} else if coarse[i] == coarse[j] {
				density = coarseDensity
			}
			if rng.Float64() < density {
				g.SetEdge(simple.Edge{F: simple.Node(i), T: simple.Node(j)})
			}
		}
	}
	return g, coarse, fine
}

// Hierarchy scans γ on a graph with two planted levels, and compares the
// plateaus that the replicas find with those levels.
func Hierarchy(ctx context.Context) ([]table.Table, error) {
	g, coarse, fine := plantedHierarchy()
	axis, err := potts.ParseAxis("gamma=0.001:100:26")
	if err != nil {
		return nil, err
	}
	scan := potts.Scan{Base: potts.Default(), Axes: []potts.Axis{axis}, Replicas: 8}
	scan.Base.Trials = 8
	diagram, err := scan.Graph(ctx, g)
	if err != nil {
		return nil, err
	}
	t := table.Table{
		Name: "plateaus", Title: "Plateaus against the planted levels",
		Columns: []string{
			"gamma", "communities", "I_N of replicas", "I_N with 16 groups", "I_N with 59 groups", "marks",
		},
	}
	for _, centre := range diagram.Points {
		if !slices.Contains(centre.Marks, potts.PlateauCentre) {
			continue
		}
		gammas := lo.FilterMap(diagram.Points, func(p potts.Point, _ int) (float64, bool) {
			return p.Values[0], p.Plateau == centre.Plateau
		})
		low, high := slices.Min(gammas), slices.Max(gammas)
		found, marks := centre.Segmentation.Labels.Pix, ""
		if centre.Trivial {
			marks = "trivial"
		}
		t.Add(table.Range(low, high, 3), table.Count(int(slices.Max(found))+1), measured(centre.Normalized.Mean),
			measured(metrics.Compare(found, coarse).Normalized), measured(metrics.Compare(found, fine).Normalized),
			table.Text(marks))
	}
	t.Notef("The graph is synthetic: %d nodes and %d edges, "+
		"with densities %g, %g and %g within the fine groups, within the coarse ones, and elsewhere.",
		hierarchyNodes, g.Edges().Len(), fineDensity, coarseDensity, otherDensity)
	return []table.Table{results.ScanTable(diagram), t}, nil
}
