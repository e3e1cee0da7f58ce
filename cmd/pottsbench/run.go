package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/reports"
)

func runCommand() *cli.Command {
	return &cli.Command{
		Name:        "run",
		Usage:       "run an experiment and print its tables",
		ArgsUsage:   "EXPERIMENT",
		Description: "Finished work is cached, so a run that was stopped resumes. See docs/commands.md.",
		Flags: slices.Concat([]cli.Flag{
			outFlag("write results.json, the segmentations, tables, plots and a report to `DIR`"),
			&cli.BoolFlag{Name: "dry-run", Usage: "count the work, and do none"},
			dataFlag(), offlineFlag(), workersFlag(), cacheFlag(), noCacheFlag(),
		}, tableFlags(), experimentFlags(), clusterFlags()),
		Action: run,
	}
}

// tableFlags choose what printResults prints.
func tableFlags() []cli.Flag {
	return []cli.Flag{
		formatFlag(),
		&cli.BoolFlag{Name: "per-image", Usage: "print each image's scores too"},
		&cli.StringSliceFlag{Name: "table", Usage: "print only the tables `A,B`, such as scores, changes or images"},
	}
}

func run(c *cli.Context) error {
	e, err := chosenExperiment(c)
	if err != nil {
		return err
	}
	options, err := runOptions(c)
	if err != nil {
		return err
	}
	options.Out = c.String("out")
	if options.Shard, err = readClusterFlags(c, e); err != nil {
		return err
	}
	if c.Bool("dry-run") {
		return dryRun(c, e, options)
	}
	if options.Out != "" {
		if err := errors.Join(makeOutFolder(options.Out), refuseOtherShard(options)); err != nil {
			return err
		}
	}
	if c.IsSet("slurm") {
		return submit(c, e, options)
	}
	results, err := runExperiment(c, e, options)
	switch {
	case results == nil:
		return err
	case !results.Finished():
		return errors.Join(err, keepUnfinished(c, results, options))
	}
	return errors.Join(err, deliver(c, e, results))
}

func dryRun(c *cli.Context, e bench.Experiment, options bench.Options) error {
	for _, name := range []string{"per-image", "table"} {
		if c.IsSet(name) {
			return fmt.Errorf("--dry-run prints one table, so --%s does not apply", name)
		}
	}
	work, err := bench.DryRun(c.Context, e, options)
	if err != nil {
		return err
	}
	if c.IsSet("slurm") {
		work.Notef("It would be submitted as an array of %d shards, and a merge.", c.Int("slurm"))
	}
	return printTables(c, work)
}

// keepUnfinished saves what a stopped run did, without replacing a whole run's results.
func keepUnfinished(c *cli.Context, results *bench.Results, options bench.Options) error {
	if options.Cache != "" {
		notef(c, "The work done so far is cached: the same command resumes it.")
	}
	if options.Out == "" {
		if options.Cache == "" {
			return printResults(c, results, false)
		}
		return nil
	}
	dir := filepath.Join(options.Out, unfinishedFolder)
	for i := range results.Rows {
		results.Rows[i].Saved = ""
	}
	if err := results.Save(dir); err != nil {
		return err
	}
	notef(c, "The scores so far are in %s.", filepath.Join(dir, bench.ResultsFile))
	return nil
}

const unfinishedFolder = "unfinished"

// deliver saves and prints finished results. One failing does not stop the other.
func deliver(c *cli.Context, e bench.Experiment, results *bench.Results) error {
	var saveErr error
	if dir := c.String("out"); dir != "" {
		saveErr = saveResults(c, dir, results)
	}
	return errors.Join(saveErr, printResults(c, results, e.PerImage))
}

func saveResults(c *cli.Context, dir string, results *bench.Results) error {
	if err := results.Save(dir); err != nil {
		return err
	}
	// What an interrupted run left is now out of date. Usually there is none.
	_ = os.Remove(filepath.Join(dir, unfinishedFolder, bench.ResultsFile))
	_ = os.Remove(filepath.Join(dir, unfinishedFolder))
	if results.Shard != (bench.Shard{}) {
		return nil
	}
	return writeReport(c, dir, results, reports.Gallery{Data: c.String("data")})
}

func allTables(results *bench.Results, perImage bool) ([]bench.Table, error) {
	tables, err := results.Tables()
	if err != nil || !perImage || len(results.Rows) == 0 {
		return tables, err
	}
	images, err := results.ImageTable()
	return append([]bench.Table{images}, tables...), err
}

func printResults(c *cli.Context, results *bench.Results, perImage bool) error {
	wanted, err := commaList(c, "table")
	if err != nil {
		return err
	}
	if c.IsSet("per-image") {
		perImage = c.Bool("per-image")
	}
	tables, err := allTables(results, perImage || len(wanted) > 0)
	if err != nil {
		return err
	}
	if len(wanted) == 0 {
		return printTables(c, tables...)
	}
	var names []string
	for _, t := range tables {
		names = append(names, t.Name)
	}
	for _, name := range wanted {
		if !slices.Contains(names, name) {
			return fmt.Errorf("there is no --table %q; the tables are %s", name, strings.Join(names, ", "))
		}
	}
	return printTables(c, slices.DeleteFunc(tables, func(t bench.Table) bool {
		return !slices.Contains(wanted, t.Name) && (t.Name != "images" || !c.Bool("per-image"))
	})...)
}
