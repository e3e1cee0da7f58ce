package app

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"

	"github.com/samber/lo"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/cmd/app/internal/outdir"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

func (s *session) mergeCommand() *cli.Command {
	var o tableOptions
	var f flagSet
	s.outFlags(&f, "write what run --out writes to `DIR`")
	s.dataFlag(&f)
	s.workersFlag(&f)
	s.formatFlag(&f)
	o.declare(&f)
	return s.command("merge", "join the shards of a run", f,
		func(args []string) error { return s.merge(args, o) })
}

func (s *session) merge(args []string, o tableOptions) error {
	if len(args) == 0 {
		return errors.New("name the shards to merge: the folders that run --shard wrote")
	}
	shards, err := lo.FlatMapErr(args, func(arg string, _ int) ([]*results.Results, error) { return s.shardsIn(arg) })
	if err != nil {
		return err
	}
	res, err := results.Merge(shards...)
	if err != nil {
		return err
	}
	e, unknown := s.findExperiment(res.Experiment)
	if unknown != nil && res.Experiment != customExperiment {
		s.warnf("this program does not know the experiment %s, so any tables of its own are missing",
			res.Experiment)
	}
	if err := s.refuseOutInTruth(foldersOf(res)); err != nil {
		return err
	}
	j, err := s.newJob(e, bench.Options{})
	if err != nil {
		return err
	}
	defer j.close()
	o.applyTo(j)
	if err := j.checkPlan(res); err != nil {
		return err
	}
	analysisErr := errors.Join(e.Conclude(res), j.beside.addTo(res))
	if j.folder != nil {
		for _, shard := range shards {
			if err := shard.CopySegmentations(j.options.Out); err != nil {
				return err
			}
		}
	}
	return errors.Join(res.Err(), analysisErr, j.save(res), j.printResults(res, o))
}

// shardsIn returns the shards in an argument's subfolders if there are any, else its own results.
func (s *session) shardsIn(arg string) ([]*results.Results, error) {
	entries, _ := os.ReadDir(arg) // A results file has no subfolders.
	var shards []*results.Results
	for _, entry := range entries {
		path := filepath.Join(arg, entry.Name(), results.FileName)
		if !outdir.Exists(path) || entry.Name() == unfinishedFolder ||
			strings.HasPrefix(entry.Name(), outdir.UnpublishedPrefix) {
			continue
		}
		shard, err := results.Load(path)
		if err == nil && shard.Shard == (results.Shard{}) {
			continue // An earlier merge may lie among the shards.
		}
		if err := cmp.Or(s.checkShard(path), err); err != nil {
			return nil, err
		}
		shards = append(shards, shard)
	}
	if len(shards) > 0 {
		return shards, nil
	}
	shard, err := results.Load(arg)
	return []*results.Results{shard}, cmp.Or(s.checkShard(arg), err)
}

// checkShard takes a shard's folder or its results file.
func (s *session) checkShard(shard string) error {
	if sign := signOfLaterRun(shard); sign != "" {
		return fmt.Errorf("the last run of this shard did not finish, as %s shows; run it again, "+
			"or remove that folder to merge what an earlier run left", sign)
	}
	if s.out == "" {
		return nil
	}
	if s.isOwnResults(shard) {
		return fmt.Errorf("--out would overwrite %s; name another folder", filepath.Join(s.out, results.FileName))
	}
	missing := lo.Reject(outdir.Missing(strings.TrimSuffix(shard, results.FileName)), isUnfinished)
	if len(missing) > 0 {
		s.warnf("%s has lost %s, so %s will lack them too; copy the whole shard, and merge again",
			shard, advice.List(missing), s.out)
	}
	return nil
}
