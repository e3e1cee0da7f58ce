package edges

import (
	"cmp"
	"math"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Canny returns the edges that Canny's detector finds once each region is
// painted in its mean colour, so borders between like colours vanish. It uses a
// sigma of 1 and keeps steps of 25% of full contrast, followed down to 10%.
func Canny(img *raster.RGB, labels *raster.Labels) *raster.Mask {
	const sigma, high, lowRatio = 1, 0.25, 0.4
	strengths := CannyStrengths(raster.MeanColors(img, labels), sigma, lowRatio)
	return Thin(raster.Convert(strengths, func(strength float64) bool { return strength >= high }))
}

// CannyStrengths runs Canny's detector (1986) at every threshold at once. Each
// pixel gets the highest upper threshold at which it is an edge, the lower
// threshold being lowRatio, in (0, 1], times the upper. The gradient is that of
// Di Zenzo (1986) over the three channels under a Gaussian of the given sigma,
// scaled so that a straight step from black to white is 1.
func CannyStrengths(img *raster.RGB, sigma, lowRatio float64) *raster.Map {
	ridges := gradientRidges(img, sigma)
	seeds := slices.DeleteFunc(lo.Range(len(ridges.Pix)), func(i int) bool { return ridges.Pix[i] == 0 })
	slices.SortFunc(seeds, func(a, b int) int { return cmp.Compare(ridges.Pix[b], ridges.Pix[a]) })

	// As the upper threshold falls, a pixel becomes a seed at its own magnitude,
	// and can be reached from an edge at magnitude/lowRatio.
	strengths := raster.New[float64](img.W, img.H)
	passable, touched := make([]bool, len(ridges.Pix)), make([]bool, len(ridges.Pix))
	var stack []int
	spread := func(from int, threshold float64) {
		if strengths.Pix[from] > 0 {
			return
		}
		strengths.Pix[from] = threshold
		for stack = append(stack, from); len(stack) > 0; {
			x, y := stack[len(stack)-1]%img.W, stack[len(stack)-1]/img.W
			stack = stack[:len(stack)-1]
			for v := max(y-1, 0); v <= min(y+1, img.H-1); v++ {
				for u := max(x-1, 0); u <= min(x+1, img.W-1); u++ {
					j := v*img.W + u
					touched[j] = true
					if passable[j] && strengths.Pix[j] == 0 {
						strengths.Pix[j] = threshold
						stack = append(stack, j)
					}
				}
			}
		}
	}
	opening := seeds
	for _, seed := range seeds {
		for ; len(opening) > 0 && ridges.Pix[opening[0]]/lowRatio >= ridges.Pix[seed]; opening = opening[1:] {
			i := opening[0]
			passable[i] = true
			if touched[i] {
				spread(i, ridges.Pix[i]/lowRatio)
			}
		}
		spread(seed, ridges.Pix[seed])
	}
	return strengths
}

// gradientRidges returns the gradient's magnitude where it peaks along the
// gradient's direction, and 0 elsewhere.
func gradientRidges(img *raster.RGB, sigma float64) *plane {
	tensor := make([]struct{ xx, xy, yy float64 }, len(img.Pix))
	for c := range 3 {
		smooth := Blur(raster.Convert(img, func(color raster.Color) float64 { return float64(color[c]) / 255 }), sigma)
		for y := range img.H {
			for x := range img.W {
				t, dx, dy := &tensor[y*img.W+x], slopeX(smooth, x, y), slopeY(smooth, x, y)
				t.xx += float64(dx * dx)
				t.xy += float64(dx * dy)
				t.yy += float64(dy * dy)
			}
		}
	}
	fullContrast := stepResponse(sigma)
	magnitude := raster.New[float64](img.W, img.H)
	normals := make([][2]float64, len(tensor))
	for i, t := range tensor {
		gap := t.xx - t.yy
		root := math.Sqrt(float64(gap*gap) + float64(4*t.xy*t.xy))
		magnitude.Pix[i] = math.Sqrt((t.xx+t.yy+root)/6) / fullContrast
		// The leading eigenvector, from whichever of its two forms is the longer.
		if gap >= 0 {
			normals[i][0], normals[i][1] = unit(gap+root, 2*t.xy)
		} else {
			normals[i][0], normals[i][1] = unit(2*t.xy, root-gap)
		}
	}
	// A step peaks equally on two pixels. Keep the left or upper one, where
	// label boundaries lie, whatever the rounding.
	const noise = 1e-9
	ridges := raster.New[float64](img.W, img.H)
	for i, m := range magnitude.Pix {
		x, y, nx, ny := float64(i%img.W), float64(i/img.W), normals[i][0], normals[i][1]
		if m+noise >= bilinear(magnitude, x+nx, y+ny) && m-noise > bilinear(magnitude, x-nx, y-ny) {
			ridges.Pix[i] = min(m, 1)
		}
	}
	return ridges
}

// stepResponse is the peak gradient of a blurred step from 0 to 1.
func stepResponse(sigma float64) float64 {
	half := int(3*sigma) + 3
	step := raster.New[float64](2*half, 1)
	for x := half; x < step.W; x++ {
		step.Pix[x] = 1
	}
	return slopeX(Blur(step, sigma), half, 0)
}
