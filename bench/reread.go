package bench

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// ErrStale says that files have changed since they were scored.
var ErrStale = errors.New("the files are no longer those that were scored; score them again")

// Sample finds one of the results' images and its truth again, in the data
// folder dir. It is not safe for concurrent use, but the sample is.
func (r *Results) Sample(dir, dataset, id string) (datasets.Sample, error) {
	if r.sets[dataset] == nil {
		set, err := r.reopen(dir, r.Dataset(dataset))
		if err != nil {
			return datasets.Sample{}, err
		}
		if r.sets == nil {
			r.sets = map[string]*datasets.Set{}
		}
		r.sets[dataset] = set
	}
	samples := r.sets[dataset].Samples
	at := slices.IndexFunc(samples, func(s datasets.Sample) bool { return s.ID == id })
	if at < 0 {
		return datasets.Sample{}, advice.Errorf("%s has no image %s here; point %v at the data that was scored",
			dataset, id, advice.Name("data"))
	}
	return samples[at], nil
}

func (r *Results) reopen(dir string, info DatasetInfo) (*datasets.Set, error) {
	d, err := datasets.Parse(info.Name)
	d = d.WithTruthFormat(info.Format)
	if info.Folder != nil {
		d, err = info.Folder.Dataset()
	}
	if err != nil {
		return nil, err
	}
	var rows []Row
	for i := range r.Rows {
		if row, err := r.Rows[i].fileRow(); err == nil && r.Rows[i].Dataset == info.Name {
			rows = append(rows, row)
		}
	}
	return openFor(rows, d, dir)
}

// fileRow returns the row that scored a folder of predictions.
func (r *RowResult) fileRow() (Row, error) {
	var files Predictions
	if err := json.Unmarshal(r.Params, &files); err != nil || r.Source != FromFiles {
		return Row{}, fmt.Errorf("%s does not say which files it scored", r.Name)
	}
	row := files.Row()
	if r.NMS {
		row.Suppression = cmp.Or(r.Suppression, &edges.Suppression{})
	}
	return row, row.Validate()
}

// Segmentation reads back what a row made of a w×h sample, as it was scored:
// gPb's stored result, a prediction's file, or the files that a run with
// [Options.Out] left beside the saved results. Of a method's series of Levels
// only the first was kept.
func (r *Results) Segmentation(row *RowResult, sample datasets.Sample, w, h int) (raster.Segmentation, error) {
	switch {
	case row.Source == FromGPB:
		return sample.GPB()
	case row.Source == FromFiles:
		return r.rereadFile(row, sample)
	case row.Saved == "" || r.path == "":
		return raster.Segmentation{}, advice.Errorf("the segmentations of %s were not saved; "+
			"run saves them when given %v", row.Name, advice.Name("out"))
	}
	s, err := readSaved(filesOf(filepath.Join(filepath.Dir(r.path), row.Saved), sample.ID), w, h)
	if s.Hierarchy != nil || (s.Labels != nil && !row.isSoft()) {
		s.Boundaries = nil // The picture of the boundaries only repeats those.
	}
	return s, err
}

// rereadFile takes a prediction's file through the pipeline again.
func (r *Results) rereadFile(result *RowResult, sample datasets.Sample) (raster.Segmentation, error) {
	row, err := result.fileRow()
	if err != nil {
		return raster.Segmentation{}, err
	}
	only := []datasets.Sample{sample}
	files, err := row.pairFiles(cmp.Or(r.sets[result.Dataset], &datasets.Set{Samples: only}), only)
	if err != nil {
		return raster.Segmentation{}, err
	}
	predicted, err := files.Read(sample)
	if scored := result.Image(sample.ID); err != nil || scored == nil ||
		scored.PredictionDigest != predicted.FileDigest {
		return raster.Segmentation{}, ErrStale
	}
	refined, err := row.refine(segmentedOf(predicted), sample.Image)
	return refined.Segmentation, err
}

func readSaved(files savedFiles, w, h int) (raster.Segmentation, error) {
	var s raster.Segmentation
	for _, file := range []struct {
		path string
		kind datasets.Kind
	}{
		{files.labelsPNG, datasets.Labels}, {files.labelsNPY, datasets.Labels},
		{files.ucm2, datasets.UCM2}, {files.boundaries, datasets.Boundaries},
	} {
		// Every method has boundaries, so their absence is an error.
		if _, err := os.Stat(file.path); err != nil && file.kind != datasets.Boundaries {
			continue
		}
		part, err := datasets.PredictionFormat{Kind: file.kind}.Read(file.path, datasets.Truth{W: w, H: h})
		if err != nil {
			return s, err
		}
		s.Labels, s.Hierarchy, s.Boundaries = cmp.Or(s.Labels, part.Labels), cmp.Or(s.Hierarchy, part.Hierarchy),
			part.Boundaries
	}
	return s, nil
}

// isSoft reports whether the row's boundaries were scored from a map.
func (r *RowResult) isSoft() bool {
	return slices.ContainsFunc(r.Images, func(image ImageResult) bool {
		return image.Counts.Boundaries != nil && image.Counts.Boundaries.Soft
	})
}
