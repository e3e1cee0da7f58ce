// Package vector holds the arithmetic on rows of numbers in which
// potts-multiscale spends its time.
//
// Each function gives the whole vectors at the start of a row to AVX2 code, if
// the processor has it, and does the rest in a plain loop. Both round every
// product before adding it, and add in the same order, so they agree to the
// last bit. The first argument sets the length, and no other may be shorter.
package vector

import "math"

// lanes is the number of float32 values in a vector, and twice that of float64.
const lanes = 8

// whole is how many of n values the assembly takes, in blocks of the given size.
func whole(n, block int) int {
	if !useAVX2 {
		return 0
	}
	return n - n%block
}

// Scale multiplies the values by a factor.
func Scale(values []float32, factor float32) {
	n := whole(len(values), lanes)
	scaleAVX2(values[:n], factor)
	for i := n; i < len(values); i++ {
		values[i] *= factor
	}
}

// HalfDifference sets out to (a - b) / 2.
func HalfDifference(out, a, b []float32) {
	n, a, b := whole(len(out), lanes), a[:len(out)], b[:len(out)]
	halfDifferenceAVX2(out[:n], a, b)
	for i := n; i < len(out); i++ {
		out[i] = (a[i] - b[i]) / 2
	}
}

// AddSquares adds the square of each value to its sum.
func AddSquares(sums, values []float32) {
	n, values := whole(len(sums), lanes), values[:len(sums)]
	addSquaresAVX2(sums[:n], values)
	for i := n; i < len(sums); i++ {
		sums[i] += square(values[i])
	}
}

func square(x float32) float32 { return float32(x * x) }

// Log replaces the values, which must be positive and finite, by their natural
// logarithms.
func Log(values []float32) {
	n := whole(len(values), lanes)
	logAVX2(values[:n])
	for i := n; i < len(values); i++ {
		values[i] = float32(math.Log(float64(values[i])))
	}
}

// Widen converts to float64.
func Widen(out []float64, values []float32) {
	n, values := whole(len(out), lanes), values[:len(out)]
	widenAVX2(out[:n], values)
	for i := n; i < len(out); i++ {
		out[i] = float64(values[i])
	}
}

// Narrow rounds to float32.
func Narrow(out []float32, values []float64) {
	n, values := whole(len(out), lanes), values[:len(out)]
	narrowAVX2(out[:n], values)
	for i := n; i < len(out); i++ {
		out[i] = float32(values[i])
	}
}

// sumBlock is how many sums the assembly keeps in its registers.
const sumBlock = 4 * lanes

// WeightedSum sets out to the sum of each weight times its row. No row may overlap out.
func WeightedSum(out []float64, rows [][]float64, weights []float64) {
	for k := range weights {
		_ = rows[k][:len(out)] // The assembly checks no bounds.
	}
	if len(weights) > 0 && whole(len(out), sumBlock) > 0 {
		// The assembly's last block overlaps the one before, and so leaves no rest.
		weightedSumAVX2(out, rows, weights)
		return
	}
	// Four sums at a time stay in registers.
	i := 0
	for ; i+4 <= len(out); i += 4 {
		var s0, s1, s2, s3 float64
		for k, weight := range weights {
			v := (*[4]float64)(rows[k][i : i+4])
			s0 += float64(weight * v[0])
			s1 += float64(weight * v[1])
			s2 += float64(weight * v[2])
			s3 += float64(weight * v[3])
		}
		out[i], out[i+1], out[i+2], out[i+3] = s0, s1, s2, s3
	}
	for ; i < len(out); i++ {
		out[i] = 0
		for k, weight := range weights {
			out[i] += float64(weight * rows[k][i])
		}
	}
}

// Classes is the number of centres for [Nearest], and of bins for [CountPairs].
const Classes = 32

// Nearest returns the number of the centre nearest to each point, and of
// equals to the first. Coordinate d of point i is points[d][i], and that of
// centre k is centres[d][k]. There must be at least one dimension.
func Nearest(points [][]float32, centres [][Classes]float32) []uint8 {
	out := make([]uint8, len(points[0]))
	_ = centres[0] // The assembly checks no bounds.
	for d := range centres {
		_ = points[d][:len(out)]
	}
	n := whole(len(out), lanes)
	nearestAVX2(out[:n], points, centres)
	for i := n; i < len(out); i++ {
		// The least key belongs to the nearest centre. Comparing keys needs no branch.
		best := uint64(math.MaxUint64)
		for k := 0; k < Classes; k += 4 {
			var d0, d1, d2, d3 float32
			for d := range centres {
				v, c := points[d][i], (*[4]float32)(centres[d][k:])
				d0, d1, d2, d3 = d0+square(v-c[0]), d1+square(v-c[1]), d2+square(v-c[2]), d3+square(v-c[3])
			}
			best = min(best, key(d0, k), key(d1, k+1), key(d2, k+2), key(d3, k+3))
		}
		out[i] = uint8(best)
	}
	return out
}

// key sorts by distance and then by centre, which is its low byte. The bits of a
// float that is not negative sort as the float does.
func key(distance float32, centre int) uint64 {
	return uint64(math.Float32bits(distance))<<8 | uint64(centre)
}

// CountPairs makes two histograms of the classes of the pixels around a centre:
// one of those at each pair's first offset, and the other at its second.
func CountPairs(one, other *[Classes]float32, pixels []uint8, centre int, pairs [][2]int32) {
	// The assembly counts in bytes, and gives up at an offset that is out of range.
	if useAVX2 && len(pairs) <= math.MaxUint8 && countPairsAVX2(one, other, pixels, centre, pairs) {
		return
	}
	// Whole numbers are quicker to count in.
	var counts [2][Classes]int32
	for _, pair := range pairs {
		counts[0][pixels[centre+int(pair[0])]]++
		counts[1][pixels[centre+int(pair[1])]]++
	}
	for class := range Classes {
		one[class], other[class] = float32(counts[0][class]), float32(counts[1][class])
	}
}
