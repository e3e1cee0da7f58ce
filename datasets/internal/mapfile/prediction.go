package mapfile

import (
	"errors"
	"image"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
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
	Kind        Kind    `json:"kind,omitempty"`
	Key         string  `json:"key,omitempty"`
	Scale       float64 `json:"scale,omitempty"`
	Sigmoid     bool    `json:"sigmoid,omitempty"`
	Invert      bool    `json:"invert,omitempty"`
	BestOf      bool    `json:"best_of,omitempty"`
	Suppressing bool    `json:"-"`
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

var errAdjustedLabels = advice.Errorf("%v, %v and %v are for boundary strengths, and these are labels; leave them out",
	option.Scale, option.Sigmoid, option.Invert)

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
	if r.Key != "" && (c.image != nil || c.segments != nil) {
		return Prediction{}, errNeedlessKey(option.Key)
	}
	var planes []plane
	switch {
	case c.segments != nil:
		return r.readSegments(c.segments)
	case c.image != nil:
		planes, err = r.imagePlanes(c.image)
	default:
		planes, err = r.arrayPlanes(c.variables)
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

// interpret gives planes of the right size their meaning.
func (r *predictionReader) interpret(planes []plane) (result Prediction, err error) {
	if r.Kind == "" && len(planes) > 1 {
		r.Kind = Boundaries
	}
	if r.Kind == "" {
		if r.Kind, err = r.inferKind(planes[0]); err != nil {
			return result, err
		}
	}
	switch r.Kind {
	case UCM2:
		result.Hierarchy, err = r.strengths(planes[0])
	case Boundaries:
		result, err = r.boundaries(planes)
	case Segs:
		result.Levels, err = r.partitions(planes)
	default:
		var levels []*raster.Labels
		if levels, err = r.partitions(planes); err == nil {
			result.Labels = levels[0]
		}
	}
	return result, err
}

func (r *predictionReader) boundaries(planes []plane) (result Prediction, _ error) {
	for _, p := range planes {
		m, err := r.strengths(p)
		if err != nil {
			return Prediction{}, err
		}
		r.inspect(m)
		if p.lossy {
			r.warnings.add("JPEG and lossy WebP add noise around lines, which changes the score; save maps as PNG")
		}
		result.Alternatives = append(result.Alternatives, m)
	}
	result.Boundaries = result.Alternatives[0]
	if len(planes) == 1 {
		result.Alternatives = nil
	}
	return result, nil
}

func (r *predictionReader) partitions(planes []plane) (levels []*raster.Labels, _ error) {
	if r.adjusts() {
		return nil, errAdjustedLabels
	}
	asStrengths := advice.Sprintf("%v", option.With(option.Kind, Boundaries))
	if len(planes) > 1 {
		asStrengths = advice.Sprintf("%v and %v", asStrengths, option.BestOf)
	}
	for _, p := range planes {
		values := p.asLabels()
		if err := checkLabels(values); errors.Is(err, errFractions) {
			return nil, advice.Errorf("%w; for boundary strengths pass %v", err, asStrengths)
		} else if err != nil {
			return nil, err
		}
		levels = append(levels, values.labels(nil))
	}
	// The middle of a series is neither all specks nor all one region.
	switch p := planes[len(planes)/2]; {
	case slices.Max(p.Pix) > 0 && look.DrawnInLines(p.Grid):
		r.warnings.add("the label map is lines on a ground of zeros, like a boundary map; if it is one, pass %v",
			asStrengths)
	case p.Max > 1 && !p.Coloured && look.DarkLinesOnWhite(p.Grid, p.Max):
		r.warnings.add("the label map is lines on a white ground, like a boundary map; if it is one, pass %v and %v",
			asStrengths, option.Invert)
	case p.Max > 1 && look.Soft(p.Grid):
		r.warnings.add("the label map has smooth slopes, like boundary strengths; if it holds those, pass %v",
			asStrengths)
	}
	return levels, nil
}

// inferKind settles only what cannot be read in another way.
func (r *predictionReader) inferKind(p plane) (Kind, error) {
	if p.fromImage || r.adjusts() {
		return Boundaries, nil
	}
	e := extentOf(p.Grid)
	switch {
	case !e.whole || e.notFinite > 0:
		return Boundaries, nil
	case e.high > math.MaxUint16 && e.high < float64(len(p.Pix)) && p.epsilon == 0:
		return Labels, nil // as WriteLabels numbers them
	case e.low >= 0 && look.DrawnInLines(p.Grid):
		return Boundaries, nil
	}
	likelier := ""
	if look.Soft(p.Grid) {
		likelier = " (it looks like strengths)"
	} else if look.Patches(p.Grid) {
		likelier = " (it looks like labels)"
	}
	return "", advice.Errorf("its values are whole numbers from %g to %g, "+
		"so it could be labels or boundary strengths; pass %v or %v%s",
		e.low, e.high, option.With(option.Kind, Labels), option.With(option.Kind, Boundaries), likelier)
}

var errFractions = errors.New("it has fractions, so it cannot hold labels; " +
	"save whole numbers, and resize label maps only by nearest neighbour")

func checkLabels(p plane) error {
	switch e, err := p.checkedExtent(); {
	case p.lossy:
		return errors.New("lossy compression, as in JPEG and some WebP, blurs values, so it cannot hold labels; " +
			"save the label map as PNG")
	case err != nil:
		return err
	case !e.whole:
		return errFractions
	case max(-e.low, e.high) >= 1<<53:
		return errors.New("its labels are too large to tell apart; number them from 0")
	}
	return nil
}
