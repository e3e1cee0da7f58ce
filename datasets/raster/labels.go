package raster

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
	for i := range pieces.Pix {
		pieces.Pix[i] = Void
	}
	var stack []int
	for seed, label := range labels.Pix {
		if label == Void || pieces.Pix[seed] != Void {
			continue
		}
		visit := func(inside bool, i int) {
			if inside && labels.Pix[i] == label && pieces.Pix[i] == Void {
				pieces.Pix[i] = int32(count)
				stack = append(stack, i)
			}
		}
		visit(true, seed)
		for len(stack) > 0 {
			i := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			x := i % labels.W
			visit(x > 0, i-1)
			visit(x+1 < labels.W, i+1)
			visit(i >= labels.W, i-labels.W)
			visit(i+labels.W < len(labels.Pix), i+labels.W)
		}
		count++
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
	painted := New[Color](img.W, img.H)
	for i, label := range labels.Pix {
		area := areas[label+1]
		for c, sum := range sums[label+1] {
			painted.Pix[i][c] = uint8((sum + area/2) / area)
		}
	}
	return painted
}
