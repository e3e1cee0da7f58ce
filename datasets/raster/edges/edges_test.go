package edges

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// plainThin is Guo and Hall's algorithm as Lam, Lee and Suen state it, with the
// neighbours x[1]..x[8] counted anticlockwise from the east.
func plainThin(mask *raster.Mask) *raster.Mask {
	steps := [10][2]int{1: {1, 0}, {1, -1}, {0, -1}, {-1, -1}, {-1, 0}, {-1, 1}, {0, 1}, {1, 1}, {1, 0}}
	subiteration := func(m *raster.Mask, first bool) *raster.Mask {
		next := &raster.Mask{W: m.W, H: m.H, Pix: slices.Clone(m.Pix)}
		for i := range m.Pix {
			var x [10]bool
			for k, step := range steps {
				u, v := i%m.W+step[0], i/m.W+step[1]
				x[k] = u >= 0 && u < m.W && v >= 0 && v < m.H && m.At(u, v)
			}
			var crossings, n1, n2 int
			for k := 1; k <= 4; k++ {
				if !x[2*k-1] && (x[2*k] || x[2*k+1]) {
					crossings++
				}
				if x[2*k-1] || x[2*k] {
					n1++
				}
				if x[2*k] || x[2*k+1] {
					n2++
				}
			}
			kept := first && (x[2] || x[3] || !x[8]) && x[1] || !first && (x[6] || x[7] || !x[4]) && x[5]
			if n := min(n1, n2); crossings == 1 && n >= 2 && n <= 3 && !kept {
				next.Pix[i] = false
			}
		}
		return next
	}
	for {
		next := subiteration(subiteration(mask, true), false)
		if slices.Equal(next.Pix, mask.Pix) {
			return mask
		}
		mask = next
	}
}

func randomMap(seed uint64) *raster.Map {
	random := rand.New(rand.NewPCG(seed, 0))
	m := raster.New[float64]([]int{1, 7, 63, 64, 65, 140}[seed%6], 1+random.IntN(24))
	for i := range m.Pix {
		m.Pix[i] = float64(random.IntN(11)) / 10
	}
	return Blur(m, float64(seed%4)/2)
}

func atOrAbove(m *raster.Map, threshold float64) *raster.Mask {
	mask := raster.New[bool](m.W, m.H)
	for i, v := range m.Pix {
		mask.Pix[i] = v >= threshold
	}
	return mask
}

func picture(mask *raster.Mask) string {
	var rows []string
	for row := range slices.Chunk(mask.Pix, mask.W) {
		line := []byte(strings.Repeat(".", mask.W))
		for x, on := range row {
			if on {
				line[x] = '#'
			}
		}
		rows = append(rows, string(line))
	}
	return strings.Join(rows, "/")
}

func TestThinEqualsThePlainAlgorithm(t *testing.T) {
	for seed := range uint64(120) {
		mask := atOrAbove(randomMap(seed), float64(seed%7)/10)
		if got, want := picture(Thin(mask)), picture(plainThin(mask)); got != want {
			t.Fatalf("seed %d:\n got %s\nwant %s", seed, got, want)
		}
	}
}

func TestThinWordsEqualsItsPlainTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for trial := range 2000 {
		stride, first := 1+random.IntN(9), trial%2 == 0
		got, want := make([]uint64, bandRows*stride), make([]uint64, bandRows*stride)
		window := make([]uint64, len(got)+2*stride+2)
		for i := range window {
			a, b := random.Uint64(), random.Uint64()
			window[i] = []uint64{a, a & b, a | b, 1 << (a % 64), 0}[trial%5]
		}
		changed := thinWords(got, window, stride, first)
		if changed != thinWordsPlain(want, window, stride, first) || !slices.Equal(got, want) {
			t.Fatalf("trial %d: got %x, want %x", trial, got, want)
		}
	}
}

func TestAddWeightedEqualsItsPlainTwin(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	numbers := func(count int) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = random.NormFloat64()
		}
		return values
	}
	for trial := range 700 {
		got, weights := numbers(trial%70), numbers(1+trial/70)
		want, rows := slices.Clone(got), make([][]float64, len(weights))
		for k := range rows {
			rows[k] = numbers(len(got) + k)
		}
		addWeighted(got, rows, weights)
		addWeightedPlain(want, rows, weights)
		if !slices.Equal(got, want) {
			t.Fatalf("trial %d: got %v, want %v", trial, got, want)
		}
	}
}

