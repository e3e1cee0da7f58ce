package mapfile

import (
	"fmt"
	"math"
	"slices"

	"github.com/samber/lo"
	"gonum.org/v1/gonum/floats"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// maxLayers limits a series of label maps, and alternatives.
const maxLayers = 1000

// arrayPlanes returns every map of the chosen array or cell.
func (r *predictionReader) arrayPlanes(variables []array.Value) (planes []plane, err error) {
	if _, isTruth := field(variables, "groundTruth"); isTruth && r.Key == "" {
		return nil, advice.Errorf("this is Berkeley ground truth, not a prediction; are %v and %v swapped?",
			option.Pred, option.Truth)
	}
	v, err := choose(variables, r.Key, option.Key)
	if err != nil {
		return nil, err
	}
	if r.Kind == "" && (v.Name == string(UCM2) || v.Name == string(Segs)) {
		r.Kind = Kind(v.Name)
	}
	holds := fmt.Sprintf("it holds a cell of %d", len(v.Items))
	for _, item := range arraysIn(v) {
		s, err := newStack(item, r.fits)
		if err != nil {
			return nil, err
		}
		if err := r.admit(s.w, s.h); err != nil {
			return nil, err
		}
		if len(planes)+s.layers > maxLayers {
			return nil, fmt.Errorf("it holds more than the limit of %d maps; keep fewer", maxLayers)
		}
		layers := lo.Times(s.layers, s.plane)
		if r.Kind != Segs && isGreyAsRGB(layers) {
			layers = layers[:1]
		}
		planes = append(planes, layers...)
		if v.Array != nil {
			holds = fmt.Sprintf("the array's shape is %s, which is %d maps", s.array, s.layers)
		}
		mayBeColours := len(layers) == 3 && s.layersLast && layers[0].Max == 255 && !areMasks(layers)
		if mayBeColours && r.Kind != Segs && !r.BestOf {
			return nil, fmt.Errorf("%s, or a colour image; save a colour image as PNG, and maps with the layers first",
				holds)
		}
	}
	takesSeveral := r.Kind == Segs || r.BestOf && (r.Kind == "" || r.Kind == Boundaries)
	if len(planes) > 1 && !takesSeveral {
		return nil, advice.Errorf("%s; %v", holds, r.adviseOnLayers(planes))
	}
	return planes, nil
}

func isGreyAsRGB(layers []plane) bool {
	return len(layers) == 3 && slices.Equal(layers[0].Pix, layers[1].Pix) && slices.Equal(layers[0].Pix, layers[2].Pix)
}

// adviseOnLayers says how to score a file of several maps, by what they hold.
func (r *predictionReader) adviseOnLayers(planes []plane) advice.Message {
	maps := lo.Map(planes, func(p plane, _ int) *raster.Map { return p.Grid })
	const orOne = ", or save only the map to be scored"
	switch {
	case r.Kind == UCM2:
		return advice.Sprintf("save each hierarchy in a file of its own")
	case areMasks(planes):
		return advice.Sprintf("they look like a mask for each object; pass %v", option.With(option.Kind, Masks))
	case addUpToOne(planes):
		return advice.Sprintf("they add up to 1, like the scores of classes: " +
			"save each pixel's best class as a label map, or only the map of the class that means boundary")
	case slices.ContainsFunc(planes, looksLikeStrengths) && look.OfClasses(maps):
		return advice.Sprintf(NoScoreByClass)
	case slices.ContainsFunc(planes, looksLikeStrengths):
		return advice.Sprintf("they look like boundary maps; pass %v to score each image by its best map, "+
			"as an oracle"+orOne,
			option.BestOf)
	}
	return advice.Sprintf("pass %v for a series of label maps"+orOne, option.With(option.Kind, Segs))
}

// NoScoreByClass is what to say of boundary maps for which [look.OfClasses] holds.
const NoScoreByClass = "the maps mark different boundaries, so they look like one for each class, " +
	"and pottsbench has no score by class; to score all boundaries as one, save each pixel's largest value"

// CheckAlternatives is explained in package datasets.
func CheckAlternatives(maps []*raster.Map) []advice.Message {
	if len(maps) < 2 || !look.OfClasses(maps) {
		return nil
	}
	return []advice.Message{advice.Sprintf(NoScoreByClass)}
}

// areMasks reports whether all planes are binary, and most are areas and not lines.
func areMasks(planes []plane) bool {
	lead := 0 // of the areas over the lines
	for _, p := range planes {
		switch e := extentOf(p.Grid); {
		case !e.binary:
			return false
		case e.high == 0:
		case look.DrawnInLines(p.Grid) || look.Strokes(look.AtLeast(p.Grid, 0)):
			lead--
		default:
			lead++
		}
	}
	return lead > 0
}

func addUpToOne(planes []plane) bool {
	sums := make([]float64, len(planes[0].Pix))
	for _, p := range planes {
		if len(p.Pix) != len(sums) {
			return false
		}
		floats.Add(sums, p.Pix)
	}
	return !slices.ContainsFunc(sums, func(sum float64) bool { return math.Abs(sum-1) > 0.01 })
}

// looksLikeStrengths is false for a blank map, which is as much one region as no line.
func looksLikeStrengths(p plane) bool {
	e := extentOf(p.Grid)
	switch {
	case !e.whole:
		return true
	case e.low == e.high:
		return false
	}
	return look.DrawnInLines(p.Grid) || p.Max > 1 && look.Soft(p.Grid)
}
