package mapfile

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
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
	Masks      Kind = "masks"
)

// PredictionFormat has the fields of datasets.PredictionFormat, which explains them.
type PredictionFormat struct {
	Kind        Kind          `json:"kind,omitempty"`
	Key         string        `json:"key,omitempty"`
	Scale       float64       `json:"scale,omitempty"`
	Sigmoid     bool          `json:"sigmoid,omitempty"`
	Invert      bool          `json:"invert,omitempty"`
	FillLabel   OptionalLabel `json:"fill_label,omitzero"`
	Pieces      bool          `json:"pieces,omitempty"`
	BestOf      bool          `json:"best_of,omitempty"`
	Suppressing bool          `json:"-"`
}

// Validate refuses options that are out of range or contradict each other.
func (f PredictionFormat) Validate() error {
	switch {
	case !(f.Scale >= 0) || math.IsInf(f.Scale, 0):
		return advice.Errorf("%v is %g; it must be a number above 0", option.Scale, f.Scale)
	case f.Scale != 0 && f.Sigmoid:
		return advice.Errorf("%v and %v are two ways to reach 0..1; pass one", option.Scale, option.Sigmoid)
	case f.adjusts() && (f.Kind == Labels || f.Kind == Segs || f.Kind == Masks):
		return errAdjustedLabels
	case f.relabels() && (f.adjusts() || f.BestOf || f.Kind == Boundaries || f.Kind == UCM2):
		return advice.Errorf("%v and %v are for labels, and these are boundary strengths; leave them out",
			option.FillLabel, option.Pieces)
	}
	return option.OneOf(f.Kind, option.Kind, Boundaries, Labels, UCM2, Segs, Masks)
}

func (f PredictionFormat) relabels() bool { return f.FillLabel.Declared || f.Pieces }

func (f PredictionFormat) adjusts() bool { return f.Scale != 0 || f.Sigmoid || f.Invert }

var errAdjustedLabels = advice.Errorf("%v, %v and %v are for boundary strengths, and these are labels; leave them out",
	option.Scale, option.Sigmoid, option.Invert)

// Prediction has the fields of datasets.Prediction, which explains them.
type Prediction struct {
	raster.Segmentation
	Alternatives []*raster.Map
	Warnings     []advice.Message
	ReadAs       string
}

// Read reads the prediction for the image that truth belongs to.
func (f PredictionFormat) Read(path string, truth Truth) (Prediction, error) {
	r := predictionReader{PredictionFormat: f, truth: truth}
	c, err := load(path, r.Kind, r.maxBytes())
	if err != nil {
		return Prediction{}, err
	}
	planes, err := r.planesOf(c)
	if err != nil {
		return Prediction{}, inFile(path, err)
	}
	prediction, err := r.interpret(planes)
	return prediction, inFile(path, err)
}

// predictionReader reads one file. Its Kind is filled in as the file reveals it.
type predictionReader struct {
	PredictionFormat
	truth    Truth
	warnings warnings
	// graded is set once a map has shown more than two strengths.
	graded bool
}

// maxBytes leaves room for a hundred maps of doubles, and stops a bomb early.
func (r *predictionReader) maxBytes() int {
	if r.truth.W == 0 {
		return array.MaxBytes
	}
	return int(min(64<<20+1024*int64(r.truth.W)*int64(r.truth.H), array.MaxBytes))
}

func (r *predictionReader) planesOf(c content) ([]plane, error) {
	switch {
	case r.Key != "" && (c.image != nil || c.segments != nil):
		return nil, errNeedlessKey(option.Key)
	case c.segments != nil:
		return r.segmentPlanes(c.segments)
	case c.image != nil:
		return r.imagePlanes(c.image)
	}
	return r.arrayPlanes(c.variables)
}

