package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/metrics"
	"github.com/pottsbench/pottsbench/reports"
)

func evalCommand() *cli.Command {
	const reading, truth, scoring = "reading predictions", "reading truth", "scoring"
	return &cli.Command{
		Name:      "eval",
		Usage:     "score any program's output by the Berkeley benchmark",
		UsageText: "pottsbench eval --pred DIR --truth DIR [--out DIR] [options]",
		Description: "Predictions are boundary maps, label maps, ucm2 or segs, as images, .npy, .npz,\n" +
			".mat or .seg, each named for its truth. See docs/eval.md.",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "pred", Usage: "`DIR` of predictions"},
			&cli.StringFlag{Name: "truth", Usage: "`DIR` of ground truth, or a data set's name such as bsds500/test"},
			outFlag("write results.json, Berkeley's eval_*.txt and a PR plot to `DIR`"),
			&cli.StringFlag{Name: "name", Usage: "`NAME` of the method in tables and plots", DefaultText: "that of --pred"},
			&cli.BoolFlag{Name: "per-image", Usage: "print each image's scores too"},
			&cli.BoolFlag{Name: "partial", Usage: "allow truth that has no prediction"},
			&cli.StringSliceFlag{Name: "ids", Usage: "score only the images `A,B`"},
			&cli.StringFlag{Name: "id-list", Usage: "score only the images listed in `FILE`, one to a line"},
			formatFlag(), workersFlag(), dataFlag(), offlineFlag(),
			alwaysTrueFlag("no-cache"),

			&cli.IntFlag{Name: "thresholds", Category: scoring, Value: metrics.DefaultThresholds, Usage: "cut soft maps at `N` thresholds"},
			&cli.Float64Flag{Name: "max-dist", Category: scoring, Value: metrics.DefaultMaxDist, Usage: "match pixels up to `D` diagonals apart; NYUD uses 0.011"},
			&cli.BoolFlag{Name: "nms", Category: scoring, Usage: "suppress thick maps first, as papers on neural detectors do"},
			&cli.BoolFlag{Name: "no-thin", Category: scoring, Usage: "do not thin maps after thresholding"},

			&cli.StringFlag{Name: "kind", Category: reading, Usage: "`KIND` of prediction: boundaries, labels, ucm2 or segs"},
			&cli.StringFlag{Name: "key", Category: reading, Usage: "`NAME` of the array, in files that hold several"},
			&cli.StringFlag{Name: "suffix", Category: reading, Usage: "`TEXT` after the id in file names, as in _fuse or _fuse.png"},
			&cli.Float64Flag{Name: "scale", Category: reading, Usage: "`VALUE` that means full strength", DefaultText: "by the file's type"},
			&cli.BoolFlag{Name: "sigmoid", Category: reading, Usage: "the values are logits"},
			&cli.BoolFlag{Name: "invert", Category: reading, Usage: "boundaries are dark on white"},

			&cli.StringFlag{Name: "split", Category: truth, Usage: "`SPLIT` to score, where --truth has train, val or test"},
			&cli.StringFlag{Name: "truth-kind", Category: truth, Usage: "`KIND` of truth: boundaries, labels, or classes as in MSRC"},
			&cli.StringFlag{Name: "truth-key", Category: truth, Usage: "`NAME` of the array, in files that hold several"},
			&cli.StringFlag{Name: "truth-suffix", Category: truth, Usage: "`TEXT` after the id in file names, as in _gt"},
		},
		Action: eval,
	}
}

