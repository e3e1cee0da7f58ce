package imagefile

import (
	"bytes"
	"image"
	"image/color"
	"image/gif"
	"slices"
)

// The bytes that introduce a GIF file's blocks, and the sizes of their fixed
// parts. In a screen or an image, one byte of flags describes the palette after it.
const (
	gifExtension = 0x21
	gifImage     = 0x2c

	gifScreenSize, gifScreenFlags = 13, 10
	gifImageSize, gifImageFlags   = 10, 9
)

// GIF reads the header of a GIF file.
func GIF(data []byte) (Frame, error) {
	config, err := gif.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return Frame{}, err
	}
	images := gifImages(data)
	if len(images) > 0 && data[images[0]+gifImageFlags]&0x80 != 0 {
		data = fillGIFPalette(data, images[0]+gifImageFlags, images[0]+gifImageSize)
	}
	data = fillGIFPalette(data, gifScreenFlags, gifScreenSize)
	return Frame{
		w: config.Width, h: config.Height, Following: max(len(images), 1) - 1,
		decode: func() (image.Image, error) { return decodeGIF(data, config) },
	}, nil
}

func gifPaletteSize(flags byte) int {
	if flags&0x80 == 0 {
		return 0
	}
	return 3 * (2 << (flags & 7))
}

// gifImages returns where each frame starts.
func gifImages(data []byte) (starts []int) {
	for at := gifScreenSize + gifPaletteSize(data[gifScreenFlags]); at+gifImageSize < len(data); at++ {
		switch data[at] {
		case gifExtension:
			at += 2
		case gifImage:
			starts = append(starts, at)
			at += gifImageSize + gifPaletteSize(data[at+gifImageFlags]) + 1
		default:
			return starts
		}
		// Each piece of a block begins with its length, and the last is empty.
		for at < len(data) && data[at] != 0 {
			at += 1 + int(data[at])
		}
	}
	return starts
}

// fillGIFPalette adds black entries to a short palette, so that every index has one.
func fillGIFPalette(data []byte, flags, start int) []byte {
	size := gifPaletteSize(data[flags])
	if size == 0 || start+size > len(data) {
		return data
	}
	data = slices.Concat(data[:start+size], make([]byte, 3*256-size), data[start+size:])
	data[flags] |= 7
	return data
}

// decodeGIF returns the first frame. What it does not cover is transparent.
func decodeGIF(data []byte, screen image.Config) (image.Image, error) {
	img, err := gif.Decode(bytes.NewReader(data))
	if err != nil || img.Bounds() == image.Rect(0, 0, screen.Width, screen.Height) {
		return img, err
	}
	first := img.(*image.Paletted)
	palette := append(widePalette(first.Palette), color.NRGBA64{})
	canvas := &levels{w: screen.Width, h: screen.Height, channels: 1, max: 255, palette: palette}
	canvas.samples = slices.Repeat([]uint16{uint16(len(palette) - 1)}, canvas.w*canvas.h)
	for y := first.Rect.Min.Y; y < first.Rect.Max.Y; y++ {
		for x := first.Rect.Min.X; x < first.Rect.Max.X; x++ {
			canvas.samples[y*canvas.w+x] = uint16(first.ColorIndexAt(x, y))
		}
	}
	return canvas, nil
}
