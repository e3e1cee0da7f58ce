// Package tiff reads the samples of TIFF 6.0 and BigTIFF files, page by page.
//
// The decoder of x/image is made for pictures. It reads one page, and neither
// BigTIFF, planes, signed or floating-point samples, nor most fax codings.
//
// A page is stored in chunks, which are strips of whole rows or else tiles. Each
// is compressed by itself, and holds every channel or, in a planar page, one.
package tiff

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

const maxPages = 100_000

func unsupported(format string, args ...any) error {
	return array.UnsupportedError(fmt.Sprintf(format, args...))
}

// File is a TIFF file whose directories have been found.
type File struct {
	// Pages counts the pages, without thumbnails and masks.
	Pages int
	// IsArray says that tifffile saved an array. It takes an axis of length 3 or 4
	// for colour, whatever that axis meant.
	IsArray bool

	directories []directory
	// broken is why the directories could not be followed to their end.
	broken error
}

// Open finds a file's pages. If the list of them breaks off, the break counts as
// one more page, which fails when it is asked for.
func Open(data []byte) (*File, error) {
	s, offset, err := newSource(data)
	if err != nil {
		return nil, err
	}
	first, err := s.directory(offset)
	if err != nil {
		return nil, err
	}
	f := &File{}
	f.broken = f.follow(s, offset)
	if len(f.directories) == 0 {
		if first.values(tagSubImages).len() > 0 {
			return nil, unsupported("a thumbnail with the image below it, as in a camera's raw file")
		}
		f.directories = []directory{first}
	}
	f.Pages = len(f.directories)
	if f.broken != nil {
		f.Pages++
	}
	f.readDescription(bytes.TrimRight(f.directories[0].values(tagDescription).bytes, "\x00"))
	return f, nil
}

func (f *File) follow(s source, offset int64) error {
	const thumbnailOrMask = 1 | 4
	seen := map[int64]bool{}
	// Directories do not overlap, so together they are no larger than the file.
	room := len(s.data)
	for offset != 0 && !seen[offset] {
		seen[offset] = true
		d, err := s.directory(offset)
		room -= len(d.entries)
		switch {
		case err != nil:
			return err
		case room < 0:
			return errors.New("its directories overlap")
		case len(seen) > maxPages:
			return unsupported("more than %d pages", maxPages)
		case d.integer(tagSubfileType, 0)&thumbnailOrMask == 0:
			f.directories = append(f.directories, d)
		}
		offset = d.next
	}
	return nil
}

var imageJCount = regexp.MustCompile(`(?s)^ImageJ=.*\nimages=(\d{1,9})\b`)

// readDescription finds the pages that ImageJ and tifffile may write after the
// first, with no directories of their own.
func (f *File) readDescription(description []byte) {
	var saved struct {
		Shape     []int
		Truncated bool
	}
	f.IsArray = json.Unmarshal(description, &saved) == nil && saved.Shape != nil
	page, err := f.Page(0)
	if err != nil || f.Pages > 1 || page.compression != uncompressed {
		return
	}
	stated := 0
	if match := imageJCount.FindSubmatch(description); match != nil {
		stated, _ = strconv.Atoi(string(match[1]))
	} else if saved.Truncated {
		samples, _ := array.Count(saved.Shape)
		stated = samples / page.W / page.H / page.Channels
	}
	// A program that saves one slice of a stack may keep the stack's description.
	// Then nothing follows the pixels but their directory, or a byte of padding.
	start := page.offsets.at(0)
	if stated > 1 && page.file.offset < start && start+page.storedSize()+1 < int64(len(page.file.data)) {
		f.Pages = stated
	}
}

// Page reads the tags of page i, from 0.
func (f *File) Page(i int) (*Page, error) {
	switch {
	case i < len(f.directories):
		return newPage(f.directories[i])
	case f.broken != nil:
		return nil, f.broken
	}
	page, err := newPage(f.directories[0])
	if err == nil {
		page.shift = int64(i) * page.storedSize()
	}
	return page, err
}

const (
	tagSubfileType  = 254
	tagWidth        = 256
	tagHeight       = 257
	tagBits         = 258
	tagCompression  = 259
	tagPhotometric  = 262
	tagFillOrder    = 266
	tagDescription  = 270
	tagStripOffsets = 273
	tagOrientation  = 274
	tagChannels     = 277
	tagStripRows    = 278
	tagStripSizes   = 279
	tagPlanar       = 284
	tagGroup3       = 292
	tagGroup4       = 293
	tagPredictor    = 317
	tagColorMap     = 320
	tagTileWidth    = 322
	tagTileHeight   = 323
	tagTileOffsets  = 324
	tagTileSizes    = 325
	tagSubImages    = 330
	tagInkSet       = 332
	tagExtraSamples = 338
	tagSampleFormat = 339
	tagJPEGTables   = 347
	tagDepth        = 32997
)

