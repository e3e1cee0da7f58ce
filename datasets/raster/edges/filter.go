package edges

import (
	"math"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// plane is a grid of real numbers of any range.
type plane = raster.Grid[float64]

// Blur returns a plane smoothed by a Gaussian of standard deviation sigma, with
// mirrored borders. A sigma of 0 copies it.
func Blur(p *raster.Grid[float64], sigma float64) *raster.Grid[float64] {
	radius := int(math.Ceil(3 * sigma))
	kernel := make([]float64, 2*radius+1)
	kernel[radius] = 1 << 16
	for i := 1; i <= radius; i++ {
		// Whole weights hide the last bit of Exp, which varies between processors.
		kernel[radius+i] = math.Round(1 << 16 * math.Exp(-float64(i*i)/(2*sigma*sigma)))
		kernel[radius-i] = kernel[radius+i]
	}
	return convolve(p, kernel)
}

// triangle smooths with the weights 1, 2, ..., radius+1, ..., 2, 1.
func triangle(p *plane, radius int) *plane {
	size := 2*radius + 1
	return convolve(p, lo.Times(size, func(i int) float64 { return float64(min(i+1, size-i)) }))
}

// convolve applies a symmetric kernel, scaled to sum to 1, along both axes.
func convolve(p *plane, kernel []float64) *plane {
	w, radius, total := p.W, len(kernel)/2, lo.Sum(kernel)
	out := raster.New[float64](w, p.H)
	padded, rows := make([]float64, w+2*radius), make([][]float64, len(kernel))
	weights := lo.Map(kernel, func(weight float64, _ int) float64 { return weight / total })
	for y := range p.H {
		clear(padded)
		row := padded[radius:][:w]
		for k := range rows {
			rows[k] = rowOf(p, raster.Mirror(y+k-radius, p.H))
		}
		addWeighted(row, rows, weights)
		for i := range radius {
			padded[i] = row[raster.Mirror(i-radius, w)]
			padded[radius+w+i] = row[raster.Mirror(w+i, w)]
		}
		for k := range rows {
			rows[k] = padded[k:]
		}
		addWeighted(rowOf(out, y), rows, weights)
	}
	return out
}

func rowOf(p *plane, y int) []float64 { return p.Pix[y*p.W:][:p.W] }

// addWeightedPlain adds each row times its weight to sums. It takes three rows in a
// pass, but adds them in order, so the result is that of one at a time.
func addWeightedPlain(sums []float64, rows [][]float64, weights []float64) {
	for ; len(rows) >= 3; rows, weights = rows[3:], weights[3:] {
		a, b, c := rows[0][:len(sums)], rows[1][:len(sums)], rows[2][:len(sums)]
		wa, wb, wc := weights[0], weights[1], weights[2]
		for i, sum := range sums {
			sums[i] = sum + float64(wa*a[i]) + float64(wb*b[i]) + float64(wc*c[i])
		}
	}
	for k, row := range rows {
		weight := weights[k]
		for i, v := range row[:len(sums)] {
			sums[i] += float64(weight * v)
		}
	}
}

// slopeX and slopeY take central differences, and one-sided ones at the border.
func slopeX(p *plane, x, y int) float64 {
	left, right := max(x-1, 0), min(x+1, p.W-1)
	return slope(p.Pix[y*p.W+left], p.Pix[y*p.W+right], right-left)
}

func slopeY(p *plane, x, y int) float64 {
	up, down := max(y-1, 0), min(y+1, p.H-1)
	return slope(p.Pix[up*p.W+x], p.Pix[down*p.W+x], down-up)
}

// slope is that between two values at most 2 pixels apart.
func slope(from, to float64, apart int) float64 {
	if apart == 2 {
		return float64((to - from) / 2)
	}
	return to - from
}

// bilinear interpolates at a point, which is first clamped to the grid.
func bilinear(p *plane, x, y float64) float64 {
	x0, y0 := int(x), int(y)
	right, below := 1, p.W
	if inside := x >= 0 && y >= 0 && x0 < p.W-1 && y0 < p.H-1; !inside {
		x, y = min(max(x, 0), float64(p.W-1)), min(max(y, 0), float64(p.H-1))
		x0, y0 = int(x), int(y)
		right, below = min(1, p.W-1-x0), min(1, p.H-1-y0)*p.W
	}
	i, across := y0*p.W+x0, x-float64(x0)
	upper := raster.Mix(p.Pix[i], p.Pix[i+right], across)
	lower := raster.Mix(p.Pix[i+below], p.Pix[i+below+right], across)
	return raster.Mix(upper, lower, y-float64(y0))
}

// unit scales a vector to length 1. The zero vector points along x.
func unit(x, y float64) (ux, uy float64) {
	length := math.Sqrt(float64(x*x) + float64(y*y))
	if length == 0 {
		return 1, 0
	}
	return x / length, y / length
}
