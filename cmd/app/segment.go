package app

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sync/atomic"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/cmd/app/internal/outdir"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/reports"
)

type segmentOptions struct {
	method     string
	auto       bool
	image      datasets.ImageFormat
	outside    outsideOptions
	reading    []cli.Flag
	parameters parameterOptions
}

const defaultMethod = "potts"

func (s *session) segmentCommand() *cli.Command {
	var o segmentOptions
	var f flagSet
	s.outFlags(&f, "write the segmentations to `DIR`")
	f.text(&o.method, "method", "`NAME` of the method, from list").DefaultText = defaultMethod
	f.toggle(&o.auto, "auto", "choose gamma and vbar for each image; short for --method potts-auto")
	declareImageFormat(&f, &o.image)
	s.formatFlag(&f)
	s.workersFlag(&f)
	f.alwaysTrue("no-cache", "offline")
	o.parameters.declareSet(&f)
	o.parameters.declareSeed(&f)
	o.parameters.shorthand(&f, "min-size", meaningOf("", "min-size"), "the method's")
	o.parameters.shorthand(&f, "extractor", meaningOf("", "extractor"), bench.LabelEdges.String())
	o.parameters.declarePotts(&f, false)
	o.outside.declareCommands(&f)
	f.texts(&o.outside.folders, "pred", "take the maps in `DIR` in place of a method's, as for --close")
	o.reading = o.outside.declareReading(&f, &o.parameters)
	return s.command("segment", "segment your own images", f,
		func(paths []string) error { return s.segment(paths, o) })
}

// segmentReport is what segment prints about an image.
type segmentReport struct {
	ID string `json:"id"`
	// Energy is 0 for a method that has none, and Communities for one that gives no labels.
	Energy      float64 `json:"energy"`
	Communities int     `json:"communities"`
	Seconds     float64 `json:"seconds"`
	Note        string  `json:"note,omitempty"`

	warnings []advice.Message
}

func (s *session) segment(paths []string, o segmentOptions) error {
	if s.out == "" || len(paths)+len(o.outside.folders) == 0 {
		return errors.New("segment needs --out DIR and at least one image or folder of images")
	}
	row, err := s.segmentRow(o)
	if err != nil {
		return err
	}
	samples, skipped, err := datasets.FindImages(paths...)
	inputs := slices.Concat(paths, o.outside.folders)
	if err := errors.Join(err, o.image.Validate(), s.refuseOwnOutput(inputs)); err != nil {
		return err
	}
	predictions, err := o.outside.predictions()
	if err != nil {
		return err
	}
	if len(paths) == 0 {
		for _, id := range slices.Sorted(maps.Keys(predictions)) {
			samples = append(samples, datasets.Sample{ID: id})
		}
	}
	for _, message := range skipped {
		s.warnf("%v", message)
	}
	folder, err := outdir.Open(s.out, outdir.Segments, s.force)
	if err != nil {
		return err
	}
	defer folder.Close()
	folder.Protect(slices.Collect(maps.Values(predictions))...)
	var claims []string
	for _, sample := range samples {
		folder.Protect(sample.Files()...)
		claims = append(claims, bench.SegmentationFiles(".", sample.ID)...)
	}
	if err := folder.Claim(claims...); err != nil {
		return err
	}
	finished, err := s.segmentInto(folder, row, samples, o.image)
	s.warnOfImages(finished)
	return errors.Join(s.printSegmented(finished), err)
}

// segmentInto publishes each image as it is done, and reports those that were.
func (s *session) segmentInto(
	folder *outdir.Folder, row bench.Row, samples []datasets.Sample, format datasets.ImageFormat,
) ([]segmentReport, error) {
	bar := s.newProgress("segmenting")
	defer bar.close()
	bar.update(0, len(samples))
	var done atomic.Int64
	finished, failures := make([]segmentReport, len(samples)), make([]error, len(samples))
	deliver := func(i int, img *raster.RGB, segmented bench.Segmented, failure error) error {
		id := samples[i].ID
		hasEarlier := slices.ContainsFunc(bench.SegmentationFiles(s.out, id), outdir.Exists)
		if failure == nil && hasEarlier {
			failure = s.ctx.Err() // What an interrupted program left may be a draft.
		}
		if failure == nil {
			failure = publishSegmented(folder, id, img, segmented)
		}
		if failure != nil && hasEarlier {
			failure = fmt.Errorf("%w\n%s still holds an earlier output for this image", failure, s.out)
		}
		if failure != nil {
			failures[i] = fmt.Errorf("image %s: %w", id, failure)
		} else {
			finished[i] = segmentReport{
				ID: id, Energy: segmented.Energy, Communities: segmented.Communities(),
				Seconds: segmented.Seconds, Note: segmented.Note, warnings: segmented.Warnings,
			}
		}
		bar.update(int(done.Add(1)), len(samples))
		return nil
	}
	if err := row.SegmentAll(s.ctx, samples, format, deliver); err != nil {
		failures = append(failures, cmp.Or(s.ctx.Err(), err))
	}
	finished = slices.DeleteFunc(finished, func(r segmentReport) bool { return r.ID == "" })
	return finished, errors.Join(failures...)
}

