package imagefile

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/internal/jfif"
	"github.com/pottsbench/pottsbench/datasets/internal/tiff"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Picture is a decoded image, before it is brought to 8 bits.
type Picture struct {
	// Full is the sample that stands for white, such as 255 or 65535.
	Full int
	// Stretched is set if the file's numbers have no white of their own, and were
	// stretched to 0..Full.
	Stretched bool

	w, h, orientation int
	at                func(x, y int) color.NRGBA64
}

// Picture decodes the file's first frame or page.
func (f *File) Picture() (*Picture, error) {
	img, err := f.image()
	if err != nil {
		return nil, err
	}
	p := &Picture{Full: fullScale(img), w: f.w, h: f.h, orientation: f.orientation, at: sampler(img)}
	if l, ok := img.(*levels); ok {
		p.Stretched = l.stretched
	}
	return p, nil
}

// Extent returns the least and the greatest sample of any colour.
func (p *Picture) Extent() (low, high int) {
	least, greatest := uint16(0xffff), uint16(0)
	for y := range p.h {
		for x := range p.w {
			c := p.at(x, y)
			least, greatest = min(least, c.R, c.G, c.B), max(greatest, c.R, c.G, c.B)
		}
	}
	return stored(least, p.Full), stored(greatest, p.Full)
}

// RGB returns the picture upright, laid over white and rounded to 8 bits. Black
// and white are the samples that become 0 and 255; no sample may lie outside them.
func (p *Picture) RGB(black, white int) *raster.RGB {
	rescales, span := black != 0 || white != p.Full, uint64(white-black)
	img := raster.New[raster.Color](p.w, p.h)
	for y := range p.h {
		for x := range p.w {
			c := p.at(x, y)
			overWhite := func(wide uint16) uint8 {
				const scale = 0xffff * 257
				v := uint64(wide)
				if rescales {
					v = (uint64(stored(wide, p.Full)-black)*0xffff + span/2) / span
				}
				return uint8((v*uint64(c.A) + 0xffff*uint64(0xffff-c.A) + scale/2) / scale)
			}
			img.Set(x, y, raster.Color{overWhite(c.R), overWhite(c.G), overWhite(c.B)})
		}
	}
	return upright(img, p.orientation)
}

// Samples is an image read as data, not as a picture.
type Samples struct {
	// Grid holds grey levels on 0..Max or, for a Coloured image, a different
	// whole number for each colour, with 0 for black.
	*raster.Grid[float64]
	Max                   float64
	Coloured, Transparent bool
	// Indices and Palette are nil unless the file has a palette.
	Indices *raster.Grid[float64]
	Palette []raster.Color
}

// Samples returns the stored values without loss. Alpha does not change them.
// A file for which [File.Array] has an answer is to be read by that instead.
func (f *File) Samples() (Samples, error) {
	if f.Following > 0 {
		return Samples{}, fmt.Errorf("this %s is an animation of %d frames; save one map, "+
			"or a series as .npy or as the pages of a TIFF", f.format, 1+f.Following)
	}
	img, err := f.image()
	if err != nil {
		return Samples{}, err
	}
	var s Samples
	if grey, ok := img.(*image.Gray); ok {
		s = Samples{Grid: bytesAsValues(grey.Pix, grey.Stride, f.w, f.h), Max: 255}
	} else {
		s = colourSamples(img)
	}
	s.Grid = upright(s.Grid, f.orientation)
	if indices, palette := paletteOf(img); indices != nil {
		s.Indices = upright(indices, f.orientation)
		for _, c := range palette {
			narrow := func(v uint16) uint8 { return uint8(stored(v, 255)) }
			s.Palette = append(s.Palette, raster.Color{narrow(c.R), narrow(c.G), narrow(c.B)})
		}
	}
	return s, nil
}

func bytesAsValues(pix []uint8, stride, w, h int) *raster.Grid[float64] {
	grid := raster.New[float64](w, h)
	for y := range h {
		row := grid.Pix[y*w:][:w]
		for x, v := range pix[y*stride:][:w] {
			row[x] = float64(v)
		}
	}
	return grid
}

// colourSamples reads an image of any layout.
func colourSamples(img image.Image) Samples {
	at, full := sampler(img), fullScale(img)
	s := Samples{Grid: raster.New[float64](img.Bounds().Dx(), img.Bounds().Dy()), Max: float64(full)}
	for y := range s.H {
		for x := range s.W {
			c := at(x, y)
			s.Coloured = s.Coloured || c.R != c.G || c.G != c.B
			s.Transparent = s.Transparent || c.A != 0xffff
			s.Set(x, y, float64(int64(c.R)<<32|int64(c.G)<<16|int64(c.B)))
		}
	}
	if !s.Coloured {
		for i, v := range s.Pix {
			s.Pix[i] = float64(stored(uint16(int64(v)), full))
		}
	}
	return s
}

// paletteOf returns nil for an image that has no palette.
func paletteOf(img image.Image) (indices *raster.Grid[float64], palette []color.NRGBA64) {
	switch img := img.(type) {
	case *image.Paletted:
		return bytesAsValues(img.Pix, img.Stride, img.Rect.Dx(), img.Rect.Dy()), widePalette(img.Palette)
	case *levels:
		if img.palette != nil {
			indices = raster.New[float64](img.w, img.h)
			for i := range indices.Pix {
				indices.Pix[i] = float64(img.samples[i*img.channels])
			}
		}
		return indices, img.palette
	}
	return nil, nil
}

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

func orientation(exif []byte) int {
	return tiff.Orientation(bytes.TrimPrefix(exif, []byte("Exif\x00\x00")))
}

func swapsAxes(orientation int) bool { return orientation >= 5 }

// upright returns the stored grid as a viewer shows it.
func upright[T any](stored *raster.Grid[T], orientation int) *raster.Grid[T] {
	if orientation <= 1 {
		return stored
	}
	flipX := slices.Contains([]int{2, 3, 7, 8}, orientation)
	flipY := slices.Contains([]int{3, 4, 6, 7}, orientation)
	shown := raster.New[T](stored.W, stored.H)
	if swapsAxes(orientation) {
		shown.W, shown.H = shown.H, shown.W
	}
	for i, pixel := range stored.Pix {
		x, y := i%stored.W, i/stored.W
		if flipX {
			x = stored.W - 1 - x
		}
		if flipY {
			y = stored.H - 1 - y
		}
		if swapsAxes(orientation) {
			x, y = y, x
		}
		shown.Set(x, y, pixel)
	}
	return shown
}
