package main

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/configs"
	"github.com/pottsbench/pottsbench/datasets"
)

// experimentFlags change what an experiment scores. run and check share them.
func experimentFlags() []cli.Flag {
	const images, rows, scoring = "images", "methods", "scoring"
	return append([]cli.Flag{
		&cli.IntFlag{Category: images, Name: "limit", Usage: "use the first `N` images by id; 0 is all", DefaultText: "the experiment's"},
		&cli.StringSliceFlag{Category: images, Name: "ids", Usage: "use only the images `A,B`"},
		&cli.StringFlag{Category: images, Name: "split", Usage: "use the `SPLIT` train, val or test"},
		&cli.StringFlag{Category: images, Name: "dataset", Usage: "use another data set, by its `NAME` in list"},
		&cli.StringFlag{Category: images, Name: "images", Usage: "use your own images in `DIR`, with --truth"},
		&cli.StringFlag{Category: images, Name: "truth", Usage: "`DIR` of the ground truth for --images"},
		&cli.StringFlag{Category: images, Name: "truth-kind", Usage: "`KIND` of truth: boundaries, labels, or classes as in MSRC"},
		&cli.StringFlag{Category: images, Name: "truth-key", Usage: "`NAME` of the array, in truth files that hold several"},
		&cli.StringFlag{Category: images, Name: "truth-suffix", Usage: "`TEXT` after the id in the truth's file names"},
		&cli.StringSliceFlag{Category: images, Name: "bind", Usage: "tie a row of the paper to an image, as in `I-a=ID`"},

		&cli.StringSliceFlag{Category: rows, Name: "methods", Aliases: []string{"method"}, Usage: "keep only the rows `A,B`; * stands for any text"},
		&cli.StringSliceFlag{Category: rows, Name: "add", Usage: "add the named methods `A,B` as rows"},
		&cli.BoolFlag{Category: rows, Name: "auto", Usage: "short for --add potts-auto"},
		&cli.Uint64Flag{Category: rows, Name: "seed", Usage: "give the seed `S` to each method that has one", DefaultText: "the experiment's"},

		&cli.IntFlag{Category: scoring, Name: "thresholds", Usage: "cut soft maps at `N` thresholds", DefaultText: "99"},
		&cli.Float64Flag{Category: scoring, Name: "max-dist", Usage: "match pixels up to `D` diagonals apart", DefaultText: "0.0075"},
	}, pottsRowFlags()...)
}

func cacheFlag() cli.Flag {
	return &cli.StringFlag{Name: "cache", Usage: "`DIR` of cached work", DefaultText: "$POTTSBENCH_CACHE, or in the user's cache folder"}
}

// chosenExperiment returns the experiment that the command names, as its flags change it.
func chosenExperiment(c *cli.Context) (bench.Experiment, error) {
	if c.NArg() != 1 {
		return bench.Experiment{}, fmt.Errorf("%s takes one experiment, and got %d arguments; see pottsbench list", c.Command.Name, c.NArg())
	}
	e, err := configs.FindExperiment(c.Args().First())
	if err != nil {
		return e, err
	}
	if e.Compute != nil {
		for _, flag := range experimentFlags() {
			if name := flag.Names()[0]; c.IsSet(name) {
				return e, fmt.Errorf("%s has no images or rows, so --%s does not apply", e.Name, name)
			}
		}
		return e, nil
	}
	e.Rows = slices.Clone(e.Rows)
	for _, apply := range []func(*cli.Context, *bench.Experiment) error{chooseData, chooseImages, chooseRows, changePottsRows, chooseSeed, chooseProtocol, bindRows} {
		if err := apply(c, &e); err != nil {
			return e, err
		}
	}
	return e, nil
}

func ownFolder(c *cli.Context) bench.Folder {
	return bench.Folder{
		Images: absolute(c.String("images")), Truth: absolute(c.String("truth")), Split: c.String("split"),
		Format: datasets.TruthFormat{Kind: datasets.Kind(c.String("truth-kind")), Key: c.String("truth-key"), Suffix: c.String("truth-suffix")},
	}
}

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}

func chooseData(c *cli.Context, e *bench.Experiment) (err error) {
	for _, name := range []string{"truth", "truth-kind", "truth-key", "truth-suffix"} {
		if c.IsSet(name) && !c.IsSet("images") {
			return fmt.Errorf("--%s is for your own images; name their folder with --images", name)
		}
	}
	switch {
	case c.IsSet("images") && c.IsSet("dataset"):
		return errors.New("--images and --dataset both choose the data; pass one")
	case c.IsSet("images") && !c.IsSet("truth"):
		return errors.New("--images needs --truth DIR; for images without ground truth use pottsbench segment")
	case c.IsSet("images"):
		e.IDs = nil
		e.Dataset, err = ownFolder(c).Dataset()
		return err
	case c.IsSet("dataset"):
		e.IDs = nil
		e.Dataset, err = datasets.Parse(c.String("dataset"))
	}
	if err == nil && c.IsSet("split") {
		e.IDs = nil
		e.Dataset, err = e.Dataset.WithSplit(c.String("split"))
	}
	return err
}

