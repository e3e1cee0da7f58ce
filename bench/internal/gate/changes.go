package gate

import (
	"errors"
	"fmt"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/results"
)

// Changes lists, a line each, how another baseline differs from this one: all
// that an update from this to that would change.
func (b *Baseline) Changes(now *Baseline) []string {
	changes := b.setupChanges(now)
	if b.Tolerance != now.Tolerance {
		changes = append(changes, fmt.Sprintf("the tolerances changed from %g and %g to %g and %g",
			b.Tolerance.Pooled, b.Tolerance.Image, now.Tolerance.Pooled, now.Tolerance.Image))
	}
	if b.format1 && !now.format1 {
		changes = append(changes, fmt.Sprintf("the format changed from 1 to %d", baselineHeader.Format))
	}
	for _, was := range b.Rows {
		own := []string{"removed"}
		if is, found := now.row(was.Name); found {
			own = was.changes(is)
		}
		for _, change := range own {
			changes = append(changes, was.Name+": "+change)
		}
	}
	for _, is := range now.Rows {
		if _, found := b.row(is.Name); !found {
			changes = append(changes, fmt.Sprintf("%s: added, with %d images", is.Name, len(is.Images)))
		}
	}
	return changes
}

func (r baselineRow) changes(now baselineRow) []string {
	exact := Verdict{Exact: true}
	changes := exact.judgePooled(r, now)
	if len(now.Pooled)+len(now.Labels) > len(r.Pooled)+len(r.Labels) {
		changes = append(changes, "more scores are guarded")
	}
	removed, added := lo.Difference(r.ids(), now.ids())
	changed := lo.FilterMap(r.Images, func(was baselineImage, _ int) (string, bool) {
		is, found := now.image(was.ID)
		if was.CountsDigest == "" { // Format 1 has no digests to compare.
			was.CountsDigest, was.LabelsDigest = is.CountsDigest, is.LabelsDigest
		}
		return was.ID, found && (was.Data != is.Data || len(exact.judgeImage(was, is)) > 0)
	})
	note := func(what string, ids []string) {
		if len(ids) > 0 {
			changes = append(changes, fmt.Sprintf("images %s: %s", what, words.Some(ids)))
		}
	}
	note("removed", removed)
	note("changed", changed)
	note("added", added)
	return changes
}

// Lost says what the baseline guards that a new one would not, if it were made
// of these results: its experiment, rows or images. The results may be planned
// ones, which have no images yet.
func (b *Baseline) Lost(r *results.Results) error {
	if b.Experiment != r.Experiment {
		return fmt.Errorf("it is of experiment %s, not %s", b.Experiment, r.Experiment)
	}
	var rows, images []string
	for _, was := range b.Rows {
		if now := r.Row(was.Name); now == nil {
			rows = append(rows, was.Name)
		} else {
			images = lo.Union(images, lo.Without(was.ids(), r.Dataset(now.Dataset).IDs...))
		}
	}
	var errs []error
	if len(rows) > 0 {
		errs = append(errs, fmt.Errorf("it would lose %d of its %d rows: %s", len(rows), len(b.Rows), words.Some(rows)))
	}
	if len(images) > 0 {
		errs = append(errs, fmt.Errorf("it would lose %d of its images: %s", len(images), words.Some(images)))
	}
	return errors.Join(errs...)
}
