package mapfile

import (
	"image"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Crop names the part of an image that a benchmark scores.
type Crop string

// NYUD is the usual crop of NYU Depth v2.
const NYUD Crop = "nyud"

// The sizes of NYUD's images before and after the crop, and its top left corner.
var nyudWhole, nyudCropped, nyudCorner = image.Pt(640, 480), image.Pt(560, 425), image.Pt(40, 45)

const nyudDescription = "NYUD's crop (rows 46..470 and columns 41..600, counted from 1)"

// size returns what the crop makes of a size.
func (c Crop) size(w, h int) (int, int) {
	if c == NYUD && image.Pt(w, h) == nyudWhole {
		return nyudCropped.X, nyudCropped.Y
	}
	return w, h
}

// check refuses a size that the crop is not meant for.
func (c Crop) check(w, h int) error {
	if size := image.Pt(w, h); c == NYUD && size != nyudWhole && size != nyudCropped {
		return advice.Errorf("it is %d×%d, and %v is for images of 640×480, or of 560×425 once cropped; leave it out",
			w, h, option.With(option.Crop, c))
	}
	return nil
}

// areNYUDSizes reports whether one size is NYUD's whole image, and the other its crop.
func areNYUDSizes(a, b image.Point) bool {
	return a == nyudWhole && b == nyudCropped || a == nyudCropped && b == nyudWhole
}

// cropped cuts a grid, which may be a ucm2, if it has the size that the crop
// starts from. Any other grid, and nil, is returned as it is.
func cropped[T any](c Crop, g *raster.Grid[T]) *raster.Grid[T] {
	if c != NYUD || g == nil {
		return g
	}
	switch image.Pt(g.W, g.H) {
	case nyudWhole:
		return window(g, nyudCorner, nyudCropped)
	case ucm2Size(nyudWhole):
		return window(g, nyudCorner.Mul(2), ucm2Size(nyudCropped))
	}
	return g
}

func (p plane) cropped(c Crop) plane {
	p.Grid, p.indices = cropped(c, p.Grid), cropped(c, p.indices)
	return p
}

// window returns the part of a grid that has this top left corner and size.
func window[T any](g *raster.Grid[T], corner, size image.Point) *raster.Grid[T] {
	return remap(g, size, func(x, y int) (int, int) { return corner.X + x, corner.Y + y })
}

// remap returns a grid of the size, each of whose pixels is taken from the place
// in g that source gives. A place outside g stands for the nearest inside it.
func remap[T any](g *raster.Grid[T], size image.Point, source func(x, y int) (int, int)) *raster.Grid[T] {
	result := raster.New[T](size.X, size.Y)
	for i := range result.Pix {
		x, y := source(i%size.X, i/size.X)
		result.Pix[i] = g.At(min(max(x, 0), g.W-1), min(max(y, 0), g.H-1))
	}
	return result
}
