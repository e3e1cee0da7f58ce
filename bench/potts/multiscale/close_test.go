package multiscale

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

func closed(t testing.TB, boundaries *raster.Map) raster.Segmentation {
	t.Helper()
	seg, err := Close(t.Context(), boundaries)
	check(t, err)
	return seg
}

// Column 29 of 60×100 pixels is drawn but for a gap in the middle, and marks the cracks
// to its right. The five pixels at each end fade from the crests, and so count as 3.5.
func TestClosingALineByHand(t *testing.T) {
	for _, c := range []struct {
		strength float64
		gap      int
	}{{1, 0}, {0.5, 0}, {1, 20}, {0.001, 20}} {
		line := raster.New[float64](60, 100)
		for y := range 50 - c.gap/2 {
			line.Set(29, y, c.strength)
			line.Set(29, 99-y, c.strength)
		}
		seg := closed(t, line)
		level, want := seg.Hierarchy.At(2*29+2, 2*10+1), c.strength*float64(97-c.gap)/100
		if math.Abs(level/want-1) > 0.03 || slices.Max(seg.Labels.Pix) != 1 {
			t.Errorf("%+v: level %v and %d regions, want %v and 2", c, level, slices.Max(seg.Labels.Pix)+1, want)
		}
	}
}

func TestClosingNoLineGivesOneRegion(t *testing.T) {
	speck, constant := raster.New[float64](60, 40), slices.Repeat([]float64{0.3}, 60*40)
	speck.Set(30, 20, 1)
	for i, m := range []*raster.Map{speck, raster.New[float64](60, 40), {W: 60, H: 40, Pix: constant}} {
		if last := slices.Max(closed(t, m).Labels.Pix); last != 0 {
			t.Errorf("map %d: %d regions", i, last+1)
		}
	}
}

// randomMap has values that are whole multiples of 1/steps.
func randomMap(w, h, steps int, rng *rand.Rand) *raster.Map {
	m := raster.New[float64](w, h)
	for i := range m.Pix {
		m.Pix[i] = float64(rng.IntN(steps+1)) / float64(steps)
	}
	return m
}

// The maps run from 1×1 up, and half are binary. Every processor must give the digest.
func TestClosingGivesTheRecordedNestedRegions(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var all []raster.Segmentation
	for i := range 100 {
		m := randomMap(1+i%10*5, 1+i/10*5, 1+254*rng.IntN(2), rng)
		seg := closed(t, m)
		top := slices.Max(seg.Hierarchy.Pix)
		checkHierarchy(t, seg, m.W, m.H, 0, top*rng.Float64(), top/2, top*0.9)
		if !cmp.Equal(seg.Labels, edges.Cut(seg.Hierarchy, top/2)) {
			t.Errorf("%d×%d: the labels are not the cut at half of %v", m.W, m.H, top)
		}
		all = append(all, seg)
	}
	if got, want := digest(all...), "da6b06ad162f15c3"; got != want {
		t.Errorf("digest %s, want %s", got, want)
	}
}

// The map parts the left from the right, and only the image shows the spot.
func TestLearnedClosingUsesBothSources(t *testing.T) {
	img, _ := spot(120, 90, 20)
	line, l := raster.New[float64](120, 90), DefaultLearned()
	for y := range line.H {
		line.Set(15, y, 1)
	}
	l.AutoCut = true
	seg, err := l.Close(t.Context(), img, line)
	check(t, err)
	if ground := seg.Labels.At(110, 45); ground == seg.Labels.At(5, 45) || ground == seg.Labels.At(60, 45) {
		t.Errorf("the line or the spot is missing from the middle row, %v", row(seg.Labels, 45))
	}
	_, err = l.Close(t.Context(), img, raster.New[float64](90, 120))
	wantError(t, err, "90×120", "120×90")
}

func TestClosingRefusesBadMapsAndStops(t *testing.T) {
	bad := map[string][]float64{"0×1": {}, "is NaN": {0, math.NaN()}, "is 255": {255}, "is -1": {-1}}
	for want, values := range bad {
		_, err := Close(t.Context(), &raster.Map{W: len(values), H: 1, Pix: values})
		wantError(t, err, want)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Close(ctx, raster.New[float64](9, 9)); !errors.Is(err, context.Canceled) {
		t.Errorf("interrupted: %v", err)
	}
}

func TestClosingGPBsBoundariesRegainsItsScores(t *testing.T) {
	if os.Getenv("POTTSBENCH_DATA") == "" {
		t.Skip("needs real data: set POTTSBENCH_DATA")
	}
	set, err := datasets.BSDS500("val").Open("")
	check(t, err)
	var own, regained []metrics.Counts
	for _, sample := range set.Samples[:10] {
		gpb, err1 := sample.GPB()
		drawn, err2 := sample.Truth()
		truth, err3 := metrics.NewTruth(drawn.Annotations)
		check(t, errors.Join(err1, err2, err3))
		before, err1 := truth.Score(t.Context(), gpb, metrics.Options{})
		after, err2 := truth.Score(t.Context(), closed(t, edges.FromHierarchy(gpb.Hierarchy)), metrics.Options{})
		check(t, errors.Join(err1, err2))
		own, regained = append(own, before), append(regained, after)
	}
	for measure, tolerance := range map[metrics.Measure]float64{metrics.ODS: 0.01, metrics.Covering: 0.02} {
		want, err1 := measure.Of(own)
		got, err2 := measure.Of(regained)
		if err := errors.Join(err1, err2); err != nil || math.Abs(got-want) > tolerance {
			t.Errorf("%s is %.3f, and gPb's own %.3f; error %v", measure, got, want, err)
		}
	}
}

// The gradient of a grainy scene has more basins than a detector's map, and noise has the most.
func BenchmarkClose(b *testing.B) {
	img, _ := pebbles(481, 321, 10, 1)
	gradient := raster.New[float64](img.W, img.H)
	for i, contrast := range describe(img).contrast.Pix {
		gradient.Pix[i] = float64(softSign(contrast, 5))
	}
	noise := randomMap(img.W, img.H, 255, rand.New(rand.NewPCG(1, 1)))
	for name, m := range map[string]*raster.Map{"gradient": gradient, "noise": noise} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				closed(b, m)
			}
		})
	}
}
