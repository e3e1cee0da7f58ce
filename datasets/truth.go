package datasets

import (
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Truth is what the annotators of one image drew. All its grids are W×H.
type Truth struct {
	W, H        int
	Annotations []raster.Annotation
	// Warnings are doubts about the files, in words that do not name the image.
	Warnings []string
	// Advice holds the same warnings, with the options that they name.
	Advice []advice.Message
	// Crop is what the truth has been cut to. Predictions are cut likewise.
	Crop Crop
}

// TruthFormat says how to read truth whose files do not say so themselves.
type TruthFormat struct {
	// Kind is [Boundaries], [Labels] or [Classes]. Without it a file of two
	// values is a boundary mask, and one of many colours holds labels.
	Kind Kind `json:"kind,omitempty"`
	// Key names the array in a file that holds several.
	Key string `json:"key,omitempty"`
	// Suffix follows the id in file names, as in "_gt". It may end in an extension.
	Suffix string `json:"suffix,omitempty"`
	// Void is a label that marks the pixels that an annotator left out. Unlike
	// the fields above, it applies to public and generated data sets too.
	Void VoidLabel `json:"void_label,omitzero"`
	// Crop cuts images, truth and predictions down to the part that is scored.
	Crop Crop `json:"crop,omitempty"`
}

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
