package bench

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/source"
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
	refined, err := row.refine(predicted, t.Input.Image)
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
	img, err := t.Input.Image()
	if err != nil {
		return err
	}
	if err := refined.Save(filepath.Join(p.options.Out, folder), t.Input.Sample.ID, img); err != nil {
		return saveError{err}
	}
	return nil
}
