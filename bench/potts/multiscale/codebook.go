package multiscale

import (
	"math"
	"math/rand/v2"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/vector"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// textons is the size of a codebook.
const textons = vector.Classes

// A descriptor names one way to describe a pixel by a texton.
type descriptor int

const (
	colourDescriptor descriptor = iota
	surfaceDescriptor
	textureDescriptor
	slopeDescriptor
	descriptors
)

var descriptorNames = []string{"colour", "surface", "texture", "slope"}

// codebook gives each pixel a texton, and knows which textons are seldom neighbours.
type codebook struct {
	w, h int
	// pixels has a margin of maxRadius, which repeats the image's border.
	pixels *raster.Grid[uint8]
	// surprise is minus the logarithm of the chance that two nearby pixels of
	// this image have these two textons.
	surprise [textons][textons]float32
}

// at is the index of the image's pixel (x, y).
func (c *codebook) at(x, y int) int { return (y+maxRadius)*c.pixels.W + x + maxRadius }

func (c *codebook) texton(x, y int) uint8 { return c.pixels.Pix[c.at(x, y)] }

// codebooks clusters the descriptors from a random start. They are computed one
// after another, in the same memory.
func (f *pixelFeatures) codebooks(rng *rand.Rand) (all [descriptors]*codebook) {
	planes, giveBack := borrowPlanes(texturePlanes, f.relief)
	defer giveBack()
	var quantised [descriptors][]uint8
	blurInto(planes[0], f.lab[0], 0.7)
	quantised[colourDescriptor] = cluster([]*plane{planes[0], f.lab[1], f.lab[2]}, rng)
	quantised[slopeDescriptor] = f.describeSurface(planes[:surfacePlanes])
	quantised[surfaceDescriptor] = cluster(planes[:surfacePlanes], rng)
	f.describeTexture(planes)
	quantised[textureDescriptor] = cluster(planes, rng)

	for d, textonOf := range quantised {
		all[d] = newCodebook(&raster.Grid[uint8]{W: f.relief.W, H: f.relief.H, Pix: textonOf}, rng)
	}
	return all
}

// pad adds a margin of maxRadius, which repeats the border.
func pad(g *raster.Grid[uint8]) *raster.Grid[uint8] {
	padded := raster.New[uint8](g.W+2*maxRadius, g.H+2*maxRadius)
	for y := range padded.H {
		from, to := row(g, min(max(y-maxRadius, 0), g.H-1)), row(padded, y)
		copy(to[maxRadius:], from)
		for x := range maxRadius {
			to[x], to[maxRadius+g.W+x] = from[0], from[g.W-1]
		}
	}
	return padded
}

// newCodebook estimates the surprise from random pairs of pixels 2 to 8 apart.
func newCodebook(textonOf *raster.Grid[uint8], rng *rand.Rand) *codebook {
	const offsets, pairsEach = 64, 3000
	// unseen is added to every count, which bounds the surprise.
	const unseen = 5
	c := &codebook{w: textonOf.W, h: textonOf.H, pixels: pad(textonOf)}
	var counts [textons][textons]int32
	pixels := make([]int, pairsEach)
	for range offsets {
		distance := 2 + float64(6*rng.Float64())
		sin, cos := math.Sincos(2 * math.Pi * rng.Float64())
		offset := int(math.Round(distance*sin))*c.pixels.W + int(math.Round(distance*cos))
		// Drawing all the pixels first lets the processor fetch many at once.
		for k := range pixels {
			pixels[k] = c.at(rng.IntN(c.w), rng.IntN(c.h))
		}
		for _, i := range pixels {
			counts[c.pixels.Pix[i]][c.pixels.Pix[i+offset]]++
		}
	}
	for a := range textons {
		for b := range textons {
			c.surprise[a][b] = -log(float32(counts[a][b]+counts[b][a]+unseen) / (2 * offsets * pairsEach))
		}
	}
	return c
}

// cluster runs k-means on a sample of the pixels, and returns every pixel's
// nearest centre.
func cluster(planes []*plane, rng *rand.Rand) []uint8 {
	const samples, rounds = 4000, 8
	chosen := lo.Times(samples, func(int) int { return rng.IntN(len(planes[0].Pix)) })
	var all, sample [][]float32
	var centres [][textons]float32
	for _, p := range planes {
		values := lo.Map(chosen, func(pixel, _ int) float32 { return p.Pix[pixel] })
		all, sample = append(all, p.Pix), append(sample, values)
		centres = append(centres, [textons]float32(values))
	}
	for range rounds {
		textonOf := vector.Nearest(sample, centres)
		var counts [textons]int
		for _, texton := range textonOf {
			counts[texton]++
		}
		for d, values := range sample {
			var sums [textons]float32
			for i, texton := range textonOf {
				sums[texton] += values[i]
			}
			for texton, count := range counts {
				if count > 0 {
					centres[d][texton] = sums[texton] / float32(count)
				}
			}
		}
	}
	return vector.Nearest(all, centres)
}

// histogram counts textons.
type histogram = [textons]float32

// chiSquared is the χ² distance, on 0..1, of two histograms with these totals.
func chiSquared(a, b *histogram, totalA, totalB float32) (sum float32) {
	const tiny = 1e-9 // It keeps an empty bin from dividing by zero.
	perA, perB := 1/totalA, 1/totalB
	for i := range a {
		p, q := times(a[i], perA), times(b[i], perB)
		sum += square(p-q) / (p + q + tiny)
	}
	return sum / 2
}

// maxRadius bounds how far from a sample any pixel is read.
const maxRadius = 30

// directions is the number of normals for which discs are laid out.
const directions = 16

// disc holds pairs of pixels that mirror each other in a sample's tangent, as
// offsets from its first pixel. It is indexed by whether the crack is one below
// that pixel, and by direction.
type disc [2][directions][][2]int32

// newDisc spreads points evenly, along a sunflower's spiral. A large disc is
// sampled sparsely.
func newDisc(radius float64, stride int) *disc {
	const goldenAngle = 2.39996
	points := 2 * int(min(math.Pi/2*radius*radius, 40+float64(5*radius)))
	d := new(disc)
	for i := range points {
		sin, cos := math.Sincos(float64(i) * goldenAngle)
		if cos <= 0 {
			continue
		}
		distance := float32(radius * math.Sqrt((float64(i)+0.5)/float64(points)))
		across, along := times(distance, float32(cos))+0.3, times(distance, float32(sin))
		for direction := range directions {
			sin, cos := math.Sincos(math.Pi * float64(direction) / directions)
			for below := range 2 {
				offset := func(across float32) int32 {
					x := times(across, float32(cos)) - times(along, float32(sin)) + float32(1-below)/2
					y := times(across, float32(sin)) + times(along, float32(cos)) + float32(below)/2
					return int32(math.Round(float64(y)))*int32(stride) + int32(math.Round(float64(x)))
				}
				d[below][direction] = append(d[below][direction], [2]int32{offset(across), offset(-across)})
			}
		}
	}
	return d
}

// around returns the pairs of the disc that is turned to a sample's normal.
func (d *disc) around(p sample) [][2]int32 {
	_, below := p.next()
	return d[below][p.direction]
}

// surpriseAcross is the mean surprise of the pairs that straddle the sample.
func (c *codebook) surpriseAcross(p sample, d *disc) (sum float32) {
	pixels, centre, pairs := c.pixels.Pix, c.at(p.x, p.y), d.around(p)
	for _, pair := range pairs {
		// The remainders change nothing, but spare two checks of bounds.
		sum += c.surprise[pixels[centre+int(pair[0])]%textons][pixels[centre+int(pair[1])]%textons]
	}
	return sum / float32(len(pairs))
}

// differenceAcross is the logarithm of the χ² distance between the textons in the
// two halves of the disc.
func (c *codebook) differenceAcross(p sample, d *disc) float32 {
	pixels, centre, pairs := c.pixels.Pix, c.at(p.x, p.y), d.around(p)
	var one, other histogram
	vector.CountPairs(&one, &other, pixels, centre, pairs)
	return log(0.02 + chiSquared(&one, &other, float32(len(pairs)), float32(len(pairs))))
}
