package bench

import (
	"errors"

	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// refine does to a segmentation what the row asks for. It reads the image only
// if it needs it, and leaves the grids that it was given unchanged.
func (r Row) refine(s Segmented, image func() (*raster.RGB, error)) (Segmented, error) {
	if r.Suppression != nil {
		if s.Boundaries == nil {
			return s, advice.Errorf("the prediction is %s, and %v is for boundary maps; leave it out",
				source.FormOf(s.Segmentation), advice.Name("nms"))
		}
		s.Boundaries = r.Suppression.Apply(s.Boundaries)
	}
	if !r.reshapes() {
		return s, nil
	}
	if s.Labels == nil {
		return s, errors.New("min-size and the extractor apply to a partition, and this method gives none; " +
			"leave them out")
	}
	img, err := image()
	if err != nil {
		return s, err
	}
	s.Labels = edges.RemoveSmall(img, s.Labels, r.MinSize)
	if r.Extractor == CannyEdges {
		s.Boundaries = strengths(edges.Canny(img, s.Labels))
	}
	return s, nil
}

// hasCurve reports whether something other than the Labels is what gets scored.
func hasCurve(s raster.Segmentation) bool {
	return s.Boundaries != nil || s.Hierarchy != nil || len(s.Levels) > 0
}

func strengths(mask *raster.Mask) *raster.Map {
	m := raster.New[float64](mask.W, mask.H)
	for i, set := range mask.Pix {
		if set {
			m.Pix[i] = 1
		}
	}
	return m
}
