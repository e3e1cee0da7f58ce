package imagefile

import (
	"errors"
	"image"
	"image/color"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/tiff"
)

// TIFF reads the header of a TIFF file.
func TIFF(data []byte) (Frame, error) {
	file, err := tiff.Open(data)
	if err != nil {
		return Frame{}, err
	}
	page, err := file.Page(0)
	if err != nil {
		return Frame{}, err
	}
	first := pageFrame(page)
	first.Following = file.Pages - 1
	return first, nil
}

func pageFrame(page *tiff.Page) Frame {
	return Frame{
		w: page.W, h: page.H, orientation: page.Orientation, Lossy: page.Lossy(), cost: page.Cost(),
		decode: func() (image.Image, error) {
			samples, err := page.Samples()
			switch {
			case err != nil:
				return nil, err
			case hasLevels(page):
				return pageLevels(page, samples), nil
			}
			return pageNumbers(page, samples)
		},
	}
}

// hasLevels reports whether a page's type has a black and a white of its own.
func hasLevels(page *tiff.Page) bool { return page.Type.Class == array.Unsigned && page.Bits <= 16 }

// shownChannels counts the channels that a viewer uses: the colours, and alpha.
func shownChannels(page *tiff.Page) int {
	if page.Alpha != tiff.NoAlpha {
		return page.Photometric.Colours() + 1
	}
	return page.Photometric.Colours()
}

func pageLevels(page *tiff.Page, samples *array.Array) *levels {
	l := &levels{
		w: page.W, h: page.H, channels: shownChannels(page), max: 1<<page.Bits - 1,
		premultiplied: page.Alpha == tiff.Premultiplied,
	}
	l.samples = make([]uint16, 0, l.w*l.h*l.channels)
	for pixel := range l.w * l.h {
		for channel := range l.channels {
			l.samples = append(l.samples, uint16(samples.At(pixel*page.Channels+channel)))
		}
	}
	switch page.Photometric {
	case tiff.Paletted:
		l.palette = page.Palette()
		missing := max(l.max+1-len(l.palette), 0)
		l.palette = append(l.palette, slices.Repeat([]color.NRGBA64{{A: 0xffff}}, missing)...)
		return l
	case tiff.WhiteIsZero:
		for i := 0; i < len(l.samples); i += l.channels {
			l.samples[i] = uint16(l.max) - l.samples[i]
		}
	case tiff.CMYK:
		l.inksToRGB()
	}
	// A mask is 0 and 255, as it is in a PNG of one bit.
	if page.Bits == 1 {
		l.max = 255
		for i := range l.samples {
			l.samples[i] *= 255
		}
	}
	return l
}

// inksToRGB turns CMYK into RGB in place, as package color does. Alpha stays.
func (l *levels) inksToRGB() {
	full, rgb := uint32(l.max), l.samples[:0]
	for inks := range slices.Chunk(l.samples, l.channels) {
		light := func(ink uint16) uint16 { return uint16(((full-uint32(ink))*(full-uint32(inks[3])) + full/2) / full) }
		rgb = append(append(rgb, light(inks[0]), light(inks[1]), light(inks[2])), inks[4:]...)
	}
	l.samples, l.channels = rgb, l.channels-1
}

var errNotFinite = errors.New("some of its values are NaN or infinite, so it is no picture; replace them")

// pageNumbers takes floating-point numbers on 0..1 as they are, and stretches
// all others to fill the range. It leaves out alpha, whose scale is unknown.
func pageNumbers(page *tiff.Page, samples *array.Array) (image.Image, error) {
	if page.Photometric == tiff.CMYK || page.Photometric == tiff.Paletted {
		return nil, array.UnsupportedError("CMYK or a palette with signed, floating-point or 32-bit samples")
	}
	s := &levels{w: page.W, h: page.H, channels: page.Photometric.Colours(), max: 0xffff}
	s.samples = make([]uint16, s.w*s.h*s.channels)
	at := func(i int) float64 { return samples.At(i/s.channels*page.Channels + i%s.channels) }
	low, high := math.Inf(1), math.Inf(-1)
	for i := range s.samples {
		low, high = min(low, at(i)), max(high, at(i))
	}
	span := high - low
	if math.IsNaN(span) || math.IsInf(span, 0) {
		return nil, errNotFinite
	}
	s.stretched = page.Type.Class != array.Float || low < 0 || high > 1
	if !s.stretched {
		low, span = 0, 1
	}
	for i := range s.samples {
		if span > 0 {
			s.samples[i] = uint16(math.Round((at(i) - low) / span * 0xffff))
		}
		if page.Photometric == tiff.WhiteIsZero {
			s.samples[i] = 0xffff - s.samples[i]
		}
	}
	return s, nil
}
