package metrics_test

import (
	"encoding/csv"
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

var withErrors = metrics.NewMeasureSet(metrics.Errors)

// kindsAt returns the pixels of each kind of error at one threshold.
func kindsAt(c metrics.Counts, k int) (pixels [7]int) {
	for i, cost := range metrics.ErrorCosts([]metrics.Counts{c}) {
		pixels[i] = int((*c.More)[cost.Kind][k])
	}
	return pixels
}

func TestErrorsAgreeWithSciPy(t *testing.T) {
	file := must(os.Open(filepath.Join(folder(t, "POTTSBENCH_REFERENCE"), "gpb-val-errors.csv")))
	defer file.Close()
	records := must(csv.NewReader(file).ReadAll())[1:]
	if len(records) != 20 {
		t.Fatalf("the file has %d records, want 10 images at 2 thresholds", len(records))
	}
	for image := range slices.Chunk(records, 2) {
		truth, gpb := gpbOnVal(t, image[0][0])
		c := must(truth.Score(t.Context(), gpb, metrics.Options{Measures: withErrors}))
		for _, record := range image {
			k := int(math.Round(100*must(strconv.ParseFloat(record[1], 64)))) - 1
			n := kindsAt(c, k)
			for j, got := range []int{c.Boundaries.SumP[k], n[0], n[1], c.Boundaries.SumR, n[3], n[4], n[5]} {
				if got != must(strconv.Atoi(record[2+j])) {
					t.Errorf("%v: column %d is %d", record, 3+j, got)
				}
			}
		}
	}
}

func TestErrorsByHand(t *testing.T) {
	// The image is one row, and r is 1.5 pixels.
	const w = 60
	marks := func(columns ...int) *raster.Mask {
		mask := raster.New[bool](w, 1)
		for _, x := range columns {
			mask.Pix[x] = true
		}
		return mask
	}
	truth := must(metrics.NewTruth([]raster.Annotation{
		{Boundaries: marks(2, 10, 20, 22, 40, 50)}, {Boundaries: marks(41)},
	}))
	// 2 is matched and 3 doubles it. 13 is displaced from 10, and 10 from it. 21 serves only one
	// of 20 and 22. 30 and 57 are spurious. Of the absent, 40 and 41 are shared, and 50 is lone.
	strengths := raster.New[float64](w, 1)
	for _, x := range []int{2, 3, 13, 21, 30, 57} {
		strengths.Pix[x] = 0.5
	}
	strengths.Pix[57] = 1 // The higher threshold keeps only this, and is not the best.
	opts := metrics.Options{Thresholds: 2, MaxDist: 0.025, NoThin: true, Measures: withErrors}
	c := must(truth.Score(t.Context(), raster.Segmentation{Boundaries: strengths}, opts))
	gain := func(cntR, sumP float64) float64 { return 2/(7/cntR+sumP/2) - 2/(7./2+6./2) }
	near(t, []metrics.ErrorCost{
		{Kind: "false: spurious", Pixels: 4, F: gain(2, 4)},
		{Kind: "false: displaced", Pixels: 2, F: gain(2, 5)},
		{Kind: "false: doubled", Pixels: 2, F: gain(2, 5)},
		{Kind: "missed: absent, lone", Pixels: 2, F: gain(3, 6)},
		{Kind: "missed: absent, shared", Pixels: 4, F: gain(4, 6)},
		{Kind: "missed: displaced", Pixels: 2, F: gain(3, 6)},
		{Kind: "missed: crowded", Pixels: 2, F: gain(3, 6)},
	}, metrics.ErrorCosts([]metrics.Counts{c, {}, c}))
	near(t, 0, len(metrics.ErrorCosts([]metrics.Counts{{Boundaries: c.Boundaries}})))
}

func TestPartsOfVIByHand(t *testing.T) {
	// The left half is cut in two, and the two right quarters are joined.
	truth, opts := truthOf(stripes("00001122", 2)), metrics.Options{Measures: withErrors}
	for labels, want := range map[string][]float64{"00112222": {0.5, 0.5}, "00112233": {0.5, 0}, "00000000": {0, 1.5}} {
		c := must(truth.Score(t.Context(), raster.Segmentation{Labels: stripes(labels, 2)}, opts))
		near(t, want, []float64{metrics.VISplit.Best(c), metrics.VIMerge.Best(c)})
	}
}

func TestErrorsAreAskedForByOneName(t *testing.T) {
	near(t, withErrors, must(metrics.ParseMeasureSet(" Errors")))
	near(t, withErrors, must(metrics.ParseMeasureSet("vi-merge")))
	near(t, `["errors"]`, string(must(json.Marshal(withErrors))))
	near(t, []bool{true, false}, []bool{withErrors.Has(metrics.Errors), everything.Has(metrics.Errors)})
	if _, err := metrics.ParseMeasureSet("error"); err == nil || !strings.HasSuffix(err.Error(), "or errors") {
		t.Errorf("got %v, want the right name", err)
	}
}

// plainKinds measures the distance of every pair of pixels. It leaves doubled and crowded at 0.
func plainKinds(truth []*raster.Mask, thinned, unthinned *raster.Mask, r float64) (n [7]int) {
	distance := func(i int, masks ...*raster.Mask) float64 {
		least := math.MaxInt
		for _, m := range masks {
			for j, on := range m.Pix {
				if dx, dy := i%m.W-j%m.W, i/m.W-j/m.W; on {
					least = min(least, dx*dx+dy*dy)
				}
			}
		}
		return math.Sqrt(float64(least)) - 1e-9
	}
	for i, on := range thinned.Pix {
		switch {
		case !on:
		case distance(i, truth...) > 3*r:
			n[0]++
		case distance(i, truth...) > r:
			n[1]++
		}
	}
	for a, mask := range truth {
		for i, on := range mask.Pix {
			switch {
			case !on || distance(i, unthinned) <= r:
			case distance(i, unthinned) <= 3*r:
				n[5]++
			case distance(i, slices.Concat(truth[:a], truth[a+1:])...) <= r:
				n[4]++
			default:
				n[3]++
			}
		}
	}
	return n
}

// plainBoundaries returns a prediction's boundary at each threshold, after thinning and before.
func plainBoundaries(seg raster.Segmentation, opts metrics.Options, thresholds []float64) (both [][2]*raster.Mask) {
	for _, labels := range seg.Levels {
		both = append(both, [2]*raster.Mask{edges.FromLabels(labels), edges.FromLabels(labels)})
	}
	if seg.Levels != nil {
		return both
	}
	strengths := seg.Boundaries
	if seg.Hierarchy != nil {
		strengths = edges.FromHierarchy(seg.Hierarchy)
	}
	for _, threshold := range thresholds {
		mask := raster.New[bool](strengths.W, strengths.H)
		for i, v := range strengths.Pix {
			mask.Pix[i] = v >= threshold
		}
		thinned := mask
		if !opts.NoThin && threshold > 0 {
			thinned = edges.Thin(mask)
		}
		both = append(both, [2]*raster.Mask{thinned, mask})
	}
	return both
}

func TestErrorsAgreeWithBruteForce(t *testing.T) {
	const w, h = 24, 18 // The diagonal is 30, so that some distances are exactly r.
	random := rand.New(rand.NewPCG(21, 6))
	boxes := func() *raster.Labels {
		labels := raster.New[int32](w, h)
		for box := range random.Int32N(4) {
			x, y := random.IntN(w), random.IntN(h)
			for i := range labels.Pix {
				if dx, dy := i%w-x, i/w-y; max(dx, -dx) < 5 && max(dy, -dy) < 4 {
					labels.Pix[i] = box + 1
				}
			}
		}
		return labels
	}
	blots := func(w, h int) *raster.Map {
		m := raster.New[float64](w, h)
		for range random.IntN(12) {
			for i, start := 0, random.IntN(w*(h-3)); i < 9; i++ {
				m.Pix[start+i%3+i/3*w] = random.Float64()
			}
		}
		return m
	}
	var seen [7]int
	for trial := range 120 {
		opts := metrics.Options{
			Thresholds: 3, MaxDist: []float64{0.01, 1. / 30, math.Sqrt2 / 30, 0.07, 0.1, 0.5}[random.IntN(6)],
			NoThin: random.IntN(2) == 0, ThresholdZero: random.IntN(2) == 0, Measures: withErrors,
			VoidRule: []metrics.VoidRule{metrics.Ignore, metrics.Background}[random.IntN(2)],
		}
		// In half the trials the left 12 columns are void, and the rule drops what is predicted in the first few.
		void := 12 * random.IntN(2)
		dropped := void - map[metrics.VoidRule]int{metrics.Ignore: 5, metrics.Background: 8}[opts.VoidRule]
		annotations := make([]raster.Annotation, 1+random.IntN(3))
		for a := range annotations {
			annotations[a].Regions = boxes()
			for y := range h {
				copy(annotations[a].Regions.Pix[y*w:], slices.Repeat([]int32{raster.Void}, void))
			}
		}
		truth := must(opts.NewTruth(annotations))
		draw := func() raster.Segmentation {
			return []raster.Segmentation{
				{Levels: []*raster.Labels{boxes()}}, {Levels: []*raster.Labels{boxes(), boxes(), boxes()}},
				{Boundaries: blots(w, h)}, {Hierarchy: blots(2*w+1, 2*h+1)},
			}[trial%4]
		}
		seg := draw()
		c := must(truth.Score(t.Context(), seg, opts))
		for k, masks := range plainBoundaries(seg, opts, c.Boundaries.Thresholds()) {
			for y := range h {
				clear(masks[0].Pix[y*w:][:max(dropped, 0)])
				clear(masks[1].Pix[y*w:][:max(dropped, 0)])
			}
			got, want := kindsAt(c, k), plainKinds(truth.Boundaries(), masks[0], masks[1], 30*opts.MaxDist)
			want[2], want[6] = got[2], got[6]
			if got != want {
				t.Fatalf("trial %d, threshold %d, %v: got %v, want %v", trial, k, opts, got, want)
			}
			for kind, pixels := range got {
				seen[kind] += pixels
			}
		}
		checkErrorsAddUp(t, c)
		checkErrorsAddUp(t, must(metrics.BestOf(c, must(truth.Score(t.Context(), draw(), opts)))))
	}
	if slices.Contains(seen[:], 0) {
		t.Errorf("a kind never came up: %v", seen)
	}
}

func checkErrorsAddUp(t *testing.T, c metrics.Counts) {
	t.Helper()
	if err := c.Validate(); err != nil { // No count may be negative.
		t.Fatal(err)
	}
	b := c.Boundaries
	for k := range b.CntR {
		n := kindsAt(c, k)
		near(t, []int{b.SumP[k] - b.CntP[k], b.SumR - b.CntR[k]}, []int{n[0] + n[1] + n[2], n[3] + n[4] + n[5] + n[6]})
	}
	if c.Regions != nil {
		for k, vi := range c.Regions.VI {
			near(t, vi, (*c.More)["vi_split"][k]+(*c.More)["vi_merge"][k])
		}
	}
}
