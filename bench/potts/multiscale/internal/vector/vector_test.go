package vector

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"
)

func random(rng *rand.Rand, n int) []float32 {
	values := make([]float32, n)
	for i := range values {
		values[i] = float32(math.Exp(3 * rng.NormFloat64()))
	}
	return values
}

// A kernel returns a call of one function on n random values, and where its result goes.
var kernels = map[string]func(rng *rand.Rand, n int) (call func(), result any){
	"Scale": binary(func(out, _ []float32) { Scale(out, -1.1) }),
	"Widen": func(rng *rand.Rand, n int) (func(), any) {
		out, values := make([]float64, n+1), random(rng, n)
		return func() { Widen(out[:n], values) }, out
	},
	"AddSquares":     binary(AddSquares),
	"HalfDifference": binary(func(out, a []float32) { HalfDifference(out, a[1:], a) }),
	"Log":            binary(func(out, a []float32) { copy(out, a); Log(out) }),
	"WeightedSum": func(rng *rand.Rand, n int) (func(), any) {
		values, sums := make([]float64, n+20), make([]float64, n+1) // The spare sum shows a write past the end.
		for i, v := range random(rng, len(values)) {
			values[i] = float64(v)
		}
		var rows [][]float64
		var weights []float64
		for k := range 1 + rng.IntN(20) {
			rows, weights = append(rows, values[k:]), append(weights, rng.NormFloat64())
		}
		out := make([]float32, n+1)
		return func() { WeightedSum(sums[:n], rows, weights); Narrow(out[:n], sums) }, []any{sums, out}
	},
	"Nearest": func(rng *rand.Rand, n int) (func(), any) {
		dimensions := 1 + rng.IntN(10)
		out, points, centres := make([]uint8, n), make([][]float32, dimensions), make([][Classes]float32, dimensions)
		for d := range points {
			points[d], centres[d] = random(rng, n), [Classes]float32(random(rng, Classes))
			centres[d][20] = centres[d][3] // a tie
		}
		return func() { copy(out, Nearest(points, centres)) }, out
	},
	"CountPairs": func(rng *rand.Rand, n int) (func(), any) {
		pixels, pairs, out := make([]uint8, 101), make([][2]int32, n), new([2][Classes]float32)
		for i := range pixels {
			pixels[i] = uint8(rng.IntN(Classes))
		}
		for i := range pairs { // The second pixel is always the same, so its count passes 255.
			pairs[i] = [2]int32{rng.Int32N(101) - 50, 7}
		}
		return func() { CountPairs(&out[0], &out[1], pixels, 50, pairs) }, out
	},
}

func binary(f func(out, a []float32)) func(*rand.Rand, int) (func(), any) {
	return func(rng *rand.Rand, n int) (func(), any) {
		out, a := random(rng, n+1), random(rng, n+1) // The spare value shows a write past the end.
		return func() { f(out[:n], a) }, out
	}
}

func needAVX2(t testing.TB) {
	if !useAVX2 {
		t.Skip("this processor or build has no AVX2 code to compare")
	}
	t.Cleanup(func() { useAVX2 = true })
}

func TestAssemblyEqualsPlainGo(t *testing.T) {
	needAVX2(t)
	for name, kernel := range kernels {
		for n := range 300 {
			var results []any
			for _, useAVX2 = range []bool{false, true} {
				call, result := kernel(rand.New(rand.NewPCG(1, uint64(n))), n)
				call()
				results = append(results, result)
			}
			if !reflect.DeepEqual(results[0], results[1]) {
				t.Fatalf("%s of %d values: plain Go gives\n%v\nand AVX2\n%v", name, n, results[0], results[1])
			}
		}
	}
}

// The assembly has its own formula, so this tries every float in the range that
// slopes and filter responses can reach.
func TestLogOfEveryFloat(t *testing.T) {
	needAVX2(t)
	values := make([]float32, 1<<12)
	for first := math.Float32bits(0.25); first < math.Float32bits(256); first += uint32(len(values)) {
		for i := range values {
			values[i] = math.Float32frombits(first + uint32(i))
		}
		Log(values)
		for i, got := range values {
			x := math.Float32frombits(first + uint32(i))
			if want := float32(math.Log(float64(x))); got != want {
				t.Fatalf("log %v is %v, want %v", x, got, want)
			}
		}
	}
}

func TestNearestEqualsThePlainSearch(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	points, centres := make([][]float32, 3), make([][Classes]float32, 3)
	for d := range points {
		for i := range 500 { // Small whole numbers make ties.
			points[d], centres[d][i%Classes] = append(points[d], float32(rng.IntN(6))), float32(rng.IntN(6))
		}
	}
	for i, got := range Nearest(points, centres) {
		distances := make([]float32, Classes)
		for k := range distances {
			for d := range points {
				distances[k] += square(points[d][i] - centres[d][k])
			}
		}
		if want := slices.Index(distances, slices.Min(distances)); int(got) != want {
			t.Fatalf("point %d: centre %d, want %d", i, got, want)
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	needAVX2(b)
	for _, name := range []string{"Log", "WeightedSum", "Nearest", "CountPairs"} {
		call, _ := kernels[name](rand.New(rand.NewPCG(1, 1)), 250)
		for i, code := range []string{"plain", "avx2"} {
			useAVX2 = i == 1
			b.Run(name+"/"+code, func(b *testing.B) {
				for b.Loop() {
					call()
				}
			})
		}
	}
}
