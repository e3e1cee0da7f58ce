package datasets

import (
	"fmt"

	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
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
// themselves. The zero value suits most. Its fields are:
//
//   - Kind, which is [Boundaries], [Labels], [UCM2] or [Segs].
//   - Key, which names the array in a file that holds several.
//   - Scale, the value that stands for full strength, if not the usual one.
//   - Sigmoid, which takes the values for logits.
//   - Invert, which takes dark for boundary.
//   - BestOf, which takes a cell or stack of boundary maps for alternatives.
//   - Suppressing, which says that the caller will suppress the boundary maps. It
//     changes only the warnings.
type PredictionFormat mapfile.PredictionFormat

// Validate refuses options that are out of range or contradict each other.
func (f PredictionFormat) Validate() error { return mapfile.PredictionFormat(f).Validate() }

// Prediction is what one file says about one image. Its fields are:
//
//   - An embedded raster.Segmentation, of which exactly one grid is set.
//   - Alternatives, all the maps of a file that holds several, read with the
//     format's BestOf. Boundaries is then the first of them.
//   - Warnings, the doubts about the file, each an advice.Message that does not name it.
type Prediction mapfile.Prediction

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
