// Package raster holds the pixel grids that the other packages pass around.
//
// Every grid is row-major with its origin at the top left. A function that
// takes a grid leaves it unchanged unless its comment says otherwise.
package raster

// Grid is a W×H array of pixels. Pixel (x, y) is Pix[y*W+x].
type Grid[T any] struct {
	W, H int
	Pix  []T
}

// New returns a grid of zero values.
func New[T any](w, h int) *Grid[T] {
	return &Grid[T]{W: w, H: h, Pix: make([]T, w*h)}
}

// Convert returns a grid of the same size, with a function applied to each pixel.
func Convert[T, U any](g *Grid[T], convert func(T) U) *Grid[U] {
	converted := New[U](g.W, g.H)
	for i, v := range g.Pix {
		converted.Pix[i] = convert(v)
	}
	return converted
}

// At returns the pixel in column x of row y.
func (g *Grid[T]) At(x, y int) T { return g.Pix[y*g.W+x] }

// Set changes the pixel in column x of row y.
func (g *Grid[T]) Set(x, y int, v T) { g.Pix[y*g.W+x] = v }

// Color is a pixel's red, green and blue, each on 0..255.
type Color = [3]uint8

// RGB is a colour image. A grey image has three equal channels.
type RGB = Grid[Color]

// Labels gives each pixel the number of its region. A region need not be
// connected. Numbers are not negative, except [Void] in ground truth.
type Labels = Grid[int32]

// Void labels a pixel that an annotator left out.
const Void int32 = -1

// Mask marks a set of pixels, such as a boundary.
type Mask = Grid[bool]

// Map gives each pixel a boundary strength on 0..1.
type Map = Grid[float64]

// Mirror folds index i into 0..n-1 as if the row were reflected at both ends,
// with the end pixels repeated: -1 gives 0, and n gives n-1.
func Mirror(i, n int) int {
	i %= 2 * n
	if i < 0 {
		i += 2 * n
	}
	return min(i, 2*n-1-i)
}

// Segmentation is what a method, or somebody's prediction file, says about one
// image. At least one of its grids is set.
type Segmentation struct {
	// Labels is a single partition of the image.
	Labels *Labels
	// Boundaries is a soft or binary boundary map of the image's size.
	Boundaries *Map
	// Hierarchy is an ultrametric contour map in Berkeley's ucm2 layout,
	// (2W+1)×(2H+1). It stands for a soft map and for nested partitions.
	Hierarchy *Map
	// Levels is a series of partitions, as in Berkeley's segs files.
	Levels []*Labels

	// Energy is the Potts energy of Labels, or 0 for a method that has none.
	Energy float64
	// Note tells a reader what the method chose for this image, if anything.
	Note string
	// Measures are numbers that the method found out about its own result,
	// such as how well its replicas agreed.
	Measures []Measure
}

// Measure is a named number.
type Measure struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// Annotation is one annotator's ground truth. At least one field is set.
type Annotation struct {
	// Regions may hold [Void] pixels.
	Regions *Labels
	// Boundaries is nil where the file stores none; they follow from Regions.
	Boundaries *Mask
}

// Mix returns the value that lies a share of the way from a to b, rounded alike on every processor.
func Mix(a, b, share float64) float64 { return a + float64(share*(b-a)) }
