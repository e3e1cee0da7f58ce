package app

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/metrics"
	"github.com/pottsbench/pottsbench/reports"
)

func (s *session) compareCommand() *cli.Command {
	o := results.CompareOptions{Measure: metrics.ODS}
	var f flagSet
	f.text(&o.Base, "base", "compare with the `ROW` of this name").DefaultText = "the first results' base or first row"
	f.text((*string)(&o.Measure), "measure", "`SCORE` to compare: "+strings.Join(measureNames(), ", "))
	f.toggle(&o.Partial, "partial", "compare on the images that all results share")
	s.outFlags(&f, "write the tables to `DIR` too").Usage = "compare in spite of different protocols or truth, " +
		"and replace files that pottsbench did not write"
	s.formatFlag(&f)
	s.workersFlag(&f)
	return s.command("compare", "compare results, with intervals and significance", f,
		func(paths []string) error { return s.compare(paths, o) })
}

func measureNames() []string {
	return namesOf(metrics.Measures(), func(m metrics.MeasureInfo) string { return string(m.Measure) })
}

func (s *session) compare(paths []string, options results.CompareOptions) error {
	if len(paths) == 0 {
		return errors.New("name the results to compare: folders that run or eval wrote with --out")
	}
	if slices.ContainsFunc(paths, s.isOwnResults) {
		return fmt.Errorf("--out would overwrite the tables of %s; name another folder", s.out)
	}
	var all []*results.Results
	for _, path := range paths {
		res, err := results.Load(path)
		if err != nil {
			return err
		}
		if err := s.refuseOutInTruth(foldersOf(res)); err != nil {
			return err
		}
		if sign := signOfLaterRun(path); sign != "" {
			s.warnf("%s holds an earlier run's results: a later one did not finish, as %s shows", path, sign)
		}
		all = append(all, res)
	}
	options.Force = s.force
	tables, err := results.Compare(all, options)
	if err != nil {
		return err
	}
	if s.out != "" {
		save := func(stage string) error { return reports.SaveTables(stage, tables...) }
		if err := s.replaceReport(paths, reports.TableFiles(namesOf(tables, tableName)...), save); err != nil {
			return err
		}
	}
	return s.printTables(tables...)
}
