package metrics_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/cmd/app"
	"github.com/pottsbench/pottsbench/metrics"
)

func TestOneEntryBringsAMeasureToEveryCommand(t *testing.T) {
	metrics.AddToyMeasure(t)
	dir := t.TempDir()
	out, baseline := filepath.Join(dir, "out"), filepath.Join(dir, "baseline.json")
	const work = " --dataset scenes/2 --add grid,canny --thresholds 3 --measures toy --no-cache"
	for _, c := range []struct {
		line  string
		paths []string
		want  string
	}{
		{"run --help", nil, "crispness, errors, toy"},
		{"run" + work + " --out", []string{out}, "There is no false share for grid: it needs a soft map"},
		{"compare --measure toy", []string{out, out}, "Change in false share"},
		{"report --format csv --images 0 --out", []string{filepath.Join(dir, "report"), out}, ",false share,"},
		{"check" + work + " --update --baseline", []string{baseline}, ""},
		{"check" + work + " --exact --baseline", []string{baseline}, "false share"},
	} {
		var output strings.Builder
		code := app.App{}.Run(t.Context(), append(strings.Fields(c.line), c.paths...), &output, &output)
		if code != 0 || !strings.Contains(output.String(), c.want) {
			t.Errorf("%s: exit code %d, want 0 and %q:\n%s", c.line, code, c.want, &output)
		}
	}
}

func TestANewMeasureIsValidatedAndMerged(t *testing.T) {
	metrics.AddToyMeasure(t)
	with := func(c metrics.Counts, pixels, shares []float64) metrics.Counts {
		c.More = &map[string][]float64{"false_pixels": pixels, "false_share": shares}
		return c
	}
	a := with(curve([]int{90, 30}, []int{60, 90}), []float64{1, 2}, []float64{0.1, 0.2})
	b := with(curve([]int{70, 50}, []int{20, 70}), []float64{3, 4}, []float64{0.3, 0.4})
	near(t, with(curve([]int{90, 50}, []int{60, 70}), []float64{1, 4}, []float64{0.1, 0.4}), must(metrics.BestOf(a, b)))
	if _, err := metrics.BestOf(a, metrics.Counts{Boundaries: b.Boundaries}); err == nil {
		t.Error("counts with and without the measure were merged")
	}
	for name, shares := range map[string][]float64{"absent": nil, "short": {0.1}, "above 1": {0.1, 2}} {
		if with(a, []float64{1, 2}, shares).Validate() == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
