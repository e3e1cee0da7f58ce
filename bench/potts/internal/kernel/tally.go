package kernel

// Field is the sum of some bonds to one community. Neither sum is negative.
type Field struct {
	Label                 int32
	Attraction, Repulsion int64
}

// Energy is what the bonds cost when repulsion counts gamma times.
func (f Field) Energy(gamma float64) float64 {
	// The conversion forbids a fused multiply-add, which rounds differently.
	return float64(gamma*float64(f.Repulsion)) - float64(f.Attraction)
}

// Minus is the difference of the sums.
func (f Field) Minus(g Field) Field {
	return Field{f.Label, f.Attraction - g.Attraction, f.Repulsion - g.Repulsion}
}

// Tally gathers fields by community.
type Tally struct {
	Fields []Field
	// place is 1 + a label's index in Fields, or 0.
	place []int32
}

// NewTally returns a tally for labels below the given bound, with room for
// capacity fields.
func NewTally(labels, capacity int) *Tally {
	return &Tally{Fields: make([]Field, 0, capacity), place: make([]int32, labels)}
}

// Add adds to a community's field.
func (t *Tally) Add(label int32, attraction, repulsion int64) {
	if place := t.place[label]; place != 0 {
		f := &t.Fields[place-1]
		f.Attraction += attraction
		f.Repulsion += repulsion
		return
	}
	t.Fields = append(t.Fields, Field{label, attraction, repulsion})
	t.place[label] = int32(len(t.Fields))
}

// Has reports whether anything was added for the community.
func (t *Tally) Has(label int32) bool { return t.place[label] != 0 }

// Reset empties the tally.
func (t *Tally) Reset() {
	for _, f := range t.Fields {
		t.place[f.Label] = 0
	}
	t.Fields = t.Fields[:0]
}
