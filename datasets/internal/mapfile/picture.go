package mapfile

import (
	"math/bits"
	"strconv"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// ImageFormat has the fields of datasets.ImageFormat, which explains them.
type ImageFormat struct {
	BitDepth int
	Stretch  bool
}

// Validate refuses options that are out of range or contradict each other.
func (f ImageFormat) Validate() error {
	switch {
	case f.BitDepth < 0 || f.BitDepth > 16:
		return advice.Errorf("%v is %d; it must be from 1 to 16", option.BitDepth, f.BitDepth)
	case f.BitDepth != 0 && f.Stretch:
		return advice.Errorf("%v and %v are two ways to choose white; use one", option.BitDepth, option.Stretch)
	}
	return nil
}

// Read returns an image file's picture, and doubts about it that do not name it.
func (f ImageFormat) Read(path string, crop Crop) (*raster.RGB, []advice.Message, error) {
	if err := f.Validate(); err != nil {
		return nil, nil, err
	}
	file, err := OpenImage(path)
	if err != nil {
		return nil, nil, err
	}
	picture, err := file.Picture()
	if err != nil {
		return nil, nil, inFile(path, err)
	}
	black, white, err := f.tones(picture)
	if err != nil {
		return nil, nil, inFile(path, err)
	}
	warnings := f.doubts(picture)
	if file.Following > 0 {
		warnings = append(warnings,
			advice.Sprintf("the file has several pages or frames, and only the first was read; save each by itself"))
	}
	return cropped(crop, picture.RGB(black, white)), warnings, nil
}

// tones returns the samples that stand for black and for white.
func (f ImageFormat) tones(p *imagefile.Picture) (black, white int, err error) {
	if f == (ImageFormat{}) || p.Stretched {
		return 0, p.Full, nil
	}
	low, high := p.Extent()
	white = min(1<<f.BitDepth-1, p.Full)
	switch {
	case f.Stretch && low < high:
		return low, high, nil
	case f.Stretch:
		return 0, p.Full, nil
	case high > white:
		return 0, 0, advice.Errorf("its samples reach %d, which is past %d bits; use %v",
			high, f.BitDepth, depthFor(high))
	}
	return 0, white, nil
}

func (f ImageFormat) doubts(p *imagefile.Picture) []advice.Message {
	switch {
	case p.Stretched && !f.Stretch:
		return []advice.Message{advice.Sprintf("signed, floating-point and 32-bit samples have no white of their own, "+
			"so each image's were stretched from black to white; use %v to confirm that", option.Stretch)}
	case f.BitDepth > bits.Len(uint(p.Full)):
		return []advice.Message{advice.Sprintf("%v has no effect on an image that has fewer bits", option.BitDepth)}
	case f != ImageFormat{} || p.Full <= 255:
		return nil
	}
	// Cameras fill at most 14 bits of 16, which is the darkest quarter.
	if _, high := p.Extent(); high > 0 && high <= p.Full/4 {
		return []advice.Message{advice.Sprintf("the image uses only the low bits of its %d, "+
			"so it is nearly black in 8 bits; use %v, or your camera's depth, or %v",
			bits.Len(uint(p.Full)), depthFor(high), option.Stretch)}
	}
	return nil
}

// depthFor returns the least of the usual depths that holds a sample.
func depthFor(sample int) advice.Option {
	depth := max((bits.Len(uint(sample))+1)&^1, 8)
	return option.With(option.BitDepth, strconv.Itoa(depth))
}
