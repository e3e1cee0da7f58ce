package match

import "math"

// search is the state of Dijkstra's algorithm from a root on one side.
type search struct {
	own, other *side
	cheapest   int64   // at most any price on the other side
	reached    []int32 // vertices of the other side
	queue      queue
	near       []edge
	best       int64 // the length of the best path so far
	last       int32 // its last vertex on the other side, or none for the empty path
}

// settle mends the rules at an unmatched root whose price is above its floor.
// It finds the cheapest alternating path that ends at an unmatched vertex of the
// other side, or at a vertex of the root's side that drops out at its floor;
// moves the prices so that the path is tight; and flips the path.
func (m *Matcher) settle(root int32) {
	owns, others := m.own.vertices, m.other.vertices
	m.reached, m.queue = m.reached[:0], m.queue[:0]
	m.best, m.last = owns[root].price-owns[root].floor, none
	m.visit(root, owns[root].price, 0)
	for len(m.queue) > 0 && m.queue[0].key < m.best {
		next := m.queue[0]
		m.queue.pop()
		if next.disc > 0 {
			m.visit(next.id, next.key-m.cheapest-m.discs[next.disc-1].beyond, next.key)
		} else if b := &others[next.id]; next.key == b.distance {
			m.other.hide(b) // its distance is final, so later visits need not see it
			m.visit(b.mate, next.key+owns[b.mate].price, next.key)
		}
	}

	owns[root].price -= m.best
	for _, id := range m.reached {
		b := &others[id]
		if slack := m.best - b.distance; slack > 0 {
			b.price += slack
			owns[b.mate].price -= slack
		}
		m.other.show(b)
		b.distance = math.MaxInt64
	}

	if m.last == none {
		return
	}
	if dropped := others[m.last].mate; dropped != none {
		owns[dropped].mate = none
	} else {
		m.pairs++
	}
	for b := m.last; b != none; {
		a := others[b].parent
		others[b].mate = a
		b, owns[a].mate = owns[a].mate, b
	}
}

// visit follows the edges of vertex a, whose distance plus price is base, when
// the search has come to the distance now. Edges too long to matter yet wait in
// the queue, and under a wide radius most searches end before their turn.
func (m *Matcher) visit(a int32, base, now int64) {
	level := 0
	for level < len(m.discs)-1 && base+m.cheapest+m.discs[level].beyond <= now {
		level++
	}
	owns, others := m.own.vertices, m.other.vertices
	m.near = m.other.around(owns[a].x, owns[a].y, &m.discs[level], m.near)
	best := m.best
	for _, e := range m.near {
		b := &others[e.to]
		d := base + b.price + e.cost()
		if d >= min(best, b.distance) {
			continue
		}
		if b.distance == math.MaxInt64 {
			m.reached = append(m.reached, e.to)
		}
		b.distance, b.parent = d, a
		if b.mate == none {
			best, m.last = d, e.to
			continue
		}
		if mate := &owns[b.mate]; d+mate.price-mate.floor < best {
			best, m.last = d+mate.price-mate.floor, e.to
		}
		m.queue.push(entry{key: d, id: e.to})
	}
	m.best = best
	if later := base + m.cheapest + m.discs[level].beyond; level < len(m.discs)-1 && later < best {
		m.queue.push(entry{key: later, id: a, disc: int32(level + 1)})
	}
}
