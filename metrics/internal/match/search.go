package match

import "math"

// search holds the buffers of Dijkstra's algorithm.
type search struct {
	near    []edge
	reached []int32
	queue   queue
}

// settle mends the rules at an unmatched root whose price is above its floor.
// It finds the cheapest alternating path that ends at an unmatched vertex of the
// other side, or at a vertex of the root's side that drops out at its floor;
// moves the prices so that the path is tight; and flips the path.
func (m *Matcher) settle(own, other *side, root int32) {
	owns, others := own.vertices, other.vertices
	reached, queue := m.reached[:0], m.queue[:0]
	best, last := owns[root].price-owns[root].floor, int32(none)

	for a, distance := root, int64(0); ; {
		v := &owns[a]
		base := distance + v.price
		m.near = other.around(v.x, v.y, &m.disc, m.near)
		for _, e := range m.near {
			b := &others[e.to]
			d := base + b.price + e.cost()
			if d >= min(best, b.distance) {
				continue
			}
			if b.distance == math.MaxInt64 {
				reached = append(reached, e.to)
			}
			b.distance, b.parent = d, a
			if b.mate == none {
				best, last = d, e.to
				continue
			}
			if mate := &owns[b.mate]; d+mate.price-mate.floor < best {
				best, last = d+mate.price-mate.floor, e.to
			}
			queue.push(entry{d, e.to})
		}
		for len(queue) > 0 && queue[0].key > others[queue[0].id].distance {
			queue.pop() // superseded by a shorter path
		}
		if len(queue) == 0 || queue[0].key >= best {
			break
		}
		b := &others[queue[0].id]
		other.hide(b) // its distance is final, so later scans need not see it
		a, distance = b.mate, b.distance
		queue.pop()
	}

	owns[root].price -= best
	for _, id := range reached {
		b := &others[id]
		if slack := best - b.distance; slack > 0 {
			b.price += slack
			owns[b.mate].price -= slack
		}
		b.distance = math.MaxInt64
		other.show(b)
	}
	m.reached, m.queue = reached, queue

	if last == none {
		return
	}
	if dropped := others[last].mate; dropped != none {
		owns[dropped].mate = none
	} else {
		m.pairs++
	}
	for b := last; b != none; {
		a := others[b].parent
		others[b].mate = a
		b, owns[a].mate = owns[a].mate, b
	}
}
