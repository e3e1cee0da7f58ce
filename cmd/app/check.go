package app

import (
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
)

type checkOptions struct {
	gate       gateOptions
	experiment experimentOptions
}

const forceOnBaseline = "replace files that pottsbench did not write, and let --update drop rows or images"

func (s *session) checkCommand() *cli.Command {
	var o checkOptions
	var f flagSet
	s.outFlags(&f, "write what run --out writes to `DIR`").Usage = forceOnBaseline
	s.workFlags(&f)
	o.gate.declare(&f)
	o.experiment.declare(&f)
	return s.command("check", "fail if an experiment's scores fall below a baseline", f,
		func(args []string) error { return s.check(args, o) })
}

func (s *session) check(args []string, o checkOptions) error {
	if o.gate.path == "" {
		return errors.New("check needs --baseline FILE; add --update to create it")
	}
	g, err := s.openGate(o.gate)
	if err != nil {
		return err
	}
	e, err := s.experiment(args, o.experiment, g.aligned())
	if err != nil {
		return err
	}
	if !e.HasRows() {
		return fmt.Errorf("%s scores no rows, so it cannot be checked", e.Name)
	}
	if g.recorded != nil {
		e = g.recorded.MatchNames(e)
	}
	options, err := s.runOptions()
	if err != nil {
		return err
	}
	options.Reuse = bench.ReuseNever
	j, err := s.newJob(e, options)
	if err != nil {
		return err
	}
	defer j.close()
	j.checks = append(j.checks, g.refuseLoss)
	res, err := j.run()
	if res == nil {
		return err
	}
	// The verdict's tables have no place for doubts about the scores.
	for _, warning := range res.AllWarnings() {
		s.notef("%s", warning)
	}
	return g.judge(res, errors.Join(err, j.save(res)))
}
