package imagefile

import (
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/internal/tiff"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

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
	if f.format != "TIFF" {
		return nil, nil
	}
	file, err := tiff.Open(f.data)
	if err != nil {
		return nil, f.explain(err)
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
