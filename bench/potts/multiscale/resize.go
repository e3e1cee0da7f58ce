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
	return resize(img, w, h)
}

func resize(img *raster.RGB, w, h int) *raster.RGB {
	if img.W == w && img.H == h {
		return img
	}
	from, to := image.NewRGBA(image.Rect(0, 0, img.W, img.H)), image.NewRGBA(image.Rect(0, 0, w, h))
	for i, c := range img.Pix {
		copy(from.Pix[4*i:], []uint8{c[0], c[1], c[2], 255})
	}
	draw.CatmullRom.Scale(to, to.Rect, from, from.Rect, draw.Src, nil)
	resized := raster.New[raster.Color](w, h)
	for i := range resized.Pix {
		resized.Pix[i] = raster.Color(to.Pix[4*i:])
	}
	return resized
}

// resizeLabels gives each pixel the label with the greatest bilinear weight there,
// which turns a small image's staircases into slopes.
func resizeLabels(labels *raster.Labels, w, h int) *raster.Labels {
	if labels.W == w && labels.H == h {
		return labels
	}
	resized := raster.New[int32](w, h)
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
					resized.Set(x, y, label)
				}
			}
		}
	}
	return resized
}

// between finds the two of n old pixels around the i-th of m new ones, and its
// distance from the first, of which 2m make a pixel.
func between(i, m, n int) (first, second int, distance int64) {
	position, unit := max(int64(2*i+1)*int64(n)-int64(m), 0), 2*int64(m)
	first = int(position / unit)
	return first, min(first+1, n-1), position % unit
}
