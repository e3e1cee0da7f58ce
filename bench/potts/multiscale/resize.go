package multiscale

import (
	"image"
	"math"

	"golang.org/x/image/draw"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// reduce returns the image with at most so many pixels.
func reduce(img *raster.RGB, maxPixels int) *raster.RGB {
	if len(img.Pix) <= maxPixels {
		return img
	}
	factor := math.Sqrt(float64(maxPixels) / float64(len(img.Pix)))
	w := min(max(int(factor*float64(img.W)), 1), maxPixels)
	h := min(max(int(factor*float64(img.H)), 1), maxPixels/w)
	large, small := image.NewRGBA(image.Rect(0, 0, img.W, img.H)), image.NewRGBA(image.Rect(0, 0, w, h))
	for i, c := range img.Pix {
		copy(large.Pix[4*i:], []uint8{c[0], c[1], c[2], 255})
	}
	draw.CatmullRom.Scale(small, small.Rect, large, large.Rect, draw.Src, nil)
	reduced := raster.New[raster.Color](w, h)
	for i := range reduced.Pix {
		reduced.Pix[i] = raster.Color(small.Pix[4*i:])
	}
	return reduced
}

// enlarge gives each pixel the label with the greatest bilinear weight there,
// which turns the small image's staircases into slopes.
func enlarge(labels *raster.Labels, w, h int) *raster.Labels {
	if labels.W == w && labels.H == h {
		return labels
	}
	large := raster.New[int32](w, h)
	for y := range h {
		top, bottom, down := between(y, h, labels.H)
		for x := range w {
			left, right, across := between(x, w, labels.W)
			corners := [4]int32{labels.At(left, top), labels.At(right, top), labels.At(left, bottom), labels.At(right, bottom)}
			weights := [4]int64{(2*int64(w) - across) * (2*int64(h) - down), across * (2*int64(h) - down), (2*int64(w) - across) * down, across * down}
			var most int64
			for _, label := range corners {
				var weight int64
				for i, other := range corners {
					if other == label {
						weight += weights[i]
					}
				}
				if weight > most {
					most = weight
					large.Set(x, y, label)
				}
			}
		}
	}
	return large
}

// between finds the two of small pixels around the i-th of large ones, and its
// distance from the first, of which 2·large make a pixel.
func between(i, large, small int) (first, second int, distance int64) {
	position, unit := max(int64(2*i+1)*int64(small)-int64(large), 0), 2*int64(large)
	first = int(position / unit)
	return first, min(first+1, small-1), position % unit
}
