package mapfile

import (
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/internal/seg"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Kind says what the numbers in a file mean.
type Kind string

// The kinds, which package datasets explains.
const (
	Boundaries Kind = "boundaries"
	Labels     Kind = "labels"
	UCM2       Kind = "ucm2"
	Segs       Kind = "segs"
	Classes    Kind = "classes"
)

// PredictionFormat has the fields of datasets.PredictionFormat, which explains them.
type PredictionFormat struct {
	Kind                                 Kind
	Key                                  string
	Scale                                float64
	Sigmoid, Invert, BestOf, Suppressing bool
}

// Validate refuses options that are out of range or contradict each other.
func (f PredictionFormat) Validate() error {
	switch {
	case !(f.Scale >= 0) || math.IsInf(f.Scale, 0):
		return advice.Errorf("%v is %g; it must be a number above 0", option.Scale, f.Scale)
	case f.Scale != 0 && f.Sigmoid:
		return advice.Errorf("%v and %v are two ways to reach 0..1; pass one", option.Scale, option.Sigmoid)
	case f.adjusts() && (f.Kind == Labels || f.Kind == Segs):
		return errAdjustedLabels
	}
	return option.OneOf(f.Kind, option.Kind, Boundaries, Labels, UCM2, Segs)
}

func (f PredictionFormat) adjusts() bool { return f.Scale != 0 || f.Sigmoid || f.Invert }

var (
	errAdjustedLabels = advice.Errorf("%v, %v and %v are for boundary strengths, and these are labels; leave them out",
		option.Scale, option.Sigmoid, option.Invert)
	errTransparent = errors.New("the image has transparent pixels, so its values are unclear; " +
		"save it as plain grey, without alpha")
)

func errNotFinite(e extent) error {
	return fmt.Errorf("%d of its values are NaN or infinite; fix the step that made them (a division by zero?), "+
		"or replace them with 0", e.notFinite)
}

// Prediction has the fields of datasets.Prediction, which explains them.
type Prediction struct {
	raster.Segmentation
	Alternatives []*raster.Map
	Warnings     []advice.Message
}

// Read reads the prediction for the image that truth belongs to.
func (f PredictionFormat) Read(path string, truth Truth) (Prediction, error) {
	if err := f.Validate(); err != nil {
		return Prediction{}, err
	}
	data, err := disk.Read(path)
	if err != nil {
		return Prediction{}, err
	}
	r := predictionReader{PredictionFormat: f, truth: truth}
	prediction, err := r.read(path, data)
	if err != nil {
		return Prediction{}, inFile(path, err)
	}
	prediction.Warnings = r.warnings
	return prediction, nil
}

// predictionReader reads one file. Its Kind is filled in as the file reveals it.
type predictionReader struct {
	PredictionFormat
	truth    Truth
	warnings warnings
}

func (r *predictionReader) read(path string, data []byte) (Prediction, error) {
	// This leaves room for a hundred maps of doubles, and stops a bomb early.
	maxBytes := min(64<<20+1024*int64(r.truth.W)*int64(r.truth.H), array.MaxBytes)
	c, err := decode(path, data, r.Kind, int(maxBytes))
	if err != nil {
		return Prediction{}, err
	}
	if r.Key != "" && !holdsNamedArrays(c) {
		return Prediction{}, errNeedlessKey(option.Key)
	}
	var planes []plane
	switch {
	case c.segments != nil:
		return r.readSegments(c.segments)
	case c.image != nil:
		planes, err = r.imagePlanes(c.image)
	default:
		planes, err = r.arrayPlanes(c.Variables)
	}
	if err != nil {
		return Prediction{}, err
	}
	for i := range planes {
		if planes[i], err = r.place(planes[i]); err != nil {
			return Prediction{}, err
		}
	}
	return r.interpret(planes)
}

func (r *predictionReader) readSegments(file *seg.File) (Prediction, error) {
	if r.Kind != "" && r.Kind != Labels || r.adjusts() {
		return Prediction{}, advice.Errorf("a .seg file holds one label map; leave out %v, %v, %v and %v",
			option.Kind, option.Scale, option.Sigmoid, option.Invert)
	}
	r.Kind = Labels
	if err := r.admit(file.W, file.H); err != nil {
		return Prediction{}, err
	}
	labels, err := file.Labels()
	if err != nil {
		return Prediction{}, err
	}
	labels = cropped(r.truth.Crop, labels)
	if image.Pt(labels.W, labels.H) != r.size() {
		values := raster.New[float64](labels.W, labels.H)
		for i, label := range labels.Pix {
			values.Pix[i] = float64(label)
		}
		return Prediction{}, r.errSize(values)
	}
	return Prediction{Segmentation: raster.Segmentation{Labels: labels}}, nil
}

func (r *predictionReader) imagePlanes(file *imagefile.File) ([]plane, error) {
	if r.Kind == "" && file.MarkedAsLabels() {
		r.Kind = Labels
	}
	if err := r.admit(file.W, file.H); err != nil {
		return nil, err
	}
	p, err := imagePlane(file)
	return []plane{p}, err
}
