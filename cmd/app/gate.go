package app

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/samber/lo"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/cmd/app/internal/outdir"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/reports"
)

// gateOptions hold results to a baseline. check and eval share them.
type gateOptions struct {
	path                      string
	update, exact             bool
	tolerance, imageTolerance *float64
	junit, summary            string
	flags                     []cli.Flag
}

const junitFlag, summaryFlag = "junit", "summary"

func (o *gateOptions) declare(f *flagSet) {
	f.category = "baseline"
	first, usual := len(f.flags), bench.DefaultTolerance()
	f.text(&o.path, "baseline", "`FILE` of the scores to keep")
	f.toggle(&o.update, "update", "write the baseline instead of checking it")
	f.toggle(&o.exact, "exact", "fail on any change of counts or labels, up or down")
	f.optionalNumber(&o.tolerance, "tolerance", "a pooled score may fall by `D`",
		fmt.Sprint("the baseline's, at first ", usual.Pooled))
	f.optionalNumber(&o.imageTolerance, "image-tolerance", "an image's score may fall by `D`",
		fmt.Sprint("the baseline's, at first ", usual.Image))
	f.text(&o.junit, junitFlag, "write JUnit XML to `FILE`")
	f.text(&o.summary, summaryFlag, "append a Markdown summary to `FILE`")
	o.flags = slices.Clone(f.flags[first:])
}

// gate is a baseline, ready for results.
type gate struct {
	*session
	gateOptions
	// recorded is what the file holds. It is nil if the file is yet to be written.
	recorded  *bench.Baseline
	tolerance bench.Tolerance
}

// openGate finds all that is wrong with the baseline and the flags, before any work.
func (s *session) openGate(o gateOptions) (*gate, error) {
	if o.exact && !o.update && (o.tolerance != nil || o.imageTolerance != nil) {
		return nil, errors.New("--exact allows no change, so a tolerance does not apply; leave one out")
	}
	summary := gateFile{flag: summaryFlag, path: o.summary}
	files := []gateFile{{flag: "baseline", path: o.path}, summary, {flag: junitFlag, path: o.junit}}
	s.gateFiles = slices.DeleteFunc(files, func(file gateFile) bool { return file.path == "" })
	err := cmp.Or(refuseSharedFiles(s.gateFiles), summary.refuseAppending(), s.claimFile(o.junit, reports.IsJUnit))
	if err != nil {
		return nil, err
	}
	g := &gate{session: s, gateOptions: o, tolerance: bench.DefaultTolerance()}
	recorded, err := bench.LoadBaseline(o.path)
	switch {
	case err == nil:
		g.recorded, g.tolerance, s.gateFiles[0].isBaseline = recorded, recorded.Tolerance, true
	case !o.update:
		return nil, err
	case s.claimFile(o.path, func([]byte) bool { return false }) != nil:
		return nil, errors.Join(err, outdir.ErrInTheWay(o.path))
	}
	g.tolerance.Pooled = *cmp.Or(o.tolerance, &g.tolerance.Pooled)
	g.tolerance.Image = *cmp.Or(o.imageTolerance, &g.tolerance.Image)
	if o.exact && !o.update {
		return g, g.recorded.ValidateExact()
	}
	return g, g.tolerance.Validate()
}

// claimFile is the rule of package outdir for a lone file, which its content must show to be ours.
func (s *session) claimFile(path string, isOurs func(data []byte) bool) error {
	const largest = 1 << 28
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil
	case err != nil:
		return err
	case !info.Mode().IsRegular():
		return fmt.Errorf("%s is not an ordinary file; name one", path)
	case info.Size() == 0 || s.force:
		return nil
	case info.Size() < largest:
		if data, err := os.ReadFile(path); err == nil && isOurs(data) {
			return nil
		}
	}
	return outdir.ErrInTheWay(path)
}

// aligned is the baseline that the experiment must be aligned with, or nil. An update
// keeps the measures and the void rule too, except that it brings format 1 up to date.
func (g *gate) aligned() *bench.Baseline {
	return lo.Ternary(g.update && g.recorded != nil && g.recorded.IsFormat1(), nil, g.recorded)
}

// refuseLoss keeps an update from quietly guarding less than before.
func (g *gate) refuseLoss(planned *results.Results) error {
	if !g.update || g.recorded == nil || g.force {
		return nil
	}
	if err := g.recorded.Lost(planned); err != nil {
		return fmt.Errorf("%s is left as it was: %w\ngive the flags that recorded it, name another --baseline, "+
			"or pass --force", g.path, err)
	}
	return nil
}

