// Package gate holds results to a baseline: it records their scores, and judges later ones by them.
package gate

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/jsonfile"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/metrics"
)

// baselineHeader has the newest format that this program reads, and the one
// that it writes. Format 1 has no digests of counts, no scores of labels, and no
// recipes; it is otherwise the same.
var baselineHeader = jsonfile.Header{Kind: "pottsbench baseline", Format: 2}

// Baseline is the scores that an experiment must keep: a small file to commit.
// It holds no times or versions, so it changes only when the results do.
type Baseline struct {
	Experiment string          `json:"experiment"`
	Protocol   metrics.Options `json:"protocol"`
	Tolerance  Tolerance       `json:"tolerance"`
	Rows       []baselineRow   `json:"rows"`

	// format1 is set if the baseline was read from a file of that format.
	format1 bool
}

// Tolerance is how far a score may worsen: when pooled, and on any one image.
type Tolerance struct {
	Pooled float64 `json:"pooled"`
	Image  float64 `json:"image"`
}

// Validate refuses a tolerance that would pass or fail everything.
func (t Tolerance) Validate() error {
	for _, v := range []float64{t.Pooled, t.Image} {
		if inRange := v >= 0 && v < 1; !inRange {
			return fmt.Errorf("a tolerance of %v is out of range; give at least 0 and less than 1", v)
		}
	}
	return nil
}

// guarded lists the measures that a baseline holds. They share one tolerance, so
// they must share a scale, which leaves out the variation of information.
func guarded() []metrics.MeasureInfo {
	return slices.DeleteFunc(metrics.Measures(), func(m metrics.MeasureInfo) bool { return m.OwnScale })
}

type guardedScores map[metrics.Measure]float64

// scoresBy gathers the guarded measures that have a value. It rounds them, to
// keep the last bits of sums out of the file.
func scoresBy(value func(metrics.MeasureInfo) float64) guardedScores {
	scores := guardedScores{}
	for _, m := range guarded() {
		if v := value(m); !math.IsNaN(v) {
			scores[m.Measure] = math.Round(v*1e6) / 1e6
		}
	}
	return scores
}

// imageScores takes an image's best, which does not jump when the common threshold moves.
func imageScores(counts metrics.Counts) guardedScores {
	scores := scoresBy(func(m metrics.MeasureInfo) float64 { return m.Best(counts) })
	delete(scores, metrics.Rand) // On one image it says little that covering does not.
	return scores
}

type baselineRow struct {
	Name string `json:"name"`
	// Protocol is set if it is not the baseline's.
	Protocol *metrics.Options `json:"protocol,omitempty"`
	Recipe   string           `json:"recipe,omitempty"`
	Pooled   guardedScores    `json:"pooled"`
	// Labels are the scores of [ImageResult.LabelCounts].
	Labels guardedScores   `json:"labels,omitempty"`
	Images []baselineImage `json:"images"`
}

type baselineImage struct {
	ID string `json:"id"`
	// Data is the start of the image's digest and of the truth's.
	Data   string        `json:"data"`
	Scores guardedScores `json:"scores"`
	Labels guardedScores `json:"labels,omitempty"`
	// The digests serve the exact check.
	CountsDigest string `json:"counts_digest,omitempty"`
	LabelsDigest string `json:"labels_digest,omitempty"`
}

// New records the scores of a whole run in which nothing failed.
func New(r *results.Results, tolerance Tolerance) (*Baseline, error) {
	switch {
	case r.Err() != nil || !r.Finished() || r.Shard != results.Shard{}:
		return nil, errors.New("a baseline needs a whole run in which no image failed")
	case len(r.Rows) == 0:
		return nil, fmt.Errorf("%s scores no images, so it can have no baseline", r.Experiment)
	}
	b, err := record(r, tolerance)
	return b, errors.Join(err, tolerance.Validate())
}

