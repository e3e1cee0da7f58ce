// Package cielab converts images to the CIELAB colour space.
package cielab

import (
	"math"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Planes converts from sRGB under the white D65, and multiplies a and b by
// chroma. Each product is rounded apart, so that all processors agree.
func Planes(img *raster.RGB, chroma float32) (l, a, b *raster.Grid[float32]) {
	var linear [256]float32
	for i := range linear {
		if v := float64(i) / 255; v <= 0.04045 {
			linear[i] = float32(v / 12.92)
		} else {
			linear[i] = float32(math.Pow((v+0.055)/1.055, 2.4))
		}
	}
	// The factors are those of X, Y and Z, over their values for white.
	response := func(c raster.Color, red, green, blue float32) float32 {
		t := float32(red*linear[c[0]]) + float32(green*linear[c[1]]) + float32(blue*linear[c[2]])
		if t > 0.008856 {
			return float32(math.Cbrt(float64(t)))
		}
		return float32(7.787*t) + 16.0/116
	}
	l, a, b = raster.New[float32](img.W, img.H), raster.New[float32](img.W, img.H), raster.New[float32](img.W, img.H)
	for i, c := range img.Pix {
		x, y, z := response(c, 0.4339, 0.3762, 0.1899), response(c, 0.2126, 0.7152, 0.0722), response(c, 0.0177, 0.1095, 0.8728)
		l.Pix[i], a.Pix[i], b.Pix[i] = float32(116*y)-16, chroma*500*(x-y), chroma*200*(y-z)
	}
	return l, a, b
}
