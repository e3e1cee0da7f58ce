package mapfile

import (
	"fmt"
	"image"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// ucm2Size returns the size of the ucm2 of an image. It has a cell for each
// pixel, for each crack between pixels, and for the cracks around the image.
func ucm2Size(pixels image.Point) image.Point { return pixels.Mul(2).Add(image.Pt(1, 1)) }

// unborderedSize is [ucm2Size] without the cracks around the image.
func unborderedSize(pixels image.Point) image.Point { return pixels.Mul(2).Sub(image.Pt(1, 1)) }

func (r *predictionReader) size() image.Point { return image.Pt(r.truth.W, r.truth.H) }

func (r *predictionReader) fits(w, h int) bool { return image.Pt(r.truth.Crop.size(w, h)) == r.size() }

// admit refuses, before it is decoded, a grid too large to be any form of the
// prediction. The largest form is the ucm2 of an image that is yet to be cropped.
// Where the image's size is not known, the first grid gives it.
func (r *predictionReader) admit(w, h int) error {
	if r.truth.W == 0 && w*h <= MaxPixels {
		r.truth.W, r.truth.H = w, h
		if r.Kind == UCM2 {
			r.truth.W, r.truth.H = max(w/2, 1), max(h/2, 1)
		}
	}
	if int64(w)*int64(h) > 6*int64(r.truth.W+1)*int64(r.truth.H+1) {
		return r.errResized(image.Pt(w, h))
	}
	return nil
}

// place brings a plane to the truth's size, or to that of its ucm2, or says why
// it has neither.
func (r *predictionReader) place(p plane) (plane, error) {
	if r.isUnbordered(p) {
		// Berkeley's own files repeat the outermost cells in the same way.
		p.Grid = window(p.Grid, image.Pt(-1, -1), image.Pt(p.W+2, p.H+2))
	}
	p = p.cropped(r.truth.Crop)
	size := image.Pt(p.W, p.H)
	if r.Kind == "" && size == ucm2Size(r.size()) {
		r.Kind = UCM2
	}
	if size == r.wantedSize() {
		return p, nil
	}
	return p, r.errSize(p.Grid)
}

func (r *predictionReader) wantedSize() image.Point {
	if r.Kind == UCM2 {
		return ucm2Size(r.size())
	}
	return r.size()
}

// isUnbordered tells a hierarchy without its border from a map that was merely
// enlarged to the same size: in a hierarchy no pixel's own cell is on a line.
func (r *predictionReader) isUnbordered(p plane) bool {
	size := image.Pt(p.W, p.H)
	fits := size == unborderedSize(r.size()) || r.truth.Crop == NYUD && size == unborderedSize(nyudWhole)
	if !fits || size == r.size() || r.Kind != "" {
		return fits && r.Kind == UCM2
	}
	pixels := remap(p.Grid, size.Add(image.Pt(1, 1)).Div(2), func(x, y int) (int, int) { return 2 * x, 2 * y })
	return slices.Min(pixels.Pix) == slices.Max(pixels.Pix)
}

func (r *predictionReader) describeSize(size image.Point) string {
	return fmt.Sprintf("it is %d×%d (width × height) but its truth is %d×%d", size.X, size.Y, r.truth.W, r.truth.H)
}

func (r *predictionReader) errResized(size image.Point) error {
	return fmt.Errorf("%s, so it was cropped, padded or resized; undo that, and save it at the image's own size",
		r.describeSize(size))
}

// errSize explains a grid of the wrong size.
func (r *predictionReader) errSize(m *raster.Map) error {
	size, wanted := image.Pt(m.W, m.H), r.wantedSize()
	sizes := r.describeSize(size)
	doubled := size == ucm2Size(r.size()) || size == unborderedSize(r.size())
	switch {
	case size == image.Pt(wanted.Y, wanted.X):
		return fmt.Errorf("%s, so %s", sizes, r.explainTurn(m))
	case r.Kind == UCM2 && size == r.size():
		return advice.Errorf("%s, for which a ucm2 is %d×%d; pass %v for a map of the image's own size",
			sizes, wanted.X, wanted.Y, option.With(option.Kind, Boundaries))
	case r.Kind == UCM2:
		return fmt.Errorf("%s, for which a ucm2 is %d×%d; undo any cropping, padding or resizing",
			sizes, wanted.X, wanted.Y)
	case doubled && (r.Kind == Labels || r.Kind == Segs):
		return advice.Errorf("%s, which is the size of a ucm2; if it holds labels, keep only the cells that stand "+
			"for pixels, and if it is a hierarchy, pass %v", sizes, option.With(option.Kind, UCM2))
	case doubled && r.Kind == Boundaries:
		return advice.Errorf("%s, which is the size of a ucm2; if it is one, pass %v",
			sizes, option.With(option.Kind, UCM2))
	case areNYUDSizes(size, r.size()) && !r.fitsBetterResized(m):
		return advice.Errorf("%s, so only one of them has %s; pass %v",
			sizes, nyudDescription, option.With(option.Crop, NYUD))
	}
	return r.errResized(size)
}

// explainTurn says which way a grid whose width and height are swapped fits the
// truth. Undoing the wrong one would give the right size and a wrong score.
func (r *predictionReader) explainTurn(m *raster.Map) string {
	turns := []struct {
		explanation string
		source      func(x, y int) (int, int)
	}{
		{"it is transposed; swap its rows and columns", func(x, y int) (int, int) { return y, x }},
		{"it is rotated; turn it a quarter anticlockwise", func(x, y int) (int, int) { return m.W - 1 - y, x }},
		{"it is rotated; turn it a quarter clockwise", func(x, y int) (int, int) { return y, m.H - 1 - x }},
	}
	// A ucm2 is sampled at its corners, where its lines are whole.
	step := 1
	if r.Kind == UCM2 {
		step = 2
	}
	fit := look.NewFit(r.truth.Annotations)
	best := "it is transposed or rotated; swap its rows and columns, or undo the loader's rotation"
	bestFit := look.Convincing
	for _, turn := range turns {
		upright := remap(m, r.size(), func(x, y int) (int, int) { return turn.source(step*x, step*y) })
		if f := fit.OfAnyReading(upright); f > bestFit {
			best, bestFit = turn.explanation, f
		}
	}
	return best
}

// fitsBetterResized tests whether a grid differs from its truth by scale, and
// not by NYUD's crop.
func (r *predictionReader) fitsBetterResized(m *raster.Map) bool {
	corner := nyudCorner
	if r.size() == nyudWhole {
		corner = corner.Mul(-1)
	}
	resized := remap(m, r.size(), func(x, y int) (int, int) { return x * m.W / r.truth.W, y * m.H / r.truth.H })
	fit := look.NewFit(r.truth.Annotations)
	return fit.OfAnyReading(resized) > max(look.Convincing, fit.OfAnyReading(window(m, corner, r.size())))
}

// CheckImageSize refuses an image that, once cropped, has not the size of its truth.
func CheckImageSize(path string, truth Truth, truthPath string) error {
	img, err := OpenImage(path)
	if err != nil {
		return err
	}
	size, truthSize := image.Pt(truth.Crop.size(img.W, img.H)), image.Pt(truth.W, truth.H)
	if size == truthSize {
		return nil
	}
	cure := advice.Sprintf("give both the same size, after any EXIF rotation")
	if areNYUDSizes(size, truthSize) {
		cure = advice.Sprintf("if only one has %s, pass %v", nyudDescription, option.With(option.Crop, NYUD))
	}
	return advice.Errorf("%s is %d×%d but its image %s is %d×%d; %v",
		truthPath, truth.W, truth.H, path, img.W, img.H, cure)
}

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
	p.Grid, p.Indices = cropped(c, p.Grid), cropped(c, p.Indices)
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
