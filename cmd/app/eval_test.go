package app

import (
	"bytes"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

// evalShared returns a path below the folder that a variable names.
func evalShared(t *testing.T, variable, path string) string {
	t.Helper()
	if os.Getenv("POTTSBENCH_DATA") == "" || os.Getenv(variable) == "" {
		t.Skip("set POTTSBENCH_DATA and POTTSBENCH_REFERENCE to test on real data")
	}
	return filepath.Join(os.Getenv(variable), path)
}

func runEval(t *testing.T, args ...string) (code int, stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	code = App{}.Run(t.Context(), append([]string{"eval", "--offline"}, args...), &out, &errs)
	return code, out.String(), errs.String()
}

func evalNumbers(t *testing.T, path string) (numbers []float64) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	for field := range strings.FieldsSeq(string(data)) {
		v, err := strconv.ParseFloat(field, 64)
		if err != nil {
			t.Fatal(err)
		}
		numbers = append(numbers, v)
	}
	return numbers
}

// The expected files came with the MATLAB benchmark.
func TestEvalReproducesBerkeleysOwnTests(t *testing.T) {
	dir := evalShared(t, "POTTSBENCH_DATA", "BSR/bench/data")
	for predictions, tests := range map[string]string{"ucm2": "test_1", "png": "test_2", "segs": "test_[345]"} {
		out := t.TempDir()
		code, _, stderr := runEval(t, "--pred", filepath.Join(dir, predictions), "--truth",
			filepath.Join(dir, "groundTruth"), "--thresholds", "5", "--out", out)
		expected, _ := filepath.Glob(filepath.Join(dir, tests, "eval_*.txt"))
		if code != 0 || len(expected) < 3 {
			t.Fatalf("%s: exit %d, %d expected files: %s", predictions, code, len(expected), stderr)
		}
		for _, path := range expected {
			tolerance := 0.00001
			if name := filepath.Base(path); name == "eval_bdry_img.txt" {
				tolerance = 0.003
			} else if strings.HasPrefix(name, "eval_bdry") {
				tolerance = 0.001
			}
			got, want := evalNumbers(t, filepath.Join(out, filepath.Base(path))), evalNumbers(t, path)
			if len(got) != len(want) {
				t.Fatalf("%s: %d numbers, want %d", path, len(got), len(want))
			}
			for i := range want {
				if !(math.Abs(got[i]-want[i]) <= tolerance+1e-12) {
					t.Errorf("%s: number %d is %g, want %g within %g", path, i+1, got[i], want[i], tolerance)
				}
			}
		}
	}
}

func evalForm(t *testing.T, dir string, flags ...string) (code int, stdout, stderr string) {
	t.Helper()
	return runEval(t,
		append(flags, "--pred", dir, "--truth", "bsds500/val", "--ids", "167062", "--name", "x", "--format", "json")...)
}

func TestEvalScoresEveryFormAlike(t *testing.T) {
	dir := evalShared(t, "POTTSBENCH_REFERENCE", "forms")
	_, want, _ := evalForm(t, filepath.Join(dir, "same", "png-8bit"))
	forms, _ := filepath.Glob(filepath.Join(dir, "same", "*"))
	if len(forms) < 12 {
		t.Fatalf("found only %d forms", len(forms))
	}
	cured := map[string][]string{
		filepath.Join(dir, "explain", "dark-on-white"): {"--invert"},
		filepath.Join(dir, "explain", "name-suffix"):   {"--suffix", "_fuse"},
	}
	for form := range cured {
		forms = append(forms, form)
	}
	for _, form := range forms {
		code, got, stderr := evalForm(t, form, cured[form]...)
		got, stderr = strings.Replace(got, ", inverted", "", 1), strings.Replace(stderr, ", inverted", "", 1)
		if code != 0 || got != want || stderr != "Read x as 1 soft map; truth is regions by 5 annotators.\n" {
			t.Errorf("%s: exit %d, %s%s\nwant %s", form, code, stderr, got, want)
		}
	}
}

func TestEvalExplainsRealMistakes(t *testing.T) {
	dir := evalShared(t, "POTTSBENCH_REFERENCE", "forms/explain")
	for form, c := range map[string]struct {
		code        int
		cause, cure string
	}{
		"cropped":         {2, "480×320", "image's own size"},
		"dark-on-white":   {0, "inverted", "--invert"},
		"logits":          {2, "logits", "--sigmoid"},
		"mat-octave-text": {2, "Octave's text", "'-v7'"},
		"mat-v7.3":        {2, "v7.3", "'-v7'"},
		"name-suffix":     {2, "167062_fuse.png", "--suffix _fuse"},
		"transposed":      {2, "transposed", "swap its rows and columns"},
		"truncated":       {2, "is truncated", "copy it again"},
	} {
		code, _, stderr := evalForm(t, filepath.Join(dir, form), "--thresholds", "1")
		if code != c.code || !strings.Contains(stderr, c.cause) || !strings.Contains(stderr, c.cure) {
			t.Errorf("%s: exit %d, %s", form, code, stderr)
		}
	}
}
