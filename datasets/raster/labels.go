package raster

import "github.com/pottsbench/pottsbench/datasets/raster/unionfind"

// Renumber returns the same partition numbered 0..count-1 in order of first
// appearance, so that equal partitions have equal pixels. Void stays void.
func Renumber(labels *Labels) (renumbered *Labels, count int) {
	renumbered = New[int32](labels.W, labels.H)
	numbers := map[int32]int32{Void: Void}
	last, lastNumber := Void, Void
	for i, label := range labels.Pix {
		if label != last {
			number, seen := numbers[label]
			if !seen {
				number = int32(len(numbers) - 1)
				numbers[label] = number
			}
			last, lastNumber = label, number
		}
		renumbered.Pix[i] = lastNumber
	}
	return renumbered, len(numbers) - 1
}

// Pieces splits each region into its 4-connected pieces, numbered 0..count-1
// in order of first appearance. Void stays void.
func Pieces(labels *Labels) (pieces *Labels, count int) {
	pieces = New[int32](labels.W, labels.H)
	// At first a pixel holds the index of an earlier one of its piece, or its own.
	forest, w := unionfind.Forest(pieces.Pix), labels.W
	for y := range labels.H {
		for i := y * w; i < (y+1)*w; i++ {
			label := labels.Pix[i]
			left, up := i > y*w && labels.Pix[i-1] == label, y > 0 && labels.Pix[i-w] == label
			switch {
			case left:
				forest[i] = forest[i-1]
				if up && labels.Pix[i-w-1] != label {
					forest.Union(int32(i), int32(i-w))
				}
			case up:
				forest[i] = forest[i-w]
			default:
				forest[i] = int32(i)
			}
		}
	}
	// Each root is its piece's first pixel. The others copy an earlier pixel's number.
	for i, earlier := range pieces.Pix {
		switch {
		case labels.Pix[i] == Void:
			pieces.Pix[i] = Void
		case earlier == int32(i):
			pieces.Pix[i] = int32(count)
			count++
		default:
			pieces.Pix[i] = pieces.Pix[earlier]
		}
	}
	return pieces, count
}

// MeanColors paints each region in its mean colour, rounded.
func MeanColors(img *RGB, labels *Labels) *RGB {
	labels, count := Renumber(labels)
	// Index 0 gathers the void pixels.
	sums := make([][3]int, count+1)
	areas := make([]int, count+1)
	for i, label := range labels.Pix {
		areas[label+1]++
		for c, v := range img.Pix[i] {
			sums[label+1][c] += int(v)
		}
	}
	return Convert(labels, func(label int32) (mean Color) {
		area := areas[label+1]
		for c, sum := range sums[label+1] {
			mean[c] = uint8((sum + area/2) / area)
		}
		return mean
	})
}
