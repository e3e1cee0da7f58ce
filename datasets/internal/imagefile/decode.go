// Package imagefile decodes JPEG, PNG, BMP, TIFF, GIF, WebP and Netpbm files
// into upright pixel grids. The format is told by content, not by name.
package imagefile

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	"image/draw"
	"image/gif"
	"image/jpeg"
	"image/png"
	"io"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"
	"golang.org/x/image/webp"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

type format struct {
	name   string
	magic  []string
	config func(io.Reader) (image.Config, error)
	decode func(io.Reader) (image.Image, error)
}

var formats = []format{
	{"JPEG", []string{"\xff\xd8"}, jpeg.DecodeConfig, jpeg.Decode},
	{"PNG", []string{"\x89PNG"}, png.DecodeConfig, png.Decode},
	{"BMP", []string{"BM"}, bmp.DecodeConfig, bmp.Decode},
	{"TIFF", []string{"II*\x00", "MM\x00*"}, tiff.DecodeConfig, tiff.Decode},
	{"GIF", []string{"GIF8"}, gif.DecodeConfig, decodeGIF},
	{"WebP", []string{"RIFF"}, webp.DecodeConfig, decodeWebP},
	{"Netpbm", []string{"P1", "P2", "P3", "P4", "P5", "P6"}, netpbmConfig, decodeNetpbm},
}

// File is an image whose header has been read.
type File struct {
	// W and H are the size once the image is upright.
	W, H int

	format      format
	orientation int
	data        []byte
}

// Open reads an image's header, and refuses more than maxPixels.
func Open(data []byte, maxPixels int) (*File, error) {
	f := &File{data: data}
	for _, candidate := range formats {
		for _, magic := range candidate.magic {
			if bytes.HasPrefix(data, []byte(magic)) {
				f.format = candidate
			}
		}
	}
	switch {
	case len(data) == 0:
		return nil, errors.New("the file is empty; write or copy it again")
	case bytes.HasPrefix(data, []byte("version https://git-lfs")):
		return nil, errors.New(`this is a Git LFS pointer, not the image; run "git lfs pull"`)
	case f.format.name == "":
		return nil, errors.New("this is not a JPEG, PNG, BMP, TIFF, GIF, WebP or PBM/PGM/PPM image; convert it to PNG")
	// The decoders would call these two damaged.
	case f.format.name == "WebP" && webpChunk(data, "ANIM") != nil:
		return nil, errors.New("animated WebP is not supported; convert one frame to PNG")
	case readDirectory(data).inPlanes():
		return nil, errors.New("a TIFF with a separate plane for each channel is not supported; convert it to PNG")
	}
	config, err := f.format.config(bytes.NewReader(data))
	if err != nil {
		return nil, f.explain(err)
	}
	f.W, f.H = config.Width, config.Height
	if f.W < 1 || f.H < 1 {
		return nil, f.explain(errors.New("no pixels"))
	}
	if f.W > maxPixels/f.H {
		return nil, fmt.Errorf("%d×%d is past the limit of %d megapixels; scale the image down", f.W, f.H, maxPixels/1e6)
	}
	if f.orientation = orientation(f.format.name, data); swapsAxes(f.orientation) {
		f.W, f.H = f.H, f.W
	}
	return f, nil
}

// Format names the file's format, as in "JPEG".
func (f *File) Format() string { return f.format.name }

func (f *File) explain(err error) error {
	if errors.As(err, new(jpeg.UnsupportedError)) || errors.As(err, new(png.UnsupportedError)) ||
		errors.As(err, new(tiff.UnsupportedError)) || errors.Is(err, bmp.ErrUnsupported) {
		return fmt.Errorf("this kind of %s is not supported (%w); convert it to PNG, or save floating-point maps as .npy", f.format.name, err)
	}
	return fmt.Errorf("the %s file is truncated or damaged (%w); write or copy it again", f.format.name, err)
}

// pixels decodes the image, converts each pixel, and turns the result upright.
func pixels[T any](f *File, convert func(color.NRGBA64) T) (*raster.Grid[T], image.Image, error) {
	img, err := f.format.decode(bytes.NewReader(f.data))
	if err != nil {
		return nil, nil, f.explain(err)
	}
	at, bounds := sampler(img), img.Bounds()
	grid := raster.New[T](bounds.Dx(), bounds.Dy())
	for y := range grid.H {
		for x := range grid.W {
			grid.Set(x, y, convert(at(bounds.Min.X+x, bounds.Min.Y+y)))
		}
	}
	if grid = upright(grid, f.orientation); grid.W != f.W || grid.H != f.H {
		return nil, nil, f.explain(errors.New("its size differs from its header's"))
	}
	return grid, img, nil
}

