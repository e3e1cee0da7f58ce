package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/configs"
)

func mergeCommand() *cli.Command {
	return &cli.Command{
		Name:      "merge",
		Usage:     "join the shards of a run",
		ArgsUsage: "SHARD...",
		Description: "SHARD is the --out of run --shard, its results.json, or a folder of such folders.\n" +
			"Missing, repeated and foreign shards are errors. See docs/clusters.md.",
		Flags:  append([]cli.Flag{outFlag("write what run --out writes to `DIR`"), dataFlag(), workersFlag()}, tableFlags()...),
		Action: merge,
	}
}

func merge(c *cli.Context) error {
	if c.NArg() == 0 {
		return errors.New("name the shards to merge: the folders that run --shard wrote")
	}
	var shards []*bench.Results
	for _, arg := range c.Args().Slice() {
		for _, path := range shardFiles(arg) {
			if sameFile(filepath.Dir(path), c.String("out")) {
				return fmt.Errorf("--out would overwrite %s; name another folder", path)
			}
			shard, err := bench.Load(path)
			if err != nil {
				return err
			}
			shards = append(shards, shard)
		}
	}
	results, err := bench.Merge(shards...)
	if err != nil {
		return err
	}
	e, err := configs.FindExperiment(results.Experiment)
	if err != nil {
		warnf(c, "this program does not know the experiment %s, so any tables of its own are missing", results.Experiment)
	}
	analysisErr := e.Conclude(results)
	if dir := c.String("out"); dir != "" {
		for _, shard := range shards {
			if err := shard.CopySegmentations(dir); err != nil {
				return err
			}
		}
	}
	return errors.Join(results.Err(), analysisErr, deliver(c, e, results))
}

// shardFiles returns the results files that an argument stands for: the shards
// in its subfolders if there are any, else its own.
func shardFiles(arg string) []string {
	entries, err := os.ReadDir(arg)
	if err != nil {
		return []string{arg}
	}
	var files []string
	for _, entry := range entries {
		path := filepath.Join(arg, entry.Name(), bench.ResultsFile)
		if _, err := os.Stat(path); err != nil || entry.Name() == unfinishedFolder {
			continue
		}
		// An earlier merge may lie among the shards. A damaged file is kept, to be reported.
		if r, err := bench.Load(path); err != nil || r.Shard != (bench.Shard{}) {
			files = append(files, path)
		}
	}
	if len(files) == 0 {
		return []string{filepath.Join(arg, bench.ResultsFile)}
	}
	return files
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}
