// Package seg reads BSDS300's .seg files: header lines "key value", the line
// "data", and then runs "segment row first_column last_column", counted from 0.
// After the header line "format ascii map" the data is instead each pixel's
// segment, row by row.
package seg

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/text"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// File is a .seg file whose header has been read. One run can fill any width,
// so a caller that knows the right size should check it before asking for labels.
type File struct {
	W, H int

	segments int // 0 if the header does not say
	isMap    bool
	data     []line
	fileSize int
}

type line struct {
	number int
	text   string
}

// Open reads a file's header, and refuses more than maxPixels.
func Open(data []byte, maxPixels int) (*File, error) {
	f := &File{fileSize: len(data)}
	inData := false
	for number, content := range text.Lines(data) {
		var err error
		content, _, _ = strings.Cut(content, "#")
		switch {
		case inData:
			f.data = append(f.data, line{number, content})
		case strings.EqualFold(strings.TrimSpace(content), "data"):
			inData, err = true, f.checkHeader(maxPixels)
		default:
			err = f.parseHeader(strings.Fields(content))
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if !inData {
		return nil, errors.New(`there is no line "data", so this is not a whole .seg file; copy it again`)
	}
	return f, nil
}

// Labels returns each pixel's segment. The file must name each exactly once.
func (f *File) Labels() (*raster.Labels, error) {
	if err := array.CheckClaim(int64(f.W)*int64(f.H), f.fileSize); err != nil {
		return nil, err
	}
	labels, read := &raster.Labels{W: f.W, H: f.H}, f.appendSegments
	if !f.isMap {
		labels.Pix, read = slices.Repeat([]int32{raster.Void}, f.W*f.H), f.paintRun
	}
	for _, l := range f.data {
		if err := read(labels, strings.Fields(l.text)); err != nil {
			return nil, fmt.Errorf("line %d: %w", l.number, err)
		}
	}
	if gaps := lo.Count(labels.Pix, raster.Void); gaps > 0 {
		return nil, fmt.Errorf("the runs name only %d of the %d pixels; "+
			"the file is cut short, or leaves gaps, and each pixel needs a segment", f.W*f.H-gaps, f.W*f.H)
	}
	if len(labels.Pix) != f.W*f.H {
		return nil, fmt.Errorf("the map has %d numbers for its %d×%d pixels; write one for each, row by row",
			len(labels.Pix), f.W, f.H)
	}
	return labels, nil
}

// ImageID returns the header's "image" value, or "" if it has none.
func ImageID(data []byte) string {
	for _, line := range text.Lines(data) {
		if fields := strings.Fields(line); len(fields) == 2 && strings.EqualFold(fields[0], "image") {
			return fields[1]
		}
	}
	return ""
}

func (f *File) parseHeader(fields []string) error {
	key, value := strings.ToLower(fields[0]), strings.Join(fields[1:], " ")
	if key == "format" {
		words := strings.Fields(strings.ToLower(value))
		if slices.Contains(words, "binary") {
			return errors.New("binary .seg files are not supported; use the ascii form")
		}
		f.isMap = slices.Contains(words, "map")
	}
	target := map[string]*int{"width": &f.W, "height": &f.H, "segments": &f.segments}[key]
	if target == nil {
		return nil
	}
	n, err := strconv.ParseInt(value, 10, 32)
	if err != nil || n < 1 {
		return fmt.Errorf("%s is %.20q; it must be a whole number above 0", key, value)
	}
	if *target != 0 && *target != int(n) {
		return fmt.Errorf("%s is given as both %d and %d; remove one", key, *target, n)
	}
	*target = int(n)
	return nil
}

func (f *File) checkHeader(maxPixels int) error {
	if f.W == 0 || f.H == 0 {
		return errors.New(`the header needs the lines "width N" and "height N" before "data"`)
	}
	if f.W > maxPixels/f.H {
		return fmt.Errorf("%d×%d is past the limit of %d pixels", f.W, f.H, maxPixels)
	}
	return nil
}

func (f *File) checkSegment(segment int) error {
	if f.segments > 0 && segment >= f.segments {
		return fmt.Errorf("segment %d is past the header's %d segments; segments count from 0", segment, f.segments)
	}
	return nil
}

// appendSegments reads one line of a map.
func (f *File) appendSegments(labels *raster.Labels, fields []string) error {
	// Lines may break anywhere, but h rows of w are not to be read as w rows of h.
	if len(f.data) == f.W && len(fields) == f.H && f.W != f.H && min(f.W, f.H) > 1 {
		return fmt.Errorf("the map has %d rows of %d, but the header says %d rows of %d; swap its width and height",
			f.W, f.H, f.H, f.W)
	}
	for _, field := range fields {
		segment, err := wholeNumber(field, 0)
		if err != nil {
			return fmt.Errorf("%.40q is not a segment; write whole numbers from 0", field)
		}
		if err := f.checkSegment(segment); err != nil {
			return err
		}
		labels.Pix = append(labels.Pix, int32(segment))
	}
	return nil
}

func wholeNumber(field string, _ int) (int, error) {
	n, err := strconv.ParseUint(field, 10, 31)
	return int(n), err
}

// paintRun gives a segment to the pixels that one line names, which must still be void.
func (f *File) paintRun(labels *raster.Labels, fields []string) error {
	run, err := lo.MapErr(fields, wholeNumber)
	if err != nil || len(run) != 4 {
		return fmt.Errorf("%.40q is not a run; write four whole numbers from 0: segment row first_column last_column",
			strings.Join(fields, " "))
	}
	segment, row, first, last := run[0], run[1], run[2], run[3]
	switch {
	case row >= f.H || last >= f.W:
		return fmt.Errorf("row %d, column %d is outside the %d×%d image; rows and columns count from 0",
			row, last, f.W, f.H)
	case first > last:
		return fmt.Errorf("the run goes backwards, from column %d to %d; put the first column first", first, last)
	}
	for x := first; x <= last; x++ {
		if labels.At(x, row) != raster.Void {
			return fmt.Errorf("row %d, column %d is named a second time; each pixel must be in exactly one run", row, x)
		}
		labels.Set(x, row, int32(segment))
	}
	return f.checkSegment(segment)
}
