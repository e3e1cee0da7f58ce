package mapfile

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// addPlane adds one annotator's map. Without a kind it goes by the map's looks.
func (r *truthReader) addPlane(p plane, kind Kind) (err error) {
	if p.lossy {
		return errors.New("lossy compression, as in JPEG and some WebP, blurs values, so it cannot hold truth; " +
			"get the original, or cut it at a threshold of your choice and save it as PNG")
	}
	if r.format.Value.Declared {
		p, kind = r.pickValue(p), cmp.Or(r.format.Kind, Boundaries)
	}
	if kind == "" {
		if kind, err = r.inferKind(p); err != nil {
			return err
		}
	}
	var a raster.Annotation
	switch p = p.withOneWhite(); kind {
	case Labels:
		if a.Regions, err = regions(p, r.voidLabel(p)); err == nil {
			r.inspectRegions(p, a.Regions)
		}
	case Classes:
		a.Regions, err = classPieces(p, r.voidLabel(p))
	default:
		a.Boundaries, err = r.mask(p)
	}
	r.add(a)
	if extentOf(p.Grid).binary {
		r.marks[len(r.marks)-1] = look.AtLeast(p.Grid, 0)
	}
	return err
}

// pickValue returns the mask of the pixels that have the declared value.
func (r *truthReader) pickValue(p plane) plane {
	p = p.asLabels()
	value := r.format.Value.valueIn(p)
	if !slices.Contains(p.Pix, value) {
		r.warnings.add("no pixel of the truth has the value %d; check %v", r.format.Value.Label, option.TruthValue)
	}
	p.Coloured = false
	return p.where(func(v float64) bool { return v == value }, 1)
}

// inspectRegions warns of truth that was read as regions, but seems to draw their boundaries.
func (r *truthReader) inspectRegions(p plane, regions *raster.Labels) {
	warn, asBoundaries := r.warnings.add, option.With(option.TruthKind, Boundaries)
	switch cure := boundaryClassCure(p, 0.9); {
	case isLines(p, regions):
		warn("the truth is lines on a ground of zeros, but was read as regions; "+
			"if the lines are boundaries, pass %v; a boundary mask cannot have void, "+
			"so set any void pixels to 0 in truth and predictions", asBoundaries)
	case r.format.Void.Declared || slices.Contains(regions.Pix, raster.Void) || len(r.warnings) > 0:
	case extentOf(p.Grid).binary && areCells(look.AtLeast(p.Grid, 0)):
		r.warnOfCells()
	case cure.Text != "":
		warn("one label of the truth is only lines, but was read as a region%v, with no %v", cure, option.TruthKind)
	case (p.Coloured || slices.Max(regions.Pix) == 1) && look.Strokes(look.OffGround(p.Grid)):
		warn("the truth is wide lines, but was read as regions; if the lines are boundaries, pass %v", asBoundaries)
	}
}

// boundaryClassCure offers the value that marks a share of the boundaries between the others, if there is
// one. Where all values are lines, as in the mean of several annotators, none of them is a class.
func boundaryClassCure(p plane, share float64) advice.Message {
	p = p.asLabels()
	value, found := look.Divider(p.Grid, share)
	if !found || look.Strokes(look.AtLeast(p.Grid, 0)) {
		return advice.Message{}
	}
	return advice.Sprintf("; if the label that is drawn in lines marks the boundaries, pass %v",
		labelOption(option.TruthValue, p, value))
}

// isLines reports whether a plane is drawn in lines, which a patch of void must not hide.
func isLines(p plane, regions *raster.Labels) bool {
	rest := raster.New[float64](p.W, p.H)
	for i, label := range regions.Pix {
		if label != raster.Void {
			rest.Pix[i] = p.Pix[i]
		}
	}
	return slices.Max(rest.Pix) > 0 && look.DrawnInLines(rest) || slices.Max(p.Pix) > 0 && look.DrawnInLines(p.Grid)
}

