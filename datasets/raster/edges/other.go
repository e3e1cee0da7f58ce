//go:build !amd64 || purego

package edges

func thinWords(thinned, window []uint64, stride int, firstSubiteration bool) bool {
	return thinWordsPlain(thinned, window, stride, firstSubiteration)
}

func addWeighted(sums []float64, rows [][]float64, weights []float64) {
	addWeightedPlain(sums, rows, weights)
}
