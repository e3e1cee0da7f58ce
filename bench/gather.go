package bench

import (
	"cmp"
	"slices"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/metrics"
)

// gather moves the outcomes into the results.
func (p *plan) gather() {
	forms := make([]string, len(p.rows))
	for _, t := range p.tasks {
		for k, o := range t.outcomes {
			index := t.rows[k]
			row := &p.results.Rows[index]
			if o.scored != nil {
				forms[index] = cmp.Or(forms[index], o.Form)
				o.failure = checkForm(row, forms[index], o)
			}
			switch {
			case o.failure != nil:
				row.Failures = append(row.Failures,
					results.Failure{ID: t.Input.Sample.ID, Error: advice.Explain(o.failure).Spell(p.options.Spell)})
			case o.scored != nil:
				for _, warning := range o.Warnings {
					o.Result.Warnings = words.AppendNew(o.Result.Warnings, warning.Spell(p.options.Spell))
				}
				row.Images = append(row.Images, o.Result)
			default:
				row.Pending++
			}
		}
	}
	for i, form := range forms {
		if form != "" {
			p.noteIdleOptions(&p.results.Rows[i], form)
		}
	}
	if p.options.Shard != (results.Shard{}) || !p.readsFolders {
		return
	}
	// Beside files the humans are only a yardstick, which lone annotators cannot give.
	p.results.Rows = slices.DeleteFunc(p.results.Rows, func(row results.RowResult) bool {
		return row.IsEmptyCeiling() && row.Pending == 0
	})
}

// checkForm refuses a prediction that cannot be pooled with the row's first.
func checkForm(row *results.RowResult, first string, o outcome) error {
	if o.Form == first {
		return nil
	}
	return advice.Errorf("the prediction for %s is %s, but that for %s is %s, and the two cannot be pooled; "+
		"save all alike, or pass %v",
		row.Images[0].ID, first, o.Result.ID, o.Form, advice.Name("kind"))
}

// noteIdleOptions points out options that had no effect on a row of files, and scores that mean little.
func (p *plan) noteIdleOptions(row *results.RowResult, form string) {
	varies, withRegions := false, 0
	for _, image := range row.Images {
		counts := image.Counts.Boundaries.SumP
		varies = varies || slices.Min(counts) != slices.Max(counts)
		if image.Counts.Regions != nil {
			withRegions++
		}
	}
	first, protocol := row.Images[0].Counts.Boundaries, p.results.ProtocolOf(row)
	if !first.Soft && protocol.Thresholds != metrics.DefaultThresholds && protocol.Thresholds != len(first.SumP) {
		p.note(advice.Sprintf("%v has no effect on %s", advice.Name("thresholds"), form))
	}
	if !first.Soft && protocol.NoThin {
		p.note(advice.Sprintf("%v has no effect on %s", advice.Name("no-thin"), form))
	}
	if p.options.Shard != (results.Shard{}) { // The rest is true only of all the images.
		return
	}
	if row.HasCurve() && !varies {
		p.note(advice.Sprintf("Every threshold gives the same boundaries, as for a binary map, " +
			"so AP and R50 mean nothing"))
	}
	if withRegions > 0 && withRegions < len(row.Images) {
		p.note(advice.Sprintf("The region scores cover only the %d images whose truth has regions", withRegions))
	}
}
