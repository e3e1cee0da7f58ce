package match

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// outcomeOf also checks that the pairs are one to one and within the radius.
func outcomeOf(t *testing.T, m *Matcher, radius float64) outcome {
	t.Helper()
	var result outcome
	usedPred, usedTruth := map[int32]bool{}, map[int32]bool{}
	for pred, truth := range m.Pairs {
		d := distance(int(m.w), pred, truth)
		if d > radius || usedPred[pred] || usedTruth[truth] {
			t.Fatalf("pixels %d and %d are %g apart, or one is matched twice", pred, truth, d)
		}
		usedPred[pred], usedTruth[truth] = true, true
		result.Cost += int(math.Round(100 * d))
		result.Matched = append(result.Matched, pred)
	}
	result.Pairs = m.Len()
	slices.Sort(result.Matched)
	return result
}

func scatter(random *rand.Rand, pixels int, density float64) (chosen []int32) {
	for i := range pixels {
		if random.Float64() < density {
			chosen = append(chosen, int32(i))
		}
	}
	return chosen
}

func without(pixels, others []int32) []int32 {
	return slices.DeleteFunc(slices.Clone(pixels), func(i int32) bool {
		_, found := slices.BinarySearch(others, i)
		return found
	})
}

func TestEveryUpdateEqualsThePlainSolver(t *testing.T) {
	for seed := range uint64(400) {
		random := rand.New(rand.NewPCG(seed, 0))
		w, h := 1+random.IntN(16), 1+random.IntN(12)
		if seed%4 == 0 {
			w, h = 60+random.IntN(90), 1+random.IntN(2) // rows of several words
		}
		radius := []float64{0, 1, 1.5, 2, 4.337, 5, 10, 21, 40, 1000}[random.IntN(10)]
		truth := scatter(random, w*h, random.Float64()/2)
		m := New(w, h, radius)
		m.Start(truth, Ranking(seed))
		mates := map[int32]int32{}
		var pred []int32
		for step := range 5 {
			next := scatter(random, w*h, random.Float64()/2)
			if step%2 == 1 { // a small change
				next = append(without(pred, scatter(random, w*h, 0.1)), without(scatter(random, w*h, 0.05), pred)...)
				slices.Sort(next)
			}
			if err := m.Update(t.Context(), without(next, pred), without(pred, next)); err != nil {
				t.Fatal(err)
			}
			pred = next
			want := plainMatch(w, radius, pred, truth, Ranking(seed))
			if diff := cmp.Diff(want, outcomeOf(t, m, radius)); diff != "" {
				t.Fatalf("seed %d, step %d, %d×%d, radius %g (-plain +fast):\n%s", seed, step, w, h, radius, diff)
			}
			for _, flip := range m.Flips() {
				mates[flip.Pixel] += flip.Change
			}
			maps.DeleteFunc(mates, func(_, n int32) bool { return n == 0 })
			if got := slices.Sorted(maps.Keys(mates)); !slices.Equal(got, want.Matched) {
				t.Fatalf("seed %d, step %d: the flips add up to %v, want %v", seed, step, got, want.Matched)
			}
		}
	}
}

func TestMutualEqualsThePlainSolverInBothDirections(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 1))
		w, h := 1+random.IntN(16), 1+random.IntN(12)
		radius := []float64{1, 1.5, 2, 4.337, 12}[random.IntN(5)]
		a, b := scatter(random, w*h, random.Float64()/2), scatter(random, w*h, random.Float64()/2)
		m := New(w, h, radius)
		if err := m.Mutual(t.Context(), a, b, 3, 4); err != nil {
			t.Fatal(err)
		}
		forward := outcomeOf(t, m, radius)
		backward := outcome{Pairs: forward.Pairs, Cost: forward.Cost}
		for _, pixel := range m.Pairs {
			backward.Matched = append(backward.Matched, pixel)
		}
		want := []outcome{plainMatch(w, radius, a, b, 3), plainMatch(w, radius, b, a, 4)}
		if diff := cmp.Diff(want, []outcome{forward, backward}); diff != "" {
			t.Fatalf("seed %d (-plain +fast):\n%s", seed, diff)
		}
	}
}

func TestSizeComesBeforeDistance(t *testing.T) {
	// Matching the coincident pixels 3 and 6 would leave 0 and 9 alone.
	m := New(10, 1, 3)
	m.Start([]int32{3, 6, 9}, 0)
	if err := m.Update(t.Context(), []int32{0, 3, 6}, nil); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(outcome{Pairs: 3, Cost: 900, Matched: []int32{0, 3, 6}}, outcomeOf(t, m, 3)); diff != "" {
		t.Error(diff)
	}
}

func TestRanksAreDistinct(t *testing.T) {
	seen := make([]bool, 1<<rankBits)
	for i := range int32(1 << rankBits) {
		rank := Ranking(3).of((7+i/1024)*2000+500+i%1024, 2000)
		if seen[rank] {
			t.Fatalf("rank %d repeats", rank)
		}
		seen[rank] = true
	}
}

func TestUpdateStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	m := New(4, 1, 1)
	m.Start([]int32{1}, 0)
	if err := m.Update(ctx, []int32{2}, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkAgainstPlain(b *testing.B) {
	const w, h = 160, 120
	random := rand.New(rand.NewPCG(1, 0))
	truth, pred := scatter(random, w*h, 0.05), scatter(random, w*h, 0.06)
	for _, radius := range []float64{4.337, 12} {
		b.Run(fmt.Sprint("fast/radius=", radius), func(b *testing.B) {
			m := New(w, h, radius)
			for b.Loop() {
				m.Start(truth, 0)
				if err := m.Update(b.Context(), pred, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run(fmt.Sprint("plain/radius=", radius), func(b *testing.B) {
			for b.Loop() {
				plainMatch(w, radius, pred, truth, 0)
			}
		})
	}
}
