package bench

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

// outcome is how one row fared on one image. It is zero while that is pending.
type outcome struct {
	*scored
	failure error
}

// lookUp fills in those of a task's outcomes that are known without the prediction.
func (p *plan) lookUp(t *task, offer source.Offer) {
	for k, row := range t.rows {
		if t.keyErr != nil {
			t.outcomes[k].failure = t.keyErr
			continue
		}
		if entry, cached := cache.Get[scored](p.storeFor(offer), p.scoreKey(offer.Key, t.Input, row)); cached {
			entry.Result.ID = t.Input.Sample.ID // The entry may be that of a copy of this image.
			entry.Result.Seconds = cmp.Or(offer.Seconds, entry.Result.Seconds)
			t.outcomes[k].scored = &entry
		}
	}
}

// storeFor returns the store for the scores of a prediction.
func (p *plan) storeFor(offer source.Offer) cache.Store {
	if offer.Key == "" {
		return ""
	}
	return p.store
}

// unfinished lists the places in a task's outcomes that need the prediction: to score it, or to save it.
func (p *plan) unfinished(t *task) []int {
	var places []int
	for k, o := range t.outcomes {
		if o.failure == nil && (o.scored == nil || p.results.Rows[t.rows[k]].Saved != "") {
			places = append(places, k)
		}
	}
	return places
}

// do takes one task through the pipeline, and fills in its outcomes. Its error
// stops the whole run, so what is wrong with one image alone goes into those instead.
func (p *plan) do(ctx context.Context, t *task, offer source.Offer) error {
	p.lookUp(t, offer)
	places := p.unfinished(t)
	if len(places) == 0 {
		return nil
	}
	// An image whose truth is unreadable is not worth segmenting.
	var predicted source.Prediction
	_, predictErr := t.Input.Truth()
	if predictErr == nil {
		predicted, predictErr = offer.Predict(ctx)
	}
	for _, k := range places {
		err := predictErr
		if err == nil {
			err = p.finishRow(ctx, t, k, offer, predicted)
		}
		switch {
		case err == nil:
		case ctx.Err() != nil:
			return ctx.Err()
		case errors.Is(err, cache.ErrWrite) || errors.As(err, new(saveError)):
			return err
		default:
			t.outcomes[k] = outcome{failure: err}
		}
	}
	return nil
}

// saveError marks a full disk or the like, which the next image would meet too.
type saveError struct{ error }

func (e saveError) Unwrap() error { return e.error }

// finishRow refines a prediction for the row in a task's place k, scores it unless that was cached, and saves it.
func (p *plan) finishRow(ctx context.Context, t *task, k int, offer source.Offer, predicted source.Prediction) error {
	index := t.rows[k]
	row := p.rows[index]
	if row.refinement().Reshapes() && hasCurve(predicted.Segmentation) {
		return errors.New("min-size and the extractor are for a single partition, " +
			"but this method's soft map or hierarchy is what is scored; leave them out")
	}
	refined, err := row.refine(ctx, predicted, t.Input.Image)
	if err != nil {
		return err
	}
	if t.outcomes[k].scored == nil {
		s := scorer{row: row, protocol: p.experiment.ProtocolOf(row), input: t.Input}
		entry, err := s.score(ctx, predicted, refined)
		if err != nil {
			return err
		}
		t.outcomes[k].scored = &entry
		if err := cache.Put(p.storeFor(offer), p.scoreKey(offer.Key, t.Input, index), entry); err != nil {
			return err
		}
	}
	folder := p.results.Rows[index].Saved
	if folder == "" {
		return nil
	}
	// A preview shows regions, so maps that were only suppressed need none.
	var img *raster.RGB
	if t.Input.Sample.HasImage() && (row.Method != nil || row.Close != "") {
		if img, err = t.Input.Image(); err != nil {
			return err
		}
	}
	if err := refined.Save(filepath.Join(p.options.Out, folder), t.Input.Sample.ID, img); err != nil {
		return saveError{err}
	}
	return nil
}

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
	for _, option := range []struct {
		name  string
		isSet bool
	}{
		{"thresholds", protocol.Thresholds != metrics.DefaultThresholds && protocol.Thresholds != len(first.SumP)},
		{"no-thin", protocol.NoThin},
		{"threshold-zero", protocol.ThresholdZero},
	} {
		if option.isSet && !first.Soft {
			p.note(advice.Sprintf("%v has no effect on %s", advice.Name(option.name), form))
		}
	}
	if first.Soft && protocol.MaxDist == metrics.ExactMaxDist && !protocol.NoThin {
		p.note(advice.Sprintf("The maps were thinned; to compare them pixel by pixel, pass %v", advice.Name("no-thin")))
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
