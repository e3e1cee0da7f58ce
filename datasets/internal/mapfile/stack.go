package mapfile

import (
	"fmt"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// stack is an array seen as layers of w×h pixels.
type stack struct {
	array        *array.Array
	w, h, layers int
	layersLast   bool
}

// newStack drops axes of length 1. Of three that remain, the layers are the
// first or the last, whichever leaves a size that fits, else the shorter.
func newStack(a *array.Array, fits func(w, h int) bool) (stack, error) {
	shape := a.Squeezed()
	if len(shape) < 2 && len(a.Shape) >= 2 {
		// One row or one column: the usual place for spare axes is in front.
		shape = a.Shape[len(a.Shape)-2:]
		if shape[0]*shape[1] != a.Len() {
			shape = a.Shape[:2]
		}
	}
	s := stack{array: a, layers: 1}
	switch len(shape) {
	case 2:
		s.h, s.w = shape[0], shape[1]
	case 3:
		s.layers, s.h, s.w = shape[0], shape[1], shape[2]
		if !fits(s.w, s.h) && (fits(shape[1], shape[0]) || shape[2] < shape[0]) {
			s.h, s.w, s.layers, s.layersLast = shape[0], shape[1], shape[2], true
		}
	}
	if len(a.Data) == 0 || s.layers*s.w*s.h != a.Len() {
		return s, fmt.Errorf("the array's shape is %s; save one map of rows × columns for each image", a)
	}
	return s, nil
}

func (s stack) planes() []plane {
	template := plane{lossy: s.array.Lossy}
	switch t := s.array.Type; {
	case t.Class == array.Bool:
		template.full = 1
	case t.Class == array.Unsigned && t.Size <= 2:
		template.full = float64(int(1)<<(8*t.Size) - 1)
	case t.Class == array.Float && t.Size == 2:
		template.epsilon = 0x1p-11
	case t.Class == array.Float:
		template.epsilon = 0x1p-23 // doubles are often widened singles
	}
	values, area := s.array.Values(), s.w*s.h
	planes := make([]plane, s.layers)
	for layer := range planes {
		pix := values[layer*area:][:area]
		if s.layersLast {
			pix = make([]float64, area)
			for i := range pix {
				pix[i] = values[i*s.layers+layer]
			}
		}
		planes[layer] = template
		planes[layer].Grid = &raster.Grid[float64]{W: s.w, H: s.h, Pix: pix}
	}
	return planes
}