func (r *truthReader) inferKind(p plane) (Kind, error) {
	e, inLines := extentOf(p.Grid), look.DrawnInLines(p.Grid)
	asLabels, asBoundaries := option.With(option.TruthKind, Labels), option.With(option.TruthKind, Boundaries)
	switch {
	case !inLines && e.whole && r.format.Void.Declared:
		return Labels, nil
	case hasPASCALPalette(p), !inLines && p.Coloured && !e.binary && !look.Strokes(look.AtLeast(p.Grid, 0)):
		return Labels, nil
	case p.Coloured:
		return "", advice.Errorf("this colour image could be boundaries or regions; pass %v or %v",
			asBoundaries, asLabels)
	case p.looksLikeLabels():
		return "", advice.Errorf("it is not a mask of 0 and one other value, and could be a label map; "+
			"pass %v for regions, or %v%v", asLabels, asBoundaries, boundaryClassCure(p, 0.4))
	}
	return Boundaries, nil
}

func (p plane) looksLikeLabels() bool {
	e := extentOf(p.Grid)
	return e.whole && !e.binary && !look.DrawnInLines(p.Grid)
}

// regions gives each value of a plane its own region.
func regions(p plane, void OptionalLabel) (*raster.Labels, error) {
	p = p.asLabels()
	if err := checkLabels(p); err != nil {
		return nil, err
	}
	voidValue := void.valueIn(p)
	return p.labels(func(v float64) bool { return v < 0 || v == voidValue }), nil
}

// classPieces gives each connected piece of one value its own region. What is 0
// or black is void.
func classPieces(p plane, void OptionalLabel) (*raster.Labels, error) {
	classes, err := regions(p, void)
	if err != nil {
		return nil, err
	}
	for i, v := range p.Pix {
		if v == 0 {
			classes.Pix[i] = raster.Void
		}
	}
	pieces, _ := raster.Pieces(classes)
	return pieces, nil
}

func (r *truthReader) mask(p plane) (*raster.Mask, error) {
	e, err := p.checkedExtent()
	threshold := e.high / 2
	switch {
	case err != nil:
		return nil, err
	case p.Coloured:
		threshold = 0
	case !e.binary:
		r.warnings.add("the truth is not binary, so pixels from half its largest value up count as boundary; "+
			"save one 0/1 mask for each annotator, as PNG%v", boundaryClassCure(p, 0.4))
	}
	mask := look.AtLeast(p.Grid, threshold)
	if p.Coloured && e.low > 0 { // Without black, the ground is some other colour.
		mask = look.OffGround(p.Grid)
	}
	r.inspect(mask)
	return mask, nil
}

// leastSelfScore is the F below which truth is too thick to be matched.
const leastSelfScore = 0.95

// inspect holds a mask to what must be true of boundaries: as a prediction, it must score nearly 1 against
// itself. Predictions are thinned, so its precision would be 1, and its recall the share that thinning leaves.
func (r *truthReader) inspect(mask *raster.Mask) {
	warn, marked := r.warnings.add, look.Count(mask)
	if marked == 0 {
		warn("an annotator's truth has no boundary pixel; check the file")
		return
	}
	recall := float64(look.Count(edges.Thin(mask))) / float64(marked)
	if 2*recall/(1+recall) >= leastSelfScore {
		return
	}
	switch {
	case 2*marked > len(mask.Pix) && (!look.Filled(look.Not(mask)) || look.Strokes(look.Not(mask))):
		if areCells(mask) {
			r.warnOfCells()
		}
		warn("most of the truth is marked as boundary, so it looks inverted; "+
			"if its black lines are the boundaries, pass %v", option.With(option.TruthValue, "0"))
	case look.Filled(mask) && !look.Strokes(mask):
		warn("the truth is filled, like an object mask, but was read as boundaries; to score its outline, pass %v",
			option.With(option.TruthKind, Labels))
	default:
		warn("the truth is thick, so even a copy of it would score well below 1, "+
			"since predictions are thinned; pass %v", option.ThinTruth)
		if look.Filled(mask) || !look.Strokes(mask) {
			warn("the truth may be the mask of small or thin objects; to score their outlines, pass %v",
				option.With(option.TruthKind, Labels))
		}
	}
}

