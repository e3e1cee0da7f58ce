package bench

import (
	"github.com/pottsbench/pottsbench/bench/internal/gate"
	"github.com/pottsbench/pottsbench/bench/results"
)

// Baseline is the scores that an experiment must keep: a small file to commit. It
// holds no times or versions, so it changes only when the results do. Its fields
// are the Experiment's name, the Protocol, the Tolerance and the Rows.
type Baseline gate.Baseline

type (
	// Tolerance is how far a score may worsen: when Pooled, and on any one Image.
	Tolerance = gate.Tolerance
	// Verdict is what checking results against a [Baseline] found. Failed lists
	// the cases that have problems, and Tables shows them.
	Verdict = gate.Verdict
	// Case is one thing checked: the protocol, or a row, pooled or on one image.
	Case = gate.Case
)

// DefaultTolerance is 0.002 pooled and 0.02 on an image.
func DefaultTolerance() Tolerance { return Tolerance{Pooled: 0.002, Image: 0.02} }

// NewBaseline records the scores of a whole run in which nothing failed.
func NewBaseline(r *results.Results, tolerance Tolerance) (*Baseline, error) {
	b, err := gate.New(r, tolerance)
	return (*Baseline)(b), err
}

// LoadBaseline reads a baseline file.
func LoadBaseline(path string) (*Baseline, error) {
	b, err := gate.Load(path)
	return (*Baseline)(b), err
}

func (b *Baseline) gate() *gate.Baseline { return (*gate.Baseline)(b) }

// Save writes the baseline to a file, atomically.
func (b *Baseline) Save(path string) error { return b.gate().Save(path) }

// Check compares results with the baseline. Better scores pass. Worse ones
// fail, as does anything that makes the two incomparable: another protocol or
// recipe, or a row or an image that is missing, new or changed. A method's
// parameters may change, since they are part of what is under test.
func (b *Baseline) Check(r *results.Results) (*Verdict, error) { return b.gate().Check(r) }

// CheckExact is [Baseline.Check], but fails on any change of counts or labels, for better or worse.
func (b *Baseline) CheckExact(r *results.Results) (*Verdict, error) { return b.gate().CheckExact(r) }

// ValidateExact refuses a baseline that does not hold what an exact check needs.
func (b *Baseline) ValidateExact() error { return b.gate().ValidateExact() }

// Changes lists, a line each, all that an update from this baseline to another would change.
func (b *Baseline) Changes(now *Baseline) []string { return b.gate().Changes(now.gate()) }

// Lost says what the baseline guards that a new one would not, if it were made of these
// results: its experiment, rows or images. The results may be those that [Options.Planned] sees.
func (b *Baseline) Lost(r *results.Results) error { return b.gate().Lost(r) }
