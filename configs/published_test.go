package configs

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/metrics"
)

func TestPublishedScoresAreTheRecordedOnes(t *testing.T) {
	dir := os.Getenv("POTTSBENCH_REFERENCE")
	if dir == "" {
		t.Skip("set POTTSBENCH_REFERENCE to compare with published.csv")
	}
	var want []bench.Published
	for _, name := range []string{"published.csv", "published-recent.csv"} {
		// The recent figures for RCF say which variant they are of, and replace the other.
		want = slices.DeleteFunc(want, func(p bench.Published) bool { return p.Method == "RCF" })
		want = append(want, recorded(t, filepath.Join(dir, name))...)
	}
	inOrder := cmpopts.SortSlices(func(a, b bench.Published) bool { return fmt.Sprint(a) < fmt.Sprint(b) })
	if diff := cmp.Diff(want, Published(), inOrder); diff != "" {
		t.Error(diff)
	}
}

func recorded(t *testing.T, path string) (all []bench.Published) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	lines, err := csv.NewReader(bytes.NewReader(data)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, line := range lines[1:] {
		fields, scores := map[string]string{}, map[metrics.Measure]float64{}
		for i, field := range line {
			fields[lines[0][i]] = field
			if value, err := strconv.ParseFloat(field, 64); err == nil {
				scores[metrics.Measure(lines[0][i])] = value
			}
		}
		p := bench.Published{Dataset: fields["dataset"], Method: fields["method"], Variant: fields["variant"],
			Kind: fields["kind"], Source: fields["source"], Scores: scores}
		if p.Method == "RCF" && p.Variant == "single scale" {
			p.Method = "RCF-SS" // Scripts know the multi-scale figures by the plain name.
		}
		all = append(all, p)
	}
	return all
}

func TestEveryPublishedFigureHasASource(t *testing.T) {
	for _, p := range Published() {
		if p.Source == "" || p.Scores[metrics.ODS] == 0 {
			t.Errorf("%+v lacks a source or an ODS", p)
		}
	}
}
