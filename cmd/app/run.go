package app

import (
	"errors"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
)

type runOptions struct {
	dryRun, reuse bool
	tables        tableOptions
	experiment    experimentOptions
	cluster       clusterOptions
}

func (s *session) runCommand() *cli.Command {
	var o runOptions
	var f flagSet
	s.outFlags(&f, "write results.json, the segmentations, tables, plots and a report to `DIR`")
	f.toggle(&o.dryRun, "dry-run", "count the work, and do none")
	s.workFlags(&f)
	o.tables.declare(&f)
	o.experiment.declare(&f)
	f.category = outsideCategory
	f.toggle(&o.reuse, "reuse", "trust a command's cached output, without running it again on one image")
	o.cluster.declare(&f)
	return s.command("run", "run an experiment and print its tables", f,
		func(args []string) error { return s.run(args, o) })
}

func (s *session) run(args []string, o runOptions) error {
	e, err := s.experiment(args, o.experiment, nil)
	if err != nil {
		return err
	}
	options, err := s.runOptions()
	if err != nil {
		return err
	}
	options.Shard = o.cluster.shard
	switch {
	case o.reuse && s.noCache:
		return errors.New("--reuse and --no-cache contradict each other; pass one")
	case o.reuse && !slices.ContainsFunc(e.Rows, runsProgram):
		return errors.New("--reuse is for the output of a --command; the work of other methods is always reused")
	case o.reuse:
		options.Reuse = bench.ReuseTrusted
	}
	if err := s.validateCluster(e, o); err != nil {
		return err
	}
	if o.dryRun {
		return s.dryRun(e, options, o)
	}
	j, err := s.newJob(e, options)
	if err != nil {
		return err
	}
	defer j.close()
	o.tables.applyTo(j)
	if o.cluster.slurm.Shards > 0 {
		return j.submit(args, o)
	}
	res, err := j.run()
	if res == nil {
		return err
	}
	// Neither saving nor printing is given up because the other fails.
	return errors.Join(err, j.save(res), j.printResults(res, o.tables))
}

func runsProgram(row bench.Row) bool {
	_, runs := row.Method.(interface{ Batched() bool })
	return runs
}

func (s *session) dryRun(e bench.Experiment, options bench.Options, o runOptions) error {
	if name := s.line.firstOf(o.tables.flags); name != "" {
		return errors.New("--dry-run prints one table, so --" + name + " does not apply")
	}
	options.Out = s.out
	work, err := bench.DryRun(s.ctx, e, options)
	if err != nil {
		return err
	}
	if o.cluster.slurm.Shards > 0 {
		work.Notef("It would be submitted as an array of %d shards, and a merge.", o.cluster.slurm.Shards)
	}
	return s.printTables(work)
}
