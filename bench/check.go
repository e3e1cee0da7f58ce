package bench

import (
	"fmt"
	"slices"
	"strings"
)

// Verdict is what checking results against a [Baseline] found.
type Verdict struct {
	Experiment string
	Tolerance  Tolerance
	Cases      []Case

	pooled   Table
	improved bool
}

// Case is one thing checked: the protocol, or a row, pooled or on one image.
type Case struct {
	Row, Name string
	// Problems is empty if the case passed.
	Problems []string
}

// Check compares results with the baseline. Better scores pass. Worse ones
// fail, as does anything that makes the two incomparable: another protocol, or
// a row or an image that is missing, new or changed. A method's parameters may
// change, since they are part of what is under test.
func (b *Baseline) Check(r *Results) (*Verdict, error) {
	if err := b.validate(); err != nil {
		return nil, fmt.Errorf("the baseline is unsound: %w", err)
	}
	rows, err := baselineRows(r)
	if err != nil {
		return nil, err
	}
	v := &Verdict{Experiment: r.Experiment, Tolerance: b.Tolerance}
	v.pooled = Table{Name: "check", Columns: []string{"method", "score", "baseline", "now", "change"}}
	var setup []string
	if b.Experiment != r.Experiment {
		setup = append(setup, fmt.Sprintf("the baseline is of experiment %s, not %s", b.Experiment, r.Experiment))
	}
	if b.Protocol != r.Protocol {
		setup = append(setup, fmt.Sprintf("changed from (%s) to (%s)", describeProtocol(b.Protocol), describeProtocol(r.Protocol)))
	}
	v.add(r.Experiment, "protocol", setup...)
	for _, was := range b.Rows {
		if at := slices.IndexFunc(rows, was.sameName); at >= 0 {
			v.checkRow(was, rows[at], r.Row(was.Name).Failures)
		} else {
			v.add(was.Name, "pooled", "this row of the baseline is missing")
		}
	}
	for _, now := range rows {
		if !slices.ContainsFunc(b.Rows, now.sameName) {
			v.add(now.Name, "pooled", "this row is not in the baseline")
		}
	}
	return v, nil
}

func (r baselineRow) sameName(other baselineRow) bool { return r.Name == other.Name }

func (i baselineImage) sameID(other baselineImage) bool { return i.ID == other.ID }

func (v *Verdict) add(row, name string, problems ...string) {
	v.Cases = append(v.Cases, Case{row, name, problems})
}

func (v *Verdict) checkRow(was, now baselineRow, failures []Failure) {
	v.add(was.Name, "pooled", falls(was.Pooled, now.Pooled, v.Tolerance.Pooled)...)
	for _, m := range guarded {
		before, had := was.Pooled[m]
		if after, has := now.Pooled[m]; had && has {
			v.pooled.Add(Text(was.Name), Text(measureNames[m]), Number(before, 4), Number(after, 4), Change(after-before, 4))
			v.improved = v.improved || after-before > v.Tolerance.Pooled
		}
	}
	for _, f := range failures {
		v.add(was.Name, "image "+f.ID, "failed: "+f.Error)
	}
	for _, image := range was.Images {
		switch at := slices.IndexFunc(now.Images, image.sameID); {
		case slices.ContainsFunc(failures, func(f Failure) bool { return f.ID == image.ID }):
		case at < 0:
			v.add(was.Name, "image "+image.ID, "is in the baseline, but missing from this run")
		case now.Images[at].Data != image.Data:
			v.add(was.Name, "image "+image.ID, "its image or truth files differ from the baseline's")
		default:
			v.add(was.Name, "image "+image.ID, falls(image.Scores, now.Images[at].Scores, v.Tolerance.Image)...)
		}
	}
	for _, image := range now.Images {
		if !slices.ContainsFunc(was.Images, image.sameID) {
			v.add(was.Name, "image "+image.ID, "is not in the baseline")
		}
	}
}

func falls(was, now guardedScores, tolerance float64) []string {
	const roundingError = 1e-9
	var problems []string
	for _, m := range guarded {
		before, had := was[m]
		after, has := now[m]
		switch {
		case had && !has:
			problems = append(problems, measureNames[m]+" is no longer scored")
		case had && before-after > tolerance+roundingError:
			problems = append(problems, fmt.Sprintf("%s fell by %.4f, from %.4f to %.4f (tolerance %g)", measureNames[m], before-after, before, after, tolerance))
		}
	}
	return problems
}

// Failed returns the cases that have problems.
func (v *Verdict) Failed() []Case {
	return slices.DeleteFunc(slices.Clone(v.Cases), func(c Case) bool { return len(c.Problems) == 0 })
}

func (c Case) String() string {
	return fmt.Sprintf("%s, %s: %s", c.Row, c.Name, strings.Join(c.Problems, "; "))
}

// Tables shows the pooled scores beside the baseline's, and each problem.
func (v *Verdict) Tables() []Table {
	failed := v.Failed()
	pooled := v.pooled
	pooled.Title = fmt.Sprintf("Check of %s: passed", v.Experiment)
	pooled.Notef("%d of %d cases passed. A score may fall by %g when pooled, and by %g on one image.",
		len(v.Cases)-len(failed), len(v.Cases), v.Tolerance.Pooled, v.Tolerance.Image)
	if len(failed) == 0 {
		if v.improved {
			pooled.Notef("A score has risen past the tolerance: guard the gain with --update.")
		}
		return []Table{pooled}
	}
	pooled.Title = fmt.Sprintf("Check of %s: FAILED", v.Experiment)
	problems := Table{Name: "problems", Title: "Problems", Columns: []string{"method", "case", "problem"}}
	for _, c := range failed {
		for _, problem := range c.Problems {
			problems.Add(Text(c.Row), Text(c.Name), Text(problem))
		}
	}
	problems.Notef("If the change is meant, record it with --update.")
	return []Table{pooled, problems}
}