func TestSweepEqualsThresholdingAfresh(t *testing.T) {
	thresholds := []float64{0.1, 0.3, 0.45, 0.46, 0.5, 0.7, 0.9}
	for seed := range uint64(60) {
		strengths, thin := randomMap(seed), seed%5 > 0
		got, visited := raster.New[bool](strengths.W, strengths.H), 0
		for k, change := range Sweep(strengths, thresholds, thin) {
			for _, i := range slices.Concat(change.Added, change.Removed) {
				got.Pix[i] = !got.Pix[i]
			}
			want := atOrAbove(strengths, thresholds[k])
			if thin {
				want = Thin(want)
			}
			if visited++; !slices.Equal(got.Pix, want.Pix) || k != len(thresholds)-visited {
				t.Fatalf("seed %d, threshold %d:\n got %s\nwant %s", seed, k, picture(got), picture(want))
			}
		}
	}
}

func TestFromLabelsMarksTheUpperAndLeftSide(t *testing.T) {
	labels := &raster.Labels{W: 5, H: 4, Pix: []int32{
		0, 0, 0, 0, 0,
		0, 0, 0, 0, 0,
		0, 0, 0, 1, 1,
		0, 0, 0, 1, 1,
	}}
	if got, want := picture(FromLabels(labels)), "...../...##/..#../..#.."; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestHierarchy(t *testing.T) {
	ucm2 := &raster.Map{W: 7, H: 3, Pix: []float64{
		0, 0, 0.2, 0, 0.6, 0, 0,
		0, 0, 0.2, 0, 0.6, 0, 0,
		0, 0, 0.2, 0, 0.6, 0, 0,
	}}
	if got, want := FromHierarchy(ucm2).Pix, []float64{0.2, 0.6, 0}; !slices.Equal(got, want) {
		t.Errorf("strengths are %v, want %v", got, want)
	}
	for threshold, want := range map[float64][]int32{0.1: {0, 1, 2}, 0.2: {0, 0, 1}, 0.6: {0, 0, 0}} {
		if got := Cut(ucm2, threshold).Pix; !slices.Equal(got, want) {
			t.Errorf("regions at %g are %v, want %v", threshold, got, want)
		}
	}
}

func greyRow(values ...uint8) *raster.RGB {
	img := raster.New[raster.Color](len(values), 1)
	for i, v := range values {
		img.Pix[i] = raster.Color{v, v, v}
	}
	return img
}

func TestRemoveSmallJoinsTheNearestColor(t *testing.T) {
	img := greyRow(10, 10, 10, 180, 200, 200, 10, 10)
	labels := &raster.Labels{W: 8, H: 1, Pix: []int32{5, 5, 5, 7, 9, 9, 5, 5}}
	for minSize, want := range map[int][]int32{
		0:       labels.Pix,
		2:       {0, 0, 0, 1, 1, 1, 0, 0}, // the two pieces of region 5 stay one region
		3:       {0, 0, 0, 1, 1, 1, 1, 1},
		1 << 30: {0, 0, 0, 0, 0, 0, 0, 0},
	} {
		if got := RemoveSmall(img, labels, minSize).Pix; !slices.Equal(got, want) {
			t.Errorf("min size %d gives %v, want %v", minSize, got, want)
		}
	}
}

func TestRemoveSmallLeavesNoSmallPiece(t *testing.T) {
	for seed := range uint64(60) {
		m, minSize := randomMap(seed), 2+int(seed)
		img, labels := raster.New[raster.Color](m.W, m.H), raster.New[int32](m.W, m.H)
		for i, v := range m.Pix {
			img.Pix[i][0], labels.Pix[i] = uint8(255*v), int32(8*v)
		}
		pieces, count := raster.Pieces(RemoveSmall(img, labels, minSize))
		areas := make([]int, count)
		for _, piece := range pieces.Pix {
			areas[piece]++
		}
		if least := slices.Min(areas); least < min(minSize, len(m.Pix)) {
			t.Fatalf("seed %d: a piece of %d pixels is left", seed, least)
		}
	}
}

func TestCannyKeepsOnlyBordersOfUnlikeColors(t *testing.T) {
	img, labels := raster.New[raster.Color](24, 3), raster.New[int32](24, 3)
	for i := range img.Pix {
		labels.Pix[i] = int32(i % 24 / 8)
		grey := []uint8{100, 104, 200}[labels.Pix[i]]
		img.Pix[i] = raster.Color{grey, grey, grey}
	}
	const row = "...............#........"
	if got := picture(Canny(img, labels)); got != row+"/"+row+"/"+row {
		t.Errorf("got %s", got)
	}
}

func TestCannyStrengthsEqualPlainHysteresis(t *testing.T) {
	const sigma, lowRatio = 1, 0.5
	for seed := range uint64(24) {
		m := randomMap(seed)
		img := raster.New[raster.Color](m.W, m.H)
		for i, v := range m.Pix {
			img.Pix[i] = raster.Color{uint8(255 * v), uint8(255 * m.Pix[len(m.Pix)-1-i]), 0}
		}
		ridges, strengths := gradientRidges(img, sigma), CannyStrengths(img, sigma, lowRatio)
		for _, high := range []float64{0.05, 0.1, 0.2, 0.3} {
			want := atOrAbove(ridges, high)
			for grew := true; grew; {
				grew = false
				for i, v := range ridges.Pix {
					for n := 0; n < 9 && !want.Pix[i] && v >= lowRatio*high; n++ {
						if want.At(min(max(i%m.W+n%3-1, 0), m.W-1), min(max(i/m.W+n/3-1, 0), m.H-1)) {
							want.Pix[i], grew = true, true
						}
					}
				}
			}
			if !slices.Equal(atOrAbove(strengths, high).Pix, want.Pix) {
				t.Fatalf("seed %d differs at threshold %g", seed, high)
			}
		}
	}
}

func TestSuppressKeepsTheCrestOfARidge(t *testing.T) {
	ridge := raster.New[float64](21, 21)
	for i := range ridge.Pix {
		ridge.Pix[i] = max(0, 1-0.2*float64(max(i%21-10, 10-i%21)))
	}
	crests := Suppress(ridge)
	for x := range 21 {
		if got := crests.At(x, 10); (x == 10) != (got > 0.89 && got < 0.91) || x != 10 && got != 0 {
			t.Errorf("column %d holds %g", x, got)
		}
	}
	if crests.At(10, 0) != 0 || crests.At(10, 2) != 92.0/255 {
		t.Errorf("rows 0 and 2 fade to %g and %g", crests.At(10, 0), crests.At(10, 2))
	}
}

func BenchmarkThin(b *testing.B) {
	mask := atOrAbove(randomMap(11), 0.45)
	for name, thin := range map[string]func(*raster.Mask) *raster.Mask{"packed": Thin, "plain": plainThin} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				thin(mask)
			}
		})
	}
}

