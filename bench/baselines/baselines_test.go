package baselines

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

func segment(t *testing.T, m bench.Method, img *raster.RGB) raster.Segmentation {
	t.Helper()
	seg, err := m.Segment(t.Context(), img)
	if err != nil {
		t.Fatal(err)
	}
	return seg
}

// noisyDisc is a red disc on a green ground of the same brightness.
func noisyDisc() (*raster.RGB, *raster.Labels) {
	img, labels := raster.New[raster.Color](160, 120), raster.New[int32](160, 120)
	random := rand.New(rand.NewPCG(1, 0))
	for i := range img.Pix {
		img.Pix[i] = raster.Color{60, 160, 80}
		if math.Hypot(float64(i%160-70), float64(i/160-60)) < 35 {
			img.Pix[i], labels.Pix[i] = raster.Color{160, 60, 80}, 1
		}
		for c := range 3 {
			img.Pix[i][c] += uint8(random.IntN(12))
		}
	}
	return img, labels
}

func TestMethodsFindADiscAndTheGridDoesNot(t *testing.T) {
	img, labels := noisyDisc()
	truth, err := metrics.NewTruth([]raster.Annotation{{Regions: labels}})
	if err != nil {
		t.Fatal(err)
	}
	// Under its default blur, Felzenszwalb makes the disc's rim a region of its own.
	for m, finds := range map[bench.Method]bool{Felzenszwalb{Sigma: 0.5, Scale: 400, MinSize: 400}: true,
		DefaultMeanShift(): true, DefaultCanny(): true, DefaultGrid(): false} {
		counts, err := truth.Score(t.Context(), segment(t, m, img), metrics.Options{MaxDist: 0.011})
		if err != nil {
			t.Fatal(err)
		}
		if f := counts.Boundaries.Best().F; finds && f < 0.9 || !finds && f > 0.3 {
			t.Errorf("%#v scores F = %.3f", m, f)
		}
	}
}

func TestFelzenszwalbFollowsItsCriterion(t *testing.T) {
	// Two flat pairs, 30 apart: they merge once Scale/2 reaches 30.
	img := &raster.RGB{W: 4, H: 1, Pix: []raster.Color{{0}, {0}, {30}, {30}}}
	for f, want := range map[Felzenszwalb][]int32{
		{Scale: 59}:             {0, 0, 1, 1},
		{Scale: 60}:             {0, 0, 0, 0},
		{Scale: 59, MinSize: 2}: {0, 0, 1, 1},
		{Scale: 59, MinSize: 3}: {0, 0, 0, 0},
	} {
		if got := segment(t, f, img).Labels.Pix; !slices.Equal(got, want) {
			t.Errorf("%+v gives %v, want %v", f, got, want)
		}
	}
}

func TestMeanShiftSharpensARamp(t *testing.T) {
	// No two neighbours differ by Range/2, so only the climb can part the sides.
	img := raster.New[raster.Color](40, 5)
	for i := range img.Pix {
		grey := uint8(100 + 8*min(max(i%40-17, 0), 5))
		img.Pix[i] = raster.Color{grey, grey, grey}
	}
	labels := segment(t, MeanShift{Spatial: 10, Range: 7}, img).Labels
	if slices.Max(labels.Pix) != 1 || labels.At(17, 2) == labels.At(22, 2) {
		t.Errorf("the middle row is %v", labels.Pix[80:120])
	}
}

func TestGridFillsTheImageWithWholeCells(t *testing.T) {
	got := segment(t, Grid{Size: 2}, raster.New[raster.Color](5, 3)).Labels.Pix
	if want := []int32{0, 0, 1, 1, 2, 0, 0, 1, 1, 2, 3, 3, 4, 4, 5}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestTinyFlatImagesHaveNoBoundaries(t *testing.T) {
	for _, m := range []bench.Method{DefaultFelzenszwalb(), DefaultMeanShift(), DefaultCanny(), DefaultGrid()} {
		for _, size := range [][2]int{{1, 1}, {1, 7}, {7, 1}, {2, 2}} {
			seg := segment(t, m, raster.New[raster.Color](size[0], size[1]))
			if seg.Labels != nil && slices.Max(seg.Labels.Pix) != 0 ||
				seg.Boundaries != nil && slices.Max(seg.Boundaries.Pix) != 0 {
				t.Errorf("%#v divides a black %v image", m, size)
			}
		}
	}
}

func TestBadParametersAreRefused(t *testing.T) {
	nan := math.NaN()
	for _, m := range []bench.Method{
		Grid{}, Canny{Sigma: 1}, Canny{Sigma: nan, LowRatio: 1}, Canny{Sigma: 1e9, LowRatio: 1},
		Felzenszwalb{Scale: -1}, Felzenszwalb{Sigma: nan}, Felzenszwalb{MinSize: -1},
		MeanShift{Range: 5}, MeanShift{Spatial: 5, Range: nan}, MeanShift{Spatial: 1 << 30},
	} {
		if _, err := m.Segment(t.Context(), raster.New[raster.Color](2, 2)); err == nil {
			t.Errorf("%#v was accepted", m)
		}
	}
}
