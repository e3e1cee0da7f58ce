package mapfile

import (
	"fmt"
	"math"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// slack is how far past 0..1 rounding may have carried a strength.
const slack = 1e-3

// strengths brings a plane to 0..1, in place.
func (r *predictionReader) strengths(p plane) (*raster.Map, error) {
	if p.Coloured {
		return nil, advice.Errorf("this is a colour image, not grey boundary strengths; "+
			"pass %v if each colour is a region, "+
			"or save the map as grey, without a colour map", option.With(option.Kind, Labels))
	}
	e, err := p.checkedExtent()
	if err != nil {
		return nil, err
	}
	if r.Sigmoid {
		if e.low >= 0 && e.high <= 1 || p.fromImage {
			r.warnings.add("the values do not look like logits; if they are strengths already, leave out %v",
				option.Sigmoid)
		}
		for i, v := range p.Pix {
			p.Pix[i] = 1 / (1 + math.Exp(-v))
		}
	} else {
		scale, err := r.scale(p, e)
		if err != nil {
			return nil, err
		}
		for i, v := range p.Pix {
			if v != 0 {
				p.Pix[i] = min(max(v/scale, 0), 1)
			}
		}
		if r.Invert && e.whole {
			// Inverting before the division keeps 8-bit values exact.
			for i, v := range p.Pix {
				p.Pix[i] = (scale - math.Round(v*scale)) / scale
			}
			return p.Grid, nil
		}
	}
	if r.Invert {
		for i, v := range p.Pix {
			p.Pix[i] = 1 - v
		}
	}
	restoreEightBits(p)
	return p.Grid, nil
}

// scale returns the value that stands for full strength.
func (r *predictionReader) scale(p plane, e extent) (float64, error) {
	span := fmt.Sprintf("its values run from %.4g to %.4g", e.low, e.high)
	switch {
	case e.low < -slack*max(r.Scale, 1):
		return 0, advice.Errorf("%s, but strengths lie on 0..1; pass %v if they are logits, or clip them",
			span, option.Sigmoid)
	case r.Scale > 0 && e.high > r.Scale*(1+slack):
		return 0, advice.Errorf("%s, past %v; raise it, or clip them", span, scaleOf(r.Scale))
	case r.Scale > 0:
		return r.Scale, nil
	case e.high == 1 && p.Max > 1:
		r.warnings.add("the only values are 0 and 1, so it was read as a binary map; if 1 means 1/%g, pass %v",
			p.Max, scaleOf(p.Max))
		return 1, nil
	case p.Max > 255 && e.high > 1 && e.high <= 255 && look.DrawnInLines(p.Grid):
		return 0, advice.Errorf("%s in a file that goes up to %g, so every threshold would be empty; pass %v or %v",
			span, p.Max, scaleOf(255), scaleOf(p.Max))
	case p.Max > 0:
		return p.Max, nil
	case e.high <= 1+slack:
		return 1, nil
	case e.high >= 64 && e.high <= 255*(1+slack):
		r.warnings.add("the values go past 1, so they were read as 0..255; pass %v to confirm that, or another scale",
			scaleOf(255))
		return 255, nil
	}
	return 0, advice.Errorf("%s, but strengths lie on 0..1; pass %v with the value that means full strength (255?), "+
		"or %v for logits", span, option.Scale, option.Sigmoid)
}

func scaleOf(full float64) advice.Option { return option.With(option.Scale, fmt.Sprintf("%g", full)) }

// restoreEightBits undoes the rounding in a map of 8-bit values that was saved
// as short floats, which could otherwise fall just under a threshold they equal.
func restoreEightBits(p plane) {
	if p.epsilon == 0 {
		return
	}
	for _, v := range p.Pix {
		if v != 0 && math.Abs(v-math.Round(255*v)/255) > p.epsilon {
			return
		}
	}
	for i, v := range p.Pix {
		p.Pix[i] = math.Round(255*v) / 255
	}
}

// inspect warns of maps that score badly for reasons other than their quality.
func (r *predictionReader) inspect(m *raster.Map) {
	warn, asLabels := r.warnings.add, option.With(option.Kind, Labels)
	e := extentOf(m)
	r.graded = r.graded || !e.binary
	if e.low == e.high {
		warn("the map is blank: every pixel has the same value")
		return
	}
	switch reading := look.Likeliest(m, r.truth.Annotations); {
	case reading == look.Labels:
		warn("the map is made of flat patches, like a label map, but was read as boundary strengths; "+
			"if it holds labels, pass %v", asLabels)
	case reading == look.Object:
		warn("the map is filled, like an object mask, but was read as boundaries; to score its outline, pass %v",
			asLabels)
	case reading == look.DarkLines && r.Invert:
		warn("the map is mostly bright after %v; if its boundaries were white already, leave that out", option.Invert)
	case reading == look.DarkLines:
		warn("the map looks inverted (dark lines on white); pass %v", option.Invert)
	case e.high < 0.05:
		warn("no strength reaches 0.05, so nearly every threshold is empty; "+
			"pass %v with the value that means full strength", option.Scale)
	default:
		r.inspectWidth(m, e)
	}
}

func (r *predictionReader) inspectWidth(m *raster.Map, e extent) {
	width := look.WidthOf(m)
	if width == look.Thick {
		r.inspectOutline(look.AtLeast(m, (e.low+e.high)/2), e.binary)
	}
	switch {
	case width == look.Thick && !r.Suppressing:
		r.warnings.add("the map looks thick (not suppressed), which lowers its score; "+
			"published figures use non-maximum suppression: pass %v", option.NMS)
	case width == look.Suppressed && r.Suppressing:
		r.warnings.add("the map is thin already, and suppressing it again changes its score; leave out %v", option.NMS)
	}
}

// inspectOutline asks the truth whether a thick map is an object, such as a crack. Looks cannot tell.
func (r *predictionReader) inspectOutline(bright *raster.Mask, binary bool) {
	switch {
	case !binary && !look.Filled(bright), !look.NewFit(r.truth.Annotations).PrefersOutline(bright):
	case binary:
		r.warnings.add("the map is binary and thick, like the mask of a thin object, but was read as boundaries; "+
			"to score its outline, pass %v", option.With(option.Kind, Labels))
	default:
		r.warnings.add("the map looks like the probability of an object, not of a boundary; " +
			"to score its outline, cut it at a threshold and score that as labels")
	}
}
