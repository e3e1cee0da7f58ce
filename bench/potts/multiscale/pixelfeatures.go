package multiscale

import (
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
