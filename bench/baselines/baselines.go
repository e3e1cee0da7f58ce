// Package baselines holds the classic segmenters that the Potts method is
// compared with. Each is a plain struct that satisfies bench.Method, and its
// Default function gives the parameters that scored best on BSDS500's train
// split (see docs/baselines.md). None is random.
package baselines

import (
	"fmt"
	"math"

	"github.com/pottsbench/pottsbench/datasets/raster"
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

// forest joins pixels into regions by union-find.
type forest struct{ parent, size []int32 }

func newForest(pixels int) forest {
	f := forest{make([]int32, pixels), make([]int32, pixels)}
	for i := range f.parent {
		f.parent[i], f.size[i] = int32(i), 1
	}
	return f
}

func (f forest) find(i int32) int32 {
	for f.parent[i] != i {
		f.parent[i] = f.parent[f.parent[i]]
		i = f.parent[i]
	}
	return i
}

// join merges the regions of two pixels and returns their root.
func (f forest) join(a, b int32) int32 {
	if a, b = f.find(a), f.find(b); a == b {
		return a
	}
	if f.size[a] < f.size[b] {
		a, b = b, a
	}
	f.parent[b] = a
	f.size[a] += f.size[b]
	return a
}

func (f forest) labels(w, h int) *raster.Labels {
	labels := raster.New[int32](w, h)
	for i := range labels.Pix {
		labels.Pix[i] = f.find(int32(i))
	}
	labels, _ = raster.Renumber(labels)
	return labels
}
