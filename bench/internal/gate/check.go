package gate

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// ValidateExact refuses a baseline that does not hold what an exact check needs.
func (b *Baseline) ValidateExact() error {
	images := lo.FlatMap(b.Rows, func(row baselineRow, _ int) []baselineImage { return row.Images })
	if slices.ContainsFunc(images, func(image baselineImage) bool { return image.CountsDigest == "" }) {
		return advice.Errorf("the baseline holds no digests of counts, as none of format 1 does, "+
			"and %v needs them; record it again with %v", advice.Name("exact"), advice.Name("update"))
	}
	return nil
}

// Check fails worse scores, and results that cannot be compared with the baseline.
// An exact check fails on any change of counts or labels, for better or worse.
func (b *Baseline) Check(r *results.Results, exact bool) (*Verdict, error) {
	if err := b.ValidateExact(); exact && err != nil {
		return nil, err
	}
	if err := b.validate(); err != nil {
		return nil, fmt.Errorf("the baseline is unsound: %w", err)
	}
	now, err := record(r, b.Tolerance)
	if err != nil {
		return nil, err
	}
	v := &Verdict{Experiment: r.Experiment, Exact: exact, Tolerance: lo.Ternary(exact, Tolerance{}, b.Tolerance)}
	v.pooled = table.Table{Name: "check", Columns: []string{"method", "score", "baseline", "now", "change"}}
	v.add(Case{Row: r.Experiment, Name: "protocol", Problems: b.setupChanges(now)})
	for _, was := range b.Rows {
		if is, found := now.row(was.Name); found {
			v.checkRow(was, is, r)
		} else {
			v.add(Case{Row: was.Name, Name: "pooled", Problems: []string{"this row of the baseline is missing"}})
		}
	}
	for _, is := range now.Rows {
		if _, found := b.row(is.Name); !found {
			v.add(Case{Row: is.Name, Name: "pooled", Problems: []string{"this row is not in the baseline"}})
		}
	}
	return v, nil
}

// setupChanges lists the differences that make all scores, or a row's, mean something else.
func (b *Baseline) setupChanges(now *Baseline) []string {
	var changes []string
	if b.Experiment != now.Experiment {
		changes = append(changes, fmt.Sprintf("the baseline is of experiment %s, not %s", b.Experiment, now.Experiment))
	}
	for _, was := range b.Rows {
		is, found := now.row(was.Name)
		if !found {
			continue
		}
		if p, q := b.protocolOf(was), now.protocolOf(is); !p.SameProtocol(q) {
			changes = words.AppendNew(changes, fmt.Sprintf("changed from (%v) to (%v)", p, q))
		}
		// Format 1 recorded no recipe, even for files that were suppressed.
		if was.Recipe != is.Recipe && !b.format1 {
			changes = append(changes, fmt.Sprintf("the recipe of %s changed from %s to %s",
				was.Name, words.Recipe(was.Recipe), words.Recipe(is.Recipe)))
		}
	}
	return changes
}

const labelsPrefix = "labels "

func (v *Verdict) checkRow(was, now baselineRow, r *results.Results) {
	result := r.Row(was.Name)
	v.add(Case{Row: was.Name, Name: "pooled", Problems: v.judgePooled(was, now)})
	v.tabulate(was.Name, "", was.Pooled, now.Pooled)
	v.tabulate(was.Name, labelsPrefix, was.Labels, now.Labels)

	addImage := func(id string, problems ...string) {
		seconds := lo.FromPtr(result.Image(id)).Seconds
		v.add(Case{Row: was.Name, Name: "image " + id, Problems: problems, Seconds: seconds})
	}
	for _, f := range result.Failures {
		addImage(f.ID, "failed: "+f.Error)
		v.imageFailed = true
	}
	for _, before := range was.Images {
		switch after, found := now.image(before.ID); {
		case slices.ContainsFunc(result.Failures, func(f results.Failure) bool { return f.ID == before.ID }):
		case !found:
			addImage(before.ID, "is in the baseline, but missing from this run")
		case after.Data != before.Data && !onlyLineEndsDiffer(r, result.Dataset, before, after):
			addImage(before.ID, "its image or truth files differ from the baseline's")
		default:
			addImage(before.ID, v.judgeImage(before, after)...)
		}
	}
	for _, id := range lo.Without(now.ids(), was.ids()...) {
		addImage(id, "is not in the baseline")
	}
}

// onlyLineEndsDiffer reports whether an image's files are the baseline's, but for the line
// ends that Git changes between systems. Files that cannot be found again are not.
func onlyLineEndsDiffer(r *results.Results, dataset string, was, now baselineImage) bool {
	sample, err := r.Sample("", dataset, now.ID)
	has := func(data, lineEnd string) bool {
		image, imageErr := sample.WithLineEnd(lineEnd).ImageDigest()
		truth, truthErr := sample.WithLineEnd(lineEnd).TruthDigest()
		return imageErr == nil && truthErr == nil && dataDigest(image, truth) == data
	}
	const asScored = ""
	return err == nil && has(now.Data, asScored) && (has(was.Data, "\n") || has(was.Data, "\r\n"))
}

