package app

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/samber/lo"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts/multiscale"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/cmd/app/internal/outdir"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/reports"
)

type fitOptions struct {
	data  dataOptions
	model multiscale.FitOptions
	image datasets.ImageFormat
	trees *int
	// Image number fold of every folds, from 1, is held out. folds is 0 if none is.
	fold, folds int
}

func (s *session) fitCommand() *cli.Command {
	o := fitOptions{model: multiscale.DefaultFit()}
	var f flagSet
	s.outFlags(&f, "write the model to `FILE`")
	s.formatFlag(&f)
	s.dataFlag(&f)
	s.offlineFlag(&f)
	s.workersFlag(&f)
	o.data.declare(&f)
	declareImageFormat(&f, &o.image)
	f.parsed("hold-out", "leave out fold `K/N`, image K of every N, and print its ids for --id-list", o.parseFold)
	f.category = "model"
	f.toggle(&o.model.Linear, "linear", "fit a weight to each of potts-multiscale's cues, in place of trees")
	f.optionalInteger(&o.trees, "trees", "grow `N` trees for each classifier", strconv.Itoa(o.model.Trees))
	f.list(&o.model.Omit, "omit", "do without the cues `A,B`")
	f.integer(&o.model.MaxPixels, "max-pixels", "reduce larger images to `N` pixels, as the method's max_pixels does")
	declare(&f, &cli.Uint64Flag{
		Category: f.category, Name: "seed", Usage: "start the random choices from `S`",
		Value: o.model.Seed, Destination: &o.model.Seed,
	})
	return s.command("fit", "learn a model for potts-learned from images with ground truth", f,
		func(args []string) error { return s.fit(args, o) })
}

func (o *fitOptions) parseFold(text string) error {
	fold, folds, _ := strings.Cut(text, "/")
	o.fold, _ = strconv.Atoi(fold) // What is no number gives 0, which is out of range.
	o.folds, _ = strconv.Atoi(folds)
	if o.folds < 2 || o.fold < 1 || o.fold > o.folds {
		return fmt.Errorf("%q is no fold; write K/N, with N at least 2 and K from 1 to N", text)
	}
	return nil
}

func (s *session) fit(args []string, o fitOptions) error {
	switch {
	case len(args) > 0:
		return fmt.Errorf("fit takes no arguments, and got %q; name the images with --dataset or --images", args[0])
	case !o.data.namesData() && o.data.truth == "":
		return errors.New("name the images to learn from: --dataset NAME, or --images DIR --truth DIR")
	case s.out == "":
		return errors.New("name the model's file with --out FILE")
	case s.out == multiscale.DefaultLearned().Model:
		return fmt.Errorf("%q names the built-in model; give --out another name", s.out)
	case o.folds > 0 && s.format != "" && s.format != reports.Terminal:
		return errors.New("--format has no effect with --hold-out, which prints only ids; pass one")
	case o.trees != nil && o.model.Linear:
		return errors.New("--trees has no effect with --linear; pass one")
	case o.trees != nil:
		o.model.Trees = *o.trees
	}
	if err := errors.Join(o.model.Validate(), o.image.Validate(), s.claimFile(s.out, multiscale.IsModel)); err != nil {
		return err
	}
	set, heldOut, err := s.openExamples(o)
	if err != nil {
		return err
	}
	if err := checkWritable(s.out); err != nil {
		return err
	}
	model, err := s.watchFit(set, o)
	if err != nil {
		return err
	}
	data, err := model.Encode()
	// Another file may have taken the path during the fit.
	if err := cmp.Or(err, s.claimFile(s.out, multiscale.IsModel)); err != nil {
		return err
	}
	if err := datasets.WriteFile(outdir.Resolve(s.out), data); err != nil {
		return err
	}
	s.notef("wrote %s; run or segment can use it with potts-learned and --set model=%[1]s", s.out)
	if len(heldOut) > 0 {
		_, err = fmt.Fprintln(s.stdout, strings.Join(heldOut, ","))
		return err
	}
	return s.printModel(model)
}

