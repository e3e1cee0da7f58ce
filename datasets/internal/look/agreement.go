package look

import (
	"slices"

	"github.com/samber/lo"
	"gonum.org/v1/gonum/stat"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Chance is an [Agreement] that maps of different things stay below.
const Chance = 0.15

// Agreement says how far masks mark the same places: 0 is chance, and at 1 the smaller of
// each pair lies within the larger, as a coarse drawing does within a fine one. It is the
// mean over pairs of (overlap − chance) / (1 − chance), on a coarse grid that forgives near misses.
// Overlap is the share of the smaller that the larger covers, and chance the larger's share of the image.
func Agreement(masks []*raster.Mask) float64 {
	const cellsAcross, mostCompared = 50, 32
	masks = masks[:min(len(masks), mostCompared)]
	w, h := masks[0].W, masks[0].H
	side := (max(w, h) + cellsAcross - 1) / cellsAcross
	coarse := make([]*raster.Mask, len(masks))
	for k, mask := range masks {
		if mask.W != w || mask.H != h {
			return 1 // Sizes have a check of their own.
		}
		coarse[k] = raster.New[bool]((w+side-1)/side, (h+side-1)/side)
		for i, on := range mask.Pix {
			if on {
				coarse[k].Set(i%w/side, i/w/side, true)
			}
		}
	}
	var kappas []float64
	for k, a := range coarse {
		for _, b := range coarse[:k] {
			shared := 0
			for i := range a.Pix {
				shared += count(a.Pix[i] && b.Pix[i])
			}
			smaller, larger := min(Count(a), Count(b)), max(Count(a), Count(b))
			// Two blank masks say nothing, and nor does a pair of which one covers nearly everything.
			if chance := float64(larger) / float64(len(a.Pix)); chance > 0 && chance < 0.9 {
				kappas = append(kappas, (float64(shared)/float64(max(smaller, 1))-chance)/(1-chance))
			}
		}
	}
	if len(kappas) == 0 {
		return 1
	}
	return stat.Mean(kappas, nil)
}

// OfClasses reports whether boundary maps are each for one class. Those share only the
// borders where two classes meet, whereas alternatives for all boundaries share most.
func OfClasses(maps []*raster.Map) bool {
	strongest := slices.Max(lo.Map(maps, func(m *raster.Map, _ int) float64 { return lo.Max(m.Pix) }))
	masks := lo.Map(maps, func(m *raster.Map, _ int) *raster.Mask { return AtLeast(m, strongest/4) })
	return Agreement(masks) < 0.6
}
