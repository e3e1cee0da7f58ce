package imagefile

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"image"
	"image/png"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

const (
	// labelsText is the tEXt chunk by which a PNG says that it holds labels.
	labelsText = "pottsbench\x00labels"
	// pngHeaderSize covers the signature and the IHDR chunk.
	pngHeaderSize = 33
	// pngOverhead is the size of a chunk's length, kind and checksum.
	pngOverhead = 12
	pngPaletted = 3
)

// pngChannels gives the number of channels for each colour type.
var pngChannels = map[byte]int{0: 1, 2: 3, pngPaletted: 1, 4: 2, 6: 4}

// PNG reads the header of a PNG file.
func PNG(data []byte) (Frame, error) {
	header, _ := pngChunk(data, "IHDR")
	pixelBits := 1
	if len(header) >= 10 {
		depth, colourType := int(header[8]), header[9]
		pixelBits = max(depth*pngChannels[colourType], 1)
		// libpng drops the entries that no index can reach, where image/png fails.
		if colourType == pngPaletted && depth <= 8 {
			data = shortenChunk(shortenChunk(data, "PLTE", 3<<depth), "tRNS", 1<<depth)
		}
	}
	config, err := png.DecodeConfig(bytes.NewReader(data))
	exif, _ := pngChunk(data, "eXIf")
	f := Frame{
		w: config.Width, h: config.Height, orientation: orientation(exif),
		bestRatio: int64(8 * array.MaxDeflateRatio / pixelBits),
		decode:    func() (image.Image, error) { return png.Decode(bytes.NewReader(data)) },
	}
	if animation, _ := pngChunk(data, "acTL"); len(animation) >= 4 {
		f.Following = max(int(int32(binary.BigEndian.Uint32(animation))), 1) - 1
	}
	return f, err
}

// pngChunk returns the body of the first chunk of a kind, or nil, and where the
// chunk starts.
func pngChunk(data []byte, kind string) (body []byte, start int) {
	for start = 8; start+pngOverhead <= len(data); start += pngOverhead + len(body) {
		size := int64(binary.BigEndian.Uint32(data[start:]))
		if size > int64(len(data)-start-pngOverhead) {
			break
		}
		body = data[start+8:][:size]
		if string(data[start+4:][:4]) == kind {
			return body, start
		}
	}
	return nil, 0
}

func newChunk(kind string, body []byte) []byte {
	chunk := binary.BigEndian.AppendUint32(nil, uint32(len(body)))
	chunk = append(append(chunk, kind...), body...)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
}

func shortenChunk(data []byte, kind string, size int) []byte {
	body, start := pngChunk(data, kind)
	if len(body) <= size {
		return data
	}
	return slices.Concat(data[:start], newChunk(kind, body[:size]), data[start+pngOverhead+len(body):])
}

// MarkAsLabels returns the PNG file with a note that its values are labels.
func MarkAsLabels(png []byte) []byte {
	return slices.Concat(png[:pngHeaderSize], newChunk("tEXt", []byte(labelsText)), png[pngHeaderSize:])
}

// MarkedAsLabels reports whether the file went through [MarkAsLabels].
func (f *File) MarkedAsLabels() bool {
	text, _ := pngChunk(f.data, "tEXt")
	return f.format == "PNG" && string(text) == labelsText
}
