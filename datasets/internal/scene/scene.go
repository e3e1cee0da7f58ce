// Package scene draws synthetic images together with their exact regions.
//
// All arithmetic is in integers, and the random numbers come straight from a
// fixed generator, so a scene is the same on every processor and Go release.
package scene

import (
	"math/rand/v2"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// The size of every scene.
const (
	width  = 160
	height = 120
)

type random struct{ *rand.PCG }

// between returns a number on low..high, ends included.
func (r random) between(low, high int) int { return low + int(r.Uint64()%uint64(high-low+1)) }

// noise is bell-shaped, with a standard deviation of about 1.2·amount.
func (r random) noise(amount int) int {
	sum := 0
	for range 4 {
		sum += r.between(-amount, amount)
	}
	return sum
}

// wave is a smooth wave on -256..256, made of parabolas.
func wave(t, period int) int {
	phase := (t%period + period) % period * 1024 / period
	if phase < 512 {
		return phase * (512 - phase) / 256
	}
	return (phase - 512) * (phase - 1024) / 256
}

// A shade gives the change in brightness at a pixel.
type shade func(x, y int) int

// A layer hides the layers before it wherever it covers them.
type layer struct {
	covers func(x, y int) bool
	color  [3]int
	shades []shade
	// tints, if any, change the red, green and blue each on its own.
	tints []shade
}

func everywhere(_, _ int) bool { return true }

func draw(r random, layers []layer, noise int) (*raster.RGB, *raster.Labels) {
	img, labels := raster.New[raster.Color](width, height), raster.New[int32](width, height)
	for i := range img.Pix {
		x, y := i%width, i/width
		top := len(layers) - 1
		for !layers[top].covers(x, y) {
			top--
		}
		light := 0
		for _, s := range layers[top].shades {
			light += s(x, y)
		}
		for c, v := range layers[top].color {
			if tints := layers[top].tints; tints != nil {
				v += tints[c](x, y)
			}
			img.Pix[i][c] = uint8(min(max(v+light+r.noise(noise), 0), 255))
		}
		labels.Pix[i] = int32(top)
	}
	labels, _ = raster.Renumber(labels)
	return img, labels
}

var palette = [][3]int{
	{190, 70, 60}, {215, 175, 70}, {80, 90, 180}, {150, 85, 160},
	{215, 205, 190}, {65, 60, 65}, {205, 125, 60}, {60, 160, 165},
}

// Landscape draws scene number n: sky, ground and three objects. All are
// shaded and noisy, the ground is mottled, and one object is striped or spotted.
func Landscape(n int) (*raster.RGB, *raster.Labels) {
	r := random{rand.NewPCG(uint64(n), 1)}
	horizon, period, shift := r.between(45, 75), r.between(90, 200), r.between(0, 200)
	layers := []layer{
		{
			covers: everywhere,
			color:  [3]int{r.between(120, 150), r.between(160, 185), r.between(200, 220)},
			shades: []shade{slope(r, 25)},
		},
		{
			covers: func(x, y int) bool { return y > horizon+wave(x+shift, period)/32 },
			color:  [3]int{r.between(70, 110), r.between(115, 145), r.between(55, 80)},
			shades: []shade{slope(r, 20), mottle(r, 5, 14)},
		},
	}
	firstColor, textured := r.between(0, len(palette)-1), r.between(0, 2)
	for i := range 3 {
		cx, cy := 30+50*i+r.between(-6, 6), r.between(35, 85)
		covers := ellipse(r, cx, cy, 16, 26)
		if r.between(0, 1) == 0 {
			covers = polygon(r, cx, cy)
		}
		shades := []shade{glow(cx-r.between(0, 10), cy-r.between(0, 10))}
		if i == textured {
			texture := stripes(r.between(1, 2), r.between(-2, 2), r.between(9, 14), r.between(14, 26))
			if n%2 == 1 {
				texture = spots(r.between(7, 10), r.between(22, 36))
			}
			shades = append(shades, texture)
		}
		layers = append(layers, layer{covers: covers, color: palette[(firstColor+3*i)%len(palette)], shades: shades})
	}
	return draw(r, layers, r.between(2, 5))
}

// Camouflage draws scene number n: an object (label 1) on a background (label
// 0). Both have the same colours in the same amounts, in stripes that differ
// only in direction.
func Camouflage(n int) (*raster.RGB, *raster.Labels) {
	r := random{rand.NewPCG(uint64(n), 2)}
	color := [3]int{r.between(120, 150), r.between(110, 135), r.between(85, 110)}
	period := r.between(4, 6)
	across, down := stripes(1, 0, period, 60), stripes(0, 1, period, 60)
	if n%2 == 1 {
		across, down = down, across
	}
	object := ellipse(r, r.between(70, 90), r.between(55, 65), 32, 42)
	return draw(r, []layer{
		{covers: everywhere, color: color, shades: []shade{across}},
		{covers: object, color: color, shades: []shade{down}},
	}, 3)
}

// ellipse is sheared, so that its axes are not the image's.
func ellipse(r random, cx, cy, minRadius, maxRadius int) func(x, y int) bool {
	a, b, shear := r.between(minRadius, maxRadius), r.between(minRadius, maxRadius), r.between(-3, 3)
	return func(x, y int) bool {
		u, v := 8*(x-cx)+shear*(y-cy), 8*(y-cy)
		return u*u*b*b+v*v*a*a <= 64*a*a*b*b
	}
}

// polygon is a quadrilateral with a corner in each quadrant around its centre.
func polygon(r random, cx, cy int) func(x, y int) bool {
	corners := [4][2]int{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}}
	for i, c := range corners {
		corners[i] = [2]int{cx + c[0]*r.between(11, 23), cy + c[1]*r.between(13, 28)}
	}
	return func(x, y int) bool {
		for i, p := range corners {
			q := corners[(i+1)%4]
			if (q[0]-p[0])*(y-p[1]) < (q[1]-p[1])*(x-p[0]) {
				return false
			}
		}
		return true
	}
}

