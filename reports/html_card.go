package reports

import (
	"context"
	"errors"
	"fmt"
	"html/template"
	"slices"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

// card is one image of the gallery.
type card struct {
	ID           string
	Annotators   int
	Photo, Truth template.URL // Photo is empty for truth that has no image
	Results      []cardResult

	problems []error
}

func (c card) shows(row string) bool {
	return slices.ContainsFunc(c.Results, func(r cardResult) bool { return r.Name == row })
}

// cardResult is what one row made of the image.
type cardResult struct {
	Name string
	results.ImageScore
	Soft                  bool
	Segmentation, Matches template.URL
}

// subject is a sample, read.
type subject struct {
	datasets.Sample
	photo                    *raster.RGB // may be nil
	truth                    *metrics.Truth
	annotations              []raster.Annotation
	imageDigest, truthDigest string
}

func drawCard(ctx context.Context, res *results.Results, sample datasets.Sample, rows []shownRow) card {
	c := card{ID: sample.ID}
	s, err := readSubject(sample, res.ProtocolOf(rows[0].RowResult))
	if err == nil && s.photo != nil {
		c.Photo, err = encodePhoto(s.photo)
	}
	if err == nil {
		c.Annotators = len(s.annotations)
		c.Truth, err = drawTruth(s.truth, s.annotations)
	}
	if err != nil {
		return card{problems: []error{err}}
	}
	for _, row := range rows {
		if _, scored := row.scores[sample.ID]; !scored {
			continue
		}
		if result, err := s.drawResult(ctx, res, row); err != nil {
			c.problems = append(c.problems, fmt.Errorf("%s on %s: %w", row.Name, sample.ID, err))
		} else {
			c.Results = append(c.Results, result)
		}
	}
	return c
}

func readSubject(sample datasets.Sample, protocol metrics.Options) (s subject, err error) {
	s.Sample = sample
	if s.imageDigest, err = sample.ImageDigest(); err != nil {
		return s, err
	}
	if s.truthDigest, err = sample.TruthDigest(); err != nil {
		return s, err
	}
	if sample.HasImage() {
		if s.photo, err = sample.Image(); err != nil {
			return s, err
		}
	}
	drawn, err := sample.Truth()
	if err != nil {
		return s, err
	}
	s.annotations = drawn.Annotations
	s.truth, err = protocol.NewTruth(drawn.Annotations)
	return s, err
}

func (s subject) drawResult(ctx context.Context, res *results.Results, row shownRow) (cardResult, error) {
	scored := row.Image(s.ID)
	counts := scored.Counts.Boundaries
	result := cardResult{Name: row.Name, ImageScore: row.scores[s.ID], Soft: len(counts.SumP) > 1}
	if scored.TruthDigest != s.truthDigest || scored.ImageDigest != "" && scored.ImageDigest != s.imageDigest {
		return result, results.ErrStale
	}
	if row.Saved != "" && row.HasCurve() && !counts.Soft {
		return result, errors.New("only the first of its partitions was saved")
	}
	w, h := s.truth.Size()
	seg, err := res.Segmentation(row.RowResult, s.Sample, w, h)
	if err != nil {
		return result, err
	}
	matches, err := s.truth.Match(ctx, seg, result.Threshold, res.ProtocolOf(row.RowResult))
	if err != nil {
		return result, err
	}
	// A method's soft map was saved in 8 bits, so its counts may differ a little.
	if !counts.Soft || row.Saved == "" {
		hits := len(slices.DeleteFunc(slices.Clone(matches.Hit.Pix), func(hit bool) bool { return !hit }))
		if !slices.Contains(counts.CntP, hits) {
			return result, results.ErrStale
		}
	}
	if result.Matches, err = drawMatches(matches, len(s.annotations)); err != nil {
		return result, err
	}
	switch {
	case seg.Hierarchy != nil:
		result.Segmentation, err = drawRegions(s.photo, edges.Cut(seg.Hierarchy, result.Threshold))
	case len(seg.Levels) > 0:
		result.Segmentation,
			err = drawRegions(s.photo, seg.Levels[min(max(int(result.Threshold), 1), len(seg.Levels))-1])
	case seg.Labels != nil:
		result.Segmentation, err = drawRegions(s.photo, seg.Labels)
	default:
		result.Segmentation, err = drawStrengths(seg.Boundaries)
	}
	return result, err
}
