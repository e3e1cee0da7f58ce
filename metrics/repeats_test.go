package metrics

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// noisyRuns simulates runs of one method. All methods find the same images hard. A seed
// moves the recall of every image together by runSD, and of each alone by imageSD.
func noisyRuns(random *rand.Rand, difficulty []float64, runs int, gain, runSD, imageSD float64) [][]Counts {
	all := make([][]Counts, runs)
	for r := range all {
		luck := runSD * random.NormFloat64()
		for _, d := range difficulty {
			matched := int(10000 * (0.6 + gain + d + luck + imageSD*random.NormFloat64()))
			all[r] = append(all[r], Counts{Boundaries: &BoundaryCounts{
				CntR: []int{matched}, SumR: 10000, CntP: []int{matched}, SumP: []int{10000},
			}})
		}
	}
	return all
}

// significantShare is how often two simulated methods differ at the 5% level.
func significantShare(t *testing.T, runs int, gain, runSD, imageSD float64) float64 {
	t.Helper()
	const trials, images = 1000, 30
	random := rand.New(rand.NewPCG(1, 2))
	significant := 0
	for range trials {
		difficulty := make([]float64, images)
		for i := range difficulty {
			difficulty[i] = 0.05 * random.NormFloat64()
		}
		base := noisyRuns(random, difficulty, runs, 0, runSD, imageSD)
		other := noisyRuns(random, difficulty, runs, gain, runSD, imageSD)
		d, err := Bootstrap{Resamples: 200}.Repeated(ODS, base, other, false)
		if err != nil {
			t.Fatal(err)
		}
		if excludesZero := d.Low > 0 || d.High < 0; runs > 1 && excludesZero != (d.P < 0.05) {
			t.Fatalf("the interval and p disagree: %+v", d)
		}
		if d.P < 0.05 {
			significant++
		}
	}
	return float64(significant) / trials
}

func TestEqualMethodsWithNoisySeedsDifferOneTimeInTwenty(t *testing.T) {
	for _, c := range []struct {
		name           string
		runSD, imageSD float64
	}{
		{"a seed moves all images, as in training", 0.01, 0.02},
		{"a seed moves each image alone, as in the Potts solver", 0, 0.02},
	} {
		one := significantShare(t, 1, 0, c.runSD, c.imageSD)
		three, five := significantShare(t, 3, 0, c.runSD, c.imageSD), significantShare(t, 5, 0, c.runSD, c.imageSD)
		t.Logf("%s: %.1f%% with one seed, %.1f%% with three, %.1f%% with five", c.name, 100*one, 100*three, 100*five)
		if min(three, five) < 0.02 || max(three, five) > 0.08 || c.runSD > 0 && one < 0.3 {
			t.Error("those rates are wrong")
		}
	}
	if found := significantShare(t, 5, 0.03, 0.01, 0.02); found < 0.9 {
		t.Errorf("a true gain of three deviations is found only %.0f%% of the time", 100*found)
	}
}

// Where only the runs differ, the interval is the textbook one for their mean.
func TestTheIntervalOfRunsByHand(t *testing.T) {
	var runs [][]Counts
	for _, gain := range []float64{-0.1, 0, 0.1} {
		runs = append(runs, noisyRuns(rand.New(rand.NewPCG(1, 2)), make([]float64, 10), 1, gain+1e-9, 0, 0)...)
	}
	got, err := Bootstrap{}.Repeated(ODS, nil, runs, false)
	const half = 4.302653 * 0.1 / 1.732051 // Student's t on 2 degrees of freedom, times s/√3
	if err != nil || math.Abs(got.Value-0.6) > 1e-9 || math.Abs(got.High-0.6-half) > 1e-5 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestThresholdZeroByHand(t *testing.T) {
	first, second, strengths := raster.New[bool](10, 8), raster.New[bool](10, 8), raster.New[float64](10, 8)
	for y := range 8 {
		first.Pix[10*y+3], second.Pix[10*y+3+y/4], strengths.Pix[10*y+3] = true, true, 0.6
	}
	truth, err := NewTruth([]raster.Annotation{{Boundaries: first}, {Boundaries: second}})
	if err != nil {
		t.Fatal(err)
	}
	got, err := truth.Score(t.Context(), raster.Segmentation{Boundaries: strengths},
		Options{Thresholds: 3, ThresholdZero: true})
	want := &BoundaryCounts{
		Soft: true, Zero: true, SumR: 16, CntR: []int{16, 12, 12, 0}, CntP: []int{12, 8, 8, 0}, SumP: []int{80, 8, 8, 0},
	}
	if err != nil || !reflect.DeepEqual(got.Boundaries, want) {
		t.Fatalf("got %+v, %v", got.Boundaries, err)
	}
	if thresholds := want.Thresholds(); !slices.Equal(thresholds, []float64{0, 0.25, 0.5, 0.75}) {
		t.Errorf("the thresholds are %v", thresholds)
	}
}

func TestTheLuckOfPairedRunsCancels(t *testing.T) {
	runs := func(gain float64) (all [][]Counts) {
		random := rand.New(rand.NewPCG(1, 2))
		for _, luck := range []float64{-0.05, 0, 0.05} {
			all = append(all, noisyRuns(random, make([]float64, 10), 1, gain+luck, 0, 0.02)...)
		}
		return all
	}
	for _, paired := range []bool{false, true} {
		d, err := Bootstrap{}.Repeated(ODS, runs(0), runs(0.01), paired)
		if err != nil || math.Abs(d.Value-0.01) > 1e-4 || (d.P < 0.05) != paired || (d.Low > 0) != paired {
			t.Errorf("paired %v: got %+v, %v", paired, d, err)
		}
	}
}