func evaluationFromFlags(c *cli.Context) (bench.Evaluation, error) {
	e := bench.Evaluation{
		Name: c.String("name"), Predictions: c.String("pred"), Suffix: c.String("suffix"),
		Format: datasets.PredictionFormat{
			Kind: datasets.Kind(c.String("kind")), Key: c.String("key"),
			Scale: c.Float64("scale"), Sigmoid: c.Bool("sigmoid"), Invert: c.Bool("invert"),
		},
		Data: c.String("data"), Partial: c.Bool("partial"), NMS: c.Bool("nms"),
		Protocol: metrics.Options{Thresholds: c.Int("thresholds"), MaxDist: c.Float64("max-dist"), NoThin: c.Bool("no-thin")},
	}
	switch {
	case c.NArg() > 0:
		return e, fmt.Errorf("eval takes no arguments, but got %q; name the folders with --pred DIR --truth DIR", c.Args().First())
	case e.Predictions == "" || c.String("truth") == "":
		return e, errors.New("eval needs both --pred DIR and --truth DIR")
	case c.IsSet("ids") && c.IsSet("id-list"):
		return e, errors.New("--ids and --id-list are two ways to choose images; pass one")
	}
	// In Go, 0 asks for the default; on the command line it is a mistake.
	for _, name := range []string{"thresholds", "max-dist", "scale"} {
		if c.IsSet(name) && c.Float64(name) == 0 {
			return e, fmt.Errorf("--%s is 0; it must be above 0", name)
		}
	}
	var err error
	if e.Truth, err = truthFromFlags(c); err != nil {
		return e, err
	}
	if c.IsSet("id-list") {
		e.IDs, err = datasets.ReadIDs(c.String("id-list"))
	} else {
		e.IDs, err = commaList(c, "ids")
	}
	return e, err
}

// truthFromFlags takes --truth for a path if there is one, else for a data set's name.
func truthFromFlags(c *cli.Context) (datasets.Dataset, error) {
	name := c.String("truth")
	truth := datasets.Folder("", name)
	family, _, _ := strings.Cut(name, "/")
	if _, missing := os.Stat(name); missing != nil && family == strings.ToLower(family) {
		if _, unknown := datasets.Parse(family); unknown == nil {
			var err error
			if truth, err = datasets.Parse(name); err != nil {
				return truth, err
			}
		}
	}
	truth = truth.WithTruthFormat(datasets.TruthFormat{
		Kind: datasets.Kind(c.String("truth-kind")), Key: c.String("truth-key"), Suffix: c.String("truth-suffix"),
	})
	if c.IsSet("split") {
		return truth.WithSplit(c.String("split"))
	}
	return truth, nil
}

func eval(c *cli.Context) error {
	e, err := evaluationFromFlags(c)
	if err != nil {
		return err
	}
	out := c.String("out")
	if out != "" {
		// A folder that cannot be made should fail before the work, not after.
		if err := os.MkdirAll(out, 0o777); err != nil {
			return fmt.Errorf("--out: %w", err)
		}
	}
	options, fetched := fetchOptions(c)
	_, err = e.Truth.Ensure(c.Context, e.Data, options)
	if fetched(); err != nil {
		return err
	}
	bar := newProgress(c, "scoring")
	e.Progress = bar.update
	results, failures := bench.Evaluate(c.Context, e)
	bar.close()
	if results == nil {
		if _, err := os.Stat(filepath.Join(out, bench.ResultsFile)); out != "" && err == nil {
			warnf(c, "nothing was written, so %s still holds an earlier run's results", out)
		}
		return failures
	}
	if out != "" {
		err = saveEvaluation(c, out, results)
	}
	return errors.Join(printEvaluation(c, results), err, failures)
}

func saveEvaluation(c *cli.Context, dir string, results *bench.Results) error {
	row := &results.Rows[0]
	if len(row.Failures) > 0 {
		warnf(c, "the eval_*.txt files cannot say that images failed, so they are not written")
		row = &bench.RowResult{} // which removes those of an earlier run
	}
	return errors.Join(results.Save(dir), reports.SaveBerkeley(dir, row), reports.SavePlots(dir, results))
}

func printEvaluation(c *cli.Context, results *bench.Results) error {
	tables, caveats, err := results.BenchmarkTables()
	if err != nil {
		return err
	}
	// Scores that go to a file take their caveats along.
	if file, ok := c.App.Writer.(*os.File); outputFormat(c) != reports.CSV && (!ok || !term.IsTerminal(int(file.Fd()))) {
		last := &tables[len(tables)-1]
		last.Notes = append(last.Notes, caveats...)
	}
	if c.Bool("per-image") {
		images, err := results.ImageTable()
		if err != nil {
			return err
		}
		tables = append([]bench.Table{images}, tables...)
	}
	err = printTables(c, tables...)
	for _, caveat := range caveats {
		notef(c, "%s", caveat)
	}
	return err
}