func record(r *results.Results, tolerance Tolerance) (*Baseline, error) {
	b := &Baseline{Experiment: r.Experiment, Protocol: r.Protocol, Tolerance: tolerance}
	for _, row := range r.Rows {
		if row.IsEmptyCeiling() {
			continue
		}
		if _, err := row.Summary(); err != nil {
			return nil, err
		}
		out := baselineRow{Name: row.Name, Protocol: row.Protocol, Recipe: row.Recipe(), Pooled: scoresBy(row.Score)}
		out.Labels = scoresBy(func(m metrics.MeasureInfo) float64 {
			if m.NeedsCurve {
				return math.NaN()
			}
			return m.OrNaN(row.LabelCounts())
		})
		for _, image := range row.Scored() {
			kept := baselineImage{
				ID: image.ID, Data: dataDigest(image.ImageDigest, image.TruthDigest), Scores: imageScores(image.Counts),
				CountsDigest: countsDigest(image.Counts), LabelsDigest: fmt.Sprintf("%.16s", image.LabelsDigest),
			}
			if image.LabelCounts != nil {
				kept.Labels = imageScores(*image.LabelCounts)
			}
			out.Images = append(out.Images, kept)
		}
		b.Rows = append(b.Rows, out)
	}
	return b, nil
}

func dataDigest(image, truth string) string { return fmt.Sprintf("%.12s/%.12s", image, truth) }

// countsDigest leaves out the optional measures, so that asking for one more changes nothing.
func countsDigest(c metrics.Counts) string {
	counts := metrics.Counts{Boundaries: c.Boundaries}
	if r := c.Regions; r != nil {
		counts.Regions = &metrics.RegionCounts{
			Soft: r.Soft, Area: r.Area, Covering: r.Covering, BestCovering: r.BestCovering,
			ReverseCovering: r.ReverseCovering, Rand: r.Rand, VI: r.VI,
		}
	}
	data, _ := json.Marshal(counts) // Valid counts are finite.
	return fmt.Sprintf("%.8x", sha256.Sum256(data))
}

// Save writes the baseline to a file, atomically.
func (b *Baseline) Save(path string) error {
	h := jsonfile.Header{Kind: baselineHeader.Kind, Format: lo.Ternary(b.format1, 1, baselineHeader.Format)}
	return jsonfile.Write(path, struct {
		jsonfile.Header
		*Baseline
	}{h, b})
}

// Load reads a baseline file.
func Load(path string) (*Baseline, error) {
	b := new(Baseline)
	format, err := jsonfile.Read(path, baselineHeader, b)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, advice.Errorf("%w; a baseline is written with %v", err, advice.Name("update"))
	} else if err != nil {
		return nil, err
	}
	b.format1 = format == 1
	if err := b.validate(); err != nil {
		return nil, advice.Errorf("%s is damaged: %w; restore it, or delete it and record it again with %v",
			path, err, advice.Name("update"))
	}
	return b, nil
}

// validate refuses a baseline that would pass for want of anything to check.
func (b *Baseline) validate() error {
	if len(b.Rows) == 0 {
		return errors.New("it has no rows")
	}
	for _, row := range b.Rows {
		lacking := len(row.Pooled) == 0 || len(row.Images) == 0
		errs := []error{row.Pooled.validate(), row.Labels.validate(), b.protocolOf(row).Validate()}
		for _, image := range row.Images {
			lacking = lacking || len(image.Scores) == 0
			errs = append(errs, image.Scores.validate(), image.Labels.validate())
		}
		if lacking {
			return fmt.Errorf("%s lacks scores", row.Name)
		}
		if err := cmp.Or(errs...); err != nil {
			return fmt.Errorf("%s: %w", row.Name, err)
		}
	}
	return b.Tolerance.Validate()
}

func (s guardedScores) validate() error {
	for measure, v := range s {
		if !slices.Contains(guarded(), measure.Info()) || v < 0 || v > measure.Info().Max {
			return fmt.Errorf("it has a score %q of %v", measure, v)
		}
	}
	return nil
}

func (b *Baseline) protocolOf(row baselineRow) metrics.Options {
	return *cmp.Or(row.Protocol, &b.Protocol)
}

func (b *Baseline) row(name string) (_ baselineRow, found bool) {
	return lo.Find(b.Rows, func(row baselineRow) bool { return row.Name == name })
}

func (r baselineRow) image(id string) (_ baselineImage, found bool) {
	return lo.Find(r.Images, func(image baselineImage) bool { return image.ID == id })
}

func (r baselineRow) ids() []string {
	return lo.Map(r.Images, func(image baselineImage, _ int) string { return image.ID })
}

// Recorded returns the protocol of the row with that name, if the baseline has one.
func (b *Baseline) Recorded(name string) (protocol metrics.Options, ok bool) {
	row, ok := b.row(name)
	return b.protocolOf(row), ok
}

// IsFormat1 reports whether the baseline was read from a file of the first format.
func (b *Baseline) IsFormat1() bool { return b.format1 }