func (v *Verdict) judgePooled(was, now baselineRow) []string {
	return slices.Concat(
		v.judge("", was.Pooled, now.Pooled, v.Tolerance.Pooled),
		v.judge(labelsPrefix, was.Labels, now.Labels, v.Tolerance.Pooled))
}

func (v *Verdict) judgeImage(was, now baselineImage) []string {
	problems := slices.Concat(
		v.judge("", was.Scores, now.Scores, v.Tolerance.Image),
		v.judge(labelsPrefix, was.Labels, now.Labels, v.Tolerance.Image))
	if v.Exact && was.CountsDigest != now.CountsDigest {
		problems = append(problems, "its counts changed")
	}
	if v.Exact && was.LabelsDigest != now.LabelsDigest {
		problems = append(problems, "its labels changed")
	}
	return problems
}

// judge lists the scores that have worsened past the tolerance or, if the check is exact, moved at all.
func (v *Verdict) judge(prefix string, was, now guardedScores, tolerance float64) []string {
	const roundingError = 1e-9
	var problems []string
	for _, m := range guarded() {
		before, had := was[m.Measure]
		after, has := now[m.Measure]
		name, size := prefix+m.Label, math.Abs(after-before)
		moved := lo.Ternary(after > before, "rose", "fell")
		switch {
		case !had:
		case !has:
			problems = append(problems, name+" is no longer scored")
		case v.Exact && size > roundingError:
			problems = append(problems, fmt.Sprintf("%s %s by %.6f, from %.6f to %.6f",
				name, moved, size, before, after))
		case -m.Gain(before, after) > tolerance+roundingError:
			problems = append(problems, fmt.Sprintf("%s %s by %.4f, from %.4f to %.4f (tolerance %g)",
				name, moved, size, before, after, tolerance))
		}
	}
	return problems
}

// tabulate adds the scores that both have to the table of pooled scores.
func (v *Verdict) tabulate(row, prefix string, was, now guardedScores) {
	for _, m := range guarded() {
		before, had := was[m.Measure]
		after, has := now[m.Measure]
		if had && has {
			v.pooled.Add(table.Text(row), table.Text(prefix+m.Label), table.Number(before, 4), table.Number(after, 4),
				table.Change(after-before, 4))
			v.improved = v.improved || m.Gain(before, after) > v.Tolerance.Pooled
		}
	}
}

// Verdict is what checking results against a [Baseline] found.
type Verdict struct {
	Experiment string
	Tolerance  Tolerance
	// Exact is set if no change at all was allowed.
	Exact bool
	Cases []Case
	// Error, if set, says why the check could not be finished.
	Error string
	// Spell writes the options that the tables' notes name.
	Spell advice.Speller

	pooled                table.Table
	improved, imageFailed bool
}

// Case is one thing checked: the protocol, or a row, pooled or on one image.
type Case struct {
	Row, Name string
	// Problems is empty if the case passed.
	Problems []string
	// Seconds is the method's time, for an image.
	Seconds float64
}

func (c Case) String() string {
	return fmt.Sprintf("%s, %s: %s", c.Row, c.Name, strings.Join(c.Problems, "; "))
}

func (v *Verdict) add(c Case) { v.Cases = append(v.Cases, c) }

// Failed returns the cases that have problems.
func (v *Verdict) Failed() []Case {
	return slices.DeleteFunc(slices.Clone(v.Cases), func(c Case) bool { return len(c.Problems) == 0 })
}

// Tables shows the pooled scores beside the baseline's, and each problem.
func (v *Verdict) Tables() []table.Table {
	failed, pooled, update := v.Failed(), v.pooled, advice.Name("update")
	rule := fmt.Sprintf("A score may fall by %g when pooled, and by %g on one image.",
		v.Tolerance.Pooled, v.Tolerance.Image)
	if v.Exact {
		rule = "No count and no label may change."
	}
	pooled.Notef("%d of %d cases passed. %s", len(v.Cases)-len(failed), len(v.Cases), rule)
	if len(failed) == 0 {
		pooled.Title = fmt.Sprintf("Check of %s: passed", v.Experiment)
		if v.improved {
			pooled.Notef("%s",
				advice.Sprintf("A score has risen past the tolerance: guard the gain with %v.", update).Spell(v.Spell))
		}
		return []table.Table{pooled}
	}
	pooled.Title = fmt.Sprintf("Check of %s: FAILED", v.Experiment)
	problems := table.Table{Name: "problems", Title: "Problems", Columns: []string{"method", "case", "problem"}}
	for _, c := range failed {
		for _, problem := range c.Problems {
			cause, _, _ := strings.Cut(problem, "\n") // A program's last words do not fit in a cell.
			problems.Add(table.Text(c.Row), table.Text(c.Name), table.Text(cause))
		}
	}
	if !v.imageFailed {
		problems.Notef("%s", advice.Sprintf("If the change is meant, record it with %v.", update).Spell(v.Spell))
	}
	return []table.Table{pooled, problems}
}
