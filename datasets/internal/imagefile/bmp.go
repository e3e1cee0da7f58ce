package imagefile

import (
	"bytes"
	"encoding/binary"
	"image"
	"slices"

	"golang.org/x/image/bmp"
)

// Where a BMP file's header keeps its fields.
const (
	bmpPixelsAt = 10
	bmpInfo     = 14
	bmpDepth    = 28
	bmpColours  = 46
)

// BMP reads the header of a BMP file.
func BMP(data []byte) (Frame, error) {
	config, err := bmp.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return Frame{}, err
	}
	depth := int(binary.LittleEndian.Uint16(data[bmpDepth:]))
	return Frame{
		w: config.Width, h: config.Height, bestRatio: int64(max(8/depth, 1)),
		decode: func() (image.Image, error) { return bmp.Decode(bytes.NewReader(fillPalette(data, depth))) },
	}, nil
}

// fillPalette adds black entries to a short palette, so that every index has one.
// The header has been checked, so the palette ends where the pixels start.
func fillPalette(data []byte, depth int) []byte {
	if depth > 8 {
		return data
	}
	le := binary.LittleEndian
	end := int(le.Uint32(data[bmpPixelsAt:]))
	fullEnd := bmpInfo + int(le.Uint32(data[bmpInfo:])) + 4<<depth
	data = slices.Concat(data[:end], make([]byte, fullEnd-end), data[end:])
	le.PutUint32(data[bmpPixelsAt:], uint32(fullEnd))
	le.PutUint32(data[bmpColours:], 1<<depth)
	return data
}
