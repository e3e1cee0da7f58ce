package baselines

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// Felzenszwalb is the graph-based segmenter of Felzenszwalb and Huttenlocher
// (2004). An edge joins each pixel to its 8 neighbours and weighs their distance
// in RGB, on 0..255. Lightest first, an edge merges its two regions if for each
// region C it weighs at most Int(C) + Scale/|C|, where Int(C) is the heaviest
// edge that C has merged by.
type Felzenszwalb struct {
	// Sigma is the standard deviation of the blur that comes first, in pixels.
	Sigma float64 `json:"sigma"`
	// Scale is the paper's k: the larger, the larger the regions.
	Scale float64 `json:"scale"`
	// MinSize merges smaller regions across their lightest edge.
	MinSize int `json:"min_size"`
}

// DefaultFelzenszwalb returns the tuned parameters.
func DefaultFelzenszwalb() Felzenszwalb { return Felzenszwalb{Sigma: 1, Scale: 400, MinSize: 400} }

// Validate reports a parameter that is out of range.
func (f Felzenszwalb) Validate() error {
	return errors.Join(checkRange("sigma", f.Sigma, 0, maxSigma), checkRange("scale", f.Scale, 0, 1e12),
		checkRange("min size", float64(f.MinSize), 0, math.Inf(1)))
}

// Segment returns 8-connected regions as labels.
func (f Felzenszwalb) Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error) {
	if err := errors.Join(f.Validate(), ctx.Err()); err != nil {
		return raster.Segmentation{}, err
	}
	links := sortedLinks(img, f.Sigma)
	regions := newForest(len(img.Pix))
	internal := make([]float64, len(img.Pix))
	tolerance := func(root int32) float64 { return internal[root] + f.Scale/float64(regions.size[root]) }
	for _, l := range links {
		a, b := l.ends(img.W)
		a, b = regions.Find(a), regions.Find(b)
		if a != b && l.weight() <= min(tolerance(a), tolerance(b)) {
			internal[regions.join(a, b)] = l.weight()
		}
	}
	for _, l := range links {
		a, b := l.ends(img.W)
		a, b = regions.Find(a), regions.Find(b)
		if int(min(regions.size[a], regions.size[b])) < f.MinSize {
			regions.join(a, b)
		}
	}
	return raster.Segmentation{Labels: regions.labels(img.W, img.H)}, nil
}

// link packs an edge so that integers sort by weight: from the top, the weight's
// 32 bits, the pixel, and two bits for the index in forward.
type link uint64

// forward holds the steps to four of the 8 neighbours, so that each edge is made once.
var forward = [4]struct{ dx, dy int }{{1, 0}, {0, 1}, {1, 1}, {-1, 1}}

func newLink(weight float32, pixel, direction int) link {
	return link(math.Float32bits(weight))<<32 | link(pixel<<2|direction)
}

func (l link) weight() float64 { return float64(math.Float32frombits(uint32(l >> 32))) }

func (l link) ends(w int) (a, b int32) {
	a = int32(uint32(l) >> 2)
	return a, a + int32(forward[l&3].dy*w+forward[l&3].dx)
}

func sortedLinks(img *raster.RGB, sigma float64) []link {
	var channels [3]*raster.Grid[float64]
	for c := range channels {
		channel := raster.Convert(img, func(color raster.Color) float64 { return float64(color[c]) })
		channels[c] = edges.Blur(channel, sigma)
	}
	links := make([]link, 0, len(forward)*len(img.Pix))
	for i := range img.Pix {
		for direction, step := range forward {
			x, y := i%img.W+step.dx, i/img.W+step.dy
			if x < 0 || x >= img.W || y >= img.H {
				continue
			}
			var squared float64
			for _, channel := range channels {
				d := channel.Pix[i] - channel.At(x, y)
				squared += float64(d * d)
			}
			links = append(links, newLink(float32(math.Sqrt(squared)), i, direction))
		}
	}
	slices.Sort(links)
	return links
}
