package match

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// disc lists the offsets within the radius, row by row.
type disc struct {
	rx, ry    int // its reach, no further than across the image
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

func newDisc(w, h int, radius float64) disc {
	const spanBits = 56 // what an unaligned load is sure to hold
	d := disc{rx: int(min(radius, float64(w-1))), ry: int(min(radius, float64(h-1))), firstSpan: []int{0}}
	for dy := -d.ry; dy <= d.ry; dy++ {
		filled := spanBits
		for dx := -d.rx; dx <= d.rx; dx++ {
			length := math.Sqrt(float64(dx*dx + dy*dy))
			if length > radius {
				continue
			}
			if filled == spanBits {
				d.spans, filled = append(d.spans, span{offset: dy*(w+d.rx) + dx, lengths: len(d.lengths)}), 0
			}
			d.spans[len(d.spans)-1].mask |= 1 << filled
			d.lengths = append(d.lengths, int32(math.Round(100*length)))
			filled++
		}
		d.firstSpan = append(d.firstSpan, len(d.spans))
	}
	return d
}

// edge leads to a vertex of the other side.
type edge struct{ to, length int32 }

func (e edge) cost() int64 { return int64(e.length) << rankBits }

// side is the predicted or the true pixels, indexed by position.
type side struct {
	vertices []vertex
	vacant   []int32 // slots of removed vertices

	h, stride int
	margin    int     // empty places before each row, so that no disc wraps round
	present   []byte  // a bit for each place
	ids       []int32 // for each place that is present
}

func newSide(w, h int, d disc) side {
	places := (w+d.rx)*h + d.rx
	return side{h: h, stride: w + d.rx, margin: d.rx, present: make([]byte, places/8+9), ids: make([]int32, places)}
}

func (s *side) bit(x, y int32) int { return int(y)*s.stride + s.margin + int(x) }

func (s *side) show(v *vertex) {
	bit := s.bit(v.x, v.y)
	s.present[bit>>3] |= 1 << (bit & 7)
}

func (s *side) hide(v *vertex) {
	bit := s.bit(v.x, v.y)
	s.present[bit>>3] &^= 1 << (bit & 7)
}

func (s *side) add(x, y int32, price, floor int64) int32 {
	v := vertex{price: price, floor: floor, distance: math.MaxInt64, mate: none, x: x, y: y}
	id := int32(len(s.vertices))
	if n := len(s.vacant); n > 0 {
		id, s.vacant = s.vacant[n-1], s.vacant[:n-1]
		s.vertices[id] = v
	} else {
		s.vertices = append(s.vertices, v)
	}
	s.show(&v)
	s.ids[s.bit(x, y)] = id
	return id
}

func (s *side) remove(id int32) {
	s.hide(&s.vertices[id])
	s.vacant = append(s.vacant, id)
}

func (s *side) find(x, y int32) int32 {
	if bit := s.bit(x, y); s.present[bit>>3]>>(bit&7)&1 == 0 {
		return none
	}
	return s.ids[s.bit(x, y)]
}

// around lists the vertices within the disc at (x, y), in buffer's memory.
func (s *side) around(x, y int32, d *disc, buffer []edge) []edge {
	edges := buffer[:0]
	present, ids, lengths := s.present, s.ids, d.lengths
	centre := s.bit(x, y)
	for _, span := range d.spans[d.firstSpan[max(d.ry-int(y), 0)]:d.firstSpan[min(d.ry+s.h-int(y), 2*d.ry+1)]] {
		bit := centre + span.offset
		for word := binary.LittleEndian.Uint64(present[bit>>3:]) >> (bit & 7) & span.mask; word != 0; word &= word - 1 {
			i := bits.TrailingZeros64(word)
			edges = append(edges, edge{ids[bit+i], lengths[span.lengths+i]})
		}
	}
	return edges
}
