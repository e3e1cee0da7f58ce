package results

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/pottsbench/pottsbench/bench/internal/refine"
	"github.com/pottsbench/pottsbench/bench/internal/saved"
	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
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
		r.remember(dataset, set)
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
	for i := range r.Rows {
		if folders, isFiles := r.Rows[i].folders(); isFiles && r.Rows[i].Dataset == info.Name {
			return folders.Open(d, dir)
		}
	}
	return d.Open(dir)
}

// folders returns the files that the row scored, if it is a row of files.
func (r *RowResult) folders() (folders source.Folders, isFiles bool) {
	isFiles = r.Source == FromFiles && json.Unmarshal(r.Params, &folders) == nil && folders.Dir != ""
	folders.Suppressing = r.NMS
	return folders, isFiles
}

// Segmentation reads back what a row made of a w×h sample, as it was scored:
// gPb's stored result, a prediction's file, or the files that a run with
// an output folder left beside the saved results. Of a method's series of Levels
// only the first was kept.
func (r *Results) Segmentation(row *RowResult, sample datasets.Sample, w, h int) (raster.Segmentation, error) {
	switch {
	case row.Source == FromGPB:
		return sample.GPB()
	case row.Source == FromFiles && row.Close == "":
		return r.rereadFile(row, sample)
	case row.Saved == "" || r.path == "":
		return raster.Segmentation{}, advice.Errorf("the segmentations of %s were not saved; "+
			"run saves them when given %v", row.Name, advice.Name("out"))
	}
	s, err := saved.Read(filepath.Join(filepath.Dir(r.path), row.Saved), sample.ID, w, h)
	if s.Hierarchy != nil || (s.Labels != nil && !row.isSoft()) {
		s.Boundaries = nil // The picture of the boundaries only repeats those.
	}
	return s, err
}

// rereadFile takes a prediction's file through the pipeline again.
func (r *Results) rereadFile(result *RowResult, sample datasets.Sample) (raster.Segmentation, error) {
	folders, known := result.folders()
	if !known {
		return raster.Segmentation{}, fmt.Errorf("%s does not say which files it scored", result.Name)
	}
	only := []datasets.Sample{sample}
	files, err := folders.Pair(cmp.Or(r.sets[result.Dataset], &datasets.Set{Samples: only}), only)
	if err != nil {
		return raster.Segmentation{}, err
	}
	predicted, err := files.Read(sample)
	if scored := result.Image(sample.ID); err != nil || scored == nil ||
		scored.PredictionDigest != predicted.FileDigest {
		return raster.Segmentation{}, ErrStale
	}
	steps := refine.Steps{Suppression: result.suppression()}
	if steps.Suppression != nil {
		if err := steps.Suppression.Validate(); err != nil {
			return raster.Segmentation{}, err
		}
	}
	return steps.Apply(context.Background(), predicted.Segmentation, sample.Image)
}

// isSoft reports whether the row's boundaries were scored from a map.
func (r *RowResult) isSoft() bool {
	return slices.ContainsFunc(r.Images, func(image ImageResult) bool {
		return image.Counts.Boundaries != nil && image.Counts.Boundaries.Soft
	})
}

// CopySegmentations copies the saved segmentations of loaded results into the
// output folder dir, as after [Merge]. Files that are gone are passed over.
func (r *Results) CopySegmentations(dir string) error {
	for _, row := range r.Rows {
		if row.Saved == "" {
			continue
		}
		for _, image := range row.Images {
			err := saved.Copy(filepath.Join(filepath.Dir(r.path), row.Saved), filepath.Join(dir, row.Saved), image.ID)
			if err != nil {
				return err
			}
		}
	}
	return nil
}
