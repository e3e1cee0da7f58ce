package results

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/depend"
	"github.com/pottsbench/pottsbench/bench/internal/refine"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

// RowResult is one method's counts on one data set.
type RowResult struct {
	Name string `json:"name"`
	// Dataset is the name of one of [Results.Datasets].
	Dataset string `json:"dataset"`
	Source  Source `json:"source"`
	// Method is the method's Go type, and Params its value, with any seed.
	Method string          `json:"method,omitempty"`
	Params json.RawMessage `json:"params,omitempty"`
	// Files are those that the method is known to have read, such as its script and its model.
	Files     []File           `json:"files,omitempty"`
	MinSize   int              `json:"min_size,omitempty"`
	Extractor refine.Extractor `json:"extractor,omitempty"`
	// NMS is true if the maps were suppressed before they were scored. Where
	// Suppression is absent, that was by the default recipe.
	NMS         bool               `json:"nms,omitempty"`
	Suppression *edges.Suppression `json:"suppression,omitempty"`
	// Close says how the maps were then closed into regions, if they were.
	Close refine.Closing `json:"close,omitempty"`
	// Protocol is set if it is not that of the results. See [Results.ProtocolOf].
	Protocol *metrics.Options `json:"protocol,omitempty"`

	Settings []Setting `json:"settings,omitempty"`
	Base     bool      `json:"base,omitempty"`
	// Repeat, if set, is the word of the Name that tells this run of a random method from its others.
	Repeat string `json:"repeat,omitempty"`
	// Repeats is set only in a row of [Results.Folded]. It holds the runs that the row stands for.
	Repeats []RowResult `json:"-"`
	// Saved is the folder of the row's segmentations, relative to results.json.
	Saved string `json:"saved,omitempty"`

	// Images are those scored, in the data set's order.
	Images   []ImageResult `json:"images"`
	Failures []Failure     `json:"failures,omitempty"`
	// Pending counts the images that an interrupted run did not reach.
	Pending int `json:"pending,omitempty"`
}

// File is the path and the digest of a file that a method read.
type File = depend.File

// ImageResult is one row's counts on one image.
type ImageResult struct {
	ID          string `json:"id"`
	ImageDigest string `json:"image_digest,omitempty"`
	TruthDigest string `json:"truth_digest"`
	// PredictionDigest is that of the file, for a stored segmentation.
	PredictionDigest string         `json:"prediction_digest,omitempty"`
	Counts           metrics.Counts `json:"counts"`
	// LabelCounts are those of the Labels, where a method gives a curve as well.
	LabelCounts *metrics.Counts `json:"label_counts,omitempty"`
	// LabelsDigest identifies a single partition, however its regions are numbered.
	LabelsDigest string `json:"labels_digest,omitempty"`
	// BestOf is the number of maps of which an oracle took the best, or 0.
	BestOf int `json:"best_of,omitempty"`

	// Seconds is the method's wall time when it ran, cached or not since.
	Seconds float64 `json:"seconds,omitempty"`
	// CPUShare is set only if that time is in doubt. It is the share of the
	// processor time asked for that this process got meanwhile.
	CPUShare float64 `json:"cpu_share,omitempty"`
	Energy   float64 `json:"energy,omitempty"`
	// Communities counts the labels of a single partition, as scored.
	Communities int `json:"communities,omitempty"`
	// Measures and Note are what the method said about its own result.
	Measures map[string]float64 `json:"measures,omitempty"`
	Note     string             `json:"note,omitempty"`
	// Reading is set for a prediction that was read from files.
	Reading Reading `json:"reading,omitzero"`
	// Warnings are doubts about the image's files.
	Warnings []string `json:"warnings,omitempty"`
}

// Failure is an image that could not be scored.
type Failure struct {
	ID    string `json:"id"`
	Error string `json:"error"`
}

// Setting gives a parameter, or a factor of an ablation, a value.
type Setting struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Source says where a row's predictions come from.
type Source string

// The sources.
const (
	FromMethod Source = "method" // Go code, or another program
	FromGPB    Source = "gpb"    // the stored gPb-owt-ucm results
	FromHumans Source = "human"  // each annotator, against the others
	FromFiles  Source = "files"  // another program's output
)

// Role is the part that a row plays in a table. Scores and reports go by it, and not by the source.
type Role int

// The roles. The last two are yardsticks, which are the same in every run.
const (
	// Contender is a method under test.
	Contender Role = iota
	// Reference is a well-known method to measure against.
	Reference
	// Ceiling is how well the truth agrees with itself.
	Ceiling
)

// Role returns the role of a row with that source.
func (s Source) Role() Role {
	switch s {
	case FromGPB:
		return Reference
	case FromHumans:
		return Ceiling
	}
	return Contender
}

// Role returns the part that the row plays in a table.
func (r *RowResult) Role() Role { return r.Source.Role() }

