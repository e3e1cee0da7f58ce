package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/external"
	"github.com/pottsbench/pottsbench/bench/internal/gate"
	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/metrics"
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
func (b *Baseline) Check(r *results.Results) (*Verdict, error) { return b.gate().Check(r, false) }

// CheckExact is [Baseline.Check], but fails on any change of counts or labels, for better or worse.
func (b *Baseline) CheckExact(r *results.Results) (*Verdict, error) { return b.gate().Check(r, true) }

// ValidateExact refuses a baseline that does not hold what an exact check needs.
func (b *Baseline) ValidateExact() error { return b.gate().ValidateExact() }

// Changes lists, a line each, all that an update from this baseline to another would change.
func (b *Baseline) Changes(now *Baseline) []string { return b.gate().Changes(now.gate()) }

// Lost says what the baseline guards that a new one would not, if it were made of these
// results: its experiment, rows or images. The results may be those that [Options.Planned] sees.
func (b *Baseline) Lost(r *results.Results) error { return b.gate().Lost(r) }

// IsFormat1 reports whether the baseline was read from a file of the first format.
func (b *Baseline) IsFormat1() bool { return b.gate().IsFormat1() }

// asInFormat1 turns off what methods have gained since baselines of format 1 were recorded.
var asInFormat1 = results.Setting{Name: "unrefined", Value: "true"}

// Align returns an experiment as it must run to be checked against the baseline:
// under the void rule that was recorded, and with the measures that were. A
// baseline of format 1 is older than any [Row.Recent], so those rows are left out.
// It is also older than the refinement of large images, so methods that have that run without it.
func (b *Baseline) Align(e Experiment) Experiment {
	if e.Name != b.Experiment {
		return e
	}
	align := func(protocol *metrics.Options, recorded metrics.Options) {
		protocol.VoidRule = recorded.VoidRule
		protocol.Measures |= recorded.Measures
	}
	e = b.MatchNames(e)
	align(&e.Protocol, b.Protocol)
	e.Rows = slices.DeleteFunc(e.Rows, func(row Row) bool {
		return row.Recent && b.IsFormat1() && !b.has(row.Name)
	})
	for i, row := range e.Rows {
		if then, err := row.With(asInFormat1); err == nil && b.IsFormat1() {
			e.Rows[i] = then
		}
		recorded, has := b.gate().Recorded(row.Name)
		if !has || row.Protocol == (metrics.Options{}) {
			continue
		}
		// Naming the usual rule keeps a row's own protocol from becoming the zero one.
		align(&e.Rows[i].Protocol, recorded)
		e.Rows[i].Protocol.VoidRule = cmp.Or(e.Rows[i].Protocol.VoidRule, metrics.Ignore)
	}
	return e
}

func (b *Baseline) has(row string) bool {
	_, has := b.gate().Recorded(row)
	return has
}

// MatchNames returns the experiment with its rows named as the baseline knows them, where the baseline
// was recorded under [external.Command.FormerName], or with another system's separator in a path.
func (b *Baseline) MatchNames(e Experiment) Experiment {
	e.Rows = slices.Clone(e.Rows)
	now, former := namer{}, namer{}
	rename := func(row *Row, like string) {
		for _, recorded := range b.Rows {
			isTaken := slices.ContainsFunc(e.Rows, func(other Row) bool { return other.Name == recorded.Name })
			if withSlashes(recorded.Name) == withSlashes(like) && !b.has(row.Name) && !isTaken {
				row.Name = recorded.Name
			}
		}
	}
	for i, row := range e.Rows {
		rename(&e.Rows[i], row.Name)
		command, isCommand := row.command()
		if !isCommand {
			continue
		}
		// The name is taken before any value fills the line.
		bare := external.Command{Line: command.Line}
		settings, isNamedSo := strings.CutPrefix(row.Name, now.name(bare.Line, bare.Name()))
		name := former.name(bare.Line, bare.FormerName()) + settings
		if isNamedSo {
			rename(&e.Rows[i], name)
		}
	}
	return e
}

func withSlashes(name string) string { return strings.ReplaceAll(name, `\`, "/") }

// namer numbers different command lines that have one name, as in seg and seg-2.
type namer map[string][]string

func (lines namer) name(line, name string) string {
	lines[name] = words.AppendNew(lines[name], line)
	if at := slices.Index(lines[name], line); at > 0 {
		return fmt.Sprint(name, "-", at+1)
	}
	return name
}
