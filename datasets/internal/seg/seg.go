// Package seg reads BSDS300's .seg files: header lines "key value", the line
// "data", and then runs "segment row first_column last_column", counted from 0.
package seg

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/internal/text"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

type header struct{ width, height, segments int }

type run struct{ line, segment, row, first, last int }

// Decode returns a file's labels. Each pixel must be named exactly once, and
// there may be at most maxPixels.
func Decode(data []byte, maxPixels int) (*raster.Labels, error) {
	var h header
	var runs []run
	inData := false
	for number, line := range text.Lines(data) {
		var err error
		line, _, _ = strings.Cut(line, "#")
		switch fields := strings.Fields(line); {
		case inData:
			r := run{line: number}
			err = r.parse(fields, h)
			runs = append(runs, r)
		case strings.EqualFold(fields[0], "data"):
			inData, err = true, h.check(maxPixels)
		default:
			err = h.parse(fields)
		}
		if err != nil {
			return nil, fmt.Errorf("line %d: %w", number, err)
		}
	}
	if !inData {
		return nil, errors.New(`there is no line "data", so this is not a whole .seg file; copy it again`)
	}
	return paint(h, runs)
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

func (h *header) parse(fields []string) error {
	key, value := strings.ToLower(fields[0]), strings.Join(fields[1:], " ")
	var target *int
	switch key {
	case "width":
		target = &h.width
	case "height":
		target = &h.height
	case "segments":
		target = &h.segments
	case "format":
		if strings.HasPrefix(value, "binary") {
			return errors.New("binary .seg files are not supported; use the ascii form")
		}
		return nil
	default:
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

func (h header) check(maxPixels int) error {
	if h.width == 0 || h.height == 0 {
		return errors.New(`the header needs the lines "width N" and "height N" before "data"`)
	}
	if h.width > maxPixels/h.height {
		return fmt.Errorf("%d×%d is past the limit of %d pixels", h.width, h.height, maxPixels)
	}
	return nil
}

func (r *run) parse(fields []string, h header) error {
	malformed := func() error {
		return fmt.Errorf("%.40q is not a run; write four whole numbers from 0: segment row first_column last_column", strings.Join(fields, " "))
	}
	if len(fields) != 4 {
		return malformed()
	}
	for i, target := range []*int{&r.segment, &r.row, &r.first, &r.last} {
		n, err := strconv.ParseUint(fields[i], 10, 31)
		if err != nil {
			return malformed()
		}
		*target = int(n)
	}
	switch {
	case r.row >= h.height || r.last >= h.width:
		return fmt.Errorf("row %d, column %d is outside the %d×%d image; rows and columns count from 0", r.row, r.last, h.width, h.height)
	case r.first > r.last:
		return fmt.Errorf("the run goes backwards, from column %d to %d; put the first column first", r.first, r.last)
	case h.segments > 0 && r.segment >= h.segments:
		return fmt.Errorf("segment %d is past the header's %d segments; segments count from 0", r.segment, h.segments)
	}
	return nil
}

func paint(h header, runs []run) (*raster.Labels, error) {
	var named int64
	for _, r := range runs {
		named += int64(r.last - r.first + 1)
	}
	if named < int64(h.width*h.height) {
		return nil, fmt.Errorf("the runs name only %d of the %d pixels; the file is cut short, or leaves gaps, and each pixel needs a segment", named, h.width*h.height)
	}
	labels := raster.New[int32](h.width, h.height)
	for i := range labels.Pix {
		labels.Pix[i] = raster.Void
	}
	// With enough pixels named and none twice, none is left out.
	for _, r := range runs {
		for x := r.first; x <= r.last; x++ {
			if labels.At(x, r.row) != raster.Void {
				return nil, fmt.Errorf("line %d: row %d, column %d is named a second time; each pixel must be in exactly one run", r.line, r.row, x)
			}
			labels.Set(x, r.row, int32(r.segment))
		}
	}
	return labels, nil
}
