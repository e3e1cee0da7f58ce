package datasets

import (
	"fmt"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Kind says what the numbers in a file mean.
type Kind = mapfile.Kind

// The kinds of prediction and truth.
const (
	// Boundaries are strengths, or a mask: the larger, the more of a boundary.
	Boundaries = mapfile.Boundaries
	// Labels give each region its own value or colour.
	Labels = mapfile.Labels
	// UCM2 is a prediction in Berkeley's double-sized layout for hierarchies.
	UCM2 = mapfile.UCM2
	// Segs is a prediction that is a series of label maps.
	Segs = mapfile.Segs
	// Classes is truth as in MSRC: each connected piece of one value or colour
	// is a region, and 0 or black is void.
	Classes = mapfile.Classes
)

// PredictionFormat says how to read predictions whose files do not say so
// themselves. The zero value suits most.
type PredictionFormat struct {
	// Kind is [Boundaries], [Labels], [UCM2] or [Segs].
	Kind Kind `json:"kind,omitempty"`
	// Key names the array in a file that holds several.
	Key string `json:"key,omitempty"`
	// Scale is the value that stands for full strength, if not the usual one.
	Scale float64 `json:"scale,omitempty"`
	// Sigmoid takes the values for logits.
	Sigmoid bool `json:"sigmoid,omitempty"`
	// Invert takes dark for boundary.
	Invert bool `json:"invert,omitempty"`
	// BestOf takes a cell or stack of boundary maps for alternatives.
	BestOf bool `json:"best_of,omitempty"`
	// Suppressing says that the caller will suppress the boundary maps. It
	// changes only the warnings.
	Suppressing bool `json:"-"`
}

// Validate refuses options that are out of range or contradict each other.
func (f PredictionFormat) Validate() error { return mapfile.PredictionFormat(f).Validate() }

// Prediction is what one file says about one image. Exactly one grid of its
// Segmentation is set.
type Prediction struct {
	raster.Segmentation
	// Alternatives are all the maps of a file that holds several, read with
	// [PredictionFormat.BestOf]. Boundaries is then the first of them.
	Alternatives []*raster.Map
	// Warnings are doubts about the file, in words that do not name it.
	Warnings []advice.Message
}

// Read reads another program's output for the image that truth belongs to.
// Truth needs only W and H. Its annotations, if any, help to tell which of
// several mistakes a file shows; they never change what is read.
func (f PredictionFormat) Read(path string, truth Truth) (Prediction, error) {
	prediction, err := mapfile.PredictionFormat(f).Read(path, mapfile.Truth(truth))
	return Prediction(prediction), err
}

// FileKey returns a key under which the result of [PredictionFormat.Read] may be
// cached, given [Sample.TruthKey]. It covers the file's bytes and extension,
// and every field of the format.
func (f PredictionFormat) FileKey(path string) (string, error) {
	digest, err := FileDigest(path)
	return textDigest(fmt.Sprintf("%s %q %#v", digest, disk.Extension(path), f)), err
}
