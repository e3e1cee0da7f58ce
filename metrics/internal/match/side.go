package match

import (
	"encoding/binary"
	"math"
	"math/bits"
)

// disc describes the offsets within the radius.
type disc struct {
	rx, ry  int     // its reach, no further than across the image
	reach   []int   // the greatest |dx| at each |dy|
	lengths []int32 // in hundredths, at |dy|*(2*rx+1) + rx + dx
}

func newDisc(w, h int, radius float64) disc {
	d := disc{rx: int(min(radius, float64(w-1))), ry: int(min(radius, float64(h-1)))}
	d.reach = make([]int, d.ry+1)
	for dy := range d.reach {
		for dx := -d.rx; dx <= d.rx; dx++ {
			d.lengths = append(d.lengths, hundredths(dx, dy))
			if math.Sqrt(float64(dx*dx+dy*dy)) <= radius {
				d.reach[dy] = dx
			}
		}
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

	w, h, stride int     // stride is in bits
	margin       int     // empty bits before each row
	present      []byte  // a bit for each pixel
	ids          []int32 // for each pixel that is present
}

func newSide(w, h int, d disc) side {
	stride := w + d.rx
	return side{w: w, h: h, stride: stride, margin: d.rx, present: make([]byte, (stride*h+d.rx)/8+9), ids: make([]int32, w*h)}
}

func (s *side) bit(x, y int32) int { return int(y)*s.stride + s.margin + int(x) }

func (s *side) add(x, y int32, price, floor int64) int32 {
	v := vertex{price: price, floor: floor, distance: math.MaxInt64, mate: none, x: x, y: y}
	id := int32(len(s.vertices))
	if n := len(s.vacant); n > 0 {
		id, s.vacant = s.vacant[n-1], s.vacant[:n-1]
		s.vertices[id] = v
	} else {
		s.vertices = append(s.vertices, v)
	}
	bit := s.bit(x, y)
	s.present[bit>>3] |= 1 << (bit & 7)
	s.ids[int(y)*s.w+int(x)] = id
	return id
}

func (s *side) remove(id int32) {
	bit := s.bit(s.vertices[id].x, s.vertices[id].y)
	s.present[bit>>3] &^= 1 << (bit & 7)
	s.vacant = append(s.vacant, id)
}

func (s *side) find(x, y int32) int32 {
	if bit := s.bit(x, y); s.present[bit>>3]>>(bit&7)&1 == 0 {
		return none
	}
	return s.ids[int(y)*s.w+int(x)]
}

// around lists the vertices within the disc at (x, y), in buffer's memory.
func (s *side) around(x, y int32, d *disc, buffer []edge) []edge {
	const chunk = 56 // the bits that one unaligned load is sure to hold
	edges := buffer[:0]
	for row := max(int(y)-d.ry, 0); row <= min(int(y)+d.ry, s.h-1); row++ {
		dy := max(row-int(y), int(y)-row)
		reach := d.reach[dy]
		for dx := -reach; dx <= reach; dx += chunk {
			bit := row*s.stride + s.margin + int(x) + dx
			word := binary.LittleEndian.Uint64(s.present[bit>>3:]) >> (bit & 7)
			for word &= 1<<(min(reach-dx+1, chunk)&63) - 1; word != 0; word &= word - 1 {
				offset := dx + bits.TrailingZeros64(word)
				edges = append(edges, edge{s.ids[row*s.w+int(x)+offset], d.lengths[dy*(2*d.rx+1)+d.rx+offset]})
			}
		}
	}
	return edges
}
