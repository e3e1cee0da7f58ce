package multiscale

import (
	"math"

	"github.com/samber/lo"
	"golang.org/x/image/draw"

	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/vector"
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

// resize gives the same pixels as draw.CatmullRom.Scale, but holds only a few
// rows at a time, has no alpha channel, and sums the rows with vectors.
func resize(img *raster.RGB, w, h int) *raster.RGB {
	if img.W == w && img.H == h {
		return img
	}
	columns, rows := cubicFilters(w, img.W), cubicFilters(h, img.H)
	reach := lo.Max(lo.Map(rows, func(f filter, _ int) int { return len(f.weights) }))
	// Row y of the image, at its new width, is kept in row y % window.H of the window.
	window, stretched := raster.New[float64](3*w, reach), 0
	resized, sums := raster.New[raster.Color](w, h), make([]float64, 3*w)
	deep := make([][3]float64, img.W)
	terms := make([][]float64, reach)
	for y, f := range rows {
		for ; stretched < f.first+len(f.weights); stretched++ {
			for x, c := range row(img, stretched) {
				deep[x] = [3]float64{deepen(c[0]), deepen(c[1]), deepen(c[2])}
			}
			resizeRow(row(window, stretched%window.H), deep, columns)
		}
		for k := range f.weights {
			terms[k] = row(window, (f.first+k)%window.H)
		}
		vector.WeightedSum(sums, terms, f.weights)
		colours := row(resized, y)
		for x := range colours {
			r, g, b := sums[3*x]*f.scale, sums[3*x+1]*f.scale, sums[3*x+2]*f.scale
			colours[x][0], colours[x][1], colours[x][2] = toByte(r), toByte(g), toByte(b)
		}
	}
	return resized
}

// deepen stretches a byte to 16 bits, in which package draw does its sums.
func deepen(v uint8) float64 { return float64(int32(v) * 0x101) }

// toByte clips a value on 0..1, rounds it to 16 bits and keeps the high 8.
func toByte(v float64) uint8 { return uint8(min(max(int32(float64(0xffff*v)+0.5), 0), 0xffff) >> 8) }

// resizeRow sets out to the red, green and blue of each new pixel, on 0..1.
func resizeRow(out []float64, colours [][3]float64, filters []filter) {
	for x, f := range filters {
		var r, g, b float64
		near := colours[f.first:][:len(f.weights)]
		for k, weight := range f.weights {
			r += float64(near[k][0] * weight)
			g += float64(near[k][1] * weight)
			b += float64(near[k][2] * weight)
		}
		scale := f.scale / 0xffff
		out[3*x], out[3*x+1], out[3*x+2] = r*scale, g*scale, b*scale
	}
}

// filter makes one new pixel from the old ones that start at first. scale is 1
// over the sum of the weights.
type filter struct {
	first   int
	weights []float64
	scale   float64
}

// cubicFilters returns the Catmull-Rom filters that make m pixels from n.
func cubicFilters(m, n int) []filter {
	step := float64(n) / float64(m)
	// A filter that shrinks is widened, so that every old pixel counts.
	width := max(step, 1)
	reach := float64(draw.CatmullRom.Support * width)
	filters := make([]filter, m)
	for i := range filters {
		centre := float64((float64(i)+0.5)*step) - 0.5
		first, end := max(int(math.Floor(centre-reach)), 0), min(int(math.Ceil(centre+reach)), n)
		weights, total := make([]float64, end-first), 0.0
		for k := range weights {
			distance := float64(math.Abs(centre-float64(first+k)) * (1 / width))
			if distance < draw.CatmullRom.Support {
				weights[k] = draw.CatmullRom.At(distance)
				total += weights[k]
			}
		}
		filters[i] = filter{first, weights, 1 / total}
	}
	return filters
}

// resizeLabels gives each pixel the label with the greatest bilinear weight there,
// which turns a small image's staircases into slopes.
func resizeLabels(labels *raster.Labels, w, h int) *raster.Labels {
	if labels.W == w && labels.H == h {
		return labels
	}
	resized, columns := raster.New[int32](w, h), spans(w, labels.W)
	for y, down := range spans(h, labels.H) {
		top, bottom, out := row(labels, down.first), row(labels, down.second), row(resized, y)
		for x, across := range columns {
			a, b, c, d := top[across.first], top[across.second], bottom[across.first], bottom[across.second]
			if a == b && b == c && c == d {
				out[x] = a
				continue
			}
			out[x] = heaviest([4]int32{a, b, c, d}, [4]int64{
				across.firstWeight * down.firstWeight, across.secondWeight * down.firstWeight,
				across.firstWeight * down.secondWeight, across.secondWeight * down.secondWeight,
			})
		}
	}
	return resized
}

// heaviest returns the label whose weights sum highest, and of equals the first.
func heaviest(labels [4]int32, weights [4]int64) (winner int32) {
	var most int64
	for _, label := range labels {
		var weight int64
		for i, other := range labels {
			if other == label {
				weight += weights[i]
			}
		}
		if weight > most {
			winner, most = label, weight
		}
	}
	return winner
}

// span is the two old pixels on either side of a new one, with their weights in
// a linear interpolation.
type span struct {
	first, second             int
	firstWeight, secondWeight int64
}

// spans places m new pixels among n old ones. The weights of each sum to 2m.
func spans(m, n int) []span {
	all, unit := make([]span, m), 2*int64(m)
	for i := range all {
		position := max(int64(2*i+1)*int64(n)-int64(m), 0)
		first, past := int(position/unit), position%unit
		all[i] = span{first, min(first+1, n-1), unit - past, past}
	}
	return all
}
