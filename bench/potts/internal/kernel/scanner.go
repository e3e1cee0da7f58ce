package kernel

// Outside labels the margin of a padded image.
const Outside int32 = -1

// MaxLead caps a lead, and what one bond takes from it, so that nothing overflows.
const MaxLead = 1 << 28

// Lead encodes how much worse a pixel's next-best community is than its own.
// A sturdy lead holds even if the other communities' repulsion is left out, so
// changes in that repulsion do not erode it.
func Lead(margin float64, sturdy bool) int32 {
	lead := 2 * int32(min(max(margin-1, 0), MaxLead))
	if sturdy {
		lead++
	}
	return lead
}

// Set is one implementation of the inner loops.
type Set struct {
	Name string
	// gather fills bonds. It sums those to the pixel's own community, the negative ones of them, and all negative ones.
	gather func(s *Scanner) (ownSum, ownNegative, negative int64)
	// collect lists the bonds to other communities.
	collect func(s *Scanner)
	// peel takes one community out of that list. It is nil where summing
	// communities one at a time gains nothing.
	peel  func(s *Scanner, label int32) Field
	erode func(s *Scanner, leads []int32, from, to int32, gamma float32)
}

// Sets lists what this processor can run, fastest first.
func Sets() []Set { return append(vectorSets(), portable) }

// Scanner sums the bonds of one pixel at a time, a community at a time, so
// that the caller can stop once the rest cannot matter.
type Scanner struct {
	set    Set
	window *Window
	// features holds whole planes, each as long as labels.
	features, labels []int32

	// node is the open pixel, and bonds its bonds, Lanes to a chunk.
	node  int
	bonds []int32
	// The first rest entries are the bonds not yet summed, and their labels.
	restBonds, restLabels []int32
	rest                  int
	restAttraction        int64
	// fruitless counts the peels that took very few bonds.
	fruitless int
}

// uncollected is the value of rest before the list is made. Most pixels lie
// deep in their community, and never need it.
const uncollected = -1

// NewScanner returns a scanner that reads labels as they change.
func NewScanner(set Set, window *Window, features, labels []int32) *Scanner {
	if window.weights.Metric == Lookup {
		set.gather = portable.gather
	}
	size := window.Size() + Lanes
	return &Scanner{
		set: set, window: window, features: features, labels: labels,
		bonds: make([]int32, size), restBonds: make([]int32, size), restLabels: make([]int32, size),
	}
}

// Open weighs a pixel's bonds and returns the field of its own community.
func (s *Scanner) Open(node int) Field {
	s.node, s.rest, s.fruitless = node, uncollected, 0
	ownSum, ownNegative, negative := s.set.gather(s)
	s.restAttraction = ownNegative - negative
	return Field{s.labels[node], -ownNegative, ownSum - ownNegative}
}

// Rest is the attraction that has not been summed yet, and whether any bond,
// of either sign, may be left.
func (s *Scanner) Rest() (attraction int64, left bool) { return s.restAttraction, s.rest != 0 }

// Among very many small communities, one plain pass beats peeling. A peel is
// fruitless if it takes less than a fruitfulShare-th of the bonds.
const (
	fruitfulShare = 32
	maxFruitless  = 8
)

// Next adds the whole fields of some of the other communities to t.
func (s *Scanner) Next(t *Tally) {
	if s.set.peel == nil || s.fruitless == maxFruitless {
		s.All(t)
		return
	}
	before := s.collected()
	if before == 0 {
		return
	}
	f := s.set.peel(s, s.restLabels[s.likeliest()])
	s.restAttraction -= f.Attraction
	t.Add(f.Label, f.Attraction, f.Repulsion)
	if (before-s.rest)*fruitfulShare < before {
		s.fruitless++
	}
}

// All adds every remaining bond to t. Straight after Open, the communities
// arrive in the same order with every Set.
func (s *Scanner) All(t *Tally) {
	count := s.collected()
	if count == 0 {
		return
	}
	bonds, labels := s.restBonds[:count], s.restLabels[:count]
	current := labels[0]
	var sum, negative int64
	for i, bond := range bonds {
		if labels[i] != current {
			t.Add(current, -negative, sum-negative)
			current, sum, negative = labels[i], 0, 0
		}
		sum += int64(bond)
		negative += int64(bond & (bond >> 31))
	}
	t.Add(current, -negative, sum-negative)
	s.rest, s.restAttraction = 0, 0
}

func (s *Scanner) collected() (count int) {
	if s.rest == uncollected {
		s.set.collect(s)
	}
	return s.rest
}

// likeliest picks the strongest attraction in a sample of the remaining bonds.
func (s *Scanner) likeliest() int {
	bonds := s.restBonds[:s.rest]
	// The index rides in the low bits, which spares a branch.
	best := int64(bonds[0]) << 32
	for i, step := 0, len(bonds)/8+1; i < len(bonds); i += step {
		best = min(best, int64(bonds[i])<<32|int64(i))
	}
	return int(uint32(best))
}

// Erode lowers each neighbour's [Lead] by the most that it can lose when the
// open pixel moves between two communities. A lead that is used up becomes -1.
func (s *Scanner) Erode(leads []int32, from, to int32, gamma float64) {
	// Rounding must never understate a loss.
	s.set.erode(s, leads, from, to, float32(min(gamma*(1+1e-6), MaxLead)))
}
