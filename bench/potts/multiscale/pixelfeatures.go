package multiscale

import (
	"math"

	"github.com/pottsbench/pottsbench/bench/internal/cielab"
	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/vector"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// pixelFeatures is what is known about the pixels at one zoom.
type pixelFeatures struct {
	// lab is CIELAB, with a and b stretched by chromaStretch.
	lab []*plane
	// contrast is the length of the colour gradient, and relief a smoother one.
	contrast, relief *plane
}

// chromaStretch makes a difference of hue count for more than one of lightness.
const chromaStretch = 1.5

// describe computes the features that superpixels are made from.
func describe(img *raster.RGB) *pixelFeatures {
	l, a, b := cielab.Planes(img, chromaStretch)
	f := &pixelFeatures{lab: []*plane{l, a, b}}
	f.contrast, f.relief = colourGradient(f.lab, 1), colourGradient(f.lab, 2)
	for i, fine := range f.contrast.Pix {
		f.relief.Pix[i] = fine + times(1.5, f.relief.Pix[i])
	}
	blurInto(f.relief, f.relief, 0.6)
	return f
}

// colourGradient is the length of the gradient of all channels together, after a blur.
func colourGradient(lab []*plane, sigma float64) *plane {
	var channels []blurredRows
	for _, channel := range lab {
		channels = append(channels, newBlurredRows(channel, sigma))
	}
	lengths, slope := blank(lab[0]), make([]float32, lab[0].W)
	for y := range lengths.H {
		for _, channel := range channels {
			slopeX(slope, channel.row(y))
			vector.AddSquares(row(lengths, y), slope)
			channel.slopeY(slope, y)
			vector.AddSquares(row(lengths, y), slope)
		}
		vector.Sqrt(row(lengths, y))
	}
	return lengths
}

const (
	// surfaceSigma blurs away the grain of a surface, whose roughness then
	// describes it together with its mean colour.
	surfaceSigma = 2.5
	// The filter bank takes derivatives at these two scales.
	fineSigma, coarseSigma float32 = 0.7, 1.6
	// The descriptors have these numbers of planes.
	surfacePlanes, texturePlanes = 4, 10
)

// describeColour returns the colour descriptor. Its lightness is written to scratch.
func (f *pixelFeatures) describeColour(scratch *plane) []*plane {
	blurInto(scratch, f.lab[0], 0.7)
	return []*plane{scratch, f.lab[1], f.lab[2]}
}

// describeSurface sets out to the blurred L, a, b and roughness. On the way it
// finds each pixel's slope texton.
func (f *pixelFeatures) describeSurface(out []*plane) (slopeTextons []uint8) {
	slopeTextons = describeSlopes(f.lab[0], out[3])
	for i, channel := range [surfacePlanes]*plane{f.lab[0], f.lab[1], f.lab[2], out[3]} {
		blurInto(out[i], channel, surfaceSigma)
	}
	return slopeTextons
}

// describeTexture sets bank to five derivatives of the lightness at each of two
// scales, compressed.
func (f *pixelFeatures) describeTexture(bank []*plane) {
	lightness, rows := f.lab[0], make([][]float32, texturePlanes)
	fine, coarse := newBlurredRows(lightness, float64(fineSigma)), newBlurredRows(lightness, float64(coarseSigma))
	scratch := [2][]float32{make([]float32, lightness.W), make([]float32, lightness.W)}
	for y := range lightness.H {
		for i, response := range bank {
			rows[i] = row(response, y)
		}
		derivatives(rows[:5], fine, y, fineSigma, scratch)
		derivatives(rows[5:], coarse, y, coarseSigma, scratch)
		compress(rows, scratch)
	}
}

// derivatives sets out to the two first and three second derivatives in row y
// of a plane blurred by sigma, scaled so that all scales respond about equally.
func derivatives(out [][]float32, p blurredRows, y int, sigma float32, scratch [2][]float32) {
	dx, dy, dxx, dyy, dxy := out[0], out[1], out[2], out[3], out[4]
	above, below := scratch[0], scratch[1]
	slopeX(dx, p.row(y))
	slopeX(dxx, dx)
	p.slopeY(dy, y)
	p.slopeY(above, y-1)
	p.slopeY(below, y+1)
	vector.HalfDifference(dyy, below, above)
	slopeX(above, p.row(y-1))
	slopeX(below, p.row(y+1))
	vector.HalfDifference(dxy, below, above)

	first := sigma + 0.3
	second := 1.5 * first * first
	for i, factor := range [...]float32{first, first, second, second, math.Sqrt2 * second} {
		vector.Scale(out[i], factor)
	}
}

// compress shortens each pixel's vector of filter responses to about the
// logarithm of its length, so that faint textures get textons of their own.
func compress(responses [][]float32, scratch [2][]float32) {
	lengths, gains := scratch[0], scratch[1]
	clear(lengths)
	for _, response := range responses {
		vector.AddSquares(lengths, response)
	}
	vector.Sqrt(lengths)
	for x, length := range lengths {
		gains[x] = 1 + length/1.5
	}
	vector.Log(gains)
	for x, length := range lengths {
		gains[x] /= length + 1e-6
	}
	for _, response := range responses {
		vector.Multiply(response, gains)
	}
}

// describeSlopes returns each pixel's slope texton. It sets roughness to the
// logarithm of the slope's size, in units comparable to CIELAB's.
func describeSlopes(lightness, roughness *plane) (textonOf []uint8) {
	textonOf = make([]uint8, len(lightness.Pix))
	dx, dy := make([]float32, lightness.W), make([]float32, lightness.W)
	for y := range lightness.H {
		slopeX(dx, row(lightness, y))
		slopeY(dy, lightness, y)
		sizes := row(roughness, y)
		clear(sizes)
		vector.AddSquares(sizes, dx)
		vector.AddSquares(sizes, dy)
		vector.Sqrt(sizes)
		for x, size := range sizes {
			textonOf[y*lightness.W+x] = slopeTexton(dx[x], dy[x], size)
			sizes[x] = 0.3 + size
		}
		vector.Log(sizes)
		vector.Scale(sizes, 14)
	}
	return textonOf
}

const slopeDirections = 6

// slopeTexton is 0 for a flat pixel, and otherwise one of 6 directions at one of
// 5 sizes, each twice the last.
func slopeTexton(dx, dy, size float32) uint8 {
	const sizes, flat = 5, 0.8
	if size < flat {
		return 0
	}
	octave := int(math.Float32bits(size/flat)>>23) - 127 // the float's exponent
	return uint8(1 + min(octave, sizes-1)*slopeDirections + slopeDirection(dx, dy))
}

// direction rounds the angle of a line along (x, y) to one of count steps in
// half a turn.
func direction(x, y float32, count int) int {
	halfTurns := float32(math.Atan2(float64(y), float64(x))/math.Pi) + 1
	return int(times(halfTurns, float32(count))+0.5) % count
}

// slopeDirection is direction(dx, dy, slopeDirections), mostly without the cost
// of an arc tangent. Its steps change at 15°, 45° and 75° from the x axis.
func slopeDirection(dx, dy float32) int {
	const tan15 = 0.26794919
	x, y := abs(dx), abs(dy)
	past15, past45, past75 := y-times(tan15, x), y-x, times(tan15, y)-x
	if abs(times(times(past15, past45), past75)) <= 1e-4*(x+y)*(x+y)*(x+y) {
		return direction(dx, dy, slopeDirections) // So near a change, rounding decides.
	}
	steps := 3 - signBit(past15) - signBit(past45) - signBit(past75)
	mirrored := signBit(dx) ^ signBit(dy)
	return (slopeDirections + steps - 2*steps*mirrored) % slopeDirections
}

func signBit(x float32) int { return int(math.Float32bits(x) >> 31) }
