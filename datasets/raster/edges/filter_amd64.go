//go:build !purego

package edges

import "golang.org/x/sys/cpu"

// addWeighted is [addWeightedPlain]. The assembly takes 16 columns at a time, and leaves the last few.
func addWeighted(sums []float64, rows [][]float64, weights []float64) {
	if !cpu.X86.HasAVX2 || len(sums) < 16 {
		addWeightedPlain(sums, rows, weights)
		return
	}
	done := len(sums) &^ 15
	addWeightedAVX2(sums[:done], rows, weights[:len(rows)])
	for k, row := range rows {
		for i := done; i < len(sums); i++ {
			sums[i] += float64(weights[k] * row[i])
		}
	}
}

//go:noescape
func addWeightedAVX2(sums []float64, rows [][]float64, weights []float64)
