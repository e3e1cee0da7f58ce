package baselines

import (
	"context"
	"errors"
	"math"

	"github.com/pottsbench/pottsbench/bench/internal/cielab"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// MeanShift is the segmenter of Comaniciu and Meer (2002), with a flat kernel.
// Each pixel climbs to a mode of the joint density of position and CIELAB
// colour. Adjacent pixels whose modes are within half of Range in colour share a
// region. To save time, a climb that passes over a pixel that close in colour
// shares its mode with it.
type MeanShift struct {
	// Spatial is the kernel's radius in pixels.
	Spatial int `json:"spatial"`
	// Range is the kernel's radius in CIELAB units.
	Range float64 `json:"range"`
	// MinSize joins smaller regions to the neighbour nearest in colour.
	MinSize int `json:"min_size"`
}

// DefaultMeanShift returns the tuned parameters.
func DefaultMeanShift() MeanShift { return MeanShift{Spatial: 14, Range: 10, MinSize: 200} }

// Validate reports a parameter that is out of range.
func (m MeanShift) Validate() error {
	return errors.Join(
		checkRange("spatial radius", float64(m.Spatial), 1, 100),
		checkRange("range radius", m.Range, 0, 400),
		checkRange("min size", float64(m.MinSize), 0, math.Inf(1)))
}

// Segment returns connected regions as labels.
func (m MeanShift) Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error) {
	if err := m.Validate(); err != nil {
		return raster.Segmentation{}, err
	}
	k := kernel{
		colors:       toLab(img),
		modes:        raster.New[lab](img.W, img.H),
		squaredRange: int32(m.Range * m.Range * labUnit * labUnit),
	}
	for dy := -m.Spatial; dy <= m.Spatial; dy++ {
		k.reach = append(k.reach, int(math.Sqrt(float64(m.Spatial*m.Spatial-dy*dy))))
	}
	for y := range img.H {
		if err := ctx.Err(); err != nil {
			return raster.Segmentation{}, err
		}
		for x := range img.W {
			k.climb(x, y)
		}
	}
	regions := newForest(len(img.Pix))
	for i, mode := range k.modes.Pix {
		if i%img.W > 0 && k.alike(mode, k.modes.Pix[i-1]) {
			regions.join(int32(i), int32(i-1))
		}
		if i >= img.W && k.alike(mode, k.modes.Pix[i-img.W]) {
			regions.join(int32(i), int32(i-img.W))
		}
	}
	return raster.Segmentation{Labels: edges.RemoveSmall(img, regions.labels(img.W, img.H), m.MinSize)}, nil
}

// kernel is the window that climbs over an image, and the modes that it has found.
type kernel struct {
	colors, modes *raster.Grid[lab] // a mode is zero, which is no colour, until found
	passed        []int             // the pixels that will share the mode of the climb under way
	reach         []int             // the half-width of each of the disc's rows
	squaredRange  int32
}

// alike reports whether two colours are within half of the range.
func (k *kernel) alike(a, b lab) bool { return 4*a.squaredDistance(b) <= k.squaredRange }

// climb finds the mode of a pixel, and of the like pixels that it passes over.
func (k *kernel) climb(x, y int) {
	const mostSteps, settled = 20, labUnit * labUnit / 16
	centre := k.colors.At(x, y)
	k.passed = k.passed[:0]
	for range mostSteps {
		if i := y*k.colors.W + x; k.alike(centre, k.colors.Pix[i]) {
			if k.modes.Pix[i] != (lab{}) {
				centre = k.modes.Pix[i]
				break
			}
			k.passed = append(k.passed, i)
		}
		u, v, mean := k.shift(x, y, centre)
		moved := u != x || v != y || centre.squaredDistance(mean) > settled
		x, y, centre = u, v, mean
		if !moved {
			break
		}
	}
	for _, i := range k.passed {
		k.modes.Pix[i] = centre
	}
}

// shift returns the mean position and colour of the pixels in a window.
func (k *kernel) shift(x, y int, centre lab) (meanX, meanY int, meanColor lab) {
	w, h, radius := k.colors.W, k.colors.H, len(k.reach)/2
	var n, sumX, sumY, sumL, sumA, sumB int
	for v := max(y-radius, 0); v <= min(y+radius, h-1); v++ {
		reach := k.reach[v-y+radius]
		left, before := max(x-reach, 0), n
		for i, c := range k.colors.Pix[v*w+left : v*w+min(x+reach+1, w)] {
			// All ones within range and zero beyond: a branch would be mispredicted.
			in := int(^(k.squaredRange - centre.squaredDistance(c)) >> 31)
			n, sumX = n-in, sumX+(left+i)&in
			sumL, sumA, sumB = sumL+int(c.l)&in, sumA+int(c.a)&in, sumB+int(c.b)&in
		}
		sumY += v * (n - before)
	}
	if n == 0 {
		return x, y, centre
	}
	mean := func(sum int) int { return (sum + n/2) / n }
	return mean(sumX), mean(sumY), lab{int32(mean(sumL)), int32(mean(sumA)), int32(mean(sumB))}
}

// lab is a CIELAB colour in units of 1/labUnit, with 128 added to a and b.
// Integers give the same modes on every processor.
type lab struct{ l, a, b int32 }

const labUnit = 16

func (c lab) squaredDistance(d lab) int32 {
	l, a, b := c.l-d.l, c.a-d.a, c.b-d.b
	return l*l + a*a + b*b
}

func toLab(img *raster.RGB) *raster.Grid[lab] {
	l, a, b := cielab.Planes(img, 1)
	units := func(v float32) int32 { return int32(math.Round(float64(v) * labUnit)) }
	colors := raster.New[lab](img.W, img.H)
	for i := range colors.Pix {
		colors.Pix[i] = lab{units(l.Pix[i]), units(a.Pix[i] + 128), units(b.Pix[i] + 128)}
	}
	return colors
}
