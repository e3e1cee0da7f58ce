package bench

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/metrics"
)

// Results is what a run or an evaluation found: raw counts for each row and
// image, and all that is needed to tell what they are counts of. Every table
// and plot follows from it. docs/formats.md describes its JSON form.
type Results struct {
	Program    Program `json:"program"`
	Experiment string  `json:"experiment"`
	About      string  `json:"about,omitempty"`
	// Protocol has its defaults filled in.
	Protocol metrics.Options `json:"protocol"`
	Datasets []DatasetInfo   `json:"datasets"`
	Rows     []RowResult     `json:"rows"`
	// Bind is that of the [Experiment].
	Bind map[string]string `json:"bind,omitempty"`
	// Plan is a digest of the whole run's work, which its shards share.
	Plan string `json:"plan,omitempty"`
	// Shard is zero unless these are the results of one shard.
	Shard Shard `json:"shard,omitzero"`
	// Analysis holds the experiment's own tables.
	Analysis []Table `json:"analysis,omitempty"`
	// Notes are doubts and caveats, which go wherever the scores go.
	Notes []string `json:"notes,omitempty"`

	path string                   // of the file that the results were loaded from or saved to
	sets map[string]*datasets.Set // those opened so far, by name
}

// newResults returns empty results made by this program.
func newResults(experiment string, protocol metrics.Options) *Results {
	return &Results{Program: thisProgram(), Experiment: experiment, Protocol: protocol.WithDefaults()}
}

// DatasetInfo says which images of a data set were asked for.
type DatasetInfo struct {
	Name string `json:"name"`
	// IDs are the chosen images, of the Expected in the whole data set.
	IDs       []string `json:"ids"`
	Expected  int      `json:"expected"`
	Synthetic bool     `json:"synthetic,omitempty"`
	Credit    string   `json:"credit,omitempty"`
	Notes     []string `json:"notes,omitempty"`
	// Folder lets a report find a user's own images again.
	Folder *Folder `json:"folder,omitempty"`
}

// Folder holds the arguments of [datasets.Folder].
type Folder struct {
	Images string               `json:"images,omitempty"`
	Truth  string               `json:"truth"`
	Split  string               `json:"split,omitempty"`
	Format datasets.TruthFormat `json:"format,omitzero"`
}

// Dataset returns the data set that f describes.
func (f Folder) Dataset() (datasets.Dataset, error) {
	d := datasets.Folder(f.Images, f.Truth).WithTruthFormat(f.Format)
	if f.Split == "" {
		return d, nil
	}
	return d.WithSplit(f.Split)
}

// describeSet returns the information on some chosen samples of a set.
func describeSet(set *datasets.Set, chosen []datasets.Sample) DatasetInfo {
	info := DatasetInfo{Name: set.Name, Expected: set.Expected, Synthetic: set.Synthetic, Credit: set.Credit, Notes: slices.Clone(set.Notes)}
	for _, sample := range chosen {
		info.IDs = append(info.IDs, sample.ID)
	}
	return info
}

// Source says where a row's segmentations come from.
type Source string

// The sources.
const (
	FromMethod Source = "method"
	FromGPB    Source = "gpb"   // the stored gPb-owt-ucm results
	FromHumans Source = "human" // each annotator, against the others
	FromFiles  Source = "files" // another program's output
)

// RowResult is one method's counts on one data set.
type RowResult struct {
	Name string `json:"name"`
	// Dataset is the name of one of [Results.Datasets].
	Dataset string `json:"dataset"`
	Source  Source `json:"source"`
	// Method is the method's Go type, and Params its value, with any seed.
	Method    string          `json:"method,omitempty"`
	Params    json.RawMessage `json:"params,omitempty"`
	MinSize   int             `json:"min_size,omitempty"`
	Extractor Extractor       `json:"extractor,omitempty"`
	// NMS is true if the maps were suppressed before they were scored.
	NMS      bool      `json:"nms,omitempty"`
	Settings []Setting `json:"settings,omitempty"`
	Base     bool      `json:"base,omitempty"`
	// Saved is the folder of the row's segmentations, relative to results.json.
	Saved string `json:"saved,omitempty"`

	// Images are those scored, in the data set's order.
	Images   []ImageResult `json:"images"`
	Failures []Failure     `json:"failures,omitempty"`
	// Pending counts the images that an interrupted run did not reach.
	Pending int `json:"pending,omitempty"`
}

// ImageResult is one row's counts on one image.
type ImageResult struct {
	ID          string `json:"id"`
	ImageDigest string `json:"image_digest,omitempty"`
	TruthDigest string `json:"truth_digest"`
	// PredictionDigest is that of the file, for a stored segmentation.
	PredictionDigest string         `json:"prediction_digest,omitempty"`
	Counts           metrics.Counts `json:"counts"`

	// Seconds is the method's wall time when it ran, cached or not since.
	Seconds float64 `json:"seconds,omitempty"`
	Energy  float64 `json:"energy,omitempty"`
	// Communities counts the labels of a single partition, as scored.
	Communities int `json:"communities,omitempty"`
	// Measures and Note are what the method said about its own result.
	Measures map[string]float64 `json:"measures,omitempty"`
	Note     string             `json:"note,omitempty"`
	// Warnings are doubts about the image's files.
	Warnings []string `json:"warnings,omitempty"`
}

// Failure is an image that could not be scored.
type Failure struct {
	ID    string `json:"id"`
	Error string `json:"error"`
}

// Row returns the row with that name, or nil.
func (r *Results) Row(name string) *RowResult {
	for i := range r.Rows {
		if r.Rows[i].Name == name {
			return &r.Rows[i]
		}
	}
	return nil
}

// Dataset returns the information on the data set with that name.
func (r *Results) Dataset(name string) DatasetInfo {
	for _, info := range r.Datasets {
		if info.Name == name {
			return info
		}
	}
	return DatasetInfo{Name: name}
}

// Err names each image that failed, on a line of its own. It is nil if none did.
func (r *Results) Err() error {
	var failures []Failure
	rows := map[Failure][]string{}
	for _, row := range r.Rows {
		for _, f := range row.Failures {
			if rows[f] == nil {
				failures = append(failures, f)
			}
			rows[f] = append(rows[f], row.Name)
		}
	}
	var errs []error
	for _, f := range failures {
		where := "image " + f.ID
		if len(rows[f]) == 1 && len(r.Rows) > 1 {
			where += " (" + rows[f][0] + ")"
		}
		errs = append(errs, fmt.Errorf("%s: %s", where, f.Error))
	}
	return errors.Join(errs...)
}

// Finished reports whether every image was reached, whether or not it failed.
func (r *Results) Finished() bool { return r.pending() == 0 }

// Counts returns the counts of the row's images.
func (r *RowResult) Counts() []metrics.Counts {
	counts := make([]metrics.Counts, len(r.Images))
	for i, image := range r.Images {
		counts[i] = image.Counts
	}
	return counts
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
	total := 0.0
	for _, image := range r.Images {
		total += image.Seconds
	}
	return total / float64(max(1, len(r.Images)))
}
