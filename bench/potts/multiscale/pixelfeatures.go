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
	planes, giveBack := borrowPlanes(2, lab[0])
	defer giveBack()
	lengths, blurred, slope := blank(lab[0]), planes[0], planes[1]
	for _, channel := range lab {
		blurInto(blurred, channel, sigma)
		slopeX(slope, blurred)
		vector.AddSquares(lengths.Pix, slope.Pix)
		slopeY(slope, blurred)
		vector.AddSquares(lengths.Pix, slope.Pix)
	}
	for i, squared := range lengths.Pix {
		lengths.Pix[i] = sqrt(squared)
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

// describeSurface sets out to the blurred L, a, b and roughness. On the way it
// finds each pixel's slope texton. The roughness is the logarithm of the slope's
// size, in units comparable to CIELAB's.
func (f *pixelFeatures) describeSurface(out []*plane) (slopeTextons []uint8) {
	dx, dy, rough := out[0], out[1], out[roughness]
	slopeX(dx, f.lab[0])
	slopeY(dy, f.lab[0])
	slopeTextons = make([]uint8, len(rough.Pix))
	for i := range slopeTextons {
		size := hypot(dx.Pix[i], dy.Pix[i])
		slopeTextons[i], rough.Pix[i] = slopeTexton(dx.Pix[i], dy.Pix[i], size), 0.3+size
	}
	vector.Log(rough.Pix)
	vector.Scale(rough.Pix, 14)
	for i, channel := range [surfacePlanes]*plane{f.lab[0], f.lab[1], f.lab[2], rough} {
		blurInto(out[i], channel, surfaceSigma)
	}
	return slopeTextons
}

// describeTexture sets bank to five derivatives of the lightness at each of two
// scales, compressed: each pixel's vector of them is shortened to about the
// logarithm of its length, so that faint textures get textons of their own.
func (f *pixelFeatures) describeTexture(bank []*plane) {
	factors := append(derivatives(bank[:5], f.lab[0], fineSigma), derivatives(bank[5:], f.lab[0], coarseSigma)...)
	lengths, gains := make([]float32, bank[0].W), make([]float32, bank[0].W)
	for y := range bank[0].H {
		clear(lengths)
		for i, response := range bank {
			vector.Scale(row(response, y), factors[i])
			vector.AddSquares(lengths, row(response, y))
		}
		for x, squared := range lengths {
			lengths[x] = sqrt(squared)
			gains[x] = 1 + lengths[x]/1.5
		}
		vector.Log(gains)
		for x, length := range lengths {
			gains[x] /= length + 1e-6
		}
		for _, response := range bank {
			values := row(response, y)[:len(gains)]
			for x, gain := range gains {
				values[x] *= gain
			}
		}
	}
}

// derivatives sets out to the two first and three second derivatives of a plane
// blurred by sigma. Times the factors, all scales respond about equally.
func derivatives(out []*plane, p *plane, sigma float32) (factors []float32) {
	dx, dy, dxx, dyy, dxy := out[0], out[1], out[2], out[3], out[4]
	blurred := dxy // That plane is written last.
	blurInto(blurred, p, float64(sigma))
	slopeX(dx, blurred)
	slopeY(dy, blurred)
	slopeX(dxx, dx)
	slopeY(dyy, dy)
	slopeY(dxy, dx)

	first := sigma + 0.3
	second := 1.5 * first * first
	return []float32{first, first, second, second, math.Sqrt2 * second}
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
