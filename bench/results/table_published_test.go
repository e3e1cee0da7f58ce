package results

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/pottsbench/pottsbench/metrics"
)

const goodSummary, goodCurve = "0.4 0.6 0.48 0.5 0.5 0.5 0.45\n", "0.9 0.1 0.18\n0.4 0.6 0.48\n0 0 0\n"

// quote reads a summary and a curve, leaving out the file of an empty one.
func quote(t *testing.T, summary, curve string) ([]Published, error) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{"M_bdry.txt": summary, "M_bdry_thr.txt": curve, "._M_bdry.txt": "litter"} {
		if text == "" {
			continue
		}
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return ReadQuoted(dir)
}

func TestResultFilesAreReadHoweverSaved(t *testing.T) {
	for _, files := range [][2]string{
		{goodSummary, goodCurve},
		{"12 " + goodSummary, "1 0.9 0.1 0.18\n2 0.4 0.6 0.48\n3 0 0 0\n"},
		{"\ufeff0,4;0,6;0,48;0,5;0,5;0,5;0,45\r\n", "R,P,F\n90%,10%,18%\n40%,60%,48%\n0,0,0"},
	} {
		got, err := quote(t, files[0], files[1])
		if err != nil {
			t.Fatal(err)
		}
		p, best := got[0], metrics.Point{Recall: 0.4, Precision: 0.6, F: 0.48}
		if len(got) != 1 || p.Method != "M (quoted)" || p.Best != best || len(p.Curve) != 3 || p.Curve[1] != best ||
			p.Scores[metrics.ODS] != 0.48 || p.Scores[metrics.OIS] != 0.5 || p.Scores[metrics.AP] != 0.45 {
			t.Errorf("%q gave %+v", files, got)
		}
	}
}

func TestBadResultFilesAreNamed(t *testing.T) {
	for _, c := range []struct{ summary, curve, want string }{
		{"", "", "no folder with a NAME_bdry.txt"},
		{"", goodCurve, "M_bdry_thr.txt has no scores beside it"},
		{"40 60 48 50 50 50 45", "", "M_bdry.txt: row 1 is [40 60 48 50 50 50 45], but scores are fractions"},
		{goodSummary, goodCurve + "0 NaN NaN", "M_bdry_thr.txt: row 4 is [0 NaN NaN]"},
		{"0.48 0.4 0.6 0.5 0.5 0.5 0.45", "", "swapped"},
		{goodSummary, "0 0 0.5", "swapped"},
		{"0.3 0.4 0.6 0.48 0.5 0.5 0.5", "", "swapped"},
		{goodSummary + goodSummary, "", "several rows"},
		{goodCurve, "", "3 columns"},
		{"<html>", "", "M_bdry.txt: it holds no row of numbers; write one line"},
		{goodSummary, strings.Repeat(goodCurve, 1<<16), "larger than 1 MiB"},
	} {
		if _, err := quote(t, c.summary, c.curve); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got the error %v, want %q", err, c.want)
		}
	}
}

func TestRealResultFiles(t *testing.T) {
	reference := os.Getenv("POTTSBENCH_REFERENCE")
	if reference == "" {
		t.Skip("set POTTSBENCH_REFERENCE to read curves/")
	}
	all, err := ReadQuoted(filepath.Join(reference, "curves"))
	if err != nil || len(all) != 4 {
		t.Fatal(len(all), err)
	}
	want := map[string]float64{"DexiNed-f": 0.894998, "flat/HED": 0.787788, "flat/SE": 0.743157, "flat/gPb-UCM": 0.72913}
	for _, p := range all {
		if p.Scores[metrics.ODS] != want[strings.TrimSuffix(p.Method, " (quoted)")] || len(p.Curve) != 99 {
			t.Errorf("%s has %v and %d points", p.Method, p.Scores, len(p.Curve))
		}
	}
}

func FuzzReadQuoted(f *testing.F) {
	f.Add(goodSummary, goodCurve)
	f.Add("0;0;0;0;0;0;0;0", "t,R,P,F\nNaN,1,1,1")
	f.Fuzz(func(t *testing.T, summary, curve string) {
		quoted, err := quote(t, summary, curve)
		if err != nil {
			return
		}
		r := Results{Datasets: []DatasetInfo{{}}, Quoted: quoted}
		if _, err := r.Standings(nil); err != nil {
			t.Error(err)
		}
		if _, err := json.Marshal(quoted); err != nil || quoted[0].Best.F > metrics.AP.Info().Max {
			t.Errorf("%+v was accepted: %v", quoted, err)
		}
	})
}

func TestQuotedRowsHaveNamesOfTheirOwn(t *testing.T) {
	t.Chdir(t.TempDir())
	files := fstest.MapFS{}
	for _, name := range []string{"a/M_bdry.txt", "a/N_bdry.txt", "b/M_bdry.txt"} {
		files[name] = &fstest.MapFile{Data: []byte(goodSummary)}
	}
	if err := os.CopyFS(".", files); err != nil {
		t.Fatal(err)
	}
	all, err := ReadQuoted("a", "b", "a")
	var names []string
	for _, p := range all {
		names = append(names, p.Method)
	}
	if got, want := strings.Join(names, "|"), "a/M (quoted)|N (quoted)|b/M (quoted)"; got != want || err != nil {
		t.Errorf("the rows are %s, want %s; error %v", got, want, err)
	}
}
