package imagefile

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

const (
	exifPrefix = "Exif\x00\x00"
	// labelsText is the tEXt chunk by which a PNG says that it holds labels.
	labelsText = "pottsbench\x00labels"
	// pngHeaderSize covers the signature and the IHDR chunk.
	pngHeaderSize = 33
)

// MarkAsLabels returns the PNG file with a note that its values are labels.
func MarkAsLabels(png []byte) []byte {
	body := []byte("tEXt" + labelsText)
	chunk := binary.BigEndian.AppendUint32(nil, uint32(len(labelsText)))
	chunk = binary.BigEndian.AppendUint32(append(chunk, body...), crc32.ChecksumIEEE(body))
	return slices.Concat(png[:pngHeaderSize], chunk, png[pngHeaderSize:])
}

// MarkedAsLabels reports whether the file went through [MarkAsLabels].
func (f *File) MarkedAsLabels() bool {
	return f.format.name == "PNG" && string(pngChunk(f.data, "tEXt")) == labelsText
}

// pngChunk returns the first chunk of a kind, or nil.
func pngChunk(data []byte, kind string) []byte {
	for rest := data[8:]; len(rest) >= 12; {
		size := int64(binary.BigEndian.Uint32(rest))
		if size > int64(len(rest)-12) {
			break
		}
		if string(rest[4:8]) == kind {
			return rest[8 : 8+size]
		}
		rest = rest[12+size:]
	}
	return nil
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

func jpegExif(data []byte) []byte {
	const app1, startOfScan = 0xe1, 0xda
	for rest := data[2:]; len(rest) >= 4 && rest[0] == 0xff && rest[1] != startOfScan; {
		if rest[1] == 0xff { // a fill byte
			rest = rest[1:]
			continue
		}
		end := 2 + int(binary.BigEndian.Uint16(rest[2:]))
		if end < 4 || end > len(rest) {
			break
		}
		if rest[1] == app1 && bytes.HasPrefix(rest[4:end], []byte(exifPrefix)) {
			return rest[4:end]
		}
		rest = rest[end:]
	}
	return nil
}

// orientation returns the EXIF orientation, 1 to 8. As in viewers, damaged
// metadata counts as none.
func orientation(format string, data []byte) int {
	var exif []byte
	switch format {
	case "JPEG":
		exif = jpegExif(data)
	case "PNG":
		exif = pngChunk(data, "eXIf")
	case "WebP":
		exif = webpChunk(data, "EXIF")
	case "TIFF":
		exif = data
	}
	if value := readDirectory(bytes.TrimPrefix(exif, []byte(exifPrefix))).number(tagOrientation, 1); value >= 1 && value <= 8 {
		return int(value)
	}
	return 1
}

func swapsAxes(orientation int) bool { return orientation >= 5 }

// upright returns the stored grid as a viewer shows it.
func upright[T any](stored *raster.Grid[T], orientation int) *raster.Grid[T] {
	if orientation == 1 {
		return stored
	}
	flipX := slices.Contains([]int{2, 3, 7, 8}, orientation)
	flipY := slices.Contains([]int{3, 4, 6, 7}, orientation)
	shown := raster.New[T](stored.W, stored.H)
	if swapsAxes(orientation) {
		shown.W, shown.H = shown.H, shown.W
	}
	for i, pixel := range stored.Pix {
		x, y := i%stored.W, i/stored.W
		if flipX {
			x = stored.W - 1 - x
		}
		if flipY {
			y = stored.H - 1 - y
		}
		if swapsAxes(orientation) {
			x, y = y, x
		}
		shown.Set(x, y, pixel)
	}
	return shown
}
