package bench_test

import (
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/baselines"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

func TestMinSizeAppliesToClosedRegions(t *testing.T) {
	halves := raster.New[raster.Color](40, 30)
	for i := range halves.Pix {
		if i%40 >= 15 {
			halves.Pix[i] = raster.Color{200, 200, 200}
		}
	}
	for minSize, want := range map[int]int{0: 2, 600: 1} {
		row := bench.Row{Name: "canny", Method: baselines.DefaultCanny(), Close: bench.ClosePotts, MinSize: minSize}
		if s, err := row.Segment(t.Context(), halves); err != nil || s.Communities() != want {
			t.Errorf("min-size %d: got %d regions and %v, want %d", minSize, s.Communities(), err, want)
		}
	}
}
