// Package tiff reads the samples of TIFF 6.0 and BigTIFF files, page by page.
//
// The decoder of x/image is made for pictures. It reads one page, and neither
// BigTIFF, planes, signed or floating-point samples, nor most fax codings.
//
// A page is stored in chunks, which are strips of whole rows or else tiles. Each
// is compressed by itself, and holds every channel or, in a planar page, one.
package tiff

import (
	"encoding/json"
	"errors"
	"fmt"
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
	f.readDescription(f.directories[0].text(tagDescription))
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
func (f *File) readDescription(description string) {
	var saved struct {
		Shape     []int
		Truncated bool
	}
	f.IsArray = json.Unmarshal([]byte(description), &saved) == nil && saved.Shape != nil
	page, err := f.Page(0)
	if err != nil || f.Pages > 1 || page.compression != uncompressed {
		return
	}
	stated := 0
	if match := imageJCount.FindStringSubmatch(description); match != nil {
		stated, _ = strconv.Atoi(match[1])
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
