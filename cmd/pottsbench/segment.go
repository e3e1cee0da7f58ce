package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/configs"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/reports"
)

func segmentCommand() *cli.Command {
	return &cli.Command{
		Name:      "segment",
		Usage:     "segment your own images",
		ArgsUsage: "--out DIR IMAGE|DIR...",
		Description: "Writes labels/ID.png, boundaries/ID.png and preview/ID.png, and ucm2/ID.mat\n" +
			"where the method gives a hierarchy. See docs/commands.md.",
		Flags: append([]cli.Flag{
			outFlag("write the segmentations to `DIR`"),
			&cli.StringFlag{Name: "method", Value: "potts", Usage: "`NAME` of the method, from pottsbench list"},
			&cli.BoolFlag{Name: "auto", Usage: "choose gamma and vbar for each image; short for --method potts-auto"},
			&cli.StringSliceFlag{Name: "set", Usage: "set any parameter of the method, as `NAME=VALUE`; see pottsbench list METHOD"},
			&cli.IntFlag{Name: "min-size", Usage: "join pieces of under `N` pixels to a neighbour; 0 keeps the method's own labels", DefaultText: "the method's"},
			&cli.StringFlag{Name: "extractor", Value: bench.LabelEdges.String(), Usage: "`WAY` to find boundaries: labels, or canny on the mean colours"},
			formatFlag(), workersFlag(), alwaysTrueFlag("no-cache"), alwaysTrueFlag("offline"),
		}, pottsFlags()...),
		Action: segment,
	}
}

// segmentReport is what segment prints about an image.
type segmentReport struct {
	ID          string  `json:"id"`
	Energy      float64 `json:"energy"`
	Communities int     `json:"communities"`
	Seconds     float64 `json:"seconds"`
	Note        string  `json:"note,omitempty"`
}

func segment(c *cli.Context) error {
	if !c.IsSet("out") || c.NArg() == 0 {
		return errors.New("segment needs --out DIR and at least one image or folder of images")
	}
	row, err := chosenMethod(c)
	if err != nil {
		return err
	}
	samples, err := datasets.Images(c.Args().Slice()...)
	if err != nil {
		return err
	}
	if err := errors.Join(refuseOwnOutput(c), makeOutFolder(c.String("out"))); err != nil {
		return err
	}
	bar := newProgress(c, "segmenting")
	bar.update(0, len(samples))
	var done atomic.Int64
	finished := make([]segmentReport, len(samples))
	failures := make([]error, len(samples))
	err = pool.Each(c.Context, len(samples), func(ctx context.Context, i int) error {
		report, err := segmentOne(ctx, row, samples[i], c.String("out"))
		if err == nil {
			finished[i] = report
		} else if ctx.Err() == nil {
			failures[i] = fmt.Errorf("image %s: %w", samples[i].ID, err)
		}
		bar.update(int(done.Add(1)), len(samples))
		return ctx.Err()
	})
	bar.close()
	if err != nil {
		err = c.Err()
	}
	finished = slices.DeleteFunc(finished, func(r segmentReport) bool { return r == segmentReport{} })
	return errors.Join(printSegmented(c, finished), errors.Join(failures...), err)
}

// refuseOwnOutput keeps an input from being overwritten by what is made of it.
func refuseOwnOutput(c *cli.Context) error {
	for _, input := range c.Args().Slice() {
		for _, folder := range []string{"labels", "boundaries", "preview"} {
			if folder = filepath.Join(c.String("out"), folder); sameFile(folder, input) || sameFile(folder, filepath.Dir(input)) {
				return fmt.Errorf("the output in %s would overwrite %s; name another --out", folder, input)
			}
		}
	}
	return nil
}

func segmentOne(ctx context.Context, row bench.Row, sample datasets.Sample, dir string) (segmentReport, error) {
	img, err := sample.Image()
	if err != nil {
		return segmentReport{}, err
	}
	s, err := row.Segment(ctx, img)
	if err != nil {
		return segmentReport{}, err
	}
	return segmentReport{sample.ID, s.Energy, s.Communities(), s.Seconds, s.Note}, s.Save(dir, sample.ID, img)
}

const autoMethod = "potts-auto"

func chosenMethod(c *cli.Context) (bench.Row, error) {
	name := c.String("method")
	if c.Bool("auto") {
		if name != "potts" && name != autoMethod {
			return bench.Row{}, fmt.Errorf("--auto does not apply to %s; leave it out", name)
		}
		name = autoMethod
	}
	method, err := configs.FindMethod(name)
	if err != nil {
		return bench.Row{}, err
	}
	row := method.Row()
	if row.Method, err = withPottsFlags(c, method); err != nil {
		return row, err
	}
	set := map[string]bool{}
	for _, setting := range c.StringSlice("set") {
		name, _, _ := strings.Cut(setting, "=")
		if set[name] || method.FromPotts != nil && c.IsSet(name) {
			return row, fmt.Errorf("%s is set twice; set it once", name)
		}
		set[name] = true
		if row.Method, err = withParameter(row.Method, setting); err != nil {
			return row, fmt.Errorf("--set: %w", err)
		}
	}
	if c.IsSet("min-size") {
		row.MinSize = c.Int("min-size")
	}
	if name := c.String("extractor"); name != bench.LabelEdges.String() {
		row.Extractor = bench.Extractor(name)
	}
	return row, row.Validate()
}

func withPottsFlags(c *cli.Context, method configs.Method) (bench.Method, error) {
	for _, flag := range pottsFlags() {
		switch name := flag.Names()[0]; {
		case !c.IsSet(name):
		case slices.Contains(method.Chooses, name):
			return nil, fmt.Errorf("%s chooses --%s by itself; leave it out", method.Name, name)
		case method.FromPotts == nil && name != "seed":
			return nil, fmt.Errorf("--%s does not apply to %s; pottsbench list %[2]s shows what --set can change", name, method.Name)
		}
	}
	if method.FromPotts != nil {
		params, err := pottsParams(c, potts.Default())
		return method.FromPotts(params), err
	}
	if !c.IsSet("seed") {
		return method.Default, nil
	}
	seeded, ok := withSeed(method.Default, c.Uint64("seed"))
	if !ok {
		warnf(c, "%s makes no random choice, so --seed has no effect", method.Name)
	}
	return seeded, nil
}

func printSegmented(c *cli.Context, images []segmentReport) error {
	if outputFormat(c) == reports.JSON {
		encoder := json.NewEncoder(c.App.Writer)
		encoder.SetIndent("", "  ")
		return encoder.Encode(images)
	}
	if len(images) == 0 {
		return nil
	}
	t := bench.Table{Name: "segmented", Title: "Segmented into " + c.String("out"), Columns: []string{"id", "energy", "communities", "seconds"}}
	for _, r := range images {
		t.Add(bench.Text(r.ID), bench.Number(r.Energy, 1), bench.Count(r.Communities), bench.Number(r.Seconds, 2))
		if r.Note != "" {
			t.Notef("%s: %s", r.ID, r.Note)
		}
	}
	return printTables(c, t)
}