func chooseImages(c *cli.Context, e *bench.Experiment) (err error) {
	if c.IsSet("ids") {
		e.Limit = 0
		e.IDs, err = commaList(c, "ids")
	}
	if c.IsSet("limit") {
		e.Limit = c.Int("limit")
	}
	return err
}

func chooseRows(c *cli.Context, e *bench.Experiment) error {
	only, errOnly := commaList(c, "methods")
	added, errAdded := commaList(c, "add")
	err := errors.Join(errOnly, errAdded)
	if err == nil && len(only) > 0 {
		if *e, err = e.Only(only...); err != nil {
			err = fmt.Errorf("--methods: %w; --add brings in another method", err)
		}
	}
	if err != nil {
		return err
	}
	if c.Bool("auto") {
		added = append(added, autoMethod)
	}
	for _, name := range added {
		method, err := configs.FindMethod(name)
		if err != nil {
			return fmt.Errorf("--add: %w", err)
		}
		if slices.ContainsFunc(e.Rows, func(row bench.Row) bool { return row.Name == name }) {
			return fmt.Errorf("--add: %s has a row named %s already", e.Name, name)
		}
		e.Rows = append(e.Rows, method.Row())
	}
	return nil
}

func chooseSeed(c *cli.Context, e *bench.Experiment) error {
	if !c.IsSet("seed") {
		return nil
	}
	seeded := false
	for i, row := range e.Rows {
		if method, ok := withSeed(row.Method, c.Uint64("seed")); ok {
			e.Rows[i].Method, seeded = method, true
		}
	}
	if !seeded {
		return errors.New("--seed would have no effect: none of these methods has a seed")
	}
	return nil
}

func chooseProtocol(c *cli.Context, e *bench.Experiment) error {
	if c.IsSet("thresholds") {
		if e.Protocol.Thresholds = c.Int("thresholds"); e.Protocol.Thresholds == 0 {
			return errors.New("--thresholds is 0; it must be above 0")
		}
	}
	if c.IsSet("max-dist") {
		if e.Protocol.MaxDist = c.Float64("max-dist"); e.Protocol.MaxDist == 0 {
			return errors.New("--max-dist is 0; it must be above 0")
		}
	}
	return e.Protocol.Validate()
}

func bindRows(c *cli.Context, e *bench.Experiment) error {
	bindings, err := commaList(c, "bind")
	if err != nil || len(bindings) == 0 {
		return err
	}
	if len(e.Bind) == 0 {
		return fmt.Errorf("%s has nothing to --bind; paper has", e.Name)
	}
	e.Bind = maps.Clone(e.Bind)
	seen := map[string]bool{}
	for _, binding := range bindings {
		name, id, _ := strings.Cut(binding, "=")
		if _, known := e.Bind[name]; !known || id == "" || seen[name] {
			return fmt.Errorf("--bind %s: write ROW=ID, once for any of %s", binding, strings.Join(slices.Sorted(maps.Keys(e.Bind)), ", "))
		}
		e.Bind[name], seen[name] = id, true
	}
	return nil
}

// runOptions reads --data, --cache and --no-cache.
func runOptions(c *cli.Context) (options bench.Options, err error) {
	options.Data = c.String("data")
	if c.Bool("no-cache") {
		if c.IsSet("cache") {
			return options, errors.New("--cache and --no-cache contradict each other; pass one")
		}
		return options, nil
	}
	options.Cache, err = bench.CacheDir(c.String("cache"))
	return options, err
}

// ensureData downloads the public data sets of which nothing is present.
func ensureData(c *cli.Context, e bench.Experiment) error {
	options, done := fetchOptions(c)
	defer done()
	for _, d := range e.Datasets() {
		_, err := d.Ensure(c.Context, c.String("data"), options)
		if err != nil && (d.String() == e.Dataset.String() || c.Err() != nil) {
			return err
		}
		if err != nil && !options.Offline { // the run goes on without those rows, and says so
			warnf(c, "%v", err)
			options.Offline = true
		}
	}
	return nil
}

// runExperiment is [bench.Run], with downloads and a progress bar.
func runExperiment(c *cli.Context, e bench.Experiment, options bench.Options) (*bench.Results, error) {
	if err := ensureData(c, e); err != nil {
		return nil, err
	}
	bar := newProgress(c, e.Name)
	defer bar.close()
	options.Progress = bar.update
	return bench.Run(c.Context, e, options)
}

// makeOutFolder fails before the work, rather than after it.
func makeOutFolder(dir string) error {
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		var probe *os.File
		if probe, err = os.CreateTemp(dir, ".probe"); err == nil {
			return errors.Join(probe.Close(), os.Remove(probe.Name()))
		}
	}
	return fmt.Errorf("cannot write to %s: %w; name another folder", dir, err)
}
