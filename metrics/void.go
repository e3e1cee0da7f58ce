package metrics

import (
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// VoidRule says how the pixels that an annotator left out are scored. Truth
// without [raster.Void] pixels is the same under either rule.
type VoidRule string

const (
	// Ignore leaves void pixels out of region scores. For boundaries they take
	// the nearest label, and true and predicted boundary pixels more than 5
	// pixels from any labelled one are dropped. So an object on a void
	// background has no outline.
	Ignore VoidRule = "ignore"
	// Background makes regions of wide void. A pixel is deep if it is more than
	// 5 pixels from every labelled one. Void within 5.5 pixels of a deep pixel is
	// background, and each connected piece of that is a region. All other void
	// takes the nearest label. Predicted boundary pixels more than 8 pixels from
	// any labelled one are dropped.
	Background VoidRule = "background"
)

// The distances of the two rules, in pixels.
const (
	voidReach       = 5
	backgroundReach = 5.5
	predictionReach = 8
)

// resolve returns an annotation under the rule, and where predicted boundaries count.
// Its Regions may still hold void, and its Boundaries is always set.
func (rule VoidRule) resolve(a raster.Annotation) (_ raster.Annotation, scored *raster.Mask) {
	if a.Regions == nil || !slices.Contains(a.Regions.Pix, raster.Void) {
		if a.Boundaries == nil {
			a.Boundaries = edges.FromLabels(a.Regions)
		}
		return a, nil
	}
	filled, distances := raster.FillVoid(a.Regions)
	if rule == Background {
		paintBackground(filled, a.Regions, distances)
		a = raster.Annotation{Regions: filled, Boundaries: edges.FromLabels(filled)}
		return a, distances.Within(predictionReach)
	}
	boundaries, near := a.Boundaries, distances.Within(voidReach)
	if boundaries == nil {
		boundaries = edges.FromLabels(filled)
	}
	a.Boundaries = raster.New[bool](near.W, near.H)
	for i, on := range boundaries.Pix {
		a.Boundaries.Pix[i] = on && near.Pix[i]
	}
	return a, near
}

// paintBackground gives each piece of wide void a label of its own in filled.
func paintBackground(filled, labels *raster.Labels, toLabelled raster.Distances) {
	voidUnlessDeep := func(near bool) int32 { return lo.Ternary(near, raster.Void, 0) }
	_, toDeep := raster.FillVoid(raster.Convert(toLabelled.Within(voidReach), voidUnlessDeep))
	background := raster.New[int32](labels.W, labels.H)
	for i, near := range toDeep.Within(backgroundReach).Pix {
		if !near || labels.Pix[i] != raster.Void {
			background.Pix[i] = raster.Void
		}
	}
	pieces, _ := raster.Pieces(background)
	// Renumbering makes room for the new labels, however large the old ones are.
	renumbered, count := raster.Renumber(filled)
	for i, piece := range pieces.Pix {
		filled.Pix[i] = renumbered.Pix[i]
		if piece != raster.Void {
			filled.Pix[i] = int32(count) + piece
		}
	}
}

// union and within take a nil mask to stand for all pixels.
func union(masks []*raster.Mask) *raster.Mask {
	if len(masks) == 0 || slices.Contains(masks, nil) {
		return nil
	}
	all := raster.New[bool](masks[0].W, masks[0].H)
	for _, mask := range masks {
		for i, on := range mask.Pix {
			all.Pix[i] = all.Pix[i] || on
		}
	}
	return all
}

// within returns a copy of the pixels that the mask holds.
func within(mask *raster.Mask, pixels []int32) []int32 {
	if mask == nil {
		return slices.Clone(pixels)
	}
	return slices.DeleteFunc(slices.Clone(pixels), func(i int32) bool { return !mask.Pix[i] })
}
