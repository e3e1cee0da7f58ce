package mapfile

import (
	"errors"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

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
	case p.full > 1 && !p.coloured && look.DarkLinesOnWhite(p.Grid, p.full):
		r.warnings.add("the label map is lines on a white ground, like a boundary map; if it is one, pass %v and %v",
			asStrengths, option.Invert)
	case p.full > 1 && look.Soft(p.Grid):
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
	e := p.extent()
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
	switch e := p.extent(); {
	case p.lossy:
		return errors.New("lossy compression, as in JPEG and some WebP, blurs values, so it cannot hold labels; " +
			"save the label map as PNG")
	case p.transparent:
		return errTransparent
	case e.notFinite > 0:
		return errNotFinite(e)
	case !e.whole:
		return errFractions
	case max(-e.low, e.high) >= 1<<53:
		return errors.New("its labels are too large to tell apart; number them from 0")
	}
	return nil
}
