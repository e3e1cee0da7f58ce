package match

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// edge leads to a vertex of the other side.
type edge struct{ to, length int32 }

func (e edge) cost() int64 { return int64(e.length) << rankBits }

// side is the predicted or the true pixels, indexed by position.
type side struct {
	vertices []vertex
	vacant   []int32 // slots of removed vertices

	layout
	present []byte  // a bit for each place
	ids     []int32 // for each place that is present
}

// layout gives each pixel a place in a bitmap.
type layout struct {
	h, stride int
	margin    int // empty places before each row, so that no disc wraps round
}

func newSide(l layout) side {
	places := l.stride*l.h + l.margin
	return side{layout: l, present: make([]byte, places/8+9), ids: make([]int32, places)}
}

// leastPrice may count removed vertices, which only loosens the bound.
func (s *side) leastPrice() int64 {
	least := int64(reward)
	for i := range s.vertices {
		least = min(least, s.vertices[i].price)
	}
	return least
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
