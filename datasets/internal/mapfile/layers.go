package mapfile

import (
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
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
	items, holds := v.Items, fmt.Sprintf("it holds a cell of %d", len(v.Items))
	if v.Array != nil {
		items = []array.Value{v}
	}
	for _, item := range items {
		s, err := r.stackOf(item)
		if err != nil {
			return nil, err
		}
		if len(planes)+s.layers > maxLayers {
			return nil, fmt.Errorf("it holds more than the limit of %d maps; keep fewer", maxLayers)
		}
		layers := s.planes()
		if r.Kind != Segs && isGreyAsRGB(layers) {
			layers = layers[:1]
		}
		planes = append(planes, layers...)
		if v.Array != nil {
			holds = fmt.Sprintf("the array's shape is %s, which is %d maps", s.array, s.layers)
		}
		if len(layers) == 3 && s.layersLast && layers[0].Max == 255 && r.Kind != Segs && !r.BestOf {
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

func (r *predictionReader) stackOf(v array.Value) (stack, error) {
	if v.Array == nil {
		return stack{}, fmt.Errorf("its cell holds %s; save plain arrays of real numbers", describe([]array.Value{v}))
	}
	s, err := newStack(v.Array, func(w, h int) bool { return image.Pt(r.truth.Crop.size(w, h)) == r.size() })
	if err != nil {
		return stack{}, err
	}
	return s, r.admit(s.w, s.h)
}

func isGreyAsRGB(layers []plane) bool {
	return len(layers) == 3 && slices.Equal(layers[0].Pix, layers[1].Pix) && slices.Equal(layers[0].Pix, layers[2].Pix)
}

// adviseOnLayers says how to score a file of several maps, by what they hold.
func (r *predictionReader) adviseOnLayers(planes []plane) advice.Message {
	const orOne = ", or save only the map to be scored"
	switch {
	case r.Kind == UCM2:
		return advice.Sprintf("save each hierarchy in a file of its own")
	case addUpToOne(planes):
		return advice.Sprintf("they add up to 1, like the scores of classes: " +
			"save each pixel's best class as a label map, or only the map of the class that means boundary")
	case slices.ContainsFunc(planes, looksLikeStrengths):
		return advice.Sprintf("they look like boundary maps; pass %v to score each image by its best map, "+
			"as an oracle"+orOne,
			option.BestOf)
	}
	return advice.Sprintf("pass %v for a series of label maps"+orOne, option.With(option.Kind, Segs))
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
