package edges

import "github.com/pottsbench/pottsbench/datasets/raster"

// StrengthsOf returns a prediction's soft map, or nil if it has only partitions.
func StrengthsOf(s raster.Segmentation) *raster.Map {
	if s.Boundaries == nil && s.Hierarchy != nil {
		return FromHierarchy(s.Hierarchy)
	}
	return s.Boundaries
}

// FromHierarchy returns the soft boundary map of a ucm2 grid: its rows and
// columns 2, 4, 6 and so on.
func FromHierarchy(ucm2 *raster.Map) *raster.Map {
	strengths := raster.New[float64](ucm2.W/2, ucm2.H/2)
	for y := range strengths.H {
		for x := range strengths.W {
			strengths.Set(x, y, ucm2.At(2*x+2, 2*y+2))
		}
	}
	return strengths
}

// Cut returns the regions of a ucm2 grid at a threshold: the 8-connected
// components of the cells at or below it, read at the odd rows and columns and
// numbered in order of first appearance. A pixel whose own cell is above the
// threshold is a region by itself.
func Cut(ucm2 *raster.Map, threshold float64) *raster.Labels {
	labels := raster.New[int32](ucm2.W/2, ucm2.H/2)
	seen := make([]bool, len(ucm2.Pix))
	var stack [][2]int
	var count int32
	for i := range labels.Pix {
		x, y := 2*(i%labels.W)+1, 2*(i/labels.W)+1
		if seen[y*ucm2.W+x] {
			continue
		}
		labels.Pix[i] = count
		if ucm2.At(x, y) <= threshold {
			stack = append(stack, [2]int{x, y})
		}
		for len(stack) > 0 {
			x, y := stack[len(stack)-1][0], stack[len(stack)-1][1]
			stack = stack[:len(stack)-1]
			if x%2 == 1 && y%2 == 1 {
				labels.Set(x/2, y/2, count)
			}
			for v := max(y-1, 0); v <= min(y+1, ucm2.H-1); v++ {
				for u := max(x-1, 0); u <= min(x+1, ucm2.W-1); u++ {
					if j := v*ucm2.W + u; !seen[j] && ucm2.Pix[j] <= threshold {
						seen[j] = true
						stack = append(stack, [2]int{u, v})
					}
				}
			}
		}
		count++
	}
	return labels
}
