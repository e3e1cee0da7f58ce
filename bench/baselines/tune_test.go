package baselines

import (
	"flag"
	"fmt"
	"os"
	"slices"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/internal/parameter"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/metrics"
)

var tune = flag.Bool("tune", false, "search for better defaults on BSDS500's train split, which takes minutes")

// TestTune fails if a search from a method's defaults finds better ones.
func TestTune(t *testing.T) {
	if !*tune || os.Getenv("POTTSBENCH_DATA") == "" {
		t.Skip("needs -tune and POTTSBENCH_DATA")
	}
	train := bench.Experiment{Name: "tune", Dataset: datasets.BSDS500("train")}
	set, err := train.Open("")
	if err != nil {
		t.Fatal(err)
	}
	for samples := range slices.Chunk(set.Samples, 5) {
		train.IDs = append(train.IDs, samples[0].ID)
	}
	minSizes := axis{"min_size", []float64{100, 200, 400, 800, 1600, 3200}}
	for name, search := range map[string]struct {
		start bench.Method
		axes  []axis
	}{
		"grid": {DefaultGrid(), []axis{{"size", []float64{8, 10, 12, 14, 16, 20, 24, 32, 48}}}},
		"canny": {DefaultCanny(), []axis{
			{"sigma", []float64{1, 1.5, 2, 2.5, 3, 4, 5}},
			{"low_ratio", []float64{0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1}},
		}},
		"felzenszwalb": {DefaultFelzenszwalb(), []axis{
			{"sigma", []float64{0.3, 0.5, 0.65, 0.8, 1, 1.3, 1.6, 2}},
			{"scale", []float64{100, 150, 200, 300, 400, 500, 700, 1000}},
			minSizes,
		}},
		"meanshift": {DefaultMeanShift(), []axis{
			{"range", []float64{3, 4, 5, 6.5, 8, 10, 13}},
			minSizes,
			{"spatial", []float64{5, 7, 10, 14, 20}},
		}},
	} {
		t.Run(name, func(t *testing.T) { climb(t, train, search.start, search.axes) })
	}
}

// axis is the values that a search may give to a parameter.
type axis struct {
	name   string
	values []float64
}

// neighbours lists the settings one step along the axis.
func (a axis) neighbours(t *testing.T, m bench.Method) (steps []bench.Method) {
	changed := parameter.Copy(m)
	field := changed.Find(a.name)[0]
	at := slices.IndexFunc(a.values, func(v float64) bool { return fmt.Sprint(v) == field.Text() })
	for _, i := range []int{at - 1, at + 1} {
		if i < 0 || i >= len(a.values) {
			continue
		}
		if err := field.Set(fmt.Sprint(a.values[i])); err != nil {
			t.Fatal(err)
		}
		steps = append(steps, parameter.Value[bench.Method](changed))
	}
	return steps
}

// climb moves one parameter at a time while that raises ODS.
func climb(t *testing.T, train bench.Experiment, start bench.Method, axes []axis) {
	scores := map[bench.Method]float64{}
	ods := func(m bench.Method) float64 {
		if _, known := scores[m]; !known {
			scores[m] = odsOf(t, train, m)
			t.Logf("%+v ODS %.4f", m, scores[m])
		}
		return scores[m]
	}
	best := start
	for moved := true; moved; {
		moved = false
		for _, a := range axes {
			for _, m := range a.neighbours(t, best) {
				if ods(m) > ods(best) {
					best, moved = m, true
				}
			}
		}
	}
	if best != start {
		t.Errorf("%+v beats the default, %.4f to %.4f", best, ods(best), ods(start))
	}
}

func odsOf(t *testing.T, train bench.Experiment, m bench.Method) float64 {
	train.Rows = []bench.Row{{Name: "candidate", Method: m}}
	found, err := bench.Run(t.Context(), train, bench.Options{})
	if err != nil || len(found.Rows[0].Failures) > 0 {
		t.Fatalf("%+v was not scored on every image; error %v", m, err)
	}
	ods, err := metrics.ODS.Of(found.Rows[0].Counts())
	if err != nil {
		t.Fatal(err)
	}
	return ods
}
