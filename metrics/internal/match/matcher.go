// Package match pairs predicted boundary pixels with one annotator's, exactly,
// and keeps the pairing optimal as predicted pixels come and go.
//
// The matching is the largest within a radius and, among those, the one of least
// total distance in hundredths of a pixel. Remaining ties go by a fixed
// pseudo-random rank of the predicted pixels. The sets that optimal matchings
// cover are the bases of a matroid, so distinct ranks single out one of them:
// which predicted pixels are matched does not depend on the order of updates.
//
// The method is the Hungarian one with lazy duals. Every pixel has a price, no
// lower than its floor, and three rules prove the matching optimal:
//
//	price(a) + price(b) + cost(a, b) >= 0   for all pairs within the radius,
//	with equality for matched pairs, and
//	price(a) == floor(a)                    for unmatched pixels.
//
// An update breaks the last rule at a few pixels, and a shortest-path search
// from each mends it. A search never leaves its component of the graph, and
// seldom its neighbourhood. Edges are read from bitmaps and never stored, so
// memory does not grow with the square of the radius.
package match

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
)

const (
	rankBits = 20      // ranks are distinct within any 1024×1024 window
	reward   = 1 << 61 // for one more pair: above any total of costs
	none     = -1
)

// Fits reports whether the total cost of that many pairs is sure to be exact.
func Fits(pairs int, radius float64) bool {
	return float64(pairs+1)*(100*radius+2) < reward>>rankBits
}

// Matcher holds the optimal matching between two sets of pixels. Pixels are
// indices into a row-major grid.
type Matcher struct {
	layout
	discs       []disc // the last is of the full radius
	pred, truth side
	inReach     bitmap  // the places within the radius of a true pixel
	ranks       Ranking // of the predicted pixels
	pairs       int
	flips       []Flip
	random      *rand.Rand

	freshPred, freeTruth []int32 // the vertices that may break the last rule
	search
}

// Flip says that a predicted pixel has gained a mate (+1) or lost it (-1).
type Flip struct{ Pixel, Change int32 }

// New returns a matcher that pairs pixels of a w×h image at most radius apart.
// [Matcher.Start] or [Matcher.Mutual] gives it pixels.
func New(w, h int, radius float64) *Matcher {
	l := newLayout(w, h, radius)
	return &Matcher{layout: l, discs: newDiscs(l, radius)}
}

// Start begins anew, with these true pixels and no predicted ones. The ranking
// of the predicted pixels will break ties.
func (m *Matcher) Start(truth []int32, ranks Ranking) {
	m.pred.reset(m.layout)
	m.truth.reset(m.layout)
	m.ranks, m.pairs, m.random = ranks, 0, rand.New(rand.NewPCG(1, 1))
	m.inReach = append(m.inReach[:0], m.truth.present...) // That is still empty, and has the size needed.
	groups := m.discs[len(m.discs)-1].groups
	for _, pixel := range truth {
		place := m.place(pixel)
		m.truth.add(pixel, place, -reward, -reward)
		for i := range groups {
			m.inReach.setAround(place, &groups[i])
		}
	}
}

// Mutual begins anew, and matches two sets with ties broken on both sides. On
// each side it matches the pixels that it would if that side were the predicted
// one, so one solution serves for both directions. Such a matching exists by the
// theorem of Mendelsohn and Dulmage: a tie is a path with both ends on one side.
func (m *Matcher) Mutual(ctx context.Context, pred, truth []int32, predRanks, truthRanks Ranking) error {
	m.Start(truth, predRanks)
	for i := range m.truth.vertices {
		v := &m.truth.vertices[i]
		v.floor += truthRanks.of(v.pixel, m.w)
		v.price = v.floor
	}
	return m.Update(ctx, pred, nil)
}

// Update adds and removes predicted pixels, and makes the matching optimal
// again. After an error, which is ctx's, the matcher must begin anew.
func (m *Matcher) Update(ctx context.Context, added, removed []int32) error {
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	m.freshPred, m.freeTruth, m.flips = m.freshPred[:0], m.freeTruth[:0], m.flips[:0]
	for _, pixel := range removed {
		m.remove(pixel)
	}
	if m.pairs == 0 && len(added) > len(m.truth.vertices) {
		// Searches are shorter from the scarcer side, so leave them to the truth.
		m.freeTruth = m.freeTruth[:0]
		for id := range m.truth.vertices {
			m.truth.vertices[id].price = 0
			m.freeTruth = append(m.freeTruth, int32(id))
		}
	}
	m.face(&m.pred, &m.truth)
	for _, pixel := range added {
		m.add(pixel)
	}
	if err := m.settleAll(ctx, m.freshPred); err != nil {
		return err
	}
	if len(m.freeTruth) == 0 {
		return nil
	}
	m.face(&m.truth, &m.pred)
	return m.settleAll(ctx, m.freeTruth)
}

