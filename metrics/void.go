package metrics

import (
	"slices"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// voidReach is how far from a labelled pixel boundaries still count.
const voidReach = 5

// fillVoid gives each void pixel the label of the nearest labelled one (of
// those, the leftmost, then the uppermost), and marks the pixels that have one
// within voidReach. It is the exact Euclidean transform of Meijster, Roerdink
// and Hesselink (2000).
func fillVoid(labels *raster.Labels) (filled *raster.Labels, near *raster.Mask) {
	w, h := labels.W, labels.H
	filled, near = raster.New[int32](w, h), raster.New[bool](w, h)
	rows := nearestRows(labels)
	// The columns that are nearest for some x, and the first x for which each is.
	type claim struct{ column, from int }
	var envelope []claim
	for y := range h {
		squared := func(x, column int) int {
			dx, dy := x-column, y-int(rows.At(column, y))
			return dx*dx + dy*dy
		}
		envelope = envelope[:0]
		for column := range w {
			if rows.At(column, y) < 0 {
				continue
			}
			from := 0
			for ; len(envelope) > 0; envelope = envelope[:len(envelope)-1] {
				if last := envelope[len(envelope)-1]; squared(last.from, last.column) <= squared(last.from, column) {
					from = 1 + (squared(0, column)-squared(0, last.column))/(2*(column-last.column))
					break
				}
			}
			if from < w {
				envelope = append(envelope, claim{column, from})
			}
		}
		x := w - 1
		for _, c := range slices.Backward(envelope) {
			for ; x >= c.from; x-- {
				filled.Set(x, y, labels.At(c.column, int(rows.At(c.column, y))))
				near.Set(x, y, squared(x, c.column) <= voidReach*voidReach)
			}
		}
	}
	return filled, near
}

// nearestRows finds the nearest labelled row in each pixel's column, or -1.
func nearestRows(labels *raster.Labels) *raster.Grid[int32] {
	w := labels.W
	rows := raster.New[int32](w, labels.H)
	for i, label := range labels.Pix {
		switch {
		case label != raster.Void:
			rows.Pix[i] = int32(i / w)
		case i < w:
			rows.Pix[i] = -1
		default:
			rows.Pix[i] = rows.Pix[i-w]
		}
	}
	for i := len(rows.Pix) - w - 1; i >= 0; i-- {
		y, above, below := int32(i/w), rows.Pix[i], rows.Pix[i+w]
		if below > y && (above < 0 || below-y < y-above) {
			rows.Pix[i] = below
		}
	}
	return rows
}

// labelledPixels marks the pixels that are not void. Here and below, a nil mask
// stands for all pixels.
func labelledPixels(labels *raster.Labels) *raster.Mask {
	if !slices.Contains(labels.Pix, raster.Void) {
		return nil
	}
	mask := raster.New[bool](labels.W, labels.H)
	for i, label := range labels.Pix {
		mask.Pix[i] = label != raster.Void
	}
	return mask
}

func union(masks []*raster.Mask) *raster.Mask {
	if len(masks) == 0 || slices.Contains(masks, nil) {
		return nil
	}
	all := raster.New[bool](masks[0].W, masks[0].H)
	for _, mask := range masks {
		for i, on := range mask.Pix {
			all.Pix[i] = all.Pix[i] || on
		}
	}
	return all
}

func within(mask *raster.Mask, pixels []int32) []int32 {
	if mask == nil {
		return pixels
	}
	return slices.DeleteFunc(slices.Clone(pixels), func(i int32) bool { return !mask.Pix[i] })
}
