package imagefile

import (
	"image"
	"image/color"

	"github.com/pottsbench/pottsbench/datasets/internal/jfif"
)

// levels is an image whose samples run from 0 to any max, as those of Netpbm and
// TIFF do. Its channels are a palette index, grey or RGB, and then perhaps alpha.
type levels struct {
	w, h, channels, max int
	samples             []uint16
	// palette has an entry for every index.
	palette       []color.NRGBA64
	premultiplied bool
	// stretched is as in [Picture].
	stretched bool
}

func (l *levels) ColorModel() color.Model { return color.NRGBA64Model }
func (l *levels) Bounds() image.Rectangle { return image.Rect(0, 0, l.w, l.h) }
func (l *levels) At(x, y int) color.Color { return l.at(x, y) }

func (l *levels) at(x, y int) color.NRGBA64 {
	pixel := l.samples[(y*l.w+x)*l.channels:][:l.channels]
	wide := func(v uint16) uint16 { return uint16((uint32(v)*0xffff + uint32(l.max)/2) / uint32(l.max)) }
	var c color.NRGBA64
	switch {
	case l.palette != nil:
		c = l.palette[pixel[0]]
	case l.channels >= 3:
		c = color.NRGBA64{R: wide(pixel[0]), G: wide(pixel[1]), B: wide(pixel[2]), A: 0xffff}
	default:
		grey := wide(pixel[0])
		c = color.NRGBA64{R: grey, G: grey, B: grey, A: 0xffff}
	}
	if l.channels%2 == 0 {
		c.A = wide(pixel[l.channels-1])
	}
	if l.premultiplied {
		return straight(color.RGBA64(c))
	}
	return c
}

func straight(c color.RGBA64) color.NRGBA64 {
	if c.A == 0xffff {
		return color.NRGBA64(c)
	}
	return color.NRGBA64Model.Convert(c).(color.NRGBA64)
}

func widen(c color.NRGBA) color.NRGBA64 {
	return color.NRGBA64{R: 257 * uint16(c.R), G: 257 * uint16(c.G), B: 257 * uint16(c.B), A: 257 * uint16(c.A)}
}

// widePalette keeps the colours of transparent entries, where the file has them.
func widePalette(palette color.Palette) []color.NRGBA64 {
	wide := make([]color.NRGBA64, len(palette))
	for i, c := range palette {
		wide[i] = widen(color.NRGBAModel.Convert(c).(color.NRGBA))
	}
	return wide
}

// sampler returns a way to read pixels that is exact for the common layouts,
// and does not allocate for them.
func sampler(img image.Image) func(x, y int) color.NRGBA64 {
	switch img := img.(type) {
	case *levels:
		return img.at
	case *image.YCbCr:
		return func(x, y int) color.NRGBA64 {
			r, g, b := jfif.RGBAt(img, x, y)
			return widen(color.NRGBA{R: r, G: g, B: b, A: 255})
		}
	case *image.Paletted:
		palette := make([]color.NRGBA64, len(img.Palette))
		for i, c := range img.Palette {
			palette[i] = color.NRGBA64Model.Convert(c).(color.NRGBA64)
		}
		return func(x, y int) color.NRGBA64 { return palette[img.ColorIndexAt(x, y)] }
	case *image.NRGBA:
		return func(x, y int) color.NRGBA64 { return widen(img.NRGBAAt(x, y)) }
	case *image.NRGBA64:
		return img.NRGBA64At
	case image.RGBA64Image:
		return func(x, y int) color.NRGBA64 { return straight(img.RGBA64At(x, y)) }
	}
	return func(x, y int) color.NRGBA64 { return color.NRGBA64Model.Convert(img.At(x, y)).(color.NRGBA64) }
}

// fullScale returns the stored value that stands for white.
func fullScale(img image.Image) int {
	switch img := img.(type) {
	case *image.Gray16, *image.RGBA64, *image.NRGBA64:
		return 0xffff
	case *levels:
		if img.palette == nil {
			return img.max
		}
	}
	return 255
}

// stored undoes the widening of a sample to 16 bits.
func stored(wide uint16, full int) int { return int((uint32(wide)*uint32(full) + 0x7fff) / 0xffff) }
