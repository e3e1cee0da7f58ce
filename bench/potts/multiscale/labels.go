package multiscale

import (
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// boundaryLabel counts the annotators who labelled both sides of something, and
// those of them who put the sides in different regions. The counts may be weighted.
type boundaryLabel struct{ differ, known float32 }

// compareLabels is the label that one annotator gives, from the regions on the two sides.
func compareLabels(a, b int32) boundaryLabel {
	switch {
	case a == raster.Void || b == raster.Void:
		return boundaryLabel{}
	case a == b:
		return boundaryLabel{known: 1}
	}
	return boundaryLabel{differ: 1, known: 1}
}

func (l *boundaryLabel) add(other boundaryLabel) {
	l.differ += other.differ
	l.known += other.known
}

// target is the probability of a true boundary.
func (l boundaryLabel) target() float32 { return min(l.differ/l.known, 1) }

// groundTruth is each annotator's regions, at the size of some superpixels.
type groundTruth []*raster.Labels

func newGroundTruth(photo Annotated, m *superpixels) groundTruth {
	return lo.Map(photo.Annotations, func(a raster.Annotation, _ int) *raster.Labels {
		regions := resizeNearest(m.labels.W, m.labels.H, a.Regions.W, a.Regions.H, a.Regions.At)
		closeVoidBands(regions)
		return regions
	})
}

// closeVoidBands grows the regions a few pixels into the void. Many annotators leave
// a band of it along each boundary, which would hide just the borders that are true.
func closeVoidBands(regions *raster.Labels) {
	if !slices.Contains(regions.Pix, raster.Void) {
		return
	}
	const reach = 5
	filled, distances := raster.FillVoid(regions)
	for i, near := range distances.Within(reach).Pix {
		if near {
			regions.Pix[i] = filled.Pix[i]
		}
	}
}

// labelArcs gives the two counts of each arc's [boundaryLabel], as shares of the
// annotators. A superpixel belongs to the true region that covers most of it.
func (truth groundTruth) labelArcs(m *superpixels) (differ, known []float32) {
	differ, known = make([]float32, len(m.arcs)), make([]float32, len(m.arcs))
	for _, regions := range truth {
		regionOf := m.majorities(regions)
		for i, a := range m.arcs {
			label := compareLabels(regionOf[a.a], regionOf[a.b])
			differ[i] += label.differ / float32(len(truth))
			known[i] += label.known / float32(len(truth))
		}
	}
	return differ, known
}

// setTruth labels the borders of a graph that has not been coarsened yet.
func (g *regionGraph) setTruth(differ, known []float32) {
	for i, b := range g.borders {
		b.stats.truth = boundaryLabel{differ: differ[i] * b.length, known: known[i] * b.length}
	}
}

// overlaps gives, for each fragment, its area in each of one annotator's regions.
type overlaps []map[int32]int

func newOverlaps(fragments *superpixels, regions *raster.Labels) overlaps {
	o := lo.Times(fragments.count, func(int) map[int32]int { return map[int32]int{} })
	for i, fragment := range fragments.labels.Pix {
		o[fragment][regions.Pix[i]]++
	}
	return o
}

// majority returns the true region that covers most of a region. A tie goes to the lowest label.
func (o overlaps) majority(r *region) (winner int32) {
	areas := map[int32]int{}
	for _, fragment := range r.stats.fragments {
		for label, area := range o[fragment] {
			areas[label] += area
		}
	}
	var most int
	for label, area := range areas {
		if area > most || area == most && label < winner {
			winner, most = label, area
		}
	}
	return winner
}
