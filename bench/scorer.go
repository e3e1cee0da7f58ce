package bench

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

// scored is one row's result on one image, as it is cached.
type scored struct {
	Result results.ImageResult
	// Warnings become the Result's once it is known how to spell their options.
	Warnings []advice.Message
	// Form is that of the [source.Prediction].
	Form string
}

// scoredFields has the fields of scored without its methods.
type scoredFields scored

// GobEncode uses JSON, since gob cannot tell a pointer to zero from none.
func (s scored) GobEncode() ([]byte, error) { return json.Marshal(scoredFields(s)) }

func (s *scored) GobDecode(data []byte) error { return json.Unmarshal(data, (*scoredFields)(s)) }

// scorer is the last step of the pipeline: one row's counts on one image.
type scorer struct {
	row      Row
	protocol metrics.Options
	input    *source.Input
}

// score is given a prediction both as it came and as the row refined it.
func (s scorer) score(ctx context.Context, raw source.Prediction, refined Segmented) (scored, error) {
	truth, err := s.input.TruthUnder(s.protocol)
	if err != nil {
		return scored{}, err
	}
	entry := scored{Result: s.describe(raw, refined), Warnings: s.warnings(refined), Form: raw.Form}
	result := &entry.Result
	if raw.ReadAs != "" {
		result.Reading = s.reading(raw)
	}
	switch {
	case raw.EachAnnotator:
		result.Counts, err = truth.Human(ctx, s.protocol)
	case len(raw.Alternatives) > 0:
		result.Counts, err = s.bestOf(ctx, truth, raw.Alternatives)
	default:
		result.Counts, err = s.counts(ctx, truth, raw.Boundaries, refined.Segmentation)
	}
	if err != nil || refined.Labels == nil || !hasCurve(raw.Segmentation) {
		return entry, err
	}
	// The curve is scored at its best threshold, but users get the Labels.
	counts, err := truth.Score(ctx, raster.Segmentation{Labels: refined.Labels}, s.protocol)
	result.LabelCounts = &counts
	return entry, err
}

// counts scores a refined prediction. Some measures are of the map before suppression.
func (s scorer) counts(
	ctx context.Context, truth *metrics.Truth, unsuppressed *raster.Map, refined raster.Segmentation,
) (metrics.Counts, error) {
	protocol := s.protocol
	if s.row.Extractor == CannyEdges {
		protocol.Thresholds = 1 // A binary map has no curve.
	}
	if s.row.Suppression == nil {
		unsuppressed = nil
	}
	return truth.ScoreSuppressed(ctx, refined, unsuppressed, protocol)
}

func (s scorer) bestOf(ctx context.Context, truth *metrics.Truth, maps []*raster.Map) (metrics.Counts, error) {
	all := make([]metrics.Counts, len(maps))
	for i, m := range maps {
		refined, err := s.row.refinement().Apply(ctx, raster.Segmentation{Boundaries: m}, s.input.Image)
		if err != nil {
			return metrics.Counts{}, err
		}
		if all[i], err = s.counts(ctx, truth, m, refined); err != nil {
			return metrics.Counts{}, err
		}
	}
	return metrics.BestOf(all...)
}

// describe fills in all of a result but its counts.
func (s scorer) describe(raw source.Prediction, refined Segmented) results.ImageResult {
	result := results.ImageResult{
		ID: s.input.Sample.ID, ImageDigest: s.input.ImageDigest, TruthDigest: s.input.TruthDigest,
		PredictionDigest: raw.FileDigest,
		BestOf:           len(raw.Alternatives), Seconds: raw.Seconds, CPUShare: raw.CPUShare, Energy: raw.Energy,
		Note: raw.Note,
	}
	if refined.Labels != nil {
		// Numbering them afresh makes the digest that of the partition alone.
		labels, count := raster.Renumber(refined.Labels)
		data, _ := binary.Append(nil, binary.LittleEndian, labels.Pix) // Integers always encode.
		result.Communities, result.LabelsDigest = count, fmt.Sprintf("%x", sha256.Sum256(data))
	}
	for _, m := range raw.Measures {
		if math.IsNaN(m.Value) || math.IsInf(m.Value, 0) { // JSON cannot hold these.
			continue
		}
		if result.Measures == nil {
			result.Measures = map[string]float64{}
		}
		result.Measures[m.Name] = m.Value
	}
	return result
}

func (s scorer) reading(raw source.Prediction) results.Reading {
	truth, _ := s.input.Truth() // It has been read without fault.
	reading := results.Reading{Prediction: raw.ReadAs, Truth: "boundaries", Annotators: len(truth.Annotations)}
	if truth.Annotations[0].Regions != nil {
		reading.Truth = "regions"
	}
	return reading
}

// warnings leaves out advice that has been followed. Where nothing is thinned, thick lines are meant.
func (s scorer) warnings(refined Segmented) []advice.Message {
	truth, _ := s.input.Truth()
	unthinned := s.protocol.NoThin && refined.Boundaries != nil
	return slices.DeleteFunc(slices.Concat(truth.Advice, refined.Warnings), func(w advice.Message) bool {
		return w.Names("thin-truth") && (s.protocol.ThinTruth || unthinned) ||
			w.Names("nms") && unthinned && s.row.Suppression == nil
	})
}

// hasCurve reports whether something other than the Labels is what gets scored.
func hasCurve(s raster.Segmentation) bool {
	return s.Boundaries != nil || s.Hierarchy != nil || len(s.Levels) > 0
}
