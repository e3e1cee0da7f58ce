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
	// Masks are one for each object: a stack, a folder of files, or JSON with COCO's run
	// lengths. They are painted from the largest to the smallest, on one background region.
	Masks = mapfile.Masks
)

// PredictionFormat says how to read predictions whose files do not say so
// themselves. The zero value suits most. Its fields are:
//
//   - Kind, which is [Boundaries], [Labels], [UCM2], [Segs] or [Masks].
//   - Key, which names the array in a file that holds several.
//   - Scale, the value that stands for full strength, if not the usual one.
//   - Sigmoid, which takes the values for logits.
//   - Invert, which takes dark for boundary.
//   - FillLabel, whose pixels are no region, and take the nearest other label.
//   - Pieces, which makes each 4-connected piece of a label its own region.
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
//   - ReadAs, a few words on how it was read, such as "soft map, inverted".
type Prediction mapfile.Prediction

// Read reads another program's output for the image that truth belongs to.
// Truth needs only W and H. Its annotations, if any, help to tell which of
// several mistakes a file shows; they never change what is read. With a zero
// truth, the file gives the size. The path of [Masks] may be a folder.
func (f PredictionFormat) Read(path string, truth Truth) (Prediction, error) {
	if err := f.Validate(); err != nil {
		return Prediction{}, err
	}
	if f.Kind != Masks {
		prediction, err := mapfile.PredictionFormat(f).Read(path, mapfile.Truth(truth))
		return Prediction(prediction), err
	}
	files, err := maskFiles(path)
	if err != nil {
		return Prediction{}, err
	}
	prediction, err := mapfile.PredictionFormat(f).ReadMasks(path, files, mapfile.Truth(truth))
	return Prediction(prediction), err
}

// CheckAlternatives warns of boundary maps that seem to be for different classes, of which none is the best.
func CheckAlternatives(maps []*raster.Map) []advice.Message { return mapfile.CheckAlternatives(maps) }

// FileKey returns a key under which the result of [PredictionFormat.Read] may be
// cached, given [Sample.TruthKey]. It covers the file's bytes and extension,
// and every field of the format.
func (f PredictionFormat) FileKey(path string) (string, error) {
	digest, err := FileDigest(path)
	return textDigest(fmt.Sprintf("%s %q %#v", digest, disk.Extension(path), f)), err
}

// Truth is what the annotators of one image drew. Its fields are:
//
//   - W and H, the size of all its grids.
//   - Annotations, a raster.Annotation for each annotator.
//   - Warnings, the doubts about the files, as strings that do not name the image.
//   - Advice, the same warnings, each an advice.Message with the options that it names.
//   - Crop, the [Crop] that the truth has been cut to. Predictions are cut likewise.
type Truth mapfile.Truth

// TruthFormat says how to read truth whose files do not say so themselves. Its fields are:
//
//   - Kind, which is [Boundaries], [Labels], [Classes] or [Masks]. Without it a file
//     of two values is a boundary mask, and one of many colours holds labels.
//   - Key, which names the array in a file that holds several.
//   - Suffix, which follows the id in file names, as in "_gt". It may end in an extension.
//   - Void, the [VoidLabel] that marks the pixels that an annotator left out. Unlike
//     the fields above, it applies to public and generated data sets too.
//   - Crop, the [Crop] that cuts images, truth and predictions down to the part that is scored.
//   - Value, which reads a label map as the mask of that one label.
type TruthFormat mapfile.TruthFormat

// OptionalLabel is a label as files store it: a grey value, a palette index, or
// 0xRRGGBB in a colour image without a palette. The zero value declares none; its
// fields are Label and Declared.
type OptionalLabel = mapfile.OptionalLabel

// VoidLabel is the label of the pixels that are left out of the scores.
type VoidLabel = OptionalLabel

// Void declares the void label.
func Void(label int) VoidLabel { return mapfile.Void(label) }

// Crop names the part of an image that a benchmark scores.
type Crop = mapfile.Crop

// NYUD is the usual crop of NYU Depth v2: of 640×480 pixels, rows 46 to 470 and
// columns 41 to 600, counted from 1. What is 560×425 already stays as it is.
const NYUD = mapfile.NYUD

// ReadTruth reads one image's truth from one or more files: BSDS500's .mat,
// BSDS300's .seg, MSRC's original or cleaned truth, or masks and label maps as
// images or arrays. Labels are renumbered. Negative ones become void, as does
// the declared void label or, without one, that of PASCAL VOC.
func ReadTruth(format TruthFormat, paths ...string) (Truth, error) {
	truth, err := mapfile.ReadTruth(mapfile.TruthFormat(format), paths...)
	return Truth(truth), err
}
