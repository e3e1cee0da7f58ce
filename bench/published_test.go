package bench_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/metrics"
)

func TestPublishedScoresKnowTheTruthByItsContent(t *testing.T) {
	data := os.Getenv("POTTSBENCH_DATA")
	if data == "" {
		t.Skip("set POTTSBENCH_DATA to read BSDS500")
	}
	bsr, dir := filepath.Join(data, "BSR"), t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS(filepath.Join(bsr, "BSDS500/data/groundTruth/val"))))
	accepted := errors.New("accepted")
	plan := func(d datasets.Dataset, protocol metrics.Options) error {
		e := bench.Experiment{Name: "e", Dataset: d, Protocol: protocol, Rows: []bench.Row{bench.Human()}}
		_, err := bench.Run(t.Context(), e, bench.Options{Planned: func(r *bench.Results) error {
			if _, err := r.Standings([]bench.Published{{Dataset: "bsds500/val"}}); err != nil {
				return err
			}
			return accepted
		}})
		return err
	}
	whole, err := datasets.Folder("", bsr).WithSplit("val")
	must(t, err)
	copied := datasets.Folder("", dir)
	wantError(t, plan(whole, metrics.Options{}), "accepted")
	wantError(t, plan(copied, metrics.Options{ThresholdZero: true}), "accepted")
	wantError(t, plan(copied, metrics.Options{NoThin: true}), "protocol")
	wantError(t, plan(copied.WithTruthFormat(datasets.TruthFormat{Void: datasets.Void(1)}), metrics.Options{}), "void")

	// The names stay, but two images have each other's truth.
	a, b, spare := filepath.Join(dir, "3096.mat"), filepath.Join(dir, "8023.mat"), filepath.Join(dir, "spare")
	must(t, errors.Join(os.Rename(a, spare), os.Rename(b, a), os.Rename(spare, b)))
	wantError(t, plan(copied, metrics.Options{}), "all of its truth files, unchanged")
}
