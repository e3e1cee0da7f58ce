package imagefile

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"io"

	"golang.org/x/image/tiff/lzw"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

// TIFF tags.
const (
	tagWidth        = 256
	tagHeight       = 257
	tagBits         = 258
	tagCompression  = 259
	tagStripOffsets = 273
	tagOrientation  = 274
	tagChannels     = 277
	tagStripRows    = 278
	tagStripBytes   = 279
	tagPlanar       = 284
	tagPredictor    = 317
	tagSampleFormat = 339
)

// directory is the first table of tags in a TIFF file or an EXIF block.
type directory struct {
	order         binary.ByteOrder
	file, entries []byte
}

const entrySize = 12

// readDirectory returns an empty directory for damaged data.
func readDirectory(file []byte) directory {
	d := directory{order: binary.LittleEndian, file: file}
	if bytes.HasPrefix(file, []byte("MM\x00*")) {
		d.order = binary.BigEndian
	} else if !bytes.HasPrefix(file, []byte("II*\x00")) {
		return d
	}
	if len(file) >= 8 {
		if count := d.span(int64(d.order.Uint32(file[4:])), 2); count != nil {
			d.entries = d.span(int64(d.order.Uint32(file[4:]))+2, entrySize*int64(d.order.Uint16(count)))
		}
	}
	return d
}

// span returns nil if the bytes are not all in the file.
func (d directory) span(offset, size int64) []byte {
	if offset+size > int64(len(d.file)) {
		return nil
	}
	return d.file[offset : offset+size]
}

// numbers returns a tag's 16- or 32-bit values.
func (d directory) numbers(tag uint16) (values []int64) {
	const short, long = 3, 4
	for rest := d.entries; len(rest) > 0; rest = rest[entrySize:] {
		kind := d.order.Uint16(rest[2:])
		if d.order.Uint16(rest) != tag || kind != short && kind != long {
			continue
		}
		size := int64(2 * (kind - 2))
		total, data := size*int64(d.order.Uint32(rest[4:])), rest[8:entrySize]
		if total > 4 {
			data = d.span(int64(d.order.Uint32(data)), total)
		}
		for i := int64(0); i < min(total, int64(len(data))); i += size {
			if kind == short {
				values = append(values, int64(d.order.Uint16(data[i:])))
			} else {
				values = append(values, int64(d.order.Uint32(data[i:])))
			}
		}
		break
	}
	return values
}

func (d directory) number(tag uint16, absent int64) int64 {
	if values := d.numbers(tag); len(values) > 0 {
		return values[0]
	}
	return absent
}

func (d directory) inPlanes() bool {
	return d.number(tagChannels, 1) > 1 && d.number(tagPlanar, 1) == 2
}

// NumericTIFF reads a one-channel TIFF of floating-point, signed or 32-bit
// numbers, which is an array rather than a picture. For any other file, and for
// tiles or predictors, it returns nil and no error.
func NumericTIFF(data []byte, maxPixels int) (*array.Array, error) {
	d := readDirectory(data)
	classes := map[int64]array.Class{1: array.Unsigned, 2: array.Signed, 3: array.Float}
	bits := d.number(tagBits, 1)
	t := array.Type{Class: classes[d.number(tagSampleFormat, 1)], Size: int(bits / 8)}
	w, h := d.number(tagWidth, 0), d.number(tagHeight, 0)
	offsets, sizes := d.numbers(tagStripOffsets), d.numbers(tagStripBytes)
	if !t.Valid() || bits%8 != 0 || t.Class == array.Unsigned && t.Size <= 2 || w == 0 || h == 0 || w > int64(maxPixels)/h ||
		d.number(tagChannels, 1) != 1 || d.number(tagPredictor, 1) != 1 || d.number(tagOrientation, 1) != 1 ||
		len(offsets) == 0 || len(offsets) != len(sizes) {
		return nil, nil
	}

	errDamaged := errors.New("the TIFF file is truncated or damaged; write or copy it again")
	var pixels bytes.Buffer
	total, stripSize := w*h*int64(t.Size), w*min(h, d.number(tagStripRows, h))*int64(t.Size)
	for i, offset := range offsets {
		var strip io.Reader = bytes.NewReader(d.span(offset, sizes[i]))
		var err error
		switch d.number(tagCompression, 1) {
		case 1:
		case 5:
			strip = lzw.NewReader(strip, lzw.MSB, 8)
		case 8, 32946:
			strip, err = zlib.NewReader(strip)
		default:
			return nil, nil
		}
		if err == nil {
			_, err = io.CopyN(&pixels, strip, min(stripSize, total-int64(pixels.Len())))
		}
		if err != nil {
			return nil, errDamaged
		}
	}
	if int64(pixels.Len()) != total {
		return nil, errDamaged
	}
	return &array.Array{Shape: []int{int(h), int(w)}, Type: t, Stored: t, BigEndian: d.order == binary.BigEndian, Data: pixels.Bytes()}, nil
}
