package match

import (
	"math"
	"slices"
)

// disc lists the offsets within the radius, row by row.
type disc struct {
	ry        int   // its reach, no further than across the image
	beyond    int64 // at most the cost of any offset outside it
	spans     []span
	firstSpan []int   // of each row from -ry to ry+1
	lengths   []int32 // of the offsets, in hundredths of a pixel
}

// span is as much of a row of the disc as one load from a bitmap can read.
type span struct {
	offset  int // from the centre's place
	mask    uint64
	lengths int // the index of its first offset's length
}

// newDiscs returns discs that double in radius up to the one given.
func newDiscs(l layout, radius float64) (discs []disc) {
	const smallest = 5
	for {
		discs = append(discs, newDisc(l, radius))
		if radius /= 2; radius < smallest {
			slices.Reverse(discs)
			return discs
		}
	}
}

func newDisc(l layout, radius float64) disc {
	const spanBits = 56 // what an unaligned load is sure to hold
	d := disc{ry: min(int(radius), l.h-1), beyond: int64(100*radius) << rankBits, firstSpan: []int{0}}
	rx := min(int(radius), l.margin)
	for dy := -d.ry; dy <= d.ry; dy++ {
		filled := spanBits
		for dx := -rx; dx <= rx; dx++ {
			length := math.Sqrt(float64(dx*dx + dy*dy))
			if length > radius {
				continue
			}
			if filled == spanBits {
				d.spans, filled = append(d.spans, span{offset: dy*l.stride + dx, lengths: len(d.lengths)}), 0
			}
			d.spans[len(d.spans)-1].mask |= 1 << filled
			d.lengths = append(d.lengths, int32(math.Round(100*length)))
			filled++
		}
		d.firstSpan = append(d.firstSpan, len(d.spans))
	}
	return d
}