func TestSuppressionRefusesBadRecipes(t *testing.T) {
	for _, s := range []Suppression{{Radius: -1}, {Radius: 101}, {Margin: 0.01}, {Margin: 104}, {Margin: math.NaN()}} {
		if s.Validate() == nil {
			t.Errorf("%v: no error", s)
		}
	}
	if err := (Suppression{Radius: 4, Margin: 1}).Validate(); err != nil {
		t.Error(err)
	}
}

// gradient takes central differences, and one-sided ones at the border.
func gradient(p *plane) (dx, dy *plane) {
	dx, dy = raster.New[float64](p.W, p.H), raster.New[float64](p.W, p.H)
	for i := range p.Pix {
		x, y := i%p.W, i/p.W
		left, right, up, down := max(x-1, 0), min(x+1, p.W-1), max(y-1, 0), min(y+1, p.H-1)
		dx.Pix[i] = (p.At(right, y) - p.At(left, y)) / float64(max(right-left, 1))
		dy.Pix[i] = (p.At(x, down) - p.At(x, up)) / float64(max(down-up, 1))
	}
	return dx, dy
}

// plainSuppress follows the definition, a whole plane at a time.
func plainSuppress(s Suppression, e *raster.Map) *raster.Map {
	if !s.NoSmooth {
		e = triangle(e, 1)
	}
	ex, ey := gradient(triangle(e, 4))
	exx, _ := gradient(ex)
	exy, eyy := gradient(ey)
	fade := func(i, n int) float64 {
		width := min(5, e.W/2, e.H/2)
		if inset := min(i, n-1-i); inset < width {
			return float64(inset) / float64(width)
		}
		return 1
	}
	crests := raster.New[float64](e.W, e.H)
	for i, v := range e.Pix {
		x, y := i%e.W, i/e.W
		crests.Pix[i] = math.Round(v*fade(x, e.W)*fade(y, e.H)*255) / 255
		nx, ny := unit(exx.Pix[i]+1e-5, eyy.Pix[i]*sign(-exy.Pix[i]))
		for d := -float64(s.Radius); d <= float64(s.Radius); d++ {
			if s.Margin*v < bilinear(e, float64(x)+float64(d*nx), float64(y)+float64(d*ny)) {
				crests.Pix[i] = 0
			}
		}
	}
	return crests
}

func TestSuppressionEqualsItsDefinition(t *testing.T) {
	for seed := range uint64(120) {
		s := Suppression{Radius: 1 + int(seed%5), Margin: 1.02, NoSmooth: seed%7 < 3}
		strengths := randomMap(seed)
		if !slices.Equal(s.Apply(strengths).Pix, plainSuppress(s, strengths).Pix) {
			t.Fatalf("seed %d, %v: the maps differ", seed, s)
		}
	}
}