// openExamples returns the images to learn from, and the ids of those held out.
func (s *session) openExamples(o fitOptions) (set *datasets.Set, heldOut []string, err error) {
	e, err := withData(bench.Experiment{}, o.data)
	if err != nil {
		return nil, nil, err
	}
	if err := s.ensureData(e); err != nil {
		return nil, nil, err
	}
	if set, err = e.Open(s.data); err != nil {
		return nil, nil, err
	}
	inputs := lo.FlatMap(set.Samples, func(sample datasets.Sample, _ int) []string { return sample.Files() })
	if slices.ContainsFunc(append(inputs, s.idList()), func(input string) bool { return outdir.Same(input, s.out) }) {
		return nil, nil, fmt.Errorf("--out %s is one of the files to learn from; name another", s.out)
	}
	for _, note := range set.Notes {
		s.notef("%s", note)
	}
	if strings.HasSuffix(set.Name, "/test") {
		s.warnf("%s is a test split, so this model's scores on it will mean nothing; learn from train", set.Name)
	}
	if n := len(set.Samples); o.folds > n {
		return nil, nil, fmt.Errorf("--hold-out cannot make %d folds of %d images; use fewer", o.folds, n)
	}
	isHeldOut := func(_ datasets.Sample, i int) bool { return o.folds > 0 && i%o.folds == o.fold-1 }
	held, kept := lo.FilterReject(set.Samples, isHeldOut)
	set.Samples, heldOut = kept, namesOf(held, sampleID)
	if at := slices.IndexFunc(heldOut, regexp.MustCompile(`,|^[#\s]|\s$`).MatchString); at >= 0 {
		return nil, nil, fmt.Errorf("the id %q has a comma, a leading # or a space at one end, "+
			"so --id-list could not name it; rename the image", heldOut[at])
	}
	return set, heldOut, nil
}

func sampleID(sample datasets.Sample) string { return sample.ID }

// checkWritable finds out before the long work whether a file can be made at a path.
func checkWritable(path string) error {
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	probe, err := os.CreateTemp(filepath.Dir(path), ".pottsbench-*")
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, errors.Unwrap(err))
	}
	return errors.Join(probe.Close(), os.Remove(probe.Name()))
}

// trainingSet reads a data set for a fit. A fit reads each image several times, but only
// the first read takes the digests and passes on any doubts.
func trainingSet(set *datasets.Set, format datasets.ImageFormat, warn func(advice.Message)) multiscale.TrainingSet {
	training := multiscale.TrainingSet{Name: set.Name, Credit: set.Credit, IDs: namesOf(set.Samples, sampleID)}
	if format != (datasets.ImageFormat{}) {
		training.Reading = fmt.Sprintf("%+v", format)
	}
	firstReads := make([]struct {
		once                     sync.Once
		imageDigest, truthDigest string
		imageErr, truthErr       error
	}, len(set.Samples))
	training.Read = func(i int) (multiscale.Annotated, error) {
		sample, first := set.Samples[i], &firstReads[i]
		img, doubts, imageErr := sample.ImageAs(format)
		truth, truthErr := sample.Truth()
		first.once.Do(func() {
			first.imageDigest, first.imageErr = sample.ImageDigest()
			first.truthDigest, first.truthErr = sample.TruthDigest()
			for _, doubt := range slices.Concat(doubts, truth.Advice) {
				warn(advice.Sprintf("image %s: %v", sample.ID, doubt))
			}
		})
		return multiscale.Annotated{
			Image: img, Annotations: truth.Annotations, ImageDigest: first.imageDigest, TruthDigest: first.truthDigest,
		}, cmp.Or(imageErr, truthErr, first.imageErr, first.truthErr)
	}
	return training
}

// watchFit fits a model, with a progress bar for each stage.
func (s *session) watchFit(set *datasets.Set, o fitOptions) (*multiscale.Model, error) {
	var mu sync.Mutex // Workers warn while others report progress.
	bar := s.newProgress("")
	defer func() { bar.close() }()
	o.model.Progress = func(stage string, done, total int) {
		mu.Lock()
		defer mu.Unlock()
		if stage != bar.label {
			bar.close()
			bar = s.newProgress(stage)
		}
		bar.update(done, total)
	}
	training := trainingSet(set, o.image, func(doubt advice.Message) {
		mu.Lock()
		defer mu.Unlock()
		bar.close()
		s.warnf("%v", doubt)
	})
	s.notef("learning from %d images of %s", len(set.Samples), set.Name)
	return multiscale.Fit(s.ctx, training, o.model)
}

func (s *session) printModel(model *multiscale.Model) error {
	images, borders := model.Size()
	summary := table.Table{Name: "model", Title: "Model", Columns: []string{"file", "images", "borders"}}
	summary.Add(table.Text(s.out), table.Count(images), table.Count(borders))
	if model.Weights() == nil {
		return s.printTables(summary)
	}
	weights := table.Table{Name: "weights", Title: "Weights", Columns: []string{"cue", "fitted", "potts-multiscale"}}
	for _, w := range model.Weights() {
		weights.Add(table.Text(w.Cue), table.Number(w.Fitted, 2), table.Number(w.Released, 2))
	}
	return s.printTables(summary, weights)
}
