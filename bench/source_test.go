package bench_test

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Under MSRC's name a file holds classes, with 0 for void; under another it is a mask of boundaries.
func TestTheCacheKnowsThatANameDecidesHowTruthIsRead(t *testing.T) {
	picture := evalBar(9, 19, 200)
	options := bench.Options{Cache: t.TempDir()}
	var truePixels []int
	for _, names := range [][2]string{{"a", "a"}, {"1_1_s", "1_1_s_GT"}} {
		dir := filepath.Dir(evalFiles(t, map[string]string{
			"images/" + names[0] + ".pgm": picture, "truth/" + names[1] + ".pgm": picture,
		}).Predictions)
		e := bench.Experiment{
			Name: "names", Dataset: datasets.Folder(filepath.Join(dir, "images"), filepath.Join(dir, "truth")),
			Rows: []bench.Row{{Name: "exact", Method: splitter{}}},
		}
		cached := mustRun(t, e, options)
		wantSameScores(t, mustRun(t, e, bench.Options{}), cached)
		truePixels = append(truePixels, cached.Rows[0].Images[0].Counts.Boundaries.SumR)
	}
	if truePixels[0] == truePixels[1] {
		t.Errorf("both names give %d true pixels, so the test shows nothing", truePixels[0])
	}
}

// modelled reads its number of stripes from the length of a file.
type modelled struct {
	Model string
	// Spoil makes it change that file as it works.
	Spoil bool
}

func (m modelled) Files() []string { return []string{m.Model} }

func (m modelled) Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error) {
	data, err := os.ReadFile(m.Model)
	if m.Spoil {
		err = errors.Join(err, os.WriteFile(m.Model, append(data, '!'), 0o644))
	}
	if err != nil {
		return raster.Segmentation{}, err
	}
	return splitter{Stripes: len(data)}.Segment(ctx, img)
}

func TestAMethodsFilesKeyTheCache(t *testing.T) {
	dir, d := halves(t, 1)
	model, options := filepath.Join(dir, "model"), bench.Options{Cache: t.TempDir()}
	e := bench.Experiment{Name: "files", Dataset: d, Rows: []bench.Row{{Name: "m", Method: modelled{Model: model}}}}
	for _, step := range []struct {
		content            string
		calls, communities int
	}{{"", 1, 2}, {"x", 1, 4}, {"", 0, 2}} {
		must(t, os.WriteFile(model, []byte(step.content), 0o644))
		r, calls := runCounting(t, e, options)
		if got := r.Rows[0].Images[0].Communities; calls != step.calls || got != step.communities {
			t.Errorf("with %q: %d calls and %d communities, want %+v", step.content, calls, got, step)
		}
	}
	e.Rows[0].Method = modelled{Model: model, Spoil: true}
	_, err := bench.Run(t.Context(), e, options)
	wantError(t, err, "changed during the run")
}

func TestFoldersAndMethodsShareATable(t *testing.T) {
	dir, d := halves(t, 3)
	e := experimentOn(d)
	e.Rows = append(e.Rows[:1], bench.Predictions{Dir: filepath.Join(dir, "truth")}.Row())
	options := bench.Options{Cache: t.TempDir()}
	tables, err := mustRun(t, e, options).Tables()
	must(t, err)
	if change := tables[1].Rows[0]; change[0].Text != "truth" || change[3].Text != "0.000" {
		t.Errorf("got %+v", change)
	}
	work, err := bench.DryRun(t.Context(), e, options)
	must(t, err)
	if cached := work.Rows[1][2].Text; cached != "3" {
		t.Errorf("%s of the folder's scores are cached", cached)
	}
}

// cutHierarchy gives a sound map, and labels that may be spoilt.
type cutHierarchy struct{ OneRegion bool }

func (c cutHierarchy) Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error) {
	s, _ := faint{0.6}.Segment(ctx, img)
	cut, err := splitter{}.Segment(ctx, img)
	s.Levels = []*raster.Labels{cut.Labels}
	if s.Labels = cut.Labels; c.OneRegion {
		s.Labels = raster.New[int32](img.W, img.H)
	}
	return s, err
}

func TestTheGateScoresTheLabelsThatUsersGet(t *testing.T) {
	_, d := halves(t, 2)
	run := func(m bench.Method) *bench.Results {
		return mustRun(t, bench.Experiment{Name: "cut", Dataset: d, Rows: []bench.Row{{Name: "m", Method: m}}},
			bench.Options{})
	}
	baseline, err := bench.NewBaseline(run(cutHierarchy{}), bench.DefaultTolerance())
	must(t, err)
	if got := problemsOf(t, baseline, run(cutHierarchy{OneRegion: true})); !strings.HasPrefix(got,
		"m, pooled: labels F fell by 1.0000") {
		t.Errorf("got %q", got)
	}
}

// fitted claims to have learnt from some images.
type fitted struct {
	splitter
	Digests []string
}

func (f fitted) TrainingImages() ([]string, error) { return f.Digests, nil }

func TestAModelScoredOnItsTrainingImagesGetsANote(t *testing.T) {
	_, d := halves(t, 3)
	e := bench.Experiment{Name: "seen", Dataset: d, Rows: []bench.Row{{Name: "m", Method: fitted{}}}}
	unseen := mustRun(t, e, bench.Options{})
	images := unseen.Rows[0].Images
	e.Rows[0].Method = fitted{Digests: []string{images[0].ImageDigest, images[2].ImageDigest[:12]}}
	notes := mustRun(t, e, bench.Options{}).Notes
	if len(unseen.Notes) > 0 || len(notes) != 1 || !strings.Contains(notes[0], "m was fitted on 2 of these 3 images") {
		t.Errorf("got %q, and before that %q", notes, unseen.Notes)
	}
}
