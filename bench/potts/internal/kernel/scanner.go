package kernel

// Outside labels the margin of a padded image.
const Outside int32 = -1

// MaxLead is the largest lead that Erode accepts. It also caps what one bond
// takes from a lead, so that nothing overflows.
const MaxLead = 1 << 29

// Set is one implementation of the inner loops.
type Set struct {
	Name   string
	gather func(s *Scanner, node int) (own Field)
	// peel is nil where summing communities one at a time gains nothing.
	peel  func(s *Scanner, label int32) Field
	erode func(s *Scanner, leads []int32, node int, from, to int32, gamma float32)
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

	// bonds holds the open pixel's bonds, Lanes to a chunk.
	bonds []int32
	// The first rest entries are the bonds not yet summed, and their labels.
	restBonds, restLabels []int32
	rest                  int
	restAttraction        int64
	scattered             bool
}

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
	s.scattered = s.set.peel == nil
	return s.set.gather(s, node)
}

// Rest is the attraction that has not been summed yet, and whether any bond,
// of either sign, is left.
func (s *Scanner) Rest() (attraction int64, left bool) { return s.restAttraction, s.rest > 0 }

// Next adds the whole fields of one or more other communities to t.
func (s *Scanner) Next(t *Tally) {
	if s.scattered {
		s.All(t)
		return
	}
	before := s.rest
	f := s.set.peel(s, s.restLabels[s.likeliest()])
	s.restAttraction -= f.Attraction
	t.Add(f.Label, f.Attraction, f.Repulsion)
	// Among very many small communities, one plain pass is quicker.
	s.scattered = (before-s.rest)*scatterRatio < before && s.small()
}

const scatterRatio = 64

// small reports whether a sample of the remaining labels is all different.
func (s *Scanner) small() bool {
	const samples = 12
	labels := s.restLabels[:s.rest]
	step := len(labels) / samples
	for i := 1; i < samples; i++ {
		for j := range i {
			if step == 0 || labels[i*step] == labels[j*step] {
				return false
			}
		}
	}
	return true
}

// likeliest picks the strongest attraction in a sample of the remaining bonds.
func (s *Scanner) likeliest() int {
	bonds := s.restBonds[:s.rest]
	best := 0
	for i, step := 0, len(bonds)/8+1; i < len(bonds); i += step {
		if bonds[i] < bonds[best] {
			best = i
		}
	}
	return best
}

// Erode lowers each neighbour's lead by the most that it can lose when the open
// pixel moves between two communities. Leads stop at -1.
func (s *Scanner) Erode(leads []int32, node int, from, to int32, gamma float64) {
	// Rounding must never understate a loss.
	s.set.erode(s, leads, node, from, to, float32(min(gamma*(1+1e-6), MaxLead)))
}