// publishSegmented also removes what another method made of the image and this one does not give.
func publishSegmented(folder *outdir.Folder, id string, img *raster.RGB, segmented bench.Segmented) error {
	stage, err := folder.Stage()
	if err != nil {
		return err
	}
	if err := segmented.Save(stage, id, img); err != nil {
		return err
	}
	return folder.Publish(stage, bench.SegmentationFiles(".", id))
}

// refuseOwnOutput keeps an input from being overwritten by what is made of it.
func (s *session) refuseOwnOutput(inputs []string) error {
	for _, input := range inputs {
		for _, file := range bench.SegmentationFiles(s.out, "any") {
			folder := filepath.Dir(file)
			if outdir.Same(folder, input) || outdir.Same(folder, filepath.Dir(input)) {
				return fmt.Errorf("the output in %s would overwrite %s; name another --out", folder, input)
			}
		}
	}
	return nil
}

func (s *session) segmentRow(o segmentOptions) (bench.Row, error) {
	row, err := s.chosenMethod(o)
	if err != nil {
		return row, err
	}
	// Scripts give every method a seed, so one that needs none only warns.
	settings := slices.Clone(o.parameters.set)
	if at := slices.IndexFunc(settings, func(setting results.Setting) bool { return setting.Name == "seed" }); at >= 0 {
		if _, err := row.With(settings[at]); errors.Is(err, bench.ErrNoParameter) {
			s.warnf("%s has no seed, so --seed has no effect", row.Name)
			settings = slices.Delete(settings, at, at+1)
		}
	}
	if row, err = row.With(settings...); err != nil {
		return row, err
	}
	return row, row.Validate()
}

func (s *session) chosenMethod(o segmentOptions) (bench.Row, error) {
	rows, err := o.outside.rows(s.line, o.parameters)
	if err := errors.Join(err, o.outside.validate(s.line.firstOf(o.reading))); err != nil {
		return bench.Row{}, err
	}
	name := cmp.Or(o.method, defaultMethod)
	switch {
	case len(rows) > 1 || len(rows) == 1 && (o.method != "" || o.auto):
		return bench.Row{}, errors.New("segment runs one method; give one --method, --command or --pred")
	case len(rows) == 1:
		return rows[0], nil
	case o.auto && name != defaultMethod && name != autoMethod:
		return bench.Row{}, fmt.Errorf("--auto does not apply to %s; leave it out", name)
	case o.auto:
		name = autoMethod
	}
	method, err := s.findMethod(name)
	return method.Row(), err
}

// warnOfImages prints each warning once, with the images that it is about.
func (s *session) warnOfImages(images []segmentReport) {
	ids := map[string][]string{}
	for _, image := range images {
		for _, warning := range image.warnings {
			text := warning.Spell(s.spell)
			ids[text] = append(ids[text], image.ID)
		}
	}
	for _, text := range slices.Sorted(maps.Keys(ids)) {
		s.warnf("%s: %s", advice.List(ids[text]), text)
	}
}

func (s *session) printSegmented(images []segmentReport) error {
	if s.format == reports.JSON {
		encoder := json.NewEncoder(s.stdout)
		encoder.SetIndent("", "  ")
		return encoder.Encode(images)
	}
	if len(images) == 0 {
		return nil
	}
	t := table.Table{Name: "segmented", Title: "Segmented into " + s.out,
		Columns: []string{"id", "energy", "communities", "seconds"}}
	for _, r := range images {
		var energy, communities table.Cell
		if r.Energy != 0 {
			energy = table.Number(r.Energy, 1)
		}
		if r.Communities > 0 {
			communities = table.Count(r.Communities)
		}
		t.Add(table.Text(r.ID), energy, communities, table.Number(r.Seconds, 2))
		if r.Note != "" {
			t.Notef("%s: %s", r.ID, r.Note)
		}
	}
	return s.printTables(t)
}
