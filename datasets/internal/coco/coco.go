// Package coco reads the masks of one image from JSON with COCO's run lengths.
package coco

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"iter"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
)

// MaxBytes is the size of the largest file that is read.
const MaxBytes = 64 << 20

// File is the masks of a W×H image. The size is 0 if the file has no mask, and does not state it.
type File struct {
	W, H  int
	masks []runs
}

// runs are the lengths of background and of mask in turn, down each column from the left.
type runs []int

type encodedMask struct {
	Size   []int           `json:"size"`
	Counts json.RawMessage `json:"counts"`
}

// annotation holds its mask under "segmentation", or is itself one.
type annotation struct {
	encodedMask
	Segmentation *encodedMask    `json:"segmentation"`
	ImageID      json.RawMessage `json:"image_id"`
}

type document struct {
	Annotations []annotation                `json:"annotations"`
	Image       struct{ Width, Height int } `json:"image"`
}

// Decode checks every mask, and draws none.
func Decode(data []byte, maxMasks int) (*File, error) {
	d, err := parse(data)
	if err != nil {
		return nil, err
	}
	if len(d.Annotations) > maxMasks {
		return nil, fmt.Errorf("it holds more than the limit of %d masks; keep fewer", maxMasks)
	}
	f := &File{W: d.Image.Width, H: d.Image.Height}
	for i, a := range d.Annotations {
		if !bytes.Equal(a.ImageID, d.Annotations[0].ImageID) {
			return nil, errors.New("it holds the masks of several images; save each image's as ID.json")
		}
		if err := f.add(cmp.Or(a.Segmentation, &a.encodedMask)); err != nil {
			return nil, fmt.Errorf("mask %d: %w", i+1, err)
		}
	}
	pixels, err := array.Count([]int{f.H, f.W})
	if err != nil {
		return nil, fmt.Errorf("%d×%d is no size that can be read; correct it", f.W, f.H)
	}
	if f.area() > array.MaxBytes {
		return nil, errors.New("its masks together cover more than the limit of 2,147 megapixels; keep fewer")
	}
	return f, array.CheckClaim(int64(pixels), len(data))
}

func parse(data []byte) (d document, err error) {
	if len(data) > MaxBytes {
		return d, errors.New("it is past the limit of 64 MiB for JSON; save one image's masks, with packed counts")
	}
	data = bytes.TrimSpace(bytes.TrimPrefix(data, []byte("\ufeff")))
	if bytes.HasPrefix(data, []byte("[")) {
		err = json.Unmarshal(data, &d.Annotations)
	} else {
		err = json.Unmarshal(data, &d)
	}
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && wrong.Value == "array" {
		return d, errors.New("it has polygons or plain arrays in place of run lengths; " +
			"convert them with pycocotools, by annToRLE or mask.encode")
	}
	if err != nil || d.Annotations == nil {
		return d, fmt.Errorf("it is not COCO's JSON (%w); save a list of masks, alone or under \"annotations\"",
			cmp.Or(err, errors.New("it has no annotations")))
	}
	return d, nil
}

func (f *File) add(m *encodedMask) error {
	if len(m.Size) != 2 || m.Size[0] < 1 || m.Size[1] < 1 {
		return errors.New(`it has no run lengths; give it a "segmentation" with "size" and "counts"`)
	}
	if len(f.masks) == 0 {
		f.H, f.W = m.Size[0], m.Size[1]
	}
	if m.Size[0] != f.H || m.Size[1] != f.W {
		return fmt.Errorf("it is %d×%d but the first is %d×%d; save each image's masks as ID.json",
			m.Size[1], m.Size[0], f.W, f.H)
	}
	var counts runs
	var packed string
	if json.Unmarshal(m.Counts, &packed) == nil {
		counts = unpack(packed)
	} else if json.Unmarshal(m.Counts, &counts) != nil {
		counts = nil
	}
	left := f.W * f.H
	for _, n := range counts {
		if n < 0 || n > left {
			left = -1
			break
		}
		left -= n
	}
	if left != 0 {
		return fmt.Errorf("its counts do not add up to its %d×%d pixels; encode it again", f.W, f.H)
	}
	f.masks = append(f.masks, counts)
	return nil
}

// unpack reads COCO's text form, or returns nil. Each character, less '0', holds five
// bits of a signed number, lowest first, and a sixth that says whether more follow.
// From the fourth on, a number is the difference from the last run but one.
func unpack(text string) (counts runs) {
	const more, sign, mostBits = 0x20, 0x10, 40
	n, bits := 0, 0
	for _, character := range []byte(text) {
		group := int(character - '0')
		if group >= 2*more || bits >= mostBits {
			return nil
		}
		n |= (group &^ more) << bits
		bits += 5
		if group&more != 0 {
			continue
		}
		if group&sign != 0 {
			n -= 1 << bits
		}
		if len(counts) > 2 {
			n += counts[len(counts)-2]
		}
		counts = append(counts, n)
		n, bits = 0, 0
	}
	if bits > 0 {
		return nil
	}
	return counts
}

func (f *File) area() (total int) {
	for _, counts := range f.masks {
		for k := 1; k < len(counts); k += 2 {
			total += counts[k]
		}
	}
	return total
}

// Len returns the number of masks.
func (f *File) Len() int { return len(f.masks) }

// Pixels yields the index, y·W + x, of each pixel of a mask.
func (f *File) Pixels(mask int) iter.Seq[int] {
	return func(yield func(int) bool) {
		start := 0
		for k, n := range f.masks[mask] {
			for i := start; k%2 == 1 && i < start+n; i++ {
				if !yield(i%f.H*f.W + i/f.H) {
					return
				}
			}
			start += n
		}
	}
}
