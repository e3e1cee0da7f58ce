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

type vertex struct {
	price, floor int64
	distance     int64 // from the root of the search under way, else math.MaxInt64
	mate, parent int32 // vertices of the other side
	x, y         int32
}

// Matcher holds the optimal matching between two sets of pixels. Pixels are
// indices into a row-major grid.
type Matcher struct {
	w           int32
	discs       []disc // the last is of the full radius
	pred, truth side
	salt        uint32
	pairs       int
	random      *rand.Rand

	unsettled [2][]int32 // predicted and true vertices that may break the last rule
	search
}

// New returns a matcher that pairs pixels of a w×h image at most radius apart.
// It has no predicted pixels yet. The salt picks the ranks that break ties.
func New(w, h int, radius float64, truth []int32, salt uint32) *Matcher {
	margin := min(int(radius), w-1)
	l := layout{h: h, stride: w + margin, margin: margin}
	m := &Matcher{w: int32(w), discs: newDiscs(l, radius), pred: newSide(l), truth: newSide(l), salt: salt, random: rand.New(rand.NewPCG(1, 1))}
	m.pred.vertices, m.truth.vertices = make([]vertex, 0, 2*len(truth)), make([]vertex, 0, len(truth))
	for _, pixel := range truth {
		m.truth.add(pixel%m.w, pixel/m.w, -reward, -reward)
	}
	return m
}

// Update adds and removes predicted pixels, and makes the matching optimal
// again. After an error, which is ctx's, the matcher is unusable.
func (m *Matcher) Update(ctx context.Context, added, removed []int32) error {
	freshPred, freeTruth := m.unsettled[0][:0], m.unsettled[1][:0]
	for _, pixel := range removed {
		id := m.pred.find(pixel%m.w, pixel/m.w)
		if id == none {
			continue
		}
		if mate := m.pred.vertices[id].mate; mate != none {
			m.truth.vertices[mate].mate = none
			m.pairs--
			freeTruth = append(freeTruth, mate)
		}
		m.pred.remove(id)
	}
	if m.pairs == 0 && len(added) > len(m.truth.vertices) {
		// Searches are shorter from the scarcer side, so leave them to the truth.
		freeTruth = freeTruth[:0]
		for id := range m.truth.vertices {
			m.truth.vertices[id].price = 0
			freeTruth = append(freeTruth, int32(id))
		}
	}
	cheapest := m.truth.leastPrice()
	for _, pixel := range added {
		x, y := pixel%m.w, pixel/m.w
		floor := m.rank(x, y)
		if price, matchable := m.entryPrice(x, y, floor, cheapest); matchable {
			if id := m.pred.add(x, y, price, floor); price > floor {
				freshPred = append(freshPred, id)
			}
		}
	}
	m.unsettled = [2][]int32{freshPred, freeTruth}
	if err := m.settleAll(ctx, &m.pred, &m.truth, freshPred); err != nil {
		return err
	}
	return m.settleAll(ctx, &m.truth, &m.pred, freeTruth)
}

// entryPrice is the least price at which a new predicted pixel keeps the first
// rule, given the least price of any true pixel. A pixel is surely not matchable
// if no true one is within the radius.
func (m *Matcher) entryPrice(x, y int32, floor, cheapest int64) (price int64, matchable bool) {
	price = floor
	for i := range m.discs {
		m.near = m.truth.around(x, y, &m.discs[i], m.near)
		for _, e := range m.near {
			price = max(price, -m.truth.vertices[e.to].price-e.cost())
		}
		if i < len(m.discs)-1 && price >= -cheapest-m.discs[i].beyond {
			return price, true
		}
	}
	return price, len(m.near) > 0
}

func (m *Matcher) settleAll(ctx context.Context, own, other *side, roots []int32) error {
	if len(roots) == 0 {
		return nil
	}
	// Searches only raise the other side's prices, so the bound holds throughout.
	m.own, m.other, m.cheapest = own, other, other.leastPrice()
	// In scan order, each new pixel of a contour would shift all the earlier ones.
	m.random.Shuffle(len(roots), func(i, j int) { roots[i], roots[j] = roots[j], roots[i] })
	for i, root := range roots {
		if i%16 == 0 && ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if v := &own.vertices[root]; v.mate == none && v.price > v.floor {
			m.settle(root)
		}
	}
	return nil
}

// rank is a bijection of the low ten bits of x and y.
func (m *Matcher) rank(x, y int32) int64 {
	const mask = 1<<rankBits - 1
	r := uint32(y&1023)<<10 | uint32(x&1023)
	for range 3 {
		r = ((r+m.salt)*0x9E3779B1 + 1) & mask
		r ^= r >> 11
	}
	return int64(r)
}

// Len returns the number of pairs.
func (m *Matcher) Len() int { return m.pairs }

// Pairs yields each matched predicted pixel and its true pixel.
func (m *Matcher) Pairs(yield func(pred, truth int32) bool) {
	for i := range m.truth.vertices {
		if t := &m.truth.vertices[i]; t.mate != none {
			p := &m.pred.vertices[t.mate]
			if !yield(p.y*m.w+p.x, t.y*m.w+t.x) {
				return
			}
		}
	}
}
