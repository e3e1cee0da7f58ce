package boost

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/pottsbench/pottsbench/bench/pool"
)

// Options says how a forest is grown.
type Options struct {
	Trees int
	// Rate is the share of its Newton step that each tree takes.
	Rate float32
	// Ridge draws a leaf toward 0, as would this much more curvature in it. The
	// unit is the examples' total weight.
	Ridge float32
	// Each tree sees these random shares of the examples and of the features.
	ExampleShare, FeatureShare float64
	// Grown, if not nil, is called after each tree.
	Grown func()
}

// bins is the number of classes into which each feature is sorted.
const bins = 32

// column is one feature of all the examples.
type column struct {
	// An example is in bin b if its feature is above b of these thresholds.
	thresholds []float32
	bins       []uint8
}

// gradientPair sums the first and second derivatives of the log loss over some examples.
type gradientPair struct{ gradient, curvature float32 }

func (s gradientPair) plus(t gradientPair) gradientPair {
	return gradientPair{s.gradient + t.gradient, s.curvature + t.curvature}
}

// split sends the examples above a bin of a column to the right.
type split struct {
	column, bin uint8
	gain        float32
}

// grower holds the examples that the present tree sees.
type grower struct {
	columns   []column
	ridge     float32
	rows      []int32
	gradients []gradientPair
	nodes     []uint8
}

// Grow fits trees to what start leaves unexplained: their odds add to its own.
func Grow(ctx context.Context, examples []Example, start Linear, o Options, rng *rand.Rand) (Forest, error) {
	g := grower{columns: make([]column, len(examples[0].Features))}
	err := pool.Each(ctx, len(g.columns), func(_ context.Context, i int) error {
		g.columns[i] = newColumn(examples, i)
		return nil
	})
	if err != nil {
		return nil, err
	}
	odds, total := make([]float32, len(examples)), 0.0
	for i, e := range examples {
		odds[i] = start.Odds(e.Features)
		total += float64(e.Weight)
	}
	g.ridge = o.Ridge * float32(total*o.ExampleShare)

	forest := make(Forest, o.Trees)
	for t := range forest {
		g.draw(examples, odds, o.ExampleShare, rng)
		candidates := rng.Perm(len(g.columns))[:int(math.Ceil(o.FeatureShare*float64(len(g.columns))))]
		splits, err := g.chooseSplits(ctx, candidates)
		if err != nil {
			return nil, err
		}
		forest[t] = g.tree(splits, o.Rate)
		g.addOdds(odds, splits, &forest[t])
		if o.Grown != nil {
			o.Grown()
		}
	}
	return forest, nil
}

// newColumn puts the thresholds at the quantiles of a regular sample.
func newColumn(examples []Example, feature int) column {
	const sampleSize = 10_000
	var sample []float32
	for i := 0; i < len(examples); i += 1 + len(examples)/sampleSize {
		sample = append(sample, examples[i].Features[feature])
	}
	slices.Sort(sample)
	c := column{bins: make([]uint8, len(examples))}
	for b := 1; b < bins; b++ {
		c.thresholds = append(c.thresholds, sample[b*len(sample)/bins])
	}
	for i, e := range examples {
		var bin uint
		for step := uint(bins / 2); step > 0; step /= 2 {
			bin += step * bit(e.Features[feature] > c.thresholds[bin+step-1])
		}
		c.bins[i] = uint8(bin)
	}
	return c
}

// draw picks the examples for a tree, and puts them at its root.
func (g *grower) draw(examples []Example, odds []float32, share float64, rng *rand.Rand) {
	g.rows, g.gradients, g.nodes = g.rows[:0], g.gradients[:0], g.nodes[:0]
	// The gaps are random, and 1/share on average.
	longestGap := max(int(2/share)-1, 1)
	for i := rng.IntN(longestGap); i < len(examples); i += 1 + rng.IntN(longestGap) {
		e, p := &examples[i], Sigmoid(odds[i])
		g.rows = append(g.rows, int32(i))
		g.gradients = append(g.gradients, gradientPair{e.Weight * (p - e.Target), e.Weight * p * (1 - p)})
		g.nodes = append(g.nodes, 1)
	}
}

// chooseSplits grows a tree a level at a time, and leaves the examples at its leaves.
func (g *grower) chooseSplits(ctx context.Context, candidates []int) (*[Leaves]split, error) {
	splits, proposals := new([Leaves]split), make([][Leaves]split, len(candidates))
	for first := 1; first < Leaves; first *= 2 {
		err := pool.Each(ctx, len(candidates), func(_ context.Context, i int) error {
			proposals[i] = g.bestSplits(candidates[i], first)
			return nil
		})
		if err != nil {
			return nil, err
		}
		for node := first; node < 2*first; node++ {
			// Unless some split gains, everything goes to the left.
			splits[node].bin = bins - 1
			for i := range proposals {
				if proposals[i][node].gain > splits[node].gain {
					splits[node] = proposals[i][node]
				}
			}
		}
		for i, row := range g.rows {
			s := splits[g.nodes[i]]
			g.nodes[i] = 2*g.nodes[i] + uint8(bit(g.columns[s.column].bins[row] > s.bin))
		}
	}
	return splits, nil
}

// bestSplits finds one column's best split of each node in the level that starts at first.
// A set of examples with the gradient G and the curvature H scores G² / (H + ridge),
// and a split gains the scores of its two parts less that of the whole.
func (g *grower) bestSplits(column, first int) (best [Leaves]split) {
	var histograms [Leaves][bins]gradientPair
	binOf, nodes, gradients := g.columns[column].bins, g.nodes[:len(g.rows)], g.gradients[:len(g.rows)]
	for i, row := range g.rows {
		sum := &histograms[nodes[i]%Leaves][binOf[row]%bins]
		*sum = sum.plus(gradients[i])
	}
	score := func(s gradientPair) float32 { return s.gradient * s.gradient / (s.curvature + g.ridge) }
	for node := first; node < 2*first; node++ {
		var all, left gradientPair
		for _, s := range histograms[node] {
			all = all.plus(s)
		}
		for bin, s := range histograms[node][:bins-1] {
			left = left.plus(s)
			right := gradientPair{all.gradient - left.gradient, all.curvature - left.curvature}
			gain := score(left) + score(right) - score(all)
			if gain > best[node].gain {
				best[node] = split{uint8(column), uint8(bin), gain}
			}
		}
	}
	return best
}

// tree gives each leaf a share of its Newton step, -G / (H + ridge).
func (g *grower) tree(splits *[Leaves]split, rate float32) (t Tree) {
	for node := 1; node < Leaves; node++ {
		s := splits[node]
		t.Features[node], t.Thresholds[node] = s.column, math.MaxFloat32
		if s.gain > 0 {
			t.Thresholds[node] = g.columns[s.column].thresholds[s.bin]
		}
	}
	var sums [Leaves]gradientPair
	for i, node := range g.nodes {
		sums[node-Leaves] = sums[node-Leaves].plus(g.gradients[i])
	}
	for leaf, s := range sums {
		t.Odds[leaf] = -rate * s.gradient / (s.curvature + g.ridge)
	}
	return t
}

// addOdds adds a tree's output to the log-odds of every example.
func (g *grower) addOdds(odds []float32, splits *[Leaves]split, t *Tree) {
	var binsAt [Leaves][]uint8
	for node, s := range splits {
		binsAt[node] = g.columns[s.column].bins
	}
	for row := range odds {
		node := uint(1)
		for range Depth {
			node = 2*node + bit(binsAt[node%Leaves][row] > splits[node%Leaves].bin)
		}
		odds[row] += t.Odds[node%Leaves]
	}
}
