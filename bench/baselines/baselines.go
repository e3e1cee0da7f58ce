// Package baselines holds the classic segmenters that the Potts method is
// compared with. Each is a plain struct that satisfies bench.Method, and its
// Default function gives the parameters that scored best on BSDS500's train
// split (see docs/photos.md). None is random.
package baselines

import (
	"fmt"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/unionfind"
)

// maxSigma bounds a blur, whose cost grows with its width.
const maxSigma = 100

func checkRange(name string, value, least, most float64) error {
	if value >= least && value <= most {
		return nil
	}
	if math.IsInf(most, 1) {
		return fmt.Errorf("%s is %g; give %g or more", name, value, least)
	}
	return fmt.Errorf("%s is %g; give %g to %g", name, value, least, most)
}

// forest joins pixels into regions, and knows the size of the region at each root.
type forest struct {
	unionfind.Forest
	size []int32
}

func newForest(pixels int) forest {
	return forest{unionfind.New(pixels), slices.Repeat([]int32{1}, pixels)}
}

// join merges the regions of two pixels and returns their root, which is that of the larger.
func (f forest) join(a, b int32) int32 {
	a, b = f.Find(a), f.Find(b)
	if a == b {
		return a
	}
	if f.size[a] < f.size[b] {
		a, b = b, a
	}
	f.Attach(b, a)
	f.size[a] += f.size[b]
	return a
}

func (f forest) labels(w, h int) *raster.Labels {
	roots := raster.Convert(&raster.Labels{W: w, H: h, Pix: f.Forest}, f.Find)
	labels, _ := raster.Renumber(roots)
	return labels
}
