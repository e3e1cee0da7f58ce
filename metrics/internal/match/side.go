package match

import (
	"encoding/binary"
	"math"
)

// layout gives each pixel a place in a bitmap. Empty margins surround the image,
// so that no disc wraps round or leaves the bitmap.
type layout struct {
	w, h, stride     int32
	marginX, marginY int32
}

func newLayout(w, h int, radius float64) layout {
	l := layout{w: int32(w), h: int32(h), marginX: int32(min(int(radius), w-1)), marginY: int32(min(int(radius), h-1))}
	l.stride = l.w + l.marginX
	return l
}

func (l layout) places() int { return int(l.stride*(l.h+2*l.marginY) + l.marginX) }

func (l layout) place(pixel int32) int32 {
	return pixel + (pixel/l.w+1)*l.marginX + l.marginY*l.stride
}

// vertex is a predicted or a true pixel.
type vertex struct {
	price, floor int64
	distance     int64 // from the root of the search under way, else unreached
	mate, parent int32 // vertices of the other side
	pixel, place int32
}

const unreached = math.MaxInt64

// side is the predicted or the true pixels, indexed by place.
type side struct {
	vertices []vertex
	vacant   []int32 // slots of removed vertices
	present  bitmap
	ids      []int32 // of the vertex at each place that is present
}

// reset empties the side, and keeps its memory if that is enough.
func (s *side) reset(l layout) {
	s.vertices, s.vacant = s.vertices[:0], s.vacant[:0]
	if len(s.ids) < l.places() {
		const lastLoad = 9 // bytes
		s.present, s.ids = make(bitmap, l.places()/8+lastLoad), make([]int32, l.places())
	}
	clear(s.present[:l.places()/8+1])
}

// leastPrice may count removed vertices, which only loosens the bound.
func (s *side) leastPrice() int64 {
	least := int64(reward)
	for i := range s.vertices {
		least = min(least, s.vertices[i].price)
	}
	return least
}

func (s *side) add(pixel, place int32, price, floor int64) int32 {
	id := int32(len(s.vertices))
	if n := len(s.vacant); n > 0 {
		id, s.vacant = s.vacant[n-1], s.vacant[:n-1]
	} else {
		s.vertices = append(s.vertices, vertex{})
	}
	s.vertices[id] = vertex{price: price, floor: floor, distance: unreached, mate: none, pixel: pixel, place: place}
	s.present.set(place)
	s.ids[place] = id
	return id
}

func (s *side) remove(id int32) {
	s.present.unset(s.vertices[id].place)
	s.vacant = append(s.vacant, id)
}

// bitmap has a bit for each place.
type bitmap []byte

func (b bitmap) set(place int32)      { b[place>>3] |= 1 << (place & 7) }
func (b bitmap) unset(place int32)    { b[place>>3] &^= 1 << (place & 7) }
func (b bitmap) has(place int32) bool { return b[place>>3]>>(place&7)&1 != 0 }

// setAround sets each place to which one of the group's offsets leads from the centre.
func (b bitmap) setAround(centre int32, g *group) {
	for _, s := range g.spans {
		place := uint(centre + s.first)
		row := b[place>>3 : place>>3+8]
		binary.LittleEndian.PutUint64(row, binary.LittleEndian.Uint64(row)|s.mask<<(place&7))
	}
}

// around returns a bit for each of the group's offsets that leads from the centre to a set place.
func (b bitmap) around(centre int32, g *group) (word uint64) {
	for _, s := range g.spans {
		place := uint(centre + s.first)
		row := binary.LittleEndian.Uint64(b[place>>3 : place>>3+8])
		word |= (row >> (place & 7) & s.mask) << (s.shift & 63)
	}
	return word
}
