package main

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/moby/sys/atomicwriter"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/reports"
)

func checkCommand() *cli.Command {
	usual := bench.DefaultTolerance()
	return &cli.Command{
		Name:        "check",
		Usage:       "fail if an experiment's scores fall below a baseline",
		ArgsUsage:   "EXPERIMENT --baseline FILE",
		Description: "Exits with 1 if a score fell, or if images, rows or the protocol changed. See docs/ci.md.",
		Flags: append([]cli.Flag{
			&cli.StringFlag{Name: "baseline", Usage: "`FILE` of the scores to keep"},
			&cli.BoolFlag{Name: "update", Usage: "write the baseline instead of checking it"},
			&cli.Float64Flag{Name: "tolerance", Usage: "a pooled score may fall by `D`", DefaultText: fmt.Sprint("the baseline's, at first ", usual.Pooled)},
			&cli.Float64Flag{Name: "image-tolerance", Usage: "an image's score may fall by `D`", DefaultText: fmt.Sprint("the baseline's, at first ", usual.Image)},
			&cli.StringFlag{Name: "junit", Usage: "write JUnit XML to `FILE`"},
			&cli.StringFlag{Name: "summary", Usage: "append a Markdown summary to `FILE`"},
			outFlag("write what run --out writes to `DIR`"),
			formatFlag(), dataFlag(), offlineFlag(), workersFlag(), cacheFlag(), noCacheFlag(),
		}, experimentFlags()...),
		Action: check,
	}
}

func check(c *cli.Context) error {
	e, err := chosenExperiment(c)
	if err != nil {
		return err
	}
	if e.Compute != nil {
		return fmt.Errorf("%s scores no images, so it cannot be checked", e.Name)
	}
	baseline, err := readBaseline(c)
	if err != nil {
		return err
	}
	options, err := runOptions(c)
	if err != nil {
		return err
	}
	if options.Out = c.String("out"); options.Out != "" {
		if err := makeOutFolder(options.Out); err != nil {
			return err
		}
	}
	results, runErr := runExperiment(c, e, options)
	if results == nil || !results.Finished() {
		return runErr
	}
	if options.Out != "" {
		runErr = errors.Join(runErr, saveResults(c, options.Out, results))
	}
	if c.Bool("update") {
		if runErr != nil {
			return fmt.Errorf("%w\nthe baseline is left as it was", runErr)
		}
		if baseline, err = updateBaseline(c, results, baseline.Tolerance); err != nil {
			return err
		}
	}
	verdict, err := baseline.Check(results)
	if err != nil {
		return err
	}
	if err := errors.Join(runErr, printTables(c, verdict.Tables()...), writeVerdict(c, verdict)); err != nil {
		return err
	}
	return failureOf(verdict)
}

// readBaseline applies the tolerance flags. With --update the file may be absent,
// but one of another kind is never overwritten.
func readBaseline(c *cli.Context) (*bench.Baseline, error) {
	if !c.IsSet("baseline") {
		return nil, errors.New("check needs --baseline FILE; add --update to create it")
	}
	baseline, err := bench.LoadBaseline(c.String("baseline"))
	if err != nil {
		info, statErr := os.Stat(c.String("baseline"))
		if blank := errors.Is(statErr, fs.ErrNotExist) || statErr == nil && info.Size() == 0; !blank || !c.Bool("update") {
			return nil, err
		}
		baseline = &bench.Baseline{Tolerance: bench.DefaultTolerance()}
	}
	if c.IsSet("tolerance") {
		baseline.Tolerance.Pooled = c.Float64("tolerance")
	}
	if c.IsSet("image-tolerance") {
		baseline.Tolerance.Image = c.Float64("image-tolerance")
	}
	return baseline, baseline.Tolerance.Validate()
}

func updateBaseline(c *cli.Context, results *bench.Results, tolerance bench.Tolerance) (*bench.Baseline, error) {
	baseline, err := bench.NewBaseline(results, tolerance)
	if err == nil {
		err = baseline.Save(c.String("baseline"))
	}
	if err == nil {
		notef(c, "Wrote the baseline %s", c.String("baseline"))
	}
	return baseline, err
}

func writeVerdict(c *cli.Context, verdict *bench.Verdict) error {
	if path := c.String("junit"); path != "" {
		var xml bytes.Buffer
		err := errors.Join(reports.WriteJUnit(&xml, verdict), os.MkdirAll(filepath.Dir(path), 0o777))
		if err := errors.Join(err, atomicwriter.WriteFile(path, xml.Bytes(), 0o644)); err != nil {
			return fmt.Errorf("--junit: %w", err)
		}
	}
	if path := c.String("summary"); path != "" {
		if err := appendMarkdown(path, verdict.Tables()); err != nil {
			return fmt.Errorf("--summary: %w", err)
		}
	}
	return nil
}

// appendMarkdown appends, because a CI job's checks share one summary file.
func appendMarkdown(path string, tables []bench.Table) error {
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
	var errs []error
	for _, c := range failed[:min(most, len(failed))] {
		errs = append(errs, errors.New(c.String()))
	}
	return errors.Join(append(errs, fmt.Errorf("%w in %d of %d cases", errCheckFailed, len(failed), len(verdict.Cases)))...)
}
