package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/moby/sys/atomicwriter"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/reports"
)

func scanCommand() *cli.Command {
	return &cli.Command{
		Name:      "scan",
		Usage:     "measure how well replicas agree over a range of parameters",
		ArgsUsage: "IMAGE",
		Description: "Example: pottsbench scan --over gamma=0.001:100:11 --out scan photo.jpg\n" +
			"Ranges of gamma and length are geometric. See docs/method.md.",
		Flags: append([]cli.Flag{
			&cli.StringSliceFlag{Name: "over", Usage: "vary gamma, vbar, length or temperature, once or twice: `NAME=FROM:TO:COUNT` or NAME=A,B,C"},
			&cli.IntFlag{Name: "replicas", Value: 4, Usage: "compare `R` independent solutions at each point"},
			&cli.BoolFlag{Name: "auto", Usage: "choose a point, as every scan does; without --over, from the grid of potts-auto"},
			outFlag("write the table, plots and marked segmentations into `DIR`"),
			workersFlag(), formatFlag(), alwaysTrueFlag("no-cache"), alwaysTrueFlag("offline"),
		}, pottsFlags()...),
		Action: scan,
	}
}

func scan(c *cli.Context) error {
	if c.NArg() != 1 {
		return fmt.Errorf("scan takes one image, and was given %d", c.NArg())
	}
	plan, err := readScan(c)
	if err != nil {
		return err
	}
	img, err := datasets.ReadImage(c.Args().First())
	if err != nil {
		return err
	}
	out := c.String("out")
	if out != "" {
		if err := makeOutFolder(out); err != nil {
			return err
		}
	}
	bar := newProgress(c, "points")
	diagram, err := plan.Image(c.Context, img, bar.update)
	bar.close()
	if err != nil {
		return fmt.Errorf("%s: %w", c.Args().First(), err)
	}
	if err := printTables(c, reports.ScanTable(diagram)); err != nil || out == "" {
		return err
	}
	return saveScan(out, img, diagram)
}

func readScan(c *cli.Context) (potts.Scan, error) {
	plan := potts.Scan{Base: readPottsFlags(c, potts.Default()), Replicas: c.Int("replicas")}
	for _, text := range c.StringSlice("over") {
		axis, err := potts.ParseAxis(text)
		if err != nil {
			return plan, fmt.Errorf("--over %w", err)
		}
		plan.Axes = append(plan.Axes, axis)
	}
	if len(plan.Axes) == 0 && c.Bool("auto") {
		plan.Axes = potts.NewAuto(plan.Base).Scan.Axes
	}
	if len(plan.Axes) == 0 {
		return plan, errors.New("say what to vary, as in --over gamma=0.001:100:11, or pass --auto")
	}
	for _, axis := range plan.Axes {
		if c.IsSet(string(axis.Parameter)) {
			return plan, fmt.Errorf("--%s would have no effect, since the scan varies it: leave it out", axis.Parameter)
		}
	}
	if err := plan.Validate(); err != nil {
		return plan, err
	}
	settings := plan.Settings()
	return plan, refuseIdleFlags(c, settings[len(settings)-1]) // the hottest, if T varies
}

// scanFile is the form of scan.json.
type scanFile struct {
	Format int `json:"format"`
	*potts.Diagram
}

func saveScan(dir string, img *raster.RGB, d *potts.Diagram) error {
	data, err := json.MarshalIndent(scanFile{1, d}, "", " ")
	if err != nil {
		return err
	}
	errs := []error{
		atomicwriter.WriteFile(filepath.Join(dir, "scan.json"), append(data, '\n'), 0o644),
		reports.SaveTables(dir, reports.ScanTable(d)),
		reports.SaveScanPlots(filepath.Join(dir, "plots"), d),
	}
	for i, setting := range d.Scan.Settings() {
		if point := d.Points[i]; len(point.Marks) > 0 {
			name := strings.ReplaceAll(d.Scan.Name(setting), " ", "_")
			errs = append(errs, bench.Segmented{Segmentation: point.Segmentation}.Save(dir, name, img))
		}
	}
	return errors.Join(errs...)
}
