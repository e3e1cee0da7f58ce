package multiscale

import (
	"image"
	"image/color"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"golang.org/x/image/draw"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// These tests compare each fast path with a plain way to the same result.

func TestBlurEqualsThatOfEdges(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		w, h, sigma := 1+rng.IntN(80), 1+rng.IntN(30), 0.3+3*rng.Float64()
		p, wide := raster.New[float32](w, h), raster.New[float64](w, h)
		for i := range p.Pix {
			p.Pix[i] = float32(100 * rng.NormFloat64())
			wide.Pix[i] = float64(p.Pix[i])
		}
		blurInto(p, p, sigma)
		for i, want := range edges.Blur(wide, sigma).Pix {
			if p.Pix[i] != float32(want) {
				t.Fatalf("%d×%d, sigma %v: pixel %d is %v, want %v", w, h, sigma, i, p.Pix[i], want)
			}
		}
	}
}

func TestResizeEqualsThatOfDraw(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	side := func() int { return 1 + rng.IntN(70) }
	for range 200 {
		img := raster.New[raster.Color](side(), side())
		from, to := image.NewRGBA(image.Rect(0, 0, img.W, img.H)), image.NewRGBA(image.Rect(0, 0, side(), side()))
		for i := range img.Pix { // Green is all or nothing, so that the filter overshoots.
			c := raster.Color{uint8(rng.IntN(256)), uint8(255 * rng.IntN(2)), uint8(i)}
			img.Pix[i] = c
			from.SetRGBA(i%img.W, i/img.W, color.RGBA{c[0], c[1], c[2], 255})
		}
		draw.CatmullRom.Scale(to, to.Rect, from, from.Rect, draw.Src, nil)
		for i, got := range resize(img, to.Rect.Dx(), to.Rect.Dy()).Pix {
			if want := raster.Color(to.Pix[4*i:]); got != want {
				t.Fatalf("%v to %v: pixel %d is %v, want %v", from.Rect, to.Rect, i, got, want)
			}
		}
	}
}

func TestSlopeDirectionEqualsTheArcTangents(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500_000 {
		// Angles crowd around the multiples of 15°, where the direction may change.
		angle := float64(rng.IntN(24))*math.Pi/12 + rng.NormFloat64()*math.Pow(10, -9*rng.Float64())
		sin, cos := math.Sincos(angle)
		size := 0.8 + 70*rng.Float64()
		dx, dy := float32(size*cos), float32(size*sin)
		if got, want := slopeDirection(dx, dy), direction(dx, dy, slopeDirections); got != want {
			t.Fatalf("(%v, %v): direction %d, want %d", dx, dy, got, want)
		}
	}
}

func TestPairNumbersEqualAMaps(t *testing.T) {
	rng, numbers, want := rand.New(rand.NewPCG(1, 1)), newPairNumbers(0), map[labelPair]int32{}
	for range 10_000 {
		pair := labelPair{rng.Int32N(70), rng.Int32N(70)}
		if _, seen := want[pair]; !seen {
			want[pair] = int32(len(want))
		}
		if got := numbers.of(pair); got != want[pair] {
			t.Fatalf("%v has number %d, want %d", pair, got, want[pair])
		}
	}
}

func TestLinkQueuePopsInOrder(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var queue linkQueue
	var waiting []uint64 // Each is 100 times an entry's high half plus its low one.
	for range 5000 {
		if len(waiting) == 0 || rng.IntN(5) < 3 {
			v := rng.Uint64N(2000)
			queue.push(linkEntry{v / 100, v % 100})
			waiting = append(waiting, v)
			continue
		}
		slices.Sort(waiting)
		if got := queue.pop(); 100*got.high+got.low != waiting[0] {
			t.Fatalf("popped %v, want %d", got, waiting[0])
		}
		waiting = waiting[1:]
	}
}
