// Package saved writes segmentations and their previews into a folder, and reads them back.
package saved

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/internal/refine"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// savedFiles are the files that one image's segmentation may have in a folder.
type savedFiles struct{ labelsPNG, labelsNPY, boundaries, ucm2, preview string }

func filesOf(dir, id string) savedFiles {
	in := func(folder, ext string) string { return filepath.ToSlash(filepath.Join(dir, folder, id+ext)) }
	return savedFiles{in("labels", ".png"), in("labels", ".npy"), in("boundaries", ".png"), in("ucm2", ".mat"),
		in("preview", ".png")}
}

// Files lists the files that [Write] may write or remove, with forward slashes.
func Files(dir, id string) []string {
	f := filesOf(dir, id)
	return []string{f.labelsPNG, f.labelsNPY, f.boundaries, f.ucm2, f.preview}
}

// Write saves the segmentation of img, which may be nil. It removes what another method left under
// the image's names and this one does not give.
func Write(dir, id string, s raster.Segmentation, img *raster.RGB) error {
	files := filesOf(dir, id)
	labels := s.Labels
	if labels == nil && len(s.Levels) > 0 {
		labels = s.Levels[0]
	}
	var borders *raster.Map
	if labels != nil {
		borders = refine.Strengths(edges.FromLabels(labels))
	}
	boundaries := cmp.Or(edges.StrengthsOf(s), borders)
	var labelsErr, ucm2Err, previewErr error
	if labels != nil {
		_, labelsErr = datasets.WriteLabels(strings.TrimSuffix(files.labelsPNG, ".png"), labels)
	} else {
		labelsErr = cmp.Or(removeIfPresent(files.labelsPNG), removeIfPresent(files.labelsNPY))
	}
	if s.Hierarchy != nil {
		ucm2Err = datasets.WriteHierarchy(files.ucm2, s.Hierarchy)
	} else {
		ucm2Err = removeIfPresent(files.ucm2)
	}
	if img != nil {
		previewErr = datasets.WriteImage(files.preview, preview(img, labels, cmp.Or(borders, boundaries)))
	} else {
		previewErr = removeIfPresent(files.preview)
	}
	return cmp.Or(labelsErr, ucm2Err, previewErr, datasets.WriteBoundaries(files.boundaries, boundaries))
}

func removeIfPresent(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}

// preview draws boundaries on the regions' mean colours, or, where there are no
// regions, on the image.
func preview(img *raster.RGB, labels *raster.Labels, boundaries *raster.Map) *raster.RGB {
	var picture *raster.RGB
	if labels != nil {
		picture = raster.MeanColors(img, labels)
	} else {
		picture = &raster.RGB{W: img.W, H: img.H, Pix: slices.Clone(img.Pix)}
	}
	for i, strength := range boundaries.Pix {
		for c, ink := range (raster.Color{255, 40, 40}) {
			picture.Pix[i][c] = uint8(float64(strength*float64(ink)) + float64((1-strength)*float64(picture.Pix[i][c])))
		}
	}
	return picture
}

// Copy makes an image's files in one folder the same as those in another.
func Copy(from, to, id string) error {
	targets := Files(to, id)
	for i, source := range Files(from, id) {
		if err := mirrorFile(source, targets[i]); err != nil {
			return err
		}
	}
	return nil
}

// mirrorFile makes target a copy of source, or absent if source is.
func mirrorFile(source, target string) error {
	data, err := os.ReadFile(source)
	if errors.Is(err, fs.ErrNotExist) {
		return removeIfPresent(target)
	} else if err != nil {
		return err
	}
	return datasets.WriteFile(target, data)
}

// Read returns what [Write] saved for a w×h image.
func Read(dir, id string, w, h int) (raster.Segmentation, error) {
	files := filesOf(dir, id)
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
