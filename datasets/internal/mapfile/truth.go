package mapfile

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/internal/seg"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Truth has the fields of datasets.Truth, which explains them.
type Truth struct {
	W, H        int
	Annotations []raster.Annotation
	Warnings    []string
	Advice      []advice.Message
	Crop        Crop
}

// TruthFormat has the fields of datasets.TruthFormat, which explains them.
type TruthFormat struct {
	Kind   Kind          `json:"kind,omitempty"`
	Key    string        `json:"key,omitempty"`
	Suffix string        `json:"suffix,omitempty"`
	Void   OptionalLabel `json:"void_label,omitzero"`
	Crop   Crop          `json:"crop,omitempty"`
	Value  OptionalLabel `json:"value,omitzero"`
}

// Validate refuses options that are unknown or contradict each other.
func (f TruthFormat) Validate() error {
	switch {
	case f.Void.Declared && f.Kind == Boundaries:
		return advice.Errorf("%v is for truth with regions, not for %v; leave one out",
			option.VoidLabel, option.With(option.TruthKind, f.Kind))
	case f.Value.Declared && (f.Void.Declared || f.Kind == Masks):
		return advice.Errorf("%v picks one label of a label map, and cannot go with %v or %v; leave one out",
			option.TruthValue, option.VoidLabel, option.With(option.TruthKind, Masks))
	}
	return errors.Join(option.OneOf(f.Kind, option.TruthKind, Boundaries, Labels, Classes, Masks),
		option.OneOf(f.Crop, option.Crop, NYUD))
}

// ReadTruth reads one image's truth from the files of its annotators.
func ReadTruth(format TruthFormat, paths ...string) (Truth, error) {
	if err := format.Validate(); err != nil {
		return Truth{}, err
	}
	r := truthReader{format: format}
	if err := r.readAll(paths); err != nil {
		return Truth{}, err
	}
	r.Advice, r.Crop = r.warnings, format.Crop
	for _, warning := range r.warnings {
		r.Warnings = append(r.Warnings, warning.Text)
	}
	return r.Truth, nil
}

type truthReader struct {
	Truth
	format   TruthFormat
	warnings warnings
	// marks has what each annotator drew: the white of a binary map, or else boundaries.
	marks []*raster.Mask
}

func (r *truthReader) readAll(paths []string) error {
	if r.format.Kind == Masks {
		return r.addMasks(paths)
	}
	for _, path := range paths {
		c, err := load(path, r.format.Kind, array.MaxBytes)
		if err != nil {
			return err
		}
		if err := r.read(path, c); err != nil {
			return inFile(path, err)
		}
	}
	r.checkAgreement(len(paths))
	return nil
}

// checkAgreement holds the reading to what must be true: people who annotate one image mark much the same places.
func (r *truthReader) checkAgreement(files int) {
	if len(r.Annotations) < 2 {
		return
	}
	for i, a := range r.Annotations {
		if r.marks[i] == nil {
			r.marks[i] = look.BoundariesOf(a)
		}
	}
	if look.Agreement(r.marks) > look.Chance {
		return
	}
	// No other reading of each file alone can cure that.
	r.warnings = slices.DeleteFunc(r.warnings, func(w advice.Message) bool { return w.Names(option.TruthKind.Name) })
	r.warnings.add("the annotators agree little better than chance, so their maps may be of different objects, " +
		"classes or images; check the truth's files")
	if files > 1 {
		r.warnings.add("each truth file was read as an annotator; "+
			"if each is one object's mask, keep an image's in a folder of its name, and pass %v",
			option.With(option.TruthKind, Masks))
	}
}

func (r *truthReader) ignoreKind() {
	if r.format.Kind != "" || r.format.Value.Declared {
		r.warnings.add("%v has no effect, since the truth file says what it holds",
			lo.Ternary(r.format.Kind != "", option.TruthKind, option.TruthValue))
	}
}

// checkSize holds every grid, once cropped, to the size of the first.
func (r *truthReader) checkSize(w, h int) error {
	if w*h > MaxPixels {
		return fmt.Errorf("%d×%d is past the limit of %d megapixels; scale it down", w, h, MaxPixels/1_000_000)
	}
	if err := r.format.Crop.check(w, h); err != nil {
		return err
	}
	w, h = r.format.Crop.size(w, h)
	if r.W == 0 {
		r.W, r.H = w, h
	}
	if w != r.W || h != r.H {
		return fmt.Errorf("it is %d×%d but other truth for this image is %d×%d; "+
			"give every annotator's map the image's size",
			w, h, r.W, r.H)
	}
	return nil
}

func (r *truthReader) read(path string, c content) error {
	switch {
	case r.format.Key != "" && (c.image != nil || c.segments != nil):
		return errNeedlessKey(option.TruthKey)
	case c.segments != nil:
		return r.addSegments(c.segments)
	case c.image != nil:
		return r.addImage(c.image, path)
	}
	return r.addVariables(c.variables, path)
}

