package mapfile

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// addBerkeley reads structs with the fields Segmentation and Boundaries. Edge
// data sets in this format often leave out the first.
func (r *truthReader) addBerkeley(annotators []array.Value) error {
	if len(annotators) == 0 {
		return errors.New("its groundTruth is empty; it needs a struct for each annotator")
	}
	if annotators[0].Name != "" { // one bare struct
		annotators = []array.Value{{Items: annotators}}
	}
	for _, annotator := range annotators {
		var a raster.Annotation
		for _, v := range annotator.Items {
			if v.Name != "Segmentation" && v.Name != "Boundaries" || v.Array == nil || len(v.Array.Data) == 0 {
				continue
			}
			if err := r.readField(&a, v); err != nil {
				return fmt.Errorf("%s: %w", v.Name, err)
			}
		}
		if a.Boundaries == nil && a.Regions == nil {
			return errors.New("an annotator in groundTruth has neither Boundaries nor Segmentation; " +
				"save a struct with those fields")
		}
		r.add(a)
	}
	return nil
}

// readField sets an annotation's Boundaries or Regions. Berkeley's own files
// hold both as small integers, which need no plane of floats in between.
func (r *truthReader) readField(a *raster.Annotation, v array.Value) (err error) {
	isMask := v.Name == "Boundaries"
	if r.format.Crop == "" && !r.format.Void.Declared && isSmallIntegers(v.Array) {
		if err := r.checkSize(v.Array.Shape[1], v.Array.Shape[0]); err != nil {
			return err
		}
		if !isMask {
			a.Regions = integerLabels(v.Array)
			return nil
		}
		if a.Boundaries = zeroOneMask(v.Array); a.Boundaries != nil {
			r.inspect(a.Boundaries)
			return nil
		}
	}
	p, err := r.arrayPlane(v)
	if err != nil {
		return err
	}
	if isMask {
		a.Boundaries, err = r.mask(p)
	} else {
		a.Regions, err = regions(p, r.format.Void)
	}
	return err
}

// isSmallIntegers reports whether a is a matrix of 8 or 16 bits as MATLAB stores it.
func isSmallIntegers(a *array.Array) bool {
	return len(a.Shape) == 2 && a.ColumnMajor && !a.BigEndian && a.Stored.Class == array.Unsigned && a.Stored.Size <= 2
}

// integerLabels is [regions] for an array that [isSmallIntegers].
func integerLabels(a *array.Array) *raster.Labels {
	h, w, size := a.Shape[0], a.Shape[1], a.Stored.Size
	labels := raster.New[int32](w, h)
	numbers := map[int]int32{}
	last, number := -1, int32(0)
	for y := range h {
		row, at := labels.Pix[y*w:][:w], y*size
		for x := range row {
			v := int(a.Data[at])
			if size == 2 {
				v |= int(a.Data[at+1]) << 8
			}
			if v != last {
				if _, seen := numbers[v]; !seen {
					numbers[v] = int32(len(numbers))
				}
				last, number = v, numbers[v]
			}
			row[x] = number
			at += h * size
		}
	}
	return labels
}

// zeroOneMask returns the ones of an array that [isSmallIntegers], or nil unless
// it is bytes of 0 and 1.
func zeroOneMask(a *array.Array) *raster.Mask {
	if a.Stored.Size != 1 || bytes.Count(a.Data, []byte{0})+bytes.Count(a.Data, []byte{1}) != len(a.Data) {
		return nil
	}
	h, w := a.Shape[0], a.Shape[1]
	mask := raster.New[bool](w, h)
	for i := 0; ; i++ {
		gap := bytes.IndexByte(a.Data[i:], 1)
		if gap < 0 {
			return mask
		}
		i += gap
		mask.Set(i/h, i%h, true)
	}
}
