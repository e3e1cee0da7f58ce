package raster

import (
	"math"
	"slices"
)

// Distances holds each pixel's distance from a set of pixels.
type Distances struct{ squared *Grid[int] }

// Within marks the pixels that are no farther from the set than reach.
func (d Distances) Within(reach float64) *Mask {
	limit := int(reach * reach)
	return Convert(d.squared, func(squared int) bool { return squared <= limit })
}

// FillVoid gives each void pixel the label of the nearest labelled one (of
// those, the leftmost, then the uppermost), and says how far away that is. It is
// the exact Euclidean transform of Meijster, Roerdink and Hesselink (2000).
func FillVoid(labels *Labels) (filled *Labels, distances Distances) {
	w, h := labels.W, labels.H
	filled = New[int32](w, h)
	distances.squared = &Grid[int]{W: w, H: h, Pix: slices.Repeat([]int{math.MaxInt}, w*h)}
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
				last := envelope[len(envelope)-1]
				if squared(last.from, last.column) <= squared(last.from, column) {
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
				distances.squared.Set(x, y, squared(x, c.column))
			}
		}
	}
	return filled, distances
}

// nearestRows finds the nearest labelled row in each pixel's column, or -1.
func nearestRows(labels *Labels) *Grid[int32] {
	w := labels.W
	rows := New[int32](w, labels.H)
	for i, label := range labels.Pix {
		switch {
		case label != Void:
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