func (r *truthReader) addSegments(file *seg.File) error {
	r.ignoreKind()
	if err := r.checkSize(file.W, file.H); err != nil {
		return err
	}
	labels, err := file.Labels()
	if err != nil {
		return err
	}
	ApplyVoid(r.format.Void, labels)
	r.add(raster.Annotation{Regions: cropped(r.format.Crop, labels)})
	return nil
}

// MSRCTruthSuffix follows the id in the names of MSRC's truth files.
const MSRCTruthSuffix = "_GT"

var msrcTruthName = regexp.MustCompile(`^\d+_\d+_s` + MSRCTruthSuffix + `$`)

// IsMSRCTruth reports whether a file is named as MSRC's truth is.
func IsMSRCTruth(path string) bool { return msrcTruthName.MatchString(disk.Stem(path)) }

func (r *truthReader) addImage(file *imagefile.File, path string) error {
	kind := r.format.Kind
	if kind == "" && IsMSRCTruth(path) {
		kind = Classes
	} else if kind == "" && file.MarkedAsLabels() {
		kind = Labels
	}
	if err := r.checkSize(file.W, file.H); err != nil {
		return err
	}
	p, err := imagePlane(file)
	if err != nil {
		return err
	}
	return r.addPlane(p.cropped(r.format.Crop), kind)
}

func (r *truthReader) addVariables(variables []array.Value, path string) (err error) {
	kind, key := r.format.Kind, r.format.Key
	if v, ok := field(variables, "groundTruth"); ok && key == "" && v.Array == nil {
		r.ignoreKind()
		return r.addBerkeley(v.Items)
	}
	v, cleanedMSRC := field(variables, "newseg")
	if cleanedMSRC && key == "" {
		r.ignoreKind()
		kind = Labels
	} else if v, err = choose(variables, key, option.TruthKey); err != nil {
		return err
	}
	if v.Name == string(UCM2) && kind == "" {
		return advice.Errorf("this is a ucm2 prediction, not ground truth; are %v and %v swapped?",
			option.Pred, option.Truth)
	}
	if err := checkAnnotators(v, variables); err != nil {
		return err
	}
	for _, annotator := range arraysIn(v) {
		p, err := r.arrayPlane(annotator)
		if err != nil {
			return err
		}
		// Superpixel tools keep their truth as tables, and never as strengths.
		if kind == "" && FormatOf(path).Class == Table && p.looksLikeLabels() {
			kind = Labels
		}
		if err := r.addPlane(p, kind); err != nil {
			return err
		}
	}
	return nil
}

// checkAnnotators refuses a cell whose maps are not annotators. The Semantic
// Boundaries Dataset has one map for each class or object, beside one map of
// regions, and most maps of classes are empty.
func checkAnnotators(cell array.Value, variables []array.Value) error {
	const cause = "the %d maps of %q are each for one class or object, and are not annotators; "
	parent, isBoundaries := strings.CutSuffix(cell.Name, "Boundaries")
	regions, _ := field(flatten("", variables), parent+"Segmentation")
	if isBoundaries && regions.Array != nil && len(cell.Items) > 0 && (len(cell.Items) > 1 || parent != "") {
		return advice.Errorf(cause+"to score the borders of its regions instead, pass %v and %v",
			len(cell.Items), cell.Name,
			option.With(option.TruthKey, regions.Name), option.With(option.TruthKind, Labels))
	}
	empty := lo.CountBy(cell.Items, func(v array.Value) bool { return v.Array != nil && lo.Max(v.Array.Data) == 0 })
	if 2*empty > len(cell.Items) && empty < len(cell.Items) {
		return fmt.Errorf(cause+"%d of them are empty; save their union as one mask", len(cell.Items), cell.Name, empty)
	}
	return nil
}

func (r *truthReader) arrayPlane(v array.Value) (plane, error) {
	s, err := newStack(v, nil)
	if err != nil {
		return plane{}, err
	}
	if s.layers > 1 {
		return plane{}, advice.Errorf("the array's shape is %s, which is %d maps; "+
			"if each is an object's mask, pass %v; "+
			"if each is an annotator's, save it in its own file, in a folder named for the image, "+
			"and if each is a class, save one label map", v.Array, s.layers, option.With(option.TruthKind, Masks))
	}
	if err := r.checkSize(s.w, s.h); err != nil {
		return plane{}, err
	}
	return s.plane(0).cropped(r.format.Crop), nil
}

func (r *truthReader) add(a raster.Annotation) {
	if a.Regions == nil && r.format.Void.Declared {
		r.warnings.add("%v has no effect, since the truth is a mask of boundaries and has no regions", option.VoidLabel)
	}
	r.Annotations, r.marks = append(r.Annotations, a), append(r.marks, nil)
}
