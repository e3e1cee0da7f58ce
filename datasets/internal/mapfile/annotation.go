package mapfile

import (
	"errors"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// addPlane adds one annotator's map. Without a kind it goes by the map's looks.
func (r *truthReader) addPlane(p plane, kind Kind) (err error) {
	if p.lossy {
		return errors.New("lossy compression, as in JPEG and some WebP, blurs values, so it cannot hold truth; " +
			"get the original, or cut it at a threshold of your choice and save it as PNG")
	}
	if kind == "" {
		if kind, err = r.inferKind(p); err != nil {
			return err
		}
	}
	var a raster.Annotation
	switch kind {
	case Labels:
		a.Regions, err = regions(p, r.voidLabel(p))
		if r.format.Kind == Labels && slices.Max(p.Pix) > 0 && look.DrawnInLines(p.Grid) {
			r.warnings.add("the truth is lines on a ground of zeros, but was read as regions; "+
				"if the lines are boundaries, pass %v", option.With(option.TruthKind, Boundaries))
		}
	case Classes:
		a.Regions, err = classPieces(p, r.voidLabel(p))
	default:
		a.Boundaries, err = r.mask(p)
	}
	r.add(a)
	return err
}

func (r *truthReader) inferKind(p plane) (Kind, error) {
	e, inLines := extentOf(p.Grid), look.DrawnInLines(p.Grid)
	asLabels, asBoundaries := option.With(option.TruthKind, Labels), option.With(option.TruthKind, Boundaries)
	switch {
	case !inLines && e.whole && r.format.Void.Declared:
		return Labels, nil
	case !inLines && p.Coloured && !e.binary, hasPASCALPalette(p):
		return Labels, nil
	case p.Coloured:
		return "", advice.Errorf("this colour image could be boundaries or regions; pass %v or %v",
			asBoundaries, asLabels)
	case p.looksLikeLabels():
		return "", advice.Errorf("it has more than two values and could be a label map; pass %v for regions, or %v",
			asLabels, asBoundaries)
	}
	return Boundaries, nil
}

func (p plane) looksLikeLabels() bool {
	e := extentOf(p.Grid)
	return e.whole && !e.binary && !look.DrawnInLines(p.Grid)
}

// regions gives each value of a plane its own region.
func regions(p plane, void VoidLabel) (*raster.Labels, error) {
	p = p.asLabels()
	if err := checkLabels(p); err != nil {
		return nil, err
	}
	voidValue := void.valueIn(p)
	return p.labels(func(v float64) bool { return v < 0 || v == voidValue }), nil
}

// classPieces gives each connected piece of one value its own region. What is 0
// or black is void.
func classPieces(p plane, void VoidLabel) (*raster.Labels, error) {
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
		r.warnings.add("the truth is not binary, so pixels from half its largest value up count as boundary; " +
			"save one 0/1 mask for each annotator, as PNG")
	}
	mask := look.AtLeast(p.Grid, threshold)
	r.inspect(mask)
	return mask, nil
}

// inspect warns of masks that are not thin white lines.
func (r *truthReader) inspect(mask *raster.Mask) {
	warn, asLabels := r.warnings.add, option.With(option.TruthKind, Labels)
	switch cover, thickness := look.Shape(mask); {
	case cover == 0:
		warn("an annotator's truth has no boundary pixel; check the file")
	case thickness <= look.ThickAbove:
	case cover > 0.5 && !look.Filled(look.Not(mask)):
		warn("most of the truth is marked as boundary, so it looks inverted; draw white lines on black")
	case look.Filled(mask):
		warn("the truth is filled, like an object mask, but was read as boundaries; to score its outline, pass %v",
			asLabels)
	default:
		warn("the truth is thick, which caps recall, since predictions are thinned; pass %v, "+
			"or %v if it is small objects",
			option.ThinTruth, asLabels)
	}
}
