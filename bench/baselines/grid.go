package baselines

import (
	"context"
	"math"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Grid cuts the image into equal cells without looking at it. Its score is the
// floor: what a method earns for nothing.
type Grid struct {
	// Size is a cell's side in pixels, adjusted so that whole cells fill the image.
	Size int `json:"size"`
}

// DefaultGrid returns the tuned parameters.
func DefaultGrid() Grid { return Grid{Size: 16} }

// Validate reports a parameter that is out of range.
func (g Grid) Validate() error { return checkRange("size", float64(g.Size), 1, math.Inf(1)) }

// Segment returns the cells as labels.
func (g Grid) Segment(_ context.Context, img *raster.RGB) (raster.Segmentation, error) {
	if err := g.Validate(); err != nil {
		return raster.Segmentation{}, err
	}
	cells := func(length int) int { return max((length+g.Size/2)/g.Size, 1) }
	columns, rows := cells(img.W), cells(img.H)
	labels := raster.New[int32](img.W, img.H)
	for y := range img.H {
		for x := range img.W {
			labels.Set(x, y, int32(y*rows/img.H*columns+x*columns/img.W))
		}
	}
	return raster.Segmentation{Labels: labels}, nil
}
