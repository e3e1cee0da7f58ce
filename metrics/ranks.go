package metrics

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Holm corrects the p-values of a family of m tests by the method of Holm
// (1979): the i-th smallest, from 0, is multiplied by m-i, capped at 1, and
// raised to the one before. The results are in the order given.
func Holm(p []float64) []float64 {
	sorted, order := slices.Clone(p), make([]int, len(p))
	floats.Argsort(sorted, order)
	corrected := make([]float64, len(p))
	var floor float64
	for i, value := range sorted {
		floor = max(floor, min(1, value*float64(len(p)-i)))
		corrected[order[i]] = floor
	}
	return corrected
}

// Spearman returns the rank correlation of x and y, where tied values share
// their mean rank. It is undefined, and ok is false, if the lengths differ or
// either list is constant or holds NaN.
func Spearman(x, y []float64) (rho float64, ok bool) {
	varies := func(v []float64) bool { return len(v) > 1 && slices.Min(v) < slices.Max(v) }
	if len(x) != len(y) || !varies(x) || !varies(y) {
		return 0, false
	}
	return stat.Correlation(ranks(x), ranks(y), nil), true
}

func ranks(values []float64) []float64 {
	sorted, order := slices.Clone(values), make([]int, len(values))
	floats.Argsort(sorted, order)
	result := make([]float64, len(values))
	for first, end := 0, 0; first < len(sorted); first = end {
		for end < len(sorted) && sorted[end] == sorted[first] {
			end++
		}
		for _, i := range order[first:end] {
			result[i] = float64(first+end+1) / 2
		}
	}
	return result
}
