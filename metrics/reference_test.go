package metrics_test

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func folder(tb testing.TB, variable string) string {
	tb.Helper()
	if os.Getenv(variable) == "" {
		tb.Skipf("%s does not name the real data", variable)
	}
	return os.Getenv(variable)
}

func gpbOnVal(tb testing.TB, id string) (*metrics.Truth, raster.Segmentation) {
	set := must(datasets.BSDS500("val").Open(folder(tb, "POTTSBENCH_DATA")))
	i := slices.IndexFunc(set.Samples, func(s datasets.Sample) bool { return s.ID == id })
	if i < 0 {
		tb.Fatalf("val has no image %s", id)
	}
	return must(metrics.NewTruth(must(set.Samples[i].Truth()).Annotations)), must(set.Samples[i].GPB())
}

func TestCountsAgreeWithBerkeleysMatcher(t *testing.T) {
	file := must(os.Open(filepath.Join(folder(t, "POTTSBENCH_REFERENCE"), "gpb-val-counts.csv")))
	defer file.Close()
	records := must(csv.NewReader(file).ReadAll())[1:]
	if len(records) != 90 {
		t.Fatalf("the file has %d records, want 10 images at 9 thresholds", len(records))
	}
	var ours, theirs [9][4]float64 // cntR, sumR, cntP and sumP
	for image := range slices.Chunk(records, 9) {
		truth, gpb := gpbOnVal(t, image[0][0])
		c := must(truth.Score(t.Context(), gpb, metrics.Options{Thresholds: 9})).Boundaries
		for k, record := range image {
			for j, got := range []int{c.CntR[k], c.SumR, c.CntP[k], c.SumP[k]} {
				want := must(strconv.Atoi(record[2+j]))
				if j%2 == 1 && got != want || j == 0 && got < want {
					t.Errorf("%v: column %d is %d", record, 3+j, got)
				}
				ours[k][j] += float64(got)
				theirs[k][j] += float64(want)
			}
		}
	}
	for k := range ours {
		recall, precision := (ours[k][0]-theirs[k][0])/theirs[k][1], (ours[k][2]-theirs[k][2])/theirs[k][3]
		t.Logf("threshold 0.%d: R %+.5f, P %+.5f", k+1, recall, precision)
		if max(math.Abs(recall), math.Abs(precision)) > 0.001 {
			t.Errorf("threshold 0.%d is off by more than 0.001", k+1)
		}
	}
}

// BenchmarkScore times the val image that has the most true boundary pixels of
// those in the reference counts.
func BenchmarkScore(b *testing.B) {
	truth, gpb := gpbOnVal(b, "101085")
	noise := raster.Segmentation{Boundaries: noiseMap(truth.Size())}
	for _, c := range []struct {
		name string
		seg  raster.Segmentation
		opts metrics.Options
	}{
		{"gpb", gpb, metrics.Options{}},
		{"gpb/max-dist=0.03", gpb, metrics.Options{MaxDist: 0.03}},
		{"gpb/max-dist=0.1", gpb, metrics.Options{MaxDist: 0.1}},
		{"noise", noise, metrics.Options{}},
		{"noise/no-thin", noise, metrics.Options{NoThin: true}},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				must(truth.Score(b.Context(), c.seg, c.opts))
			}
		})
	}
}
