package bench

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/internal/depend"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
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
	// Bind and ImageFormat are those of the [Experiment].
	ImageFormat datasets.ImageFormat `json:"image_format,omitzero"`
	Bind        map[string]string    `json:"bind,omitempty"`
	// Plan is a digest of the whole run's work, which its shards share.
	Plan string `json:"plan,omitempty"`
	// Shard is zero unless these are the results of one shard.
	Shard Shard `json:"shard,omitzero"`
	// Analysis holds the experiment's own tables.
	Analysis []Table `json:"analysis,omitempty"`
	// Notes are doubts and caveats, which go wherever the scores go.
	Notes []string `json:"notes,omitempty"`
	// Pictures and Diagrams are those of [Findings].
	Pictures []Picture      `json:"-"`
	Diagrams []NamedDiagram `json:"-"`

	path   string                   // of the file that the results were loaded from or saved to
	sets   map[string]*datasets.Set // those opened so far, by name
	inputs []string
}

// Inputs lists the files that the run reads: images, truth, predictions, scripts
// and models. It is empty for results that were loaded from a file.
func (r *Results) Inputs() []string { return r.inputs }

// newResults returns empty results made by this program.
func newResults(experiment string, protocol metrics.Options) *Results {
	return &Results{
		Program: thisProgram(), Experiment: experiment, Protocol: protocol.WithDefaults(),
		sets: map[string]*datasets.Set{},
	}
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
	// Format is how the truth of any other data set was read, if not as usual.
	Format datasets.TruthFormat `json:"format,omitzero"`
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

// describeSet returns the information on some chosen samples of a data set.
func describeSet(d datasets.Dataset, set *datasets.Set, chosen []datasets.Sample) DatasetInfo {
	info := DatasetInfo{
		Name: set.Name, Expected: set.Expected, Synthetic: set.Synthetic, Credit: set.Credit,
		Notes: slices.Clone(set.Notes),
	}
	for _, sample := range chosen {
		info.IDs = append(info.IDs, sample.ID)
	}
	images, truth, split, format := d.Folders()
	if truth != "" {
		info.Folder = &Folder{Images: fullPath(images), Truth: fullPath(truth), Split: split, Format: format}
	} else {
		info.Format = format
	}
	return info
}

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
	Files     []File    `json:"files,omitempty"`
	MinSize   int       `json:"min_size,omitempty"`
	Extractor Extractor `json:"extractor,omitempty"`
	// NMS is true if the maps were suppressed before they were scored. Where
	// Suppression is absent, that was by the default recipe.
	NMS         bool               `json:"nms,omitempty"`
	Suppression *edges.Suppression `json:"suppression,omitempty"`
	// Protocol is set if it is not that of the results. See [Results.ProtocolOf].
	Protocol *metrics.Options `json:"protocol,omitempty"`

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

// ProtocolOf returns the protocol by which a row was scored.
func (r *Results) ProtocolOf(row *RowResult) metrics.Options {
	if row.Protocol != nil {
		return *row.Protocol
	}
	return r.Protocol
}

// Err names each image that failed, on a line of its own. It is nil if none did.
// Since a mistake is often made in every file, only the first few causes are given.
func (r *Results) Err() error {
	const inFull = 10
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
	for _, f := range failures[:min(inFull, len(failures))] {
		where := "image " + f.ID
		if len(rows[f]) == 1 && len(r.Rows) > 1 {
			where += " (" + rows[f][0] + ")"
		}
		errs = append(errs, fmt.Errorf("%s: %s", where, f.Error))
	}
	var others []string
	for _, f := range failures[min(inFull, len(failures)):] {
		others = appendNew(others, f.ID)
	}
	if len(others) > 0 {
		errs = append(errs, fmt.Errorf("%d more images failed: %s", len(others), listMany(others)))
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

// labelCounts returns the LabelCounts of the images that have them.
func (r *RowResult) labelCounts() []metrics.Counts {
	var counts []metrics.Counts
	for _, image := range r.Images {
		if image.LabelCounts != nil {
			counts = append(counts, *image.LabelCounts)
		}
	}
	return counts
}

// scored returns the images that have counts, which a lone annotator's lack.
func (r *RowResult) scored() []ImageResult {
	return slices.DeleteFunc(slices.Clone(r.Images), func(image ImageResult) bool {
		return image.Counts == metrics.Counts{}
	})
}

// isEmptyHuman is true of the human row where no image has several annotators.
func (r *RowResult) isEmptyHuman() bool { return r.Source == FromHumans && len(r.scored()) == 0 }

// bestOf is the most maps that an oracle chose among for any image, or 0.
func (r *RowResult) bestOf() int {
	most := 0
	for _, image := range r.Images {
		most = max(most, image.BestOf)
	}
	return most
}

const noRecipe = "its maps as they are"

// recipe says what was done to the row's maps that makes its scores unlike another's.
func (r *RowResult) recipe() string {
	var steps []string
	if r.NMS {
		steps = append(steps, "suppression ("+cmp.Or(r.Suppression, &edges.Suppression{}).WithDefaults().String()+")")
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
	total := 0.0
	for _, image := range r.Images {
		total += image.Seconds
	}
	return total / float64(max(1, len(r.Images)))
}
