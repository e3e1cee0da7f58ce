package boost

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pottsbench/pottsbench/bench/pool"
)

// draw gives examples of three features on -1..1 and a constant, with exact targets.
func draw(n int, seed uint64, odds func(v []float32) float32) (examples []Example) {
	rng := rand.New(rand.NewPCG(seed, 1))
	for range n {
		v := []float32{2*rng.Float32() - 1, 2*rng.Float32() - 1, 2*rng.Float32() - 1, 7}
		examples = append(examples, Example{v, Sigmoid(odds(v)), 0.5 + rng.Float32()})
	}
	return examples
}

func TestLinearRecoversItsWeights(t *testing.T) {
	got := FitLinear(draw(2000, 1, func(v []float32) float32 { return 3*v[0] - v[1] - 0.5 }), 1e-7)
	for i, want := range []float32{3, -1, 0, 0} {
		if math.Abs(float64(got.Weights[i]-want)) > 1e-3 {
			t.Errorf("weight %d is %v, want %v", i, got.Weights[i], want)
		}
	}
	if offset := got.Odds([]float32{0, 0, 0, 7}); math.Abs(float64(offset+0.5)) > 1e-3 {
		t.Errorf("the odds at 0 are %v, want -0.5", offset)
	}
}

func TestWeightsCountAsRepeats(t *testing.T) {
	got := FitLinear([]Example{{[]float32{0}, 1, 3}, {[]float32{0}, 0, 1}}, 1e-4)
	if chance := Sigmoid(got.Offset); math.Abs(float64(chance-0.75)) > 1e-4 {
		t.Errorf("the chance is %v, want 0.75", chance)
	}
}

func saddle(v []float32) float32 { return 4*v[0]*v[1] + v[2] }

func grow(t *testing.T, workers int) (Linear, Forest) {
	t.Helper()
	examples := draw(8000, 1, saddle)
	start := FitLinear(examples, 1e-4)
	options := Options{Trees: 103, Rate: 0.2, Ridge: 1e-4, ExampleShare: 0.5, FeatureShare: 0.75}
	forest, err := Grow(pool.WithWorkers(t.Context(), workers), examples, start, options, rand.New(rand.NewPCG(1, 1)))
	if err != nil {
		t.Fatal(err)
	}
	return start, forest
}

func TestTreesLearnWhatNoSumCan(t *testing.T) {
	start, forest := grow(t, 1)
	var before, after float64
	for _, e := range draw(1000, 2, saddle) {
		residue := saddle(e.Features) - start.Odds(e.Features)
		before += math.Abs(float64(residue)) / 1000
		after += math.Abs(float64(residue-forest.Odds(e.Features))) / 1000
	}
	if before < 0.9 || after > 0.15 {
		t.Errorf("the mean error on new examples goes from %.2f to %.2f, want about 1 to under 0.15", before, after)
	}
	if _, again := grow(t, 4); !slices.Equal(forest, again) {
		t.Error("the number of workers changes the trees")
	}
}

func TestOddsEqualThePlainDescent(t *testing.T) {
	_, forest := grow(t, 1)
	for _, e := range draw(200, 3, saddle) {
		var want float32
		for _, tree := range forest {
			node := 1
			for node < Leaves {
				right := e.Features[tree.Features[node]] > tree.Thresholds[node]
				node *= 2
				if right {
					node++
				}
			}
			want += tree.Odds[node-Leaves]
		}
		if got := forest.Odds(e.Features); got != want {
			t.Fatalf("%v: odds %v, want %v", e.Features, got, want)
		}
	}
}
