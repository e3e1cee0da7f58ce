package imagefile

import (
	"fmt"
	"image"
	"image/color"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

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
