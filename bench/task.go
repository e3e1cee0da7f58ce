package bench

import (
	"cmp"
	"context"
	"errors"
	"math"
	"path/filepath"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// do fills in an outcome for each of a task's rows. Its error stops the whole
// run, so what is wrong with one image alone goes into the outcomes instead.
func (p *plan) do(ctx context.Context, t task, outcomes []outcome) error {
	var wanted []int
	for k, row := range t.rows {
		result, cached := cache.Get[ImageResult](t.store, p.scoreKey(t, row))
		if cached && t.input.digestErr == nil {
			result.ID = t.input.ID // the entry may be that of a copy of this image
			outcomes[k].result = &result
		}
		if outcomes[k].result == nil || p.results.Rows[row].Saved != "" {
			wanted = append(wanted, k)
		}
	}
	if len(wanted) == 0 {
		return nil
	}
	in, failure := t.input.load()
	var segmented Segmented
	if failure = cmp.Or(failure, t.input.digestErr); failure == nil {
		var cached bool
		segmented, cached, failure = t.segment(ctx, in.image)
		if failure == nil && !cached && t.source == FromMethod {
			if err := cache.Put(t.store, t.segmentKey(), segmented); err != nil {
				return err
			}
		}
	}
	for _, k := range wanted {
		if failure != nil {
			if err := ctx.Err(); err != nil {
				return err
			}
			outcomes[k].failure = failure
		} else if err := p.finishRow(ctx, t, t.rows[k], in, segmented, &outcomes[k]); err != nil {
			return err
		}
	}
	return nil
}

func (t task) segment(ctx context.Context, img *raster.RGB) (s Segmented, cached bool, err error) {
	switch t.source {
	case FromGPB:
		s.Segmentation, err = t.input.GPB()
	case FromMethod:
		if s, cached = cache.Get[Segmented](t.store, t.segmentKey()); !cached {
			s, err = segment(ctx, t.method, img)
		}
	}
	return s, cached, err
}

// finishRow scores a segmentation for one row, unless that was cached, and saves it.
func (p *plan) finishRow(ctx context.Context, t task, row int, in *decoded, s Segmented, o *outcome) error {
	futile := p.rows[row].reshapes() && (s.Boundaries != nil || s.Hierarchy != nil || len(s.Levels) > 0)
	s, failure := p.rows[row].reshape(in.image, s)
	if futile {
		failure = errors.New("min-size and the extractor are for a single partition, but this method's soft map or hierarchy is what is scored; leave them out")
	}
	if failure == nil && o.result == nil {
		var result ImageResult
		if result, failure = p.score(ctx, t, p.rows[row], in, s); failure == nil {
			o.result = &result
			if err := cache.Put(t.store, p.scoreKey(t, row), result); err != nil {
				return err
			}
		}
	}
	if failure != nil {
		if ctx.Err() == nil {
			o.failure = failure
		}
		return ctx.Err()
	}
	if folder := p.results.Rows[row].Saved; folder != "" {
		return s.Save(filepath.Join(p.options.Out, folder), t.input.ID, in.image)
	}
	return nil
}

func (p *plan) score(ctx context.Context, t task, row Row, in *decoded, s Segmented) (result ImageResult, err error) {
	result = ImageResult{
		ID: t.input.ID, ImageDigest: t.input.imageDigest, TruthDigest: t.input.truthDigest, Warnings: in.warnings,
		Seconds: s.Seconds, Energy: s.Energy, Communities: s.Communities(), Note: s.Note,
	}
	for _, m := range s.Measures {
		if math.IsNaN(m.Value) || math.IsInf(m.Value, 0) { // which JSON cannot hold
			continue
		}
		if result.Measures == nil {
			result.Measures = map[string]float64{}
		}
		result.Measures[m.Name] = m.Value
	}
	protocol := p.results.Protocol
	switch {
	case t.source == FromHumans:
		result.Counts, err = in.truth.Human(ctx, protocol)
		return result, err
	case t.source == FromGPB:
		result.PredictionDigest = t.input.gpbDigest()
	case row.Extractor == CannyEdges: // a binary map has no curve
		protocol.Thresholds = 1
	}
	result.Counts, err = in.truth.Score(ctx, s.Segmentation, protocol)
	return result, err
}