// areCells reports whether a mask is white areas, parted by black lines.
func areCells(mask *raster.Mask) bool { return look.Strokes(look.Not(mask)) && look.Pieces(mask) > 1 }

func (r *truthReader) warnOfCells() {
	r.warnings.add("the truth looks like white cells between black lines; pass %v to make each cell a region",
		option.With(option.TruthKind, Classes))
}

// addBerkeley reads structs with the fields Segmentation and Boundaries. Edge
// data sets in this format often leave out the first.
func (r *truthReader) addBerkeley(annotators []array.Value) error {
	if len(annotators) == 0 {
		return errors.New("its groundTruth is empty; it needs a struct for each annotator")
	}
	if annotators[0].Name != "" { // one bare struct
		annotators = []array.Value{{Items: annotators}}
	}
	for _, annotator := range annotators {
		var a raster.Annotation
		for _, v := range annotator.Items {
			if v.Name != "Segmentation" && v.Name != "Boundaries" || v.Array == nil || len(v.Array.Data) == 0 {
				continue
			}
			if err := r.readField(&a, v); err != nil {
				return fmt.Errorf("%s: %w", v.Name, err)
			}
		}
		if a.Boundaries == nil && a.Regions == nil {
			return errors.New("an annotator in groundTruth has neither Boundaries nor Segmentation; " +
				"save a struct with those fields")
		}
		r.add(a)
	}
	return nil
}

// readField sets an annotation's Boundaries or Regions. Berkeley's own files
// hold both as small integers, which need no plane of floats in between.
func (r *truthReader) readField(a *raster.Annotation, v array.Value) (err error) {
	isMask := v.Name == "Boundaries"
	if r.format.Crop == "" && !r.format.Void.Declared && isSmallIntegers(v.Array) {
		if err := r.checkSize(v.Array.Shape[1], v.Array.Shape[0]); err != nil {
			return err
		}
		if !isMask {
			a.Regions = integerLabels(v.Array)
			return nil
		}
		if a.Boundaries = zeroOneMask(v.Array); a.Boundaries != nil {
			r.inspect(a.Boundaries)
			return nil
		}
	}
	p, err := r.arrayPlane(v)
	if err != nil {
		return err
	}
	if isMask {
		a.Boundaries, err = r.mask(p)
	} else {
		a.Regions, err = regions(p, r.format.Void)
	}
	return err
}

// isSmallIntegers reports whether a is a matrix of 8 or 16 bits as MATLAB stores it.
func isSmallIntegers(a *array.Array) bool {
	return len(a.Shape) == 2 && a.ColumnMajor && !a.BigEndian && a.Stored.Class == array.Unsigned && a.Stored.Size <= 2
}

// integerLabels is [regions] for an array that [isSmallIntegers].
func integerLabels(a *array.Array) *raster.Labels {
	h, w, size := a.Shape[0], a.Shape[1], a.Stored.Size
	labels := raster.New[int32](w, h)
	numbers := map[int]int32{}
	last, number := -1, int32(0)
	for y := range h {
		row, at := labels.Pix[y*w:][:w], y*size
		for x := range row {
			v := int(a.Data[at])
			if size == 2 {
				v |= int(a.Data[at+1]) << 8
			}
			if v != last {
				if _, seen := numbers[v]; !seen {
					numbers[v] = int32(len(numbers))
				}
				last, number = v, numbers[v]
			}
			row[x] = number
			at += h * size
		}
	}
	return labels
}

// zeroOneMask returns the ones of an array that [isSmallIntegers], or nil unless
// it is bytes of 0 and 1.
func zeroOneMask(a *array.Array) *raster.Mask {
	if a.Stored.Size != 1 || bytes.Count(a.Data, []byte{0})+bytes.Count(a.Data, []byte{1}) != len(a.Data) {
		return nil
	}
	h, w := a.Shape[0], a.Shape[1]
	mask := raster.New[bool](w, h)
	for i := 0; ; i++ {
		gap := bytes.IndexByte(a.Data[i:], 1)
		if gap < 0 {
			return mask
		}
		i += gap
		mask.Set(i/h, i%h, true)
	}
}
