//go:build !amd64 || purego

package vector

var useAVX2 = false

// Without AVX2 these are given no values to work on.

func scaleAVX2([]float32, float32)                         {}
func widenAVX2([]float64, []float32)                       {}
func halfDifferenceAVX2(_, _, _ []float32)                 {}
func addSquaresAVX2(_, _ []float32)                        {}
func logAVX2([]float32)                                    {}
func narrowAVX2([]float32, []float64)                      {}
func weightedSumAVX2([]float64, [][]float64, []float64)    {}
func nearestAVX2([]uint8, [][]float32, [][Classes]float32) {}

func countPairsAVX2(_, _ *[Classes]float32, _ []uint8, _ int, _ [][2]int32) bool { return false }
