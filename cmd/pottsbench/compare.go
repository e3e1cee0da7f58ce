package main

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/metrics"
	"github.com/pottsbench/pottsbench/reports"
)

func compareCommand() *cli.Command {
	return &cli.Command{
		Name:        "compare",
		Usage:       "compare results, with intervals and significance",
		ArgsUsage:   "RESULTS...",
		Description: "RESULTS is the --out of run, eval or merge, or the results.json in it.",
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "base", Usage: "compare with the `ROW` of this name", DefaultText: "the first results' base or first row"},
			&cli.StringFlag{Name: "measure", Value: string(metrics.ODS), Usage: "`SCORE` to compare: ods (F), ois, ap, covering, rand or vi"},
			&cli.BoolFlag{Name: "partial", Usage: "compare on the images that all results share"},
			&cli.BoolFlag{Name: "force", Usage: "compare in spite of different protocols or truth, with a warning"},
			outFlag("write the tables to `DIR` too"), formatFlag(), workersFlag(),
		},
		Action: compare,
	}
}

func compare(c *cli.Context) error {
	paths := c.Args().Slice()
	if len(paths) == 0 {
		return errors.New("name the results to compare: folders that run or eval wrote with --out")
	}
	var all []*bench.Results
	for _, path := range paths {
		results, err := bench.Load(path)
		if err != nil {
			return err
		}
		all = append(all, results)
	}
	measure := strings.ToLower(c.String("measure"))
	if measure == "f" {
		measure = string(metrics.ODS)
	}
	tables, err := bench.Compare(all, bench.CompareOptions{
		Measure: metrics.Measure(measure), Base: c.String("base"), Partial: c.Bool("partial"), Force: c.Bool("force"),
	})
	if err == nil && c.IsSet("out") {
		if slices.ContainsFunc(paths, func(path string) bool { return sameFile(path, c.String("out")) }) {
			return fmt.Errorf("--out would overwrite the tables of %s; name another folder", c.String("out"))
		}
		err = reports.SaveTables(c.String("out"), tables...)
	}
	if err != nil {
		return err
	}
	return printTables(c, tables...)
}
