package metrics_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/pottsbench/pottsbench/metrics"
)

// Skewed changes, few draws and equal images are where a test and an interval part most easily.
func TestAChangeIsSignificantExactlyWhenItsIntervalExcludesZero(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	var significant int
	const trials = 1500
	for trial := range uint64(trials) {
		var base, other []metrics.Counts
		for range metrics.MinIntervalImages + random.IntN(20) {
			gain := min(int(3*random.ExpFloat64()), 40) - 1
			if trial%3 == 0 && random.IntN(2) == 0 {
				gain = 0
			}
			base, other = append(base, single(50)), append(other, single(50+gain))
		}
		if trial%2 == 0 {
			base, other = other, base
		}
		b := metrics.Bootstrap{Resamples: 2 + random.IntN(300), Seed: trial}
		d := must(b.Difference(metrics.ODS, base, other))
		if (d.P < 0.05) != (d.Low > 0 || d.High < 0) {
			t.Fatalf("%d images, %d draws: %+v", len(base), b.Resamples, d)
		}
		if d.P < 0.05 {
			significant++
		}
	}
	if significant < trials/4 || significant > trials*3/4 {
		t.Errorf("%d of %d changes are significant, so one side is hardly tried", significant, trials)
	}
}

// If k images differ, luck sends them all one way with the chance 2^(1-k), however many others tie.
func TestImagesThatTieAreNoEvidence(t *testing.T) {
	for differing, wantSignificant := range map[int]bool{0: false, 4: false, 5: false, 7: true} {
		base := slices.Repeat([]metrics.Counts{single(50)}, 40)
		other := slices.Concat(slices.Repeat([]metrics.Counts{single(60)}, differing), base[differing:])
		d := must(metrics.Bootstrap{}.Difference(metrics.ODS, base, other))
		if (d.P < 0.05) != wantSignificant || (d.Low > 0) != wantSignificant || d.P > 1 {
			t.Errorf("%d of 40 images gain: %+v", differing, d)
		}
	}
}

// Ten rows on few images need a p that is smaller than the draws can resolve.
func TestTablesKeepTheirRateOfFalseAlarms(t *testing.T) {
	const rows, tables, images = 10, 300, 12
	random := rand.New(rand.NewPCG(4, 0))
	noisy := func(score int) (counts []metrics.Counts) {
		for range images {
			counts = append(counts, single(score+random.IntN(21)-10))
		}
		return counts
	}
	var rowAlarms, tableAlarms, found float64
	for table := range uint64(tables) {
		b, base, p := metrics.Bootstrap{Resamples: 500, Seed: table}, noisy(50), make([]float64, rows)
		for i := range p {
			if p[i] = must(b.Difference(metrics.ODS, base, noisy(50))).P; p[i] < 0.05 {
				rowAlarms += 1.0 / (rows * tables)
			}
		}
		if slices.Min(metrics.Holm(p)) < 0.05 {
			tableAlarms += 1.0 / tables
		}
		p[0] = must(b.Difference(metrics.ODS, base, noisy(65))).P
		if metrics.Holm(p)[0] < 0.05 {
			found += 1.0 / tables
		}
	}
	t.Logf("false alarms in %.3f of rows and %.3f of tables; %.3f of gains found", rowAlarms, tableAlarms, found)
	if rowAlarms < 0.03 || max(rowAlarms, tableAlarms) > 0.07 || found < 0.9 {
		t.Error("want about 5% of false alarms, and nearly all gains found")
	}
}
