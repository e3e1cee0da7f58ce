// Package imagefile decodes JPEG, PNG, BMP, TIFF, GIF, WebP and Netpbm files
// into upright pixel grids.
//
// A file is read either as a picture, to be segmented, or as data, whose stored
// numbers are labels or boundary strengths.
package imagefile

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/jpeg"
	"image/png"

	"golang.org/x/image/bmp"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/jfif"
	"github.com/pottsbench/pottsbench/datasets/internal/tiff"
)

// Frame is what a header says of a file's first image, or of a page of a TIFF.
type Frame struct {
	w, h int
	// orientation is as in EXIF, or 0 for none.
	orientation int
	// Following counts the frames or pages after this one.
	Following int
	// Lossy says that compression has changed the pixels.
	Lossy bool
	// bestRatio is the most pixels that the format can put in a byte, or 0 if it
	// has no bound.
	bestRatio int64
	// cost is set if decoding takes more memory than w×h pixels usually do.
	cost   int64
	decode func() (image.Image, error)
	pages  *tiff.File // nil for other formats
}

// File is an image whose header has been read.
type File struct {
	// W and H are the size once the image is upright.
	W, H int

	Frame
	format    string
	data      []byte
	maxPixels int
}

// ErrOtherFormat is a header's error for a file that only starts like its format.
var ErrOtherFormat = errors.New("it is of another format")

// Open reads an image's header, with a function such as [PNG]. It refuses more
// than maxPixels, and more than a file of this size can hold.
func Open(data []byte, format string, header func([]byte) (Frame, error), maxPixels int) (*File, error) {
	f := &File{format: format, data: data, maxPixels: maxPixels}
	first, err := header(data)
	if err != nil {
		return nil, f.explain(err)
	}
	return f.showing(first)
}

// showing returns the file as if it held that frame, once its size is checked.
func (f File) showing(shown Frame) (*File, error) {
	f.Frame, f.W, f.H = shown, shown.w, shown.h
	if swapsAxes(f.orientation) {
		f.W, f.H = f.H, f.W
	}
	switch {
	case f.W < 1 || f.H < 1:
		return nil, f.explain(errors.New("no pixels"))
	case f.W > f.maxPixels/f.H:
		return nil, fmt.Errorf("%d×%d is past the limit of %d megapixels; scale the image down",
			f.W, f.H, f.maxPixels/1e6)
	case f.bestRatio > 0 && int64(f.W*f.H) > f.bestRatio*int64(len(f.data)):
		return nil, f.explain(fmt.Errorf("%d bytes cannot hold %d×%d pixels", len(f.data), f.W, f.H))
	}
	f.cost = max(f.cost, int64(f.W*f.H))
	if err := array.CheckClaim(f.cost, len(f.data)); err != nil {
		return nil, err
	}
	return &f, nil
}

func (f *File) explain(err error) error {
	if errors.As(err, new(jpeg.UnsupportedError)) || errors.As(err, new(png.UnsupportedError)) ||
		errors.As(err, new(array.UnsupportedError)) || errors.Is(err, bmp.ErrUnsupported) {
		return fmt.Errorf("this kind of %s is not supported (%w); convert it to PNG, or save a map as .npy",
			f.format, err)
	}
	return fmt.Errorf("the %s file is truncated or damaged (%w); write or copy it again", f.format, err)
}

// image decodes the frame as it is stored.
func (f *File) image() (image.Image, error) {
	img, err := f.decode()
	if err == nil && img.Bounds() != image.Rect(0, 0, f.w, f.h) {
		err = errors.New("its size differs from its header's")
	}
	if err != nil && !errors.Is(err, errNotFinite) {
		return nil, f.explain(err)
	}
	return img, err
}

// JPEG reads the header of a JPEG file.
func JPEG(data []byte) (Frame, error) {
	config, err := jpeg.DecodeConfig(bytes.NewReader(data))
	return Frame{
		w: config.Width, h: config.Height, orientation: orientation(jfif.Exif(data)), Lossy: true,
		bestRatio: 8 * 64, // A block of 64 pixels takes at least a bit.
		decode:    func() (image.Image, error) { return jfif.Decode(data) },
	}, err
}