// Counts returns the counts of the row's images.
func (r *RowResult) Counts() []metrics.Counts {
	return lo.Map(r.Images, func(image ImageResult, _ int) metrics.Counts { return image.Counts })
}

// LabelCounts returns the LabelCounts of the images that have them.
func (r *RowResult) LabelCounts() []metrics.Counts {
	return lo.FilterMap(r.Images, func(image ImageResult, _ int) (metrics.Counts, bool) {
		return lo.FromPtr(image.LabelCounts), image.LabelCounts != nil
	})
}

// Scored returns the images that have counts, which a lone annotator's lack.
func (r *RowResult) Scored() []ImageResult {
	return slices.DeleteFunc(slices.Clone(r.Images), func(image ImageResult) bool {
		return image.Counts == metrics.Counts{}
	})
}

// IsEmptyCeiling is true of the human row where no image has several annotators.
func (r *RowResult) IsEmptyCeiling() bool { return r.Role() == Ceiling && len(r.Scored()) == 0 }

// bestOf is the most maps that an oracle chose among for any image, or 0.
func (r *RowResult) bestOf() int {
	return lo.Max(lo.Map(r.Images, func(image ImageResult, _ int) int { return image.BestOf }))
}

// suppression is nil if the row's maps were not suppressed.
func (r *RowResult) suppression() *edges.Suppression {
	if !r.NMS {
		return nil
	}
	return cmp.Or(r.Suppression, &edges.Suppression{})
}

// Recipe says what was done to the row's maps that makes its scores unlike another's.
func (r *RowResult) Recipe() string {
	var steps []string
	if suppression := r.suppression(); suppression != nil {
		steps = append(steps, "suppression ("+suppression.WithDefaults().String()+")")
	}
	if r.Close != "" {
		steps = append(steps, "closing ("+string(r.Close)+")")
	}
	if n := r.bestOf(); n > 0 {
		steps = append(steps, fmt.Sprintf("best of %d maps", n))
	}
	return strings.Join(steps, ", ")
}

// Summary pools the row's counts.
func (r *RowResult) Summary() (metrics.Summary, error) {
	summary, err := metrics.Summarize(r.Counts())
	if err != nil {
		return summary, fmt.Errorf("%s: %w", r.Name, err)
	}
	return summary, nil
}

// Image returns the result for the image with that id, or nil.
func (r *RowResult) Image(id string) *ImageResult {
	for i := range r.Images {
		if r.Images[i].ID == id {
			return &r.Images[i]
		}
	}
	return nil
}

// HasCurve reports whether the row's boundaries were scored at several thresholds.
func (r *RowResult) HasCurve() bool {
	return slices.ContainsFunc(r.Images, func(image ImageResult) bool {
		return image.Counts.Boundaries != nil && len(image.Counts.Boundaries.CntR) > 1
	})
}

// Seconds returns the method's mean time for an image, or 0 if none ran.
func (r *RowResult) Seconds() float64 {
	return r.mean(func(run *RowResult) float64 {
		return lo.MeanBy(run.Images, func(image ImageResult) float64 { return image.Seconds })
	})
}

// ImageScore is an image's scores with no oracle: at the thresholds that are
// best for its whole row. A score that the image does not have is NaN.
type ImageScore struct {
	metrics.Point
	Covering, Rand, VI float64
}

// Scores returns the scores of each of the row's images.
func (r *RowResult) Scores() ([]ImageScore, error) {
	pooled, err := r.Summary()
	if err != nil {
		return nil, err
	}
	nan := math.NaN()
	scores := make([]ImageScore, len(r.Images))
	for i, image := range r.Images {
		score := ImageScore{metrics.Point{Threshold: nan, Recall: nan, Precision: nan, F: nan}, nan, nan, nan}
		if counts := image.Counts.Boundaries; counts != nil {
			score.Point = atBestThreshold(counts, pooled.Boundaries.Curve)
		}
		if counts, all := image.Counts.Regions, pooled.Regions; counts != nil {
			at := func(s metrics.RegionScore) int { return slices.Index(all.Thresholds, s.Threshold) }
			score.Covering, score.Rand, score.VI = counts.Covering[at(all.Covering)], counts.Rand[at(all.Rand)],
				counts.VI[at(all.VI)]
		}
		scores[i] = score
	}
	return scores, nil
}

// atBestThreshold scores counts at the listed threshold where curve's F is highest.
func atBestThreshold(counts *metrics.BoundaryCounts, curve []metrics.Point) metrics.Point {
	_, k := lo.MaxIndexBy(curve, func(a, b metrics.Point) bool { return a.F > b.F })
	single := metrics.BoundaryCounts{SumR: counts.SumR, CntR: counts.CntR[k : k+1], CntP: counts.CntP[k : k+1],
		SumP: counts.SumP[k : k+1]}
	point := single.Best()
	point.Threshold = curve[k].Threshold
	return point
}
