package multiscale

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

// spot is a disc on a background, with its truth.
func spot(w, h, noise int) (*raster.RGB, *raster.Labels) {
	rng, img, truth := rand.New(rand.NewPCG(1, 2)), raster.New[raster.Color](w, h), raster.New[int32](w, h)
	for i := range img.Pix {
		base := [3]int{60, 120, 70}
		if math.Hypot(float64(i%w-w/2), float64(i/w-h/2)) < float64(h)/4 {
			base, truth.Pix[i] = [3]int{170, 80, 60}, 1
		}
		for c := range base {
			img.Pix[i][c] = uint8(base[c] + rng.IntN(noise+1))
		}
	}
	return img, truth
}

func segment(t *testing.T, p Params, img *raster.RGB) raster.Segmentation {
	t.Helper()
	seg, err := p.Segment(t.Context(), img)
	if err != nil {
		t.Fatal(err)
	}
	return seg
}

func TestFindsAnObjectAtAnyWorkingSize(t *testing.T) {
	for _, c := range []struct{ noise, maxPixels int }{{0, 160_000}, {40, 160_000}, {40, 10_000}} {
		img, truth := spot(200, 150, c.noise)
		p := Default()
		p.MaxPixels = c.maxPixels
		got := segment(t, p, img).Labels
		agreement := metrics.Compare(got.Pix, truth.Pix).Normalized
		if agreement < 0.93 || slices.Max(got.Pix)-slices.Min(got.Pix) != 1 {
			t.Errorf("%+v: I_N %.3f with labels up to %d; want 0.93 with two regions",
				c, agreement, slices.Max(got.Pix))
		}
	}
}

// checkHierarchy checks the sizes, that the levels are on 0..1, and that at each threshold
// a crack is drawn exactly where it parts two regions. Such contours are closed and nested.
func checkHierarchy(t *testing.T, seg raster.Segmentation, w, h int, thresholds ...float64) {
	t.Helper()
	ucm2 := seg.Hierarchy
	if seg.Labels.W != w || seg.Labels.H != h || !(slices.Min(ucm2.Pix) >= 0 && slices.Max(ucm2.Pix) <= 1) {
		t.Fatalf("%d×%d: labels of %d×%d, or a level outside 0..1", w, h, seg.Labels.W, seg.Labels.H)
	}
	for _, threshold := range thresholds {
		regions := edges.Cut(ucm2, threshold)
		for i, label := range regions.Pix {
			x, y := i%w, i/w
			if x+1 < w && (ucm2.At(2*x+2, 2*y+1) > threshold) != (label != regions.At(x+1, y)) ||
				y+1 < h && (ucm2.At(2*x+1, 2*y+2) > threshold) != (label != regions.At(x, y+1)) {
				t.Fatalf("%d×%d, threshold %v: a loose end at (%d, %d)", w, h, threshold, x, y)
			}
		}
	}
}

func TestContoursAreClosed(t *testing.T) {
	img, _ := spot(120, 90, 80)
	p := Default()
	for _, p.MaxPixels = range []int{160_000, 3000} {
		checkHierarchy(t, segment(t, p, img), img.W, img.H, 0, 0.01, 0.03, 0.1, 0.3)
	}
}

// The strong arc 0-2 is averaged with the weak 1-2 once 0 and 1 have joined.
func TestDendrogramAveragesByLength(t *testing.T) {
	m := &superpixels{count: 3, arcs: []arc{{a: 0, b: 1, length: 1}, {a: 1, b: 2, length: 3}, {a: 0, b: 2, length: 1}}}
	d := newDendrogram(m, []float32{0.125, 0.25, 0.75})
	got, want := []float32{d.level(0, 1), d.level(1, 2), d.level(2, 0)}, []float32{0.125, 0.375, 0.375}
	if !slices.Equal(got, want) {
		t.Errorf("levels %v, want %v", got, want)
	}
}

// A long sure border outweighs a short doubtful one, until γ is low enough.
func TestCommunitiesWeighAllTheirBonds(t *testing.T) {
	borders := []border{
		{a: 0, b: 1, length: 100, chance: 0.01},
		{a: 1, b: 2, length: 1, chance: 0.3}, {a: 0, b: 2, length: 10, chance: 0.9},
	}
	for gamma, want := range map[float32]bool{1: false, 0.1: true} {
		leaders := communities(3, borders, gamma, rand.New(rand.NewPCG(1, 1)))
		if leaders[0] != leaders[1] || (leaders[2] == leaders[0]) != want {
			t.Errorf("gamma %v: leaders %v", gamma, leaders)
		}
	}
}

func TestOnlyParametersChangeTheResult(t *testing.T) {
	img, _ := spot(80, 60, 80)
	p := Default()
	p.Replicas = 2
	want, err := p.Segment(pool.WithWorkers(t.Context(), 1), img)
	if err != nil || !cmp.Equal(segment(t, p, img), want) {
		t.Fatalf("the number of workers matters; error %v", err)
	}
	for _, name := range Cues() {
		if p.Omit = []string{name}; slices.Equal(segment(t, p, img).Hierarchy.Pix, want.Hierarchy.Pix) {
			t.Errorf("omitting %s changes nothing", name)
		}
	}
}

func TestOddShapes(t *testing.T) {
	for _, size := range [][2]int{{1, 1}, {2, 1}, {1, 3000}, {3000, 2}, {7, 7}} {
		img, _ := spot(size[0], size[1], 200)
		seg := segment(t, Params{Replicas: 2, MaxPixels: 1000, MinZoom: 0.25, MaxZoom: 3}, img)
		checkHierarchy(t, seg, img.W, img.H)
	}
}

func TestBadParametersAreNamed(t *testing.T) {
	err := Params{Threshold: math.NaN(), Omit: []string{"smell"}}.Validate()
	wantError(t, err, "replicas is 0", "threshold is NaN", "max_pixels is 0", "zoom runs from 0", `"smell"`)
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, want := range parts {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}
