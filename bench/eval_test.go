package bench_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/metrics"
)

// evalBar is a 20×20 image, with a bar of one grey down some columns.
func evalBar(first, last int, grey byte) string {
	row := make([]byte, 20)
	for x := first; x <= last; x++ {
		row[x] = grey
	}
	return "P5 20 20 255\n" + strings.Repeat(string(row), 20)
}

// evalFiles writes files, and returns the evaluation of pred/ against truth/.
func evalFiles(t *testing.T, files map[string]string) bench.Evaluation {
	t.Helper()
	dir := t.TempDir()
	for name, content := range files {
		path := filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o700),
			os.WriteFile(path, []byte(content), 0o600)); err != nil {
			t.Fatal(err)
		}
	}
	return bench.Evaluation{Predictions: filepath.Join(dir, "pred"),
		Truth: datasets.Folder("", filepath.Join(dir, "truth"))}
}

func evalWants(t *testing.T, got any, parts ...string) {
	t.Helper()
	if err, ok := got.(error); ok {
		got = advice.Explain(err).Spell(asFlag)
	}
	for _, part := range parts {
		if !strings.Contains(fmt.Sprint(got), part) {
			t.Errorf("%q lacks %q", fmt.Sprint(got), part)
		}
	}
}

func TestEvaluateCountsByHand(t *testing.T) {
	// One annotator drew on the predicted line, and one 2 pixels from it.
	e := evalFiles(t, map[string]string{
		"pred/a.pgm": evalBar(5, 5, 128), "truth/a/1.pgm": evalBar(5, 5, 1), "truth/a/2.pgm": evalBar(7, 7, 255),
	})
	for maxDist, want := range map[float64]string{
		0:    "&{true false [20 20 0] 40 [20 20 0] [20 20 0]} &{false false [0] 40 [0] [40]}",
		0.08: "&{true false [40 40 0] 40 [20 20 0] [20 20 0]} &{false false [40] 40 [40] [40]}",
	} {
		e.Protocol = metrics.Options{Thresholds: 3, MaxDist: maxDist}
		r, err := bench.Evaluate(t.Context(), e)
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(r.Row("pred").Images[0].Counts.Boundaries,
			r.Row("human").Images[0].Counts.Boundaries); got != want {
			t.Errorf("max-dist %g: got %s, want %s", maxDist, got, want)
		}
	}
}

func TestEvaluateAccountsForEveryFile(t *testing.T) {
	line := evalBar(5, 5, 255)
	e := evalFiles(t, map[string]string{
		"pred/a.pgm": line, "pred/b.pgm": "P5", "pred/stray.pgm": line,
		"truth/a.pgm": line, "truth/b.pgm": line, "truth/c.pgm": line, "truth/d.pgm": line,
	})
	_, err := bench.Evaluate(t.Context(), e)
	evalWants(t, err, "2 of 4", "c, d", "--partial", "stray.pgm")

	e.Partial = true
	r, err := bench.Evaluate(t.Context(), e)
	evalWants(t, err, "b.pgm", "truncated")
	if r == nil || len(r.Rows) != 1 || len(r.Rows[0].Images) != 1 || len(r.Rows[0].Failures) != 1 {
		t.Fatalf("one bad image lost the other's result: %+v", r)
	}
	evalWants(t, r.Notes, "partial", "c, d", "stray.pgm", "AP and R50 mean nothing")

	e.Partial, e.IDs = false, []string{"a"}
	if _, err = bench.Evaluate(t.Context(), e); err != nil {
		t.Error(err)
	}
	e.IDs = []string{"a", "typo"}
	_, err = bench.Evaluate(t.Context(), e)
	evalWants(t, err, "typo")
}

func TestEvaluateExplainsMisnamedFiles(t *testing.T) {
	for _, c := range [][3]string{
		{"12_fuse.pgm", "12.pgm", "--suffix _fuse"},
		{"12.jpg.pgm", "12.pgm", "--suffix .jpg"},
		{"12.pgm", "12_gt.pgm", "--truth-suffix _gt"},
		{"edge12.pgm", "12.pgm", `prefix "edge"`},
		{"0012.pgm", "12.pgm", "leading zeros"},
		{"123.pgm", "12.pgm", "same split"},
		{"side/12.pgm", "12.pgm", "subfolder, name it: side"},
	} {
		e := evalFiles(t, map[string]string{"pred/" + c[0]: "", "truth/" + c[1]: ""})
		e.Partial = true
		_, err := bench.Evaluate(t.Context(), e)
		evalWants(t, err, c[2])
	}
}

func TestEvaluateRefusesToPoolUnlikePredictions(t *testing.T) {
	line := evalBar(5, 5, 255)
	e := evalFiles(t, map[string]string{
		"pred/a.pgm": line, "pred/b.pgm": "P5 41 41 255\n" + strings.Repeat("\x00", 41*41), "truth/a.pgm": line,
		"truth/b.pgm": line,
	})
	_, err := bench.Evaluate(t.Context(), e)
	evalWants(t, err, "a is a boundary map", "b is a ucm2")
	e.NMS = true
	_, err = bench.Evaluate(t.Context(), e)
	evalWants(t, err, "b.pgm", "nms is for boundary maps")
}

func TestEvaluateWarnsOfThickMapsUnlessItSuppresses(t *testing.T) {
	e := evalFiles(t, map[string]string{"pred/a.pgm": evalBar(9, 11, 200), "truth/a.pgm": evalBar(10, 10, 1)})
	e.Protocol = metrics.Options{Thresholds: 1, NoThin: true}
	// Suppression leaves the middle column, and fades out its ends.
	// Without thinning, thick lines are meant.
	for _, c := range []struct {
		nms, noThin bool
		want        string
	}{{false, false, "[18] 1"}, {false, true, "[60] 0"}, {true, true, "[12] 0"}} {
		nms, want := c.nms, c.want
		e.NMS, e.Protocol.NoThin = nms, c.noThin
		r, err := bench.Evaluate(t.Context(), e)
		if err != nil {
			t.Fatal(err)
		}
		if image := r.Rows[0].Images[0]; fmt.Sprint(image.Counts.Boundaries.SumP, len(image.Warnings)) != want {
			t.Errorf("nms %v: got %v pixels and %q, want %s", nms, image.Counts.Boundaries.SumP, image.Warnings, want)
		}
	}
}

func TestEvaluateStopsWhenAsked(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	e := evalFiles(t, map[string]string{"pred/a.pgm": evalBar(5, 5, 9), "truth/a.pgm": evalBar(5, 5, 1)})
	e.Progress = func(_, _ int) { stop() }
	if r, err := bench.Evaluate(ctx, e); r != nil || !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", r, err)
	}
}

func ExampleEvaluate() {
	// A program that finds exactly the true regions.
	dir, _ := os.MkdirTemp("", "predictions")
	defer os.RemoveAll(dir)
	set, _ := datasets.Scenes(2).Open("")
	for _, sample := range set.Samples {
		truth, _ := sample.Truth()
		_, _ = datasets.WriteLabels(filepath.Join(dir, sample.ID), truth.Annotations[0].Regions)
	}

	results, err := bench.Evaluate(context.Background(), bench.Evaluation{Predictions: dir, Truth: datasets.Scenes(2)})
	if err != nil {
		fmt.Println(err)
		return
	}
	scores, _ := results.Rows[0].Summary()
	fmt.Println(scores.Boundaries.ODS.F, scores.Regions.Covering.ODS)
	// Output: 1 1
}
