package multiscale

import (
	"math"
	"math/rand/v2"

	"github.com/samber/lo"
)

// embeddingSize is the number of random vectors that diffuse over the fragments.
const embeddingSize = 16

// diffusions gives how long the vectors diffuse, and the sweeps that this takes to compute.
var diffusions = [...]struct {
	time   float32
	sweeps int
}{{100, 40}, {1500, 140}}

// affinityGraph joins adjacent fragments. An arc of length n, to which the first
// pass gave the mean vote v, has the affinity n·exp(-12v).
//
// In the formulas below, L is the graph's Laplacian, A is the diagonal matrix of
// the fragments' areas, and f is the length of each one's contact with the image's frame.
type affinityGraph struct {
	nodes []*region
	edges [][]affinityEdge
}

type affinityEdge struct {
	to             int32
	vote, affinity float32
}

// measureConnectivity finds how each fragment is connected, by any path, to all the
// others and to the image's frame. The frame matters because it is mostly background.
func (o *oversegmentation) measureConnectivity(rng *rand.Rand) {
	g := affinityGraph{
		nodes: measureSuperpixels(o.fragments, o.first.books[0][colourDescriptor]),
		edges: make([][]affinityEdge, o.fragments.count),
	}
	for i, a := range o.fragments.arcs {
		vote := o.votes[i].mean
		affinity := times(a.length, exp(-12*vote))
		g.edges[a.a] = append(g.edges[a.a], affinityEdge{a.b, vote, affinity})
		g.edges[a.b] = append(g.edges[a.b], affinityEdge{a.a, vote, affinity})
	}
	distances, absorptions, noise := g.frameDistances(), g.frameAbsorptions(), g.whiteNoise(rng)
	for i, node := range g.nodes {
		o.regions[i].attributes[frameDistance] = distances[i] * node.area
		o.regions[i].attributes[frameAbsorption] = absorptions[i][0] * node.area
	}
	for k, d := range diffusions {
		for i, embedding := range g.diffuse(noise, d.time, d.sweeps) {
			addTimes(o.regions[i].embedding[k][:], embedding, g.nodes[i].area)
		}
	}
}

// frameDistances returns each fragment's geodesic distance to the frame: the least
// sum of votes along a path. It uses the Bellman-Ford method.
func (g affinityGraph) frameDistances() []float32 {
	distances := make([]float32, len(g.nodes))
	for i, node := range g.nodes {
		if node.frame == 0 {
			distances[i] = math.MaxFloat32
		}
	}
	for changed := true; changed; {
		changed = false
		for i, edges := range g.edges {
			for _, e := range edges {
				if through := distances[e.to] + e.vote; through < distances[i] {
					distances[i], changed = through, true
				}
			}
		}
	}
	return distances
}

// frameAbsorptions returns the probability x that a random walk from each fragment
// is absorbed at the frame before its mean lifetime τ runs out:
//
//	(diag f + A/τ + L) x = f
func (g affinityGraph) frameAbsorptions() [][]float32 {
	const lifetime, sweeps = 2000, 100
	targets, fidelities := make([][]float32, len(g.nodes)), make([]float32, len(g.nodes))
	for i, node := range g.nodes {
		fidelities[i] = node.frame + node.area/lifetime
		targets[i] = []float32{node.frame / fidelities[i]}
	}
	return g.solve(targets, fidelities, sweeps)
}

// whiteNoise gives each fragment a vector of ±1/√area, which varies as would the
// mean of independent noise at its pixels.
func (g affinityGraph) whiteNoise(rng *rand.Rand) [][]float32 {
	return lo.Map(g.nodes, func(node *region, _ int) []float32 {
		return lo.Times(embeddingSize, func(int) float32 { return float32(2*rng.IntN(2)-1) / sqrt(node.area) })
	})
}

// diffuse takes one implicit step of the heat equation, of time t, from the values y:
//
//	(A/t + L) x = (A/t) y
//
// From noise, well-connected fragments end with similar values. This embedding is a
// random projection of a diffusion map, and stands in for a normalised cut's eigenvectors.
func (g affinityGraph) diffuse(start [][]float32, time float32, sweeps int) [][]float32 {
	fidelities := lo.Map(g.nodes, func(node *region, _ int) float32 { return node.area / time })
	return g.solve(start, fidelities, sweeps)
}

// solve approximates the x with (Λ + L) x = Λy, where y holds the targets and the
// diagonal matrix Λ the fidelities. It uses successive over-relaxation from x = 0.
// With affinities w, a sweep moves each xᵢ toward and past
//
//	(λᵢyᵢ + Σⱼ wᵢⱼxⱼ) / (λᵢ + Σⱼ wᵢⱼ)
func (g affinityGraph) solve(targets [][]float32, fidelities []float32, sweeps int) [][]float32 {
	const relaxation = 1.5
	numerator := make([]float32, len(targets[0]))
	x := lo.Times(len(g.nodes), func(int) []float32 { return make([]float32, len(numerator)) })
	for range sweeps {
		for i, edges := range g.edges {
			clear(numerator)
			addTimes(numerator, targets[i], fidelities[i])
			denominator := fidelities[i]
			for _, e := range edges {
				addTimes(numerator, x[e.to], e.affinity)
				denominator += e.affinity
			}
			for k, old := range x[i] {
				x[i][k] += times(relaxation, numerator[k]/denominator-old)
			}
		}
	}
	return x
}