// Magic lists how TIFF and BigTIFF files begin.
var Magic = []string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}

var errCutShort = errors.New("it refers to data past its end")

// source is a whole file, and how it writes numbers.
type source struct {
	data      []byte
	bigEndian bool
	// wordSize is the size of an offset, and countSize that of a directory's number of entries.
	wordSize, countSize int64
}

// newSource reads the header, and returns the offset of the first directory.
func newSource(data []byte) (source, int64, error) {
	s := source{data: data, bigEndian: bytes.HasPrefix(data, []byte("MM")), wordSize: 4, countSize: 2}
	if len(data) >= 4 && s.number(data[2:4]) == '+' {
		s.wordSize, s.countSize = 8, 8 // BigTIFF
	}
	first, err := s.span(s.wordSize, s.wordSize)
	return s, s.number(first), err
}

// number reads an unsigned integer. No offset or size can be past 2³¹, so larger
// ones are cut down to that, and the product of two cannot overflow.
func (s source) number(b []byte) int64 {
	var n uint64
	for i := range b {
		if !s.bigEndian {
			i = len(b) - 1 - i
		}
		n = n<<8 | uint64(b[i])
	}
	return int64(min(n, math.MaxInt32))
}

func (s source) span(offset, size int64) ([]byte, error) {
	if offset+size > int64(len(s.data)) {
		return nil, errCutShort
	}
	return s.data[offset : offset+size], nil
}

// directory is one table of tags. An entry is a tag and a type, of two bytes
// each, then a count and a value or offset, of one word each.
type directory struct {
	source
	entries []byte
	// offset is where the directory is, and next where the one after it is, or 0.
	offset, next int64
}

func (s source) entrySize() int64 { return 4 + 2*s.wordSize }

func (s source) directory(offset int64) (directory, error) {
	count, err := s.span(offset, s.countSize)
	if err != nil {
		return directory{}, err
	}
	size := s.number(count) * s.entrySize()
	entries, err := s.span(offset+s.countSize, size)
	// Some writers end the file without the offset that says "no more".
	next, _ := s.span(offset+s.countSize+size, s.wordSize)
	return directory{s, entries, offset, s.number(next)}, err
}

// typeSizes gives the size of each type of text or integer.
var typeSizes = map[int64]int64{1: 1, 2: 1, 3: 2, 4: 4, 6: 1, 7: 1, 8: 2, 9: 4, 13: 4, 16: 8, 17: 8, 18: 8}

// values is a tag's list of integers, still in the file's bytes.
type values struct {
	source
	bytes []byte
	size  int64
	// lost says that the list lies outside the file.
	lost bool
}

func (v values) len() int { return len(v.bytes) / int(max(v.size, 1)) }

func (v values) at(i int) int64 { return v.number(v.bytes[int64(i)*v.size:][:v.size]) }

// values is empty for a tag that is absent or lost.
func (d directory) values(tag int64) values {
	for rest := d.entries; len(rest) > 0; rest = rest[d.entrySize():] {
		if d.number(rest[:2]) != tag {
			continue
		}
		size := typeSizes[d.number(rest[2:4])]
		total, value := size*d.number(rest[4:][:d.wordSize]), rest[4+d.wordSize:][:d.wordSize]
		if total <= d.wordSize {
			return values{d.source, value[:total], size, false}
		}
		elsewhere, err := d.span(d.number(value), total)
		return values{d.source, elsewhere, size, err != nil}
	}
	return values{}
}

func (d directory) integer(tag int64, absent int) int {
	if v := d.values(tag); v.len() > 0 {
		return int(v.at(0))
	}
	return absent
}

// uniform reports whether all of a tag's values are the same.
func (d directory) uniform(tag int64) bool {
	v := d.values(tag)
	return v.len() == 0 || bytes.Equal(v.bytes[v.size:], v.bytes[:int64(len(v.bytes))-v.size])
}

func (d directory) orientation() int {
	if value := d.integer(tagOrientation, 1); value >= 1 && value <= 8 {
		return value
	}
	return 1
}

// Orientation returns the orientation in an EXIF block, which is laid out as a
// TIFF file is: 1 to 8. As in viewers, damaged metadata counts as none.
func Orientation(exif []byte) int {
	s, first, err := newSource(exif)
	if err != nil || string(exif[:4]) != Magic[0] && string(exif[:4]) != Magic[1] {
		return 1
	}
	d, _ := s.directory(first)
	return d.orientation()
}