// sampler returns a way to read pixels that is exact for the common layouts,
// and does not allocate for them.
func sampler(img image.Image) func(x, y int) color.NRGBA64 {
	wide := func(r, g, b, a uint8) color.NRGBA64 {
		return color.NRGBA64{R: 257 * uint16(r), G: 257 * uint16(g), B: 257 * uint16(b), A: 257 * uint16(a)}
	}
	switch img := img.(type) {
	case *image.YCbCr:
		return func(x, y int) color.NRGBA64 {
			r, g, b := roundedRGB(smoothChroma(img, x, y))
			return wide(r, g, b, 255)
		}
	case *image.NRGBA:
		return func(x, y int) color.NRGBA64 {
			c := img.NRGBAAt(x, y)
			return wide(c.R, c.G, c.B, c.A)
		}
	case *image.NRGBA64:
		return img.NRGBA64At
	case image.RGBA64Image:
		return func(x, y int) color.NRGBA64 {
			c := img.RGBA64At(x, y)
			if c.A == 0xffff {
				return color.NRGBA64(c)
			}
			return color.NRGBA64Model.Convert(c).(color.NRGBA64)
		}
	}
	return func(x, y int) color.NRGBA64 { return color.NRGBA64Model.Convert(img.At(x, y)).(color.NRGBA64) }
}

// RGB returns the image laid over white and rounded to 8 bits.
func (f *File) RGB() (*raster.RGB, error) {
	img, _, err := pixels(f, func(c color.NRGBA64) raster.Color {
		overWhite := func(v uint16) uint8 {
			const scale = 0xffff * 257
			return uint8((uint64(v)*uint64(c.A) + 0xffff*uint64(0xffff-c.A) + scale/2) / scale)
		}
		return raster.Color{overWhite(c.R), overWhite(c.G), overWhite(c.B)}
	})
	return img, err
}

// Samples is an image read as data, not as a picture.
type Samples struct {
	// Grid holds grey levels on 0..Max or, for a Coloured image, a different
	// whole number for each colour, with 0 for black.
	*raster.Grid[float64]
	Max                   float64
	Coloured, Transparent bool
}

// Samples returns the stored values without loss. Alpha does not change them.
func (f *File) Samples() (Samples, error) {
	var s Samples
	grid, img, err := pixels(f, func(c color.NRGBA64) float64 {
		s.Coloured = s.Coloured || c.R != c.G || c.G != c.B
		s.Transparent = s.Transparent || c.A != 0xffff
		return float64(uint64(c.R)<<32 | uint64(c.G)<<16 | uint64(c.B))
	})
	if err != nil {
		return Samples{}, err
	}
	s.Grid, s.Max = grid, 255
	switch img := img.(type) {
	case *image.Gray16, *image.RGBA64, *image.NRGBA64:
		s.Max = 0xffff
	case *netpbm:
		s.Max = float64(img.max)
	}
	if !s.Coloured {
		for i, v := range grid.Pix {
			grid.Pix[i] = float64((uint64(v)&0xffff*uint64(s.Max) + 0x7fff) / 0xffff)
		}
	}
	return s, nil
}

// decodeWebP converts lossy WebP itself. Its luma runs from 16 to 235 (ITU-R
// BT.601), which package image would take for JPEG's 0 to 255.
func decodeWebP(r io.Reader) (image.Image, error) {
	img, err := webp.Decode(r)
	var at func(x, y int) color.NYCbCrA
	switch img := img.(type) {
	case *image.YCbCr:
		at = func(x, y int) color.NYCbCrA { return color.NYCbCrA{YCbCr: img.YCbCrAt(x, y), A: 255} }
	case *image.NYCbCrA:
		at = img.NYCbCrAAt
	default:
		return img, err
	}
	channel := func(thousandths int) uint8 { return uint8(min(max((thousandths+500)/1000, 0), 255)) }
	rgb := image.NewNRGBA(img.Bounds())
	for y := range rgb.Rect.Dy() {
		for x := range rgb.Rect.Dx() {
			c := at(x, y)
			luma, cb, cr := 1164*(int(c.Y)-16), int(c.Cb)-128, int(c.Cr)-128
			rgb.SetNRGBA(x, y, color.NRGBA{R: channel(luma + 1596*cr), G: channel(luma - 392*cb - 813*cr), B: channel(luma + 2017*cb), A: c.A})
		}
	}
	return rgb, nil
}

// decodeGIF returns the first frame, which may cover only part of the picture.
func decodeGIF(r io.Reader) (image.Image, error) {
	var header bytes.Buffer
	config, err := gif.DecodeConfig(io.TeeReader(r, &header))
	if err != nil {
		return nil, err
	}
	frame, err := gif.Decode(io.MultiReader(&header, r))
	if err != nil {
		return nil, err
	}
	canvas := image.NewNRGBA(image.Rect(0, 0, config.Width, config.Height))
	draw.Draw(canvas, frame.Bounds(), frame, frame.Bounds().Min, draw.Src)
	return canvas, nil
}
