package app

import (
	"errors"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
)

type runOptions struct {
	dryRun     bool
	tables     tableOptions
	experiment experimentOptions
	cluster    clusterOptions
}

func (s *session) runCommand() *cli.Command {
	var o runOptions
	var f flagSet
	s.outFlags(&f, "write results.json, the segmentations, tables, plots and a report to `DIR`")
	f.toggle(&o.dryRun, "dry-run", "count the work, and do none")
	s.workFlags(&f)
	o.tables.declare(&f)
	o.experiment.declare(&f)
	o.cluster.declare(&f)
	return &cli.Command{
		Name:      "run",
		Usage:     "run an experiment and print its tables",
		ArgsUsage: "[EXPERIMENT]",
		Description: "With --dataset and --add or --command, no EXPERIMENT is needed.\n" +
			"Finished work is cached, so a run that was stopped resumes. See docs/commands.md.",
		Flags:  f.flags,
		Action: s.action(func(args []string) error { return s.run(args, o) }),
	}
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
	if o.cluster.shards > 0 {
		return j.submit(args, o)
	}
	results, err := j.run()
	if results == nil {
		return err
	}
	// Neither saving nor printing is given up because the other fails.
	return errors.Join(err, j.save(results), j.printResults(results, o.tables))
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
	if o.cluster.shards > 0 {
		work.Notef("It would be submitted as an array of %d shards, and a merge.", o.cluster.shards)
	}
	return s.printTables(work)
}
