package app

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/samber/lo"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/cmd/app/internal/outdir"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/reports"
)

type scanOptions struct {
	axes       []potts.Axis
	replicas   int
	auto       bool
	image      datasets.ImageFormat
	parameters parameterOptions
}

func (s *session) scanCommand() *cli.Command {
	o := scanOptions{replicas: 4}
	var f flagSet
	f.repeated("over", "vary gamma, vbar, length or temperature, once or twice: `NAME=FROM:TO:COUNT` or NAME=A,B,C",
		o.parseAxes)
	f.integer(&o.replicas, "replicas", "compare `R` independent solutions at each point")
	f.toggle(&o.auto, "auto", "choose a point, as every scan does; without --over, from the grid of potts-auto")
	s.outFlags(&f, "write the table, plots and marked segmentations into `DIR`")
	declareImageFormat(&f, &o.image)
	s.workersFlag(&f)
	s.formatFlag(&f)
	f.alwaysTrue("no-cache", "offline")
	o.parameters.declarePotts(&f, false)
	o.parameters.declareSet(&f)
	o.parameters.declareSeed(&f)
	return s.command("scan", "measure how well replicas agree over a range of parameters", f,
		func(args []string) error { return s.scan(args, o) })
}

func (o *scanOptions) parseAxes(texts []string) (err error) {
	o.axes, err = lo.MapErr(texts, func(text string, _ int) (potts.Axis, error) { return potts.ParseAxis(text) })
	return err
}

// plan sets the parameters as for potts-auto, which knows what a scan leaves idle.
func (o scanOptions) plan() (potts.Scan, error) {
	if len(o.axes) == 0 && !o.auto {
		return potts.Scan{}, errors.New("say what to vary, as in --over gamma=0.001:100:11, or pass --auto")
	}
	auto, settings := potts.NewAuto(potts.Default()), o.parameters.set
	auto.Scan.Replicas = o.replicas
	if len(o.axes) > 0 {
		axes, err := json.Marshal(o.axes)
		if err != nil {
			return potts.Scan{}, err
		}
		settings = append(slices.Clone(settings), results.Setting{Name: "axes", Value: string(axes)})
	}
	row, err := bench.Row{Name: "a scan", Method: auto}.With(settings...)
	if err != nil {
		return potts.Scan{}, err
	}
	if row.MinSize != 0 || row.Extractor != bench.LabelEdges {
		return potts.Scan{},
			errors.New("a scan compares the solver's own labels, so min-size and the extractor do not apply")
	}
	scan := row.Method.(potts.Auto).Scan
	return scan, scan.Validate()
}

func (s *session) scan(args []string, o scanOptions) error {
	if len(args) != 1 {
		return fmt.Errorf("scan takes one image, and was given %d", len(args))
	}
	plan, err := o.plan()
	if err != nil {
		return err
	}
	img, err := s.readImage(args[0], o.image)
	if err != nil {
		return err
	}
	var folder *outdir.Folder
	if s.out != "" {
		if folder, err = outdir.Open(s.out, outdir.Scan, s.force); err != nil {
			return err
		}
		defer folder.Close()
		folder.Protect(args[0])
		if err := folder.Claim(scanPaths(plan)...); err != nil {
			return err
		}
	}
	bar := s.newProgress("points")
	diagram, err := plan.Image(s.ctx, img, bar.update)
	bar.close()
	if err != nil {
		return fmt.Errorf("%s: %w", args[0], err)
	}
	if err := s.printTables(results.ScanTable(diagram)); err != nil || folder == nil {
		return err
	}
	if err := saveScan(folder.Draft, img, diagram); err != nil {
		return err
	}
	return folder.Finish(folder.Written(outdir.Scan, outdir.Report))
}

// readImage reads one image as segment does, and prints any doubts about it.
func (s *session) readImage(path string, format datasets.ImageFormat) (*raster.RGB, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder; name one image in it", path)
	}
	samples, err := datasets.Images(path)
	if err != nil {
		return nil, err
	}
	img, warnings, err := samples[0].ImageAs(format)
	for _, warning := range warnings {
		s.warnf("%s: %v", path, warning)
	}
	return img, err
}

const scanFileName = "scan.json"

func scanPaths(plan potts.Scan) []string {
	paths := slices.Concat([]string{scanFileName}, reports.TableFiles("scan"), reports.ScanPlotFiles(plotsFolder))
	for _, setting := range plan.Settings() {
		paths = append(paths, bench.SegmentationFiles(".", pointID(plan, setting))...)
	}
	return paths
}

func pointID(plan potts.Scan, setting potts.Params) string {
	return strings.ReplaceAll(plan.Name(setting), " ", "_")
}

// scanFile is the form of scan.json.
type scanFile struct {
	Format int `json:"format"`
	*potts.Diagram
}

func saveScan(stage string, img *raster.RGB, d *potts.Diagram) error {
	data, err := json.MarshalIndent(scanFile{1, d}, "", " ")
	if err != nil {
		return err
	}
	errs := []error{
		os.WriteFile(filepath.Join(stage, scanFileName), append(data, '\n'), 0o644),
		reports.SaveTables(stage, results.ScanTable(d)),
		reports.SaveScanPlots(filepath.Join(stage, plotsFolder), d),
	}
	for i, setting := range d.Scan.Settings() {
		if point := d.Points[i]; len(point.Marks) > 0 {
			errs = append(errs,
				bench.Segmented{Segmentation: point.Segmentation}.Save(stage, pointID(d.Scan, setting), img))
		}
	}
	return errors.Join(errs...)
}