func slope(r random, amount int) shade {
	across, down := r.between(-amount, amount), r.between(amount/2, amount)
	return func(x, y int) int { return across*(2*x-width)/width + down*(2*y-height)/height }
}

// glow falls off around a highlight, as on a round object.
func glow(cx, cy int) shade {
	return func(x, y int) int { return 15 - ((x-cx)*(x-cx)+(y-cy)*(y-cy))/32 }
}

func stripes(dx, dy, period, amount int) shade {
	return func(x, y int) int { return amount * wave(dx*x+dy*y, period) / 256 }
}

func spots(period, amount int) shade {
	return func(x, y int) int { return amount * wave(x, period) * wave(y, period) / (256 * 256) }
}

// mottle interpolates random values on a lattice of the given spacing.
func mottle(r random, spacing, amount int) shade {
	lattice := raster.New[int](width/spacing+2, height/spacing+2)
	for i := range lattice.Pix {
		lattice.Pix[i] = r.between(-amount, amount)
	}
	return func(x, y int) int {
		i, j, u, v := x/spacing, y/spacing, x%spacing, y%spacing
		row := func(j int) int { return lattice.At(i, j)*(spacing-u) + lattice.At(i+1, j)*u }
		return (row(j)*(spacing-v) + row(j+1)*v) / (spacing * spacing)
	}
}

// Hard draws scene number n: overlapping objects on two backgrounds, made to be
// as hard as a photograph. Every surface is blotched and patterned about as
// strongly as it differs from the next. Its markings, and a shadow that falls
// across the scene, have sharp edges that are no region's boundary.
func Hard(n int) (*raster.RGB, *raster.Labels) {
	const objects = 6
	r := random{rand.NewPCG(uint64(n), 3)}
	sceneColor := [3]int{r.between(110, 150), r.between(110, 145), r.between(90, 130)}
	shadow := castShadow(r, 36)
	surface := func(covers func(x, y int) bool) layer {
		spacing := r.between(6, 20)
		return layer{
			covers: covers,
			color:  near(r, sceneColor, 28),
			shades: []shade{slope(r, 24), markings(r), pattern(r), shadow},
			tints:  []shade{mottle(r, spacing, 26), mottle(r, spacing, 26), mottle(r, spacing, 26)},
		}
	}

	horizon, period := r.between(35, 85), r.between(70, 160)
	layers := []layer{
		surface(everywhere),
		surface(func(x, y int) bool { return y > horizon+wave(x, period)/24 }),
	}
	for i := range objects {
		cx, cy := 32+48*(i%3)+r.between(-14, 14), 36+48*(i/3)+r.between(-14, 14)
		covers := ellipse(r, cx, cy, 12, 30)
		if r.between(0, 2) == 0 {
			covers = polygon(r, cx, cy)
		}
		layers = append(layers, surface(covers))
	}
	img, labels := draw(r, layers, 8)
	return blur(img), labels
}

// blur softens edges as a lens does, by the 3×3 binomial filter.
func blur(img *raster.RGB) *raster.RGB {
	taps := [3]int{1, 2, 1}
	blurred := raster.New[raster.Color](img.W, img.H)
	for i := range blurred.Pix {
		for c := range 3 {
			sum := 0
			for tap := range 9 {
				dx, dy := tap%3, tap/3
				pixel := img.At(raster.Mirror(i%img.W+dx-1, img.W), raster.Mirror(i/img.W+dy-1, img.H))
				sum += taps[dx] * taps[dy] * int(pixel[c])
			}
			blurred.Pix[i][c] = uint8((sum + 8) / 16)
		}
	}
	return blurred
}

// markings are patches with sharp outlines, as on a cow's hide.
func markings(r random) shade {
	field, contrast := mottle(r, r.between(9, 18), 100), r.between(-60, 60)
	return func(x, y int) int { return lo.Ternary(field(x, y) > 25, contrast, 0) }
}

// near moves each channel of a colour by at most spread.
func near(r random, color [3]int, spread int) [3]int {
	for c := range color {
		color[c] += r.between(-spread, spread)
	}
	return color
}

// pattern is one of fine grain, coarse blotches, stripes and spots.
func pattern(r random) shade {
	switch r.between(0, 3) {
	case 0:
		return mottle(r, 2, r.between(10, 30))
	case 1:
		return mottle(r, 5, r.between(15, 35))
	case 2:
		return stripes(r.between(1, 2), r.between(-2, 2), r.between(9, 22), r.between(8, 22))
	default:
		return spots(r.between(7, 16), r.between(12, 32))
	}
}

// castShadow darkens a wavy band from the top of the scene to the bottom.
func castShadow(r random, depth int) shade {
	left, breadth, lean, period := r.between(30, 100), r.between(18, 36), r.between(-4, 4), r.between(40, 90)
	return func(x, y int) int {
		across := x - left - lean*(y-height/2)/8 - wave(y, period)/48
		return lo.Ternary(across >= 0 && across < breadth, -depth, 0)
	}
}
