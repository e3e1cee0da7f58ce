// Package edges turns partitions, hierarchies and soft maps into the thin
// boundaries that the Berkeley protocol scores, and tidies partitions first.
//
// A partition gives each pixel a region, and [FromLabels] draws its borders. A
// soft map gives each pixel a boundary strength: [Suppression] narrows its
// ridges, and [Sweep] cuts it at one threshold after another. A hierarchy, in
// Berkeley's ucm2 layout, is both: [FromHierarchy] reads it as a soft map and
// [Cut] as a partition. Every result is the same on every processor.
package edges

import "github.com/pottsbench/pottsbench/datasets/raster"

// FromLabels returns the boundaries of a partition: the pixels whose label
// differs from their right, lower or lower-right neighbour's, thinned by [Thin].
func FromLabels(labels *raster.Labels) *raster.Mask {
	w, h := labels.W, labels.H
	b := newBitmap(w, h)
	for y := range h {
		row := labels.Pix[y*w:][:w]
		below := labels.Pix[min(y+1, h-1)*w:][:w]
		for x, label := range row {
			right := min(x+1, w-1)
			if label != row[right] || label != below[x] || label != below[right] {
				b.set(x, y)
			}
		}
	}
	return b.thinned()
}

// Thin erodes a mask to lines one pixel wide and keeps its connectivity. It is
// the two-subiteration algorithm of Guo and Hall (1989), repeated until nothing
// changes, and gives the pixels of MATLAB's bwmorph(mask, 'thin', Inf).
func Thin(mask *raster.Mask) *raster.Mask {
	b := newBitmap(mask.W, mask.H)
	for i, on := range mask.Pix {
		if on {
			b.set(i%mask.W, i/mask.W)
		}
	}
	return b.thinned()
}
