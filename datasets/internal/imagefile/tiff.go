package imagefile

import (
	"errors"
	"fmt"
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/tiff"
	"github.com/pottsbench/pottsbench/datasets/raster"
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
	first.Following, first.pages = file.Pages-1, file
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

// wholeNumbers is the type of labels, which have no usual scale.
var wholeNumbers = array.Type{Class: array.Signed, Size: 8}

// Array returns what a TIFF holds if that is an array rather than one picture:
// several pages, channels that are not colours, or signed, floating-point or
// 32-bit numbers. Pages and channels are the first axis. For any other file it
// returns nil and no error. It refuses more than maxBytes of samples.
//
// tifffile saves an array of three or four layers as the planes of a colour
// picture. Those count as layers, unless they are one grey or wantColours is set.
func (f *File) Array(maxBytes int, wantColours bool) (*array.Array, error) {
	file := f.pages
	if file == nil {
		return nil, nil
	}
	pages, err := f.checkPages(file, maxBytes)
	if err != nil {
		return nil, err
	}
	l := layers{file: f, kind: pages[0].Type}
	for _, page := range pages {
		picture, err := l.asPicture(page, file.IsArray && !wantColours)
		switch {
		case err != nil:
		case picture == nil:
			err = l.addChannels(page)
		case len(pages) == 1:
			return nil, nil
		default:
			err = l.addPicture(picture)
		}
		if err != nil {
			return nil, err
		}
	}
	shape := []int{len(l.values) / (f.W * f.H), f.H, f.W}
	if shape[0] == 1 {
		shape = shape[1:]
	}
	a := array.FromValues(l.kind, l.values, shape...)
	a.Lossy = slices.ContainsFunc(pages, (*tiff.Page).Lossy)
	return a, nil
}

// checkPages returns all the pages, if they are alike and fit in memory together.
func (f *File) checkPages(file *tiff.File, maxBytes int) (pages []*tiff.Page, _ error) {
	var cells, size int64
	for i := range file.Pages {
		page, err := file.Page(i)
		if err != nil {
			return nil, f.explain(err)
		}
		pages = append(pages, page)
		shown, err := f.showing(pageFrame(page))
		if err != nil {
			return nil, err
		}
		if shown.W != f.W || shown.H != f.H || page.Type != pages[0].Type || page.Bits != pages[0].Bits {
			return nil, fmt.Errorf("its page %d differs from the first in size or type; save only maps of one image",
				i+1)
		}
		values := int64(f.W * f.H)
		if holdsNumbers(page) || file.IsArray && page.Planar {
			values *= int64(page.Channels)
		} else if file.Pages == 1 {
			break // The caller can check the size of one picture before it is decoded.
		}
		cells, size = cells+max(shown.cost, values), size+values*int64(page.Type.Size)
		if err := array.CheckClaim(cells, len(f.data)); err != nil {
			return nil, err
		}
		if size > int64(maxBytes) {
			return nil, array.ErrTooLarge
		}
	}
	return pages, nil
}

// holdsNumbers reports whether a page is no picture, whatever wrote it.
func holdsNumbers(page *tiff.Page) bool {
	return !hasLevels(page) || page.Photometric.Colours() == 1 && page.Channels > shownChannels(page)
}

// layers collects the maps of a TIFF file.
type layers struct {
	file   *File
	values []float64
	kind   array.Type
}

// asPicture returns nil for a page whose stored numbers mean more than its looks.
//
// tifffile tags an array as a picture in two ways that the pixels can refute. It
// takes layers for planes of colour. And it says of booleans that 1 is black,
// which would make the few marked pixels a ground and the rest a boundary.
func (l *layers) asPicture(page *tiff.Page, savedAsArray bool) (*File, error) {
	if holdsNumbers(page) {
		return nil, nil
	}
	picture, err := l.file.showing(pageFrame(page))
	booleans := page.Bits == 1 && page.Photometric == tiff.WhiteIsZero
	if err != nil || !savedAsArray || !page.Planar && !booleans {
		return picture, err
	}
	s, err := picture.Samples()
	if err != nil || s.Coloured || s.Transparent || booleans && floats.Sum(s.Pix) > s.Max*float64(len(s.Pix))/2 {
		return nil, err
	}
	return picture, nil
}

// addPicture adds a page's greys, if they keep its labels apart, and otherwise
// its palette indices or colours.
func (l *layers) addPicture(picture *File) error {
	s, err := picture.Samples()
	if err != nil {
		return err
	}
	values := s.Pix
	if s.Indices != nil && (s.Coloured || look.Distinct(s.Pix) != look.Distinct(s.Indices.Pix)) {
		values, l.kind = s.Indices.Pix, wholeNumbers
	}
	fillsType := s.Max == 255 && l.kind.Size == 1 || s.Max == 0xffff
	if s.Coloured || !fillsType {
		l.kind = wholeNumbers
	}
	l.values = append(l.values, values...)
	return nil
}

func (l *layers) addChannels(page *tiff.Page) error {
	samples, err := page.Samples()
	if err != nil {
		return l.file.explain(err)
	}
	if page.Bits == 1 {
		l.kind = array.Type{Class: array.Bool, Size: 1}
	}
	for channel := range page.Channels {
		grid := raster.New[float64](page.W, page.H)
		for i := range grid.Pix {
			grid.Pix[i] = samples.At(i*page.Channels + channel)
		}
		l.values = append(l.values, upright(grid, page.Orientation).Pix...)
	}
	return nil
}