// judge checks the results, or records them. It prints the verdict's tables after
// the others. runErr is whatever went wrong on the way to the results.
func (g *gate) judge(res *results.Results, runErr error, others ...table.Table) error {
	if g.update {
		if runErr != nil {
			return fmt.Errorf("%w\nthe baseline is left as it was", runErr)
		}
		if err := g.record(res); err != nil {
			return err
		}
	}
	g.recorded.Tolerance = g.tolerance
	check := lo.Ternary(g.exact, g.recorded.CheckExact, g.recorded.Check)
	verdict, err := check(res)
	if err != nil {
		return errors.Join(runErr, err)
	}
	verdict.Spell, g.verdict = g.spell, verdict
	printErr := g.printTables(append(others, verdict.Tables()...)...)
	summary := verdict.Tables()
	if g.update {
		summary[0].Notef("This run wrote the baseline, so no change could show.")
	}
	junitErr, summaryErr := writeJUnit(g.junit, verdict), appendMarkdown(g.summary, summary...)
	if err := errors.Join(runErr, printErr, inFlag(junitFlag, junitErr), inFlag(summaryFlag, summaryErr)); err != nil {
		return err
	}
	return failureOf(verdict)
}

func (g *gate) record(res *results.Results) error {
	baseline, err := bench.NewBaseline(res, g.tolerance)
	if err != nil {
		return err
	}
	if err := baseline.Save(outdir.Resolve(g.path)); err != nil {
		return err
	}
	if g.recorded == nil {
		g.notef("Wrote the new baseline %s, of: %s", g.path, strings.Join(namesIn(baseline), "; "))
	} else if changes := g.recorded.Changes(baseline); len(changes) == 0 {
		g.notef("Wrote the baseline %s. Nothing changed.", g.path)
	} else {
		g.notef("Wrote the baseline %s. What changed:", g.path)
		for _, change := range changes {
			g.notef("  %s", change)
		}
	}
	g.recorded = baseline
	return nil
}

// writeJUnit writes nothing if the path is empty.
func writeJUnit(path string, verdict *bench.Verdict) error {
	if path == "" {
		return nil
	}
	var xml bytes.Buffer
	if err := reports.WriteJUnit(&xml, verdict); err != nil {
		return err
	}
	return datasets.WriteFile(outdir.Resolve(path), xml.Bytes())
}

// reportCheckError writes an error into the files of --junit and --summary, so that
// CI never shows the last run's green tests. It looks at the raw words, since the
// error may be that they could not be parsed.
func (s *session) reportCheckError(args []string, cause error, message string) {
	at, err := findCommand(s.cli, args)
	if err != nil || findFlag(s.cli.Command(args[at]), junitFlag) == nil {
		return
	}
	// Until there is a verdict, a file may be an input that has not been recognised as one.
	s.force = s.force && s.verdict != nil
	mayWrite := func(file gateFile, isOurs func(data []byte) bool) bool {
		wasRefused := advice.Explain(cause).Names(file.flag)
		return !wasRefused && s.claimFile(file.path, isOurs) == nil
	}
	if junit := (gateFile{flag: junitFlag, path: rawValue(args, junitFlag)}); mayWrite(junit, reports.IsJUnit) {
		verdict := cmp.Or(s.verdict, &bench.Verdict{Experiment: args[at]})
		verdict.Error = message
		err = writeJUnit(junit.path, verdict)
	}
	summary := gateFile{flag: summaryFlag, path: rawValue(args, summaryFlag)}
	isSummary := func(data []byte) bool {
		return filepath.Ext(summary.path) == ".md" || bytes.Contains(data, []byte("### Check "))
	}
	if mayWrite(summary, isSummary) && summary.refuseAppending() == nil {
		why := table.Table{Name: "error", Title: "Check not finished", Columns: []string{"error"}}
		why.Add(table.Text(oneLine(message)))
		err = errors.Join(err, appendMarkdown(summary.path, why))
	}
	if err != nil {
		s.warnf("this error could not be recorded: %v", err)
	}
}

// appendMarkdown appends, because a CI job's checks share one summary file. It writes nothing if the path is empty.
func appendMarkdown(path string, tables ...table.Table) error {
	if path == "" {
		return nil
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	err = reports.Write(file, reports.Markdown, tables...)
	_, blankErr := fmt.Fprintln(file)
	return errors.Join(err, blankErr, file.Close())
}

// failureOf repeats the first few problems, since standard output may be redirected.
func failureOf(verdict *bench.Verdict) error {
	const most = 10
	failed := verdict.Failed()
	if len(failed) == 0 {
		return nil
	}
	problems := strings.Join(namesOf(failed[:min(most, len(failed))], bench.Case.String), "\n")
	return fmt.Errorf("%s\n%w in %d of %d cases", problems, errCheckFailed, len(failed), len(verdict.Cases))
}
