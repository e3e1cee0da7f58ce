package datasets

import "github.com/pottsbench/pottsbench/datasets/internal/mapfile"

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
//   - Kind, which is [Boundaries], [Labels] or [Classes]. Without it a file of two
//     values is a boundary mask, and one of many colours holds labels.
//   - Key, which names the array in a file that holds several.
//   - Suffix, which follows the id in file names, as in "_gt". It may end in an extension.
//   - Void, the [VoidLabel] that marks the pixels that an annotator left out. Unlike
//     the fields above, it applies to public and generated data sets too.
//   - Crop, the [Crop] that cuts images, truth and predictions down to the part that is scored.
type TruthFormat mapfile.TruthFormat

// VoidLabel is the label, as stored in the truth, of pixels that are left out
// of the scores: a grey value, a palette index, or 0xRRGGBB in a colour image
// without a palette. The zero value declares none; [Void] sets its fields Label
// and Declared.
type VoidLabel = mapfile.VoidLabel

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
