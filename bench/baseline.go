package bench

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/metrics"
)

const baselineKind = "pottsbench baseline"

// Baseline is the scores that an experiment must keep: a small file to commit.
// It holds no times or versions, so it changes only when the scores do.
type Baseline struct {
	Experiment string          `json:"experiment"`
	Protocol   metrics.Options `json:"protocol"`
	Tolerance  Tolerance       `json:"tolerance"`
	Rows       []baselineRow   `json:"rows"`
}

// Tolerance is how far a score may fall: when pooled, and on any one image.
type Tolerance struct {
	Pooled float64 `json:"pooled"`
	Image  float64 `json:"image"`
}

// DefaultTolerance is 0.002 pooled and 0.02 on an image.
func DefaultTolerance() Tolerance { return Tolerance{Pooled: 0.002, Image: 0.02} }

// Validate refuses a tolerance that would pass or fail everything.
func (t Tolerance) Validate() error {
	for _, v := range []float64{t.Pooled, t.Image} {
		if inRange := v >= 0 && v < 1; !inRange {
			return fmt.Errorf("a tolerance of %v is out of range; give at least 0 and less than 1", v)
		}
	}
	return nil
}

// guarded lists the measures that a baseline holds: all on 0..1, and better higher.
var guarded = []metrics.Measure{metrics.ODS, metrics.OIS, metrics.AP, metrics.Covering, metrics.Rand}

type guardedScores map[metrics.Measure]float64

// set rounds, to keep the last bits of sums out of the file.
func (s guardedScores) set(m metrics.Measure, v float64) { s[m] = math.Round(v*1e6) / 1e6 }

type baselineRow struct {
	Name   string          `json:"name"`
	Pooled guardedScores   `json:"pooled"`
	Images []baselineImage `json:"images"`
}

type baselineImage struct {
	ID string `json:"id"`
	// Data is the start of the image's digest and of the truth's.
	Data   string        `json:"data"`
	Scores guardedScores `json:"scores"`
}

// NewBaseline records the scores of a whole run in which nothing failed.
func NewBaseline(r *Results, tolerance Tolerance) (*Baseline, error) {
	switch {
	case r.Err() != nil || r.pending() > 0 || r.Shard != Shard{}:
		return nil, errors.New("a baseline needs a whole run in which no image failed")
	case len(r.Rows) == 0:
		return nil, fmt.Errorf("%s scores no images, so it can have no baseline", r.Experiment)
	}
	rows, err := baselineRows(r)
	return &Baseline{r.Experiment, r.Protocol, tolerance, rows}, errors.Join(err, tolerance.Validate())
}

func baselineRows(r *Results) ([]baselineRow, error) {
	var rows []baselineRow
	for _, row := range r.Rows {
		if row.Source == FromHumans && len(row.scored()) == 0 {
			continue
		}
		summary, err := row.Summary()
		if err != nil {
			return nil, err
		}
		out := baselineRow{Name: row.Name, Pooled: guardedScores{}}
		if b := summary.Boundaries; b != nil {
			out.Pooled.set(metrics.ODS, b.ODS.F)
			if row.HasCurve() {
				out.Pooled.set(metrics.OIS, b.OIS.F)
				out.Pooled.set(metrics.AP, b.AP)
			}
		}
		if regions := summary.Regions; regions != nil {
			out.Pooled.set(metrics.Covering, regions.Covering.ODS)
			out.Pooled.set(metrics.Rand, regions.Rand.ODS)
		}
		for _, image := range row.scored() {
			// An image's best does not jump when the common threshold moves.
			scores := guardedScores{}
			if image.Counts.Boundaries != nil {
				scores.set(metrics.ODS, image.Counts.Boundaries.Best().F)
			}
			if image.Counts.Regions != nil {
				scores.set(metrics.Covering, image.Counts.Regions.Best().Covering)
			}
			out.Images = append(out.Images, baselineImage{image.ID, fmt.Sprintf("%.12s/%.12s", image.ImageDigest, image.TruthDigest), scores})
		}
		rows = append(rows, out)
	}
	return rows, nil
}

// Save writes the baseline to a file, atomically.
func (b *Baseline) Save(path string) error {
	return writeJSON(path, struct {
		header
		*Baseline
	}{header{baselineKind, formatVersion}, b})
}

// LoadBaseline reads a baseline file.
func LoadBaseline(path string) (*Baseline, error) {
	b := new(Baseline)
	if err := readJSON(path, baselineKind, b); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%w; check writes a baseline when given --update", err)
	} else if err != nil {
		return nil, err
	}
	if err := b.validate(); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w; restore it, or delete it and run check with --update", path, err)
	}
	return b, nil
}

// validate refuses a baseline that would pass for want of anything to check.
func (b *Baseline) validate() error {
	if len(b.Rows) == 0 {
		return errors.New("it has no rows")
	}
	for _, row := range b.Rows {
		all := []guardedScores{row.Pooled}
		for _, image := range row.Images {
			all = append(all, image.Scores)
		}
		for _, scores := range all {
			if len(scores) == 0 || len(row.Images) == 0 {
				return fmt.Errorf("%s lacks scores", row.Name)
			}
			for measure, v := range scores {
				if !slices.Contains(guarded, measure) || v < 0 || v > 1.01 { // AP sums 101 steps of 0.01
					return fmt.Errorf("%s has a score %q of %v", row.Name, measure, v)
				}
			}
		}
	}
	return b.Tolerance.Validate()
}
