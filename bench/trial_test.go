package bench_test

import (
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets"
)

// roadBetweenFields is 200×200. Label 1 is a thin road, and 2 and 3 are the fields beside it.
// Without the road, the fields meet in its middle.
func roadBetweenFields(road bool) string {
	row := strings.Repeat("\x02", 100) + strings.Repeat("\x03", 100)
	if road {
		row = row[:97] + strings.Repeat("\x01", 6) + row[103:]
	}
	return "P5 200 200 255\n" + strings.Repeat(row, 200)
}

func TestACureIsAdvisedOnlyIfItsTrialBearsItOut(t *testing.T) {
	for truthHasRoad, want := range map[bool]string{
		true:  "",
		false: "Tried on 1 image of pred, option fill-label=1 gives ODS 1.000, up from 0.000",
	} {
		e := evalFiles(t, map[string]string{
			"pred/a.pgm": roadBetweenFields(true), "truth/a.pgm": roadBetweenFields(truthHasRoad),
		})
		e.Format.Kind = datasets.Labels
		e.Truth = e.Truth.WithTruthFormat(datasets.TruthFormat{Kind: datasets.Labels})
		r, err := bench.Evaluate(t.Context(), e)
		if err != nil {
			t.Fatal(err)
		}
		got := strings.Join(r.Warnings(), " ")
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("with a true road %v: got %q, want %q", truthHasRoad, got, want)
		}
	}
}
