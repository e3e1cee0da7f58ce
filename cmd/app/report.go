package app

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/cmd/app/internal/outdir"
	"github.com/pottsbench/pottsbench/reports"
)

func (s *session) reportCommand() *cli.Command {
	gallery := reports.Gallery{Images: 100}
	var f flagSet
	s.outFlags(&f, "write "+reports.PageFile+", plots/ and the tables to `DIR`")
	f.texts(&gallery.Rows, "row",
		"show the method with this `NAME` in the gallery; repeat for more").DefaultText = "the base, gPb and the best"
	f.integer(&gallery.Images, "images", "show at most `N` images in the gallery; 0 leaves it out")
	s.dataFlag(&f)
	s.workersFlag(&f)
	s.formatFlag(&f)
	return s.command("report", "write an HTML page, plots and tables from saved results", f,
		func(args []string) error { return s.report(args, gallery) })
}

func (s *session) report(args []string, gallery reports.Gallery) error {
	switch {
	case len(args) != 1:
		return fmt.Errorf("report takes one results file, and got %d; compare puts several side by side", len(args))
	case s.out == "":
		return errors.New("name a folder for the report with --out")
	case gallery.Images < 0:
		return fmt.Errorf("--images is %d; give a count, or 0 for no gallery", gallery.Images)
	case gallery.Images == 0 && len(gallery.Rows) > 0:
		return errors.New("--row chooses for the gallery, which --images 0 leaves out; drop one")
	}
	gallery.Data, gallery.Omit = s.data, gallery.Images == 0
	res, err := results.Load(args[0])
	if err != nil {
		return err
	}
	tables, err := res.Tables()
	if err := errors.Join(err, gallery.Validate(res), s.refuseOutInTruth(foldersOf(res))); err != nil {
		return err
	}
	names := append(namesOf(tables, tableName), res.TableNames()...)
	claims := reports.Files(s.out, res, names...)
	err = s.replaceReport(args, claims, func(stage string) error { return s.stageReport(stage, res, gallery) })
	if err != nil {
		return err
	}
	s.notef("wrote %s", filepath.Join(s.out, reports.PageFile))
	return s.printTables(s.forReader(res, tables)...)
}

// replaceReport writes tables and the like in place of the earlier ones in --out.
// It leaves results there alone, but warns if they are not among the sources.
func (s *session) replaceReport(sources, claims []string, write func(stage string) error) error {
	folder, err := outdir.Open(s.out, outdir.Report, s.force)
	if err != nil {
		return err
	}
	defer folder.Close()
	if err := folder.Claim(claims...); err != nil {
		return err
	}
	if err := write(folder.Draft); err != nil {
		return err
	}
	outdated := folder.Written(outdir.Report)
	if slices.ContainsFunc(sources, s.isOwnResults) {
		// The plots of a study's diagrams are still true, and cannot be drawn again from its results.
		outdated = slices.DeleteFunc(outdated, func(name string) bool { return strings.Count(name, "/") > 1 })
	} else if outdir.Exists(filepath.Join(s.out, results.FileName)) {
		s.warnf("%s also holds a %s, which these tables are not about", s.out, results.FileName)
	}
	return folder.Finish(outdated)
}

// isOwnResults reports whether a path names the results in the folder of --out.
func (s *session) isOwnResults(path string) bool {
	return s.out != "" && (outdir.Same(path, s.out) || outdir.Same(path, filepath.Join(s.out, results.FileName)))
}

// stageReport writes the page, plots and tables of saved results.
func (s *session) stageReport(stage string, res *results.Results, gallery reports.Gallery) error {
	warnings, err := reports.Save(s.ctx, stage, res, gallery)
	for _, warning := range warnings {
		s.warnf("%s", warning)
	}
	return err
}
