package imagefile

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"

	"golang.org/x/image/webp"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

// WebP reads the header of a WebP file.
func WebP(data []byte) (Frame, error) {
	if len(data) >= 12 && string(data[8:12]) != "WEBP" {
		return Frame{}, ErrOtherFormat // RIFF holds sound and film too.
	}
	if webpChunk(data, "ANIM") != nil {
		return Frame{}, array.UnsupportedError("it is animated")
	}
	config, err := webp.DecodeConfig(bytes.NewReader(data))
	return Frame{
		w: config.Width, h: config.Height, orientation: orientation(webpChunk(data, "EXIF")),
		Lossy:  webpChunk(data, "VP8 ") != nil,
		decode: func() (image.Image, error) { return decodeWebP(data) },
	}, err
}

func webpChunk(data []byte, kind string) []byte {
	for rest := data[min(12, len(data)):]; len(rest) >= 8; {
		size := int64(binary.LittleEndian.Uint32(rest[4:]))
		if size > int64(len(rest)-8) {
			break
		}
		if string(rest[:4]) == kind {
			return rest[8 : 8+size]
		}
		rest = rest[min(8+size+size&1, int64(len(rest))):]
	}
	return nil
}

// decodeWebP converts lossy WebP itself. Its luma runs from 16 to 235 (ITU-R
// BT.601), which package image would take for JPEG's 0 to 255.
func decodeWebP(data []byte) (image.Image, error) {
	img, err := webp.Decode(bytes.NewReader(data))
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
			rgb.SetNRGBA(x, y, color.NRGBA{
				R: channel(luma + 1596*cr), G: channel(luma - 392*cb - 813*cr), B: channel(luma + 2017*cb), A: c.A,
			})
		}
	}
	return rgb, nil
}
