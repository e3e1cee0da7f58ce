package app

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/cmd/app/internal/outdir"
)

func (s *session) mergeCommand() *cli.Command {
	var o tableOptions
	var f flagSet
	s.outFlags(&f, "write what run --out writes to `DIR`")
	s.dataFlag(&f)
	s.workersFlag(&f)
	s.formatFlag(&f)
	o.declare(&f)
	return &cli.Command{
		Name:      "merge",
		Usage:     "join the shards of a run",
		ArgsUsage: "SHARD...",
		Description: "SHARD is the --out of run --shard, its results.json, or a folder of such folders.\n" +
			"Missing, repeated and foreign shards are errors. See docs/ablate.md.",
		Flags:  f.flags,
		Action: s.action(func(args []string) error { return s.merge(args, o) }),
	}
}

func (s *session) merge(args []string, o tableOptions) error {
	shards, err := s.loadShards(args)
	if err != nil {
		return err
	}
	results, err := bench.Merge(shards...)
	if err != nil {
		return err
	}
	e, unknown := s.findExperiment(results.Experiment)
	if unknown != nil && results.Experiment != customExperiment {
		s.warnf("this program does not know the experiment %s, so any tables of its own are missing",
			results.Experiment)
	}
	if err := s.refuseOutInTruth(foldersOf(results)); err != nil {
		return err
	}
	j, err := s.newJob(e, bench.Options{})
	if err != nil {
		return err
	}
	defer j.close()
	o.applyTo(j)
	if err := j.checkPlan(results); err != nil {
		return err
	}
	analysisErr := errors.Join(e.Conclude(results), j.addStandings(results))
	if j.folder != nil {
		for _, shard := range shards {
			if err := shard.CopySegmentations(j.options.Out); err != nil {
				return err
			}
		}
	}
	return errors.Join(results.Err(), analysisErr, j.save(results), j.printResults(results, o))
}

func (s *session) loadShards(args []string) ([]*bench.Results, error) {
	if len(args) == 0 {
		return nil, errors.New("name the shards to merge: the folders that run --shard wrote")
	}
	var shards []*bench.Results
	for _, arg := range args {
		for _, path := range shardFiles(arg) {
			if s.isOwnResults(path) {
				return nil, fmt.Errorf("--out would overwrite %s; name another folder", path)
			}
			shard, err := bench.Load(path)
			if err != nil {
				return nil, err
			}
			shards = append(shards, shard)
		}
	}
	return shards, nil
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
		if _, err := os.Stat(path); err != nil || entry.Name() == unfinishedFolder ||
			strings.HasPrefix(entry.Name(), outdir.UnpublishedPrefix) {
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