func (r *predictionReader) segmentPlanes(file *seg.File) ([]plane, error) {
	if r.Kind != "" && r.Kind != Labels || r.adjusts() {
		return nil, advice.Errorf("a .seg file holds one label map; leave out %v, %v, %v and %v",
			option.Kind, option.Scale, option.Sigmoid, option.Invert)
	}
	r.Kind = Labels
	if err := r.admit(file.W, file.H); err != nil {
		return nil, err
	}
	labels, err := file.Labels()
	if err != nil {
		return nil, err
	}
	values := raster.Convert(labels, func(label int32) float64 { return float64(label) })
	return []plane{{Samples: imagefile.Samples{Grid: values}}}, nil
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

// interpret brings planes to the truth's size, and gives them their meaning.
func (r *predictionReader) interpret(planes []plane) (result Prediction, err error) {
	if r.Kind == "" && r.relabels() {
		r.Kind = Labels
	}
	if err := r.Validate(); err != nil { // The file may have revealed a kind that the options do not suit.
		return result, err
	}
	for i := range planes {
		if planes[i], err = r.place(planes[i]); err != nil {
			return result, err
		}
	}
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
	result.Warnings, result.ReadAs = r.warnings, r.describe()
	return result, err
}

// describe says how the file was read: a noun whose plural ends in s, and then any steps, after commas.
func (r *predictionReader) describe() string {
	parts := []string{map[Kind]string{
		Boundaries: "soft map", Labels: "label map", UCM2: "ucm2 map", Segs: "label stack", Masks: "mask set",
	}[r.Kind]}
	if r.Kind == Boundaries && !r.graded {
		parts[0] = "binary map"
	}
	for _, step := range []struct {
		taken bool
		words string
	}{
		{r.Sigmoid, "from logits"},
		{r.Scale > 0, fmt.Sprintf("on 0..%g", r.Scale)},
		{r.Invert, "inverted"},
		{r.FillLabel.Declared, fmt.Sprintf("with label %d filled in", r.FillLabel.Label)},
		{r.Pieces, "split into connected pieces"},
	} {
		if step.taken {
			parts = append(parts, step.words)
		}
	}
	return strings.Join(parts, ", ")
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
		values := p.withOneWhite().asLabels()
		if err := checkLabels(values); errors.Is(err, errFractions) {
			return nil, advice.Errorf("%w; for boundary strengths pass %v", err, asStrengths)
		} else if err != nil {
			return nil, err
		}
		unfilled := r.FillLabel.valueIn(values)
		labels := values.labels(func(v float64) bool { return v == unfilled })
		if r.Pieces {
			labels, _ = raster.Pieces(labels)
		}
		if r.FillLabel.Declared && 5*lo.Count(labels.Pix, raster.Void) > 2*len(labels.Pix) {
			r.warnings.add("the label that was filled in covers over 40%% of the image, so it seems to be "+
				"a background and not lines; check %v", option.FillLabel)
		}
		if r.FillLabel.Declared {
			labels, _ = raster.FillVoid(labels)
		}
		levels = append(levels, labels)
	}
	if r.Kind == Segs && len(planes) > 1 && areMasks(planes) {
		r.warnings.add("each map of the series is one mask, so they look like the objects of one partition; pass %v",
			option.With(option.Kind, Masks))
	} else {
		// The middle of a series is neither all specks nor all one region.
		r.inspectLabels(planes[len(planes)/2].withOneWhite(), levels[len(planes)/2], asStrengths)
	}
	return levels, nil
}

// inspectLabels warns of a plane whose values seem not to be regions, one for each.
func (r *predictionReader) inspectLabels(p plane, labels *raster.Labels, asStrengths advice.Message) {
	switch warn, values := r.warnings.add, p.asLabels(); {
	case r.Kind != Masks && slices.Max(p.Pix) > 0 && look.DrawnInLines(p.Grid):
		warn("the label map is lines on a ground of zeros, like a boundary map; if it is one, pass %v", asStrengths)
	case p.Max > 1 && !p.Coloured && look.DarkLinesOnWhite(p.Grid, p.Max):
		warn("the label map is lines on a white ground, like a boundary map; if it is one, pass %v and %v",
			asStrengths, option.Invert)
	case p.Max > 1 && look.Soft(p.Grid):
		warn("the label map has smooth slopes, like boundary strengths; if it holds those, pass %v", asStrengths)
	case !r.Pieces && extentOf(p.Grid).binary && areCells(look.AtLeast(p.Grid, 0)):
		warn("the label map is white cells between black lines, and all the cells are one region; "+
			"pass %v to part them, and give %v the label 0", option.Pieces, option.FillLabel)
	case !r.Pieces && r.Kind != Masks && hasWrapped(labels):
		warn("the labels seem to have wrapped: they use every value of their 8 or 16 bits, and some lie in several "+
			"places; save them in more bits, or pass %v to make each connected piece a region", option.Pieces)
	default:
		if divider, found := look.Divider(values.Grid, 0.8); found && divider != r.FillLabel.valueIn(values) {
			warn("one label is only the lines between the others, as a watershed draws them, but was read as a "+
				"region; pass %v to give its pixels the nearest label", labelOption(option.FillLabel, values, divider))
		}
	}
}

// hasWrapped takes labels that are numbered from 0.
func hasWrapped(labels *raster.Labels) bool {
	count := int(slices.Max(labels.Pix)) + 1
	// One label may have been filled in.
	if !slices.Contains([]int{1<<8 - 1, 1 << 8, 1<<16 - 1, 1 << 16}, count) {
		return false
	}
	// A few stray pieces are usual in superpixels, but those are far smaller than any superpixel.
	pieces, n := raster.Pieces(labels)
	areas, large := make([]int, n), 0
	for _, piece := range pieces.Pix {
		if areas[piece]++; areas[piece] == max(len(labels.Pix)/n/4, 1) {
			large++
		}
	}
	return large > count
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
	return "", advice.Errorf("its values are whole numbers from %g to %g, "+
		"so it could be labels or boundary strengths; pass %v or %v",
		e.low, e.high, option.With(option.Kind, Labels), option.With(option.Kind, Boundaries))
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
