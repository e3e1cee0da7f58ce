package bench_test

import (
	"context"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

func scoreNotes(t *testing.T, r *bench.Results) string {
	t.Helper()
	table, err := r.ScoreTable()
	must(t, err)
	return strings.Join(table.Notes, " ")
}

func TestNoIntervalIsGivenForFewImages(t *testing.T) {
	_, d := halves(t, metrics.MinIntervalImages)
	for limit, want := range map[int]bool{metrics.MinIntervalImages - 1: false, metrics.MinIntervalImages: true} {
		e := experimentOn(d)
		e.Limit = limit
		tables, err := mustRun(t, e, bench.Options{}).Tables()
		must(t, err)
		for _, table := range tables {
			shown := strings.Contains(strings.Join(table.Columns, ","), "interval")
			explained := strings.Contains(strings.Join(table.Notes, " "), "No interval")
			if shown != want || explained == want {
				t.Errorf("%d images, table %s: columns %q, notes %q", limit, table.Name, table.Columns, table.Notes)
			}
		}
	}
}

func TestAMeasureThatARowCannotHaveIsExplained(t *testing.T) {
	_, d := halves(t, 1)
	for _, m := range metrics.Measures() {
		if !m.Optional || m.NeedsCurve || m.PartOf != "" {
			continue
		}
		// One row is a partition and the other a soft map, so each measure suits just one.
		e := experimentOn(d)
		e.Rows = slices.DeleteFunc(e.Rows, func(row bench.Row) bool {
			return row.Name != "exact" && row.Name != "soft"
		})
		e.Protocol.Measures = metrics.NewMeasureSet(m.Measure)
		r := mustRun(t, e, bench.Options{})
		_, caveats, err := r.BenchmarkTables()
		must(t, err)
		want := "There is no " + m.Label + " for soft: it needs regions"
		if m.Measure == metrics.Crispness {
			want = "There is no crispness for exact: it needs a soft map"
		}
		for _, notes := range []string{scoreNotes(t, r), strings.Join(caveats, " ")} {
			if !strings.Contains(notes, want) || strings.Count(notes, "There is no") != 1 {
				t.Errorf("got %q, want only %q", notes, want)
			}
		}
	}
}

func TestAnOISBelowODSIsExplained(t *testing.T) {
	image := func(id string, truth int, matched, predicted []int) bench.ImageResult {
		return bench.ImageResult{ID: id, Counts: metrics.Counts{Boundaries: &metrics.BoundaryCounts{
			Soft: true, SumR: truth, CntR: matched, CntP: matched, SumP: predicted}}}
	}
	r := &bench.Results{Protocol: metrics.Options{}.WithDefaults(),
		Rows: []bench.RowResult{{Name: "m", Images: []bench.ImageResult{
			image("a", 10, []int{10, 10}, []int{20, 10}),
		}}}}
	if notes := scoreNotes(t, r); strings.Contains(notes, "below ODS") {
		t.Errorf("got %q", notes)
	}
	// An image with no boundary takes the first threshold, and its 90 false pixels.
	r.Rows[0].Images = append(r.Rows[0].Images, image("b", 0, []int{0, 0}, []int{90, 0}))
	if notes := scoreNotes(t, r); !strings.Contains(notes, "OIS is below ODS for m.") {
		t.Errorf("got %q", notes)
	}
}

// A method that sleeps gets no processor time, just as on a machine that is busy.
func TestAStarvedMethodsTimeIsDoubted(t *testing.T) {
	_, d := halves(t, 1)
	sleeper := methodFunc(func(ctx context.Context, img *raster.RGB) (raster.Segmentation, error) {
		time.Sleep(time.Second)
		return splitter{}.Segment(ctx, img)
	})
	r := mustRun(t, bench.Experiment{Name: "busy", Dataset: d, Rows: []bench.Row{{Name: "slow", Method: sleeper}}},
		bench.Options{})
	if notes := scoreNotes(t, r); !strings.Contains(notes, "s/image is too high for slow") {
		t.Errorf("got %q", notes)
	}
	r.Rows[0].Images[0].CPUShare = 0
	if notes := scoreNotes(t, r); strings.Contains(notes, "s/image") {
		t.Errorf("got %q", notes)
	}
}

func TestPublishedScoresKeepToTheirOwnColumns(t *testing.T) {
	_, d := halves(t, 2)
	published := []bench.Published{{
		Dataset: "folder", Method: "rival", Kind: "deep", Source: "somewhere",
		Scores: map[metrics.Measure]float64{metrics.ODS: 0.9},
	}}
	e := experimentOn(d)
	e.Rows, e.Protocol = e.Rows[:2], metrics.Options{}
	table, err := mustRun(t, e, bench.Options{}).Standings(published)
	must(t, err)
	lines := []string{strings.Join(table.Columns, ",")}
	for _, row := range table.Rows[:2] {
		lines = append(lines, strings.Join([]string{row[0].Text, row[1].Text, row[2].Text, row[4].Text}, ","))
	}
	want := "method,ODS,published ODS,kind,source exact,1.000,,measured here rival (published),,0.900,somewhere"
	if got := strings.Join(lines, " "); got != want {
		t.Errorf("got %q, want %q", got, want)
	}
	for want, spoil := range map[string]func(*bench.Experiment){
		"all 2 images": func(e *bench.Experiment) { e.Limit = 1 },
		"protocol":     func(e *bench.Experiment) { e.Protocol.MaxDist = 0.011 },
	} {
		other := e
		spoil(&other)
		_, err := mustRun(t, other, bench.Options{}).Standings(published)
		wantError(t, err, want)
	}
}
