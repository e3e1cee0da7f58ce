package multiscale

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// The scenes are reduced by 8.7 times, as 12 megapixels are by default.
func TestRefinedOutlinesLieOnTheTruth(t *testing.T) {
	for seed, noise := range []int{0, 30} {
		img, truth := pebbles(1201, 899, noise, uint64(seed))
		p := Default()
		p.MaxPixels, p.Threshold = len(img.Pix)/75, 0.2
		refined := outlineErrors(segment(t, p, img).Labels, truth)
		p.Unrefined = true
		enlarged := outlineErrors(segment(t, p, img).Labels, truth)
		if got := percentile(refined, 90); got > 1 || percentile(enlarged, 90) < 3 {
			t.Errorf("noise %d: 90%% of the outlines are within %v pixels, and unrefined within %v; want 1, and over 3",
				noise, got, percentile(enlarged, 90))
		}
	}
}

func TestLabelsAreTheHierarchysCutLessSlivers(t *testing.T) {
	img, _ := pebbles(241, 160, 40, 2)
	p := Default()
	p.MaxPixels = 2000
	sliver := sliverPixels * len(img.Pix) / len(reduce(img, p.MaxPixels).Pix)
	for _, p.Threshold = range []float64{0, 0.02, 0.3, 1} {
		seg := segment(t, p, img)
		want := edges.RemoveSmall(img, edges.Cut(seg.Hierarchy, p.Threshold), sliver)
		if !slices.Equal(seg.Labels.Pix, want.Pix) {
			t.Errorf("threshold %v: the labels differ from the cut", p.Threshold)
		}
	}
}

func TestRefinedContoursAreClosed(t *testing.T) {
	img, _ := pebbles(241, 160, 40, 2)
	p := Default()
	p.MaxPixels = 2000
	checkHierarchy(t, segment(t, p, img), img.W, img.H, 0, 0.02, 0.3)
}

func TestRefinesOddShapes(t *testing.T) {
	for _, size := range [][2]int{{1, 20_000}, {20_001, 1}, {9000, 3}} {
		img, _ := spot(size[0], size[1], 200)
		seg := segment(t, Params{Replicas: 1, MaxPixels: 1000, MinZoom: 1, MaxZoom: 1}, img)
		checkHierarchy(t, seg, img.W, img.H)
	}
}

func TestMovingBordersSplitsNoSuperpixel(t *testing.T) {
	img, _ := pebbles(150, 100, 100, 3)
	m := newSuperpixels(describe(img))
	before := slices.Clone(m.labels.Pix)
	fit := newBorderFit(img, m.labels, newDendrogram(m, make([]float32, len(m.arcs))))
	pixels := fit.borderPixels()
	for range 20 {
		pixels = fit.sweep(pixels)
	}
	_, labels := raster.Renumber(m.labels)
	_, pieces := raster.Pieces(m.labels)
	if pieces != labels || slices.Equal(before, m.labels.Pix) {
		t.Errorf("%d superpixels are in %d pieces, or nothing moved", labels, pieces)
	}
}

// BenchmarkTwelveMegapixels reports how far, in pixels, the true outlines lie from
// those found, and the time on one core as a ratio to the unrefined method's.
func BenchmarkTwelveMegapixels(b *testing.B) {
	for seed, c := range []struct{ noise, softness int }{{5, 1}, {30, 1}, {30, 4}} {
		b.Run(fmt.Sprintf("noise=%d,softness=%d", c.noise, c.softness), func(b *testing.B) {
			img, truth := pebbles(4000, 3000, c.noise, uint64(seed))
			img = resize(resize(img, img.W/c.softness, img.H/c.softness), img.W, img.H)
			var spent [2]time.Duration
			var found [2]*raster.Labels
			for b.Loop() {
				for i := range found {
					p, start := Default(), time.Now()
					p.Unrefined = i == 1
					seg, err := p.Segment(pool.WithWorkers(b.Context(), 1), img)
					if err != nil {
						b.Fatal(err)
					}
					spent[i] += time.Since(start)
					found[i] = seg.Labels
				}
			}
			for i, prefix := range []string{"", "unrefined-"} {
				distances := outlineErrors(truth, found[i])
				b.ReportMetric(percentile(distances, 50), prefix+"median-px")
				b.ReportMetric(percentile(distances, 90), prefix+"p90-px")
			}
			b.ReportMetric(0, "ns/op") // It would add up both methods.
			b.ReportMetric(spent[0].Seconds()/float64(b.N), "s/image")
			b.ReportMetric(spent[0].Seconds()/spent[1].Seconds(), "time-ratio")
		})
	}
}

func percentile(sorted []float64, percent int) float64 { return sorted[len(sorted)*percent/100] }

// outlineErrors returns, in rising order, the distance in pixels from each crack
// of one partition to the nearest of another. Distances are capped at 50.
func outlineErrors(from, to *raster.Labels) (distances []float64) {
	// Cracks are marked in ucm2's layout, where a pixel is two cells wide.
	const farthest = 2 * 50
	cell := func(c crack) (x, y int) {
		dx, dy := c.next()
		return 2*c.x + 1 + dx, 2*c.y + 1 + dy
	}
	marked := make([][]int, 2*to.H+1) // the marked columns of each row, rising
	eachCrack(to, func(c crack, _, _ int32) {
		x, y := cell(c)
		marked[y] = append(marked[y], x)
	})
	eachCrack(from, func(c crack, _, _ int32) {
		x, y := cell(c)
		least := farthest * farthest
		for v := max(y-farthest, 0); v < min(y+farthest, len(marked)); v++ {
			at, _ := slices.BinarySearch(marked[v], x)
			for _, u := range marked[v][max(at-1, 0):min(at+1, len(marked[v]))] {
				least = min(least, (u-x)*(u-x)+(v-y)*(v-y))
			}
		}
		distances = append(distances, math.Sqrt(float64(least))/2)
	})
	slices.Sort(distances)
	return distances
}
