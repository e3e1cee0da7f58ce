package main

import (
	"errors"
	"fmt"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/reports"
)

func reportCommand() *cli.Command {
	return &cli.Command{
		Name:      "report",
		Usage:     "write an HTML page, plots and tables from saved results",
		ArgsUsage: "RESULTS --out DIR",
		Description: "RESULTS is a results.json from run, merge or eval, or its folder.\n" +
			"The gallery reads the data and the segmentations again. See docs/reports.md.",
		Flags: []cli.Flag{
			outFlag("write " + reports.PageFile + ", plots/ and the tables to `DIR`"),
			&cli.StringSliceFlag{Name: "row", Usage: "show the method with this `NAME` in the gallery; repeat for more", DefaultText: "the base, gPb and the best"},
			&cli.IntFlag{Name: "images", Value: 100, Usage: "show at most `N` images in the gallery; 0 leaves it out"},
			dataFlag(), workersFlag(), formatFlag(),
		},
		Action: report,
	}
}

func report(c *cli.Context) error {
	switch {
	case c.NArg() != 1:
		return fmt.Errorf("report takes one results file, and got %d; compare puts several side by side", c.NArg())
	case c.String("out") == "":
		return errors.New("name a folder for the report with --out")
	case c.Int("images") < 0:
		return fmt.Errorf("--images is %d; give a count, or 0 for no gallery", c.Int("images"))
	case c.Int("images") == 0 && c.IsSet("row"):
		return errors.New("--row chooses for the gallery, which --images 0 leaves out; drop one")
	}
	results, err := bench.Load(c.Args().First())
	if err != nil {
		return err
	}
	tables, err := results.Tables()
	if err != nil {
		return err
	}
	gallery := reports.Gallery{Data: c.String("data"), Images: c.Int("images"), Rows: c.StringSlice("row"), Omit: c.Int("images") == 0}
	if err := writeReport(c, c.String("out"), results, gallery); err != nil {
		return err
	}
	return printTables(c, tables...)
}

// writeReport writes the page, plots and tables of saved results, and says where.
func writeReport(c *cli.Context, dir string, results *bench.Results, gallery reports.Gallery) error {
	warnings, err := reports.Save(c.Context, dir, results, gallery)
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		warnf(c, "%s", warning)
	}
	notef(c, "wrote %s", filepath.Join(dir, reports.PageFile))
	return nil
}