// face prepares for searches from one side.
func (m *Matcher) face(own, other *side) {
	m.own, m.other = own, other
	if len(m.discs) > 1 {
		// Searches only raise the other side's prices, so the bound holds throughout.
		m.cheapest = other.leastPrice()
	}
}

func (m *Matcher) remove(pixel int32) {
	place := m.place(pixel)
	if !m.pred.present.has(place) {
		return
	}
	id := m.pred.ids[place]
	if mate := m.pred.vertices[id].mate; mate != none {
		m.truth.vertices[mate].mate = none
		m.pairs--
		m.freeTruth = append(m.freeTruth, mate)
		m.flips = append(m.flips, Flip{pixel, -1})
	}
	m.pred.remove(id)
}

// add enters a predicted pixel at the least price that keeps the first rule. It
// leaves out a pixel that has no true one within the radius.
func (m *Matcher) add(pixel int32) {
	place := m.place(pixel)
	if !m.inReach.has(place) {
		return
	}
	price, favourite := m.entryPrice(place)
	floor := m.ranks.of(pixel, m.w)
	id := m.pred.add(pixel, place, max(price, floor), floor)
	switch t := &m.truth.vertices[favourite]; {
	case price <= floor:
	case t.mate == none:
		// A search would end at once, with this pair.
		t.mate, m.pred.vertices[id].mate = id, favourite
		m.pairs++
		m.flips = append(m.flips, Flip{pixel, +1})
	default:
		m.freshPred = append(m.freshPred, id)
	}
}

// entryPrice returns the highest price that any true pixel within the radius
// demands of a predicted one at a place, and which pixel that is, if any.
func (m *Matcher) entryPrice(place int32) (price int64, favourite int32) {
	price, favourite = math.MinInt64, none
	truth, ids := m.truth.vertices, m.truth.ids
	for _, d := range m.discs {
		for i := range d.groups {
			g := &d.groups[i]
			for word := m.truth.present.around(place, g); word != 0; word &= word - 1 {
				o := g.offsets[bits.TrailingZeros64(word)]
				id := ids[place+o.places]
				demand := -truth[id].price - o.cost()
				if demand > price {
					favourite = id
				}
				price = max(price, demand)
			}
		}
		// No pixel outside the disc can demand more, or more than the least floor, 0.
		if favourite != none && max(price, 0) >= -m.cheapest-d.beyond {
			break
		}
	}
	return price, favourite
}

func (m *Matcher) settleAll(ctx context.Context, roots []int32) error {
	// In scan order, each new pixel of a contour would shift all the earlier ones.
	m.random.Shuffle(len(roots), func(i, j int) { roots[i], roots[j] = roots[j], roots[i] })
	for i, root := range roots {
		if i%16 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if v := &m.own.vertices[root]; v.mate == none && v.price > v.floor {
			m.settle(root)
		}
	}
	return nil
}

// Len returns the number of pairs.
func (m *Matcher) Len() int { return m.pairs }

// Flips returns, in order, how the last update changed which predicted pixels
// are matched. The next update reuses the slice.
func (m *Matcher) Flips() []Flip { return m.flips }

// Pairs yields each matched predicted pixel and its true pixel.
func (m *Matcher) Pairs(yield func(pred, truth int32) bool) {
	for i := range m.truth.vertices {
		t := &m.truth.vertices[i]
		if t.mate != none && !yield(m.pred.vertices[t.mate].pixel, t.pixel) {
			return
		}
	}
}

// Ranking picks one of many pseudo-random orders of the pixels.
type Ranking uint32

// of returns the rank of a pixel in an image of width w. It is a bijection of
// the low ten bits of x and y.
func (salt Ranking) of(pixel, w int32) int64 {
	const mask = 1<<rankBits - 1
	x, y := pixel%w, pixel/w
	r := uint32(y&1023)<<10 | uint32(x&1023)
	for range 3 {
		r = ((r+uint32(salt))*0x9E3779B1 + 1) & mask
		r ^= r >> 11
	}
	return int64(r)
}
