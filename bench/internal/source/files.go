package source

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Reading says how files of predictions are found and read.
type Reading struct {
	// Suffix follows the id in a file's name.
	Suffix string `json:"suffix,omitempty"`
	datasets.PredictionFormat
}

// expand lists every folder that is read. For an oracle, a folder of folders
// stands for those inside it.
func (r Reading) expand(dirs ...string) ([]string, error) {
	if !r.BestOf {
		return dirs, nil
	}
	var all []string
	for _, dir := range dirs {
		inside, err := datasets.PredictionFolders(dir, r.Suffix)
		if err != nil {
			return nil, err
		}
		all = append(all, inside...)
	}
	return all, nil
}

// read reads one image's prediction: a file, or one for each of an oracle's alternatives.
func (r Reading) read(paths []string, frame datasets.Truth) (Prediction, error) {
	var result Prediction
	for i, path := range paths {
		read, err := r.Read(path, frame)
		if err != nil {
			return result, err
		}
		digest, err := datasets.FileDigest(path)
		if err != nil {
			return result, err
		}
		if err := r.checkForm(path, read.Segmentation); err != nil {
			return result, err
		}
		if i == 0 {
			result.Segmentation, result.Form, result.FileDigest = read.Segmentation, FormOf(read.Segmentation), digest
			result.ReadAs = read.ReadAs
		} else {
			result.FileDigest = cache.Key(result.FileDigest, digest)
		}
		result.Warnings = append(result.Warnings, read.Warnings...)
		if len(paths) > 1 && len(read.Alternatives) == 0 {
			read.Alternatives = []*raster.Map{read.Boundaries}
		}
		result.Alternatives = append(result.Alternatives, read.Alternatives...)
	}
	if r.BestOf && len(result.Alternatives) == 0 {
		return result, advice.Errorf("%s holds one map, and %v needs several for each image; "+
			"give more, in that file or in more folders, or leave it out", paths[0], advice.Name("best-of"))
	}
	result.Warnings = append(result.Warnings, datasets.CheckAlternatives(result.Alternatives)...)
	return result, nil
}

// checkForm refuses an option for boundary maps on a file that holds something else.
func (r Reading) checkForm(path string, s raster.Segmentation) error {
	if s.Boundaries != nil || !r.Suppressing && !r.BestOf {
		return nil
	}
	option := advice.Name("best-of")
	if r.Suppressing {
		option = advice.Name("nms")
	}
	return advice.Errorf("%s is %s, and %v is for boundary maps; leave it out", path, FormOf(s), option)
}

// Files reads predictions from folders.
type Files struct {
	reading Reading
	// Paths holds each image's file in each folder, by id.
	Paths map[string][]string
	// Missing lists the images that a partial folder lacks.
	Missing []string
	notes   []advice.Message
}

// Folders says where a row's files are. Results record it as the row's parameters.
type Folders struct {
	Dir string `json:"predictions"`
	Reading
	// Alternatives are further folders, for an oracle.
	Alternatives []string `json:"alternatives,omitempty"`
	// Partial allows truth that has no prediction.
	Partial bool `json:"-"`
}

func (f Folders) all() ([]string, error) {
	return f.expand(append([]string{f.Dir}, f.Alternatives...)...)
}

// Open opens a data set in the data folder, and lets the predictions' names settle how the truth's are read.
func (f Folders) Open(d datasets.Dataset, data string) (*datasets.Set, error) {
	folders, err := f.all()
	if err != nil {
		return nil, err
	}
	return d.ForPredictions(folders[0], f.Suffix).Open(data)
}

// Pair pairs the files with the chosen samples of a set.
func (f Folders) Pair(set *datasets.Set, chosen []datasets.Sample) (*Files, error) {
	files := &Files{reading: f.Reading, Paths: map[string][]string{}}
	folders, err := f.all()
	if err != nil {
		return nil, err
	}
	for _, dir := range folders {
		pairing, err := set.PairAs(f.PredictionFormat, chosen, dir, f.Suffix)
		if err != nil {
			return nil, err
		}
		if len(pairing.Missing) > 0 && (!f.Partial || len(pairing.Files) == 0) {
			return nil, errMissing(dir, pairing)
		}
		for id, path := range pairing.Files {
			files.Paths[id] = append(files.Paths[id], path)
		}
		files.Missing = append(files.Missing, pairing.Missing...)
		files.notes = append(files.notes, pairingNotes(pairing)...)
	}
	return files, nil
}

// Key is part of [Source].
func (f *Files) Key(in *Input) (string, error) {
	parts := []string{"files"}
	for _, path := range f.Paths[in.Sample.ID] {
		key, err := f.reading.FileKey(path)
		if err != nil {
			return "", err
		}
		parts = append(parts, key)
	}
	return cache.Key(parts...), nil
}

// Offer is part of [Source].
func (f *Files) Offer(r Request) Offer {
	return Offer{Key: r.Key, Predict: func(context.Context) (Prediction, error) {
		frame, err := r.Input.frame()
		if err != nil {
			return Prediction{}, err
		}
		return f.reading.read(f.Paths[r.Input.Sample.ID], frame)
	}}
}

// Read returns a sample's prediction, outside any run.
func (f *Files) Read(sample datasets.Sample) (Prediction, error) {
	truth, err := sample.Truth()
	if err != nil {
		return Prediction{}, err
	}
	return f.reading.read(f.Paths[sample.ID], truth)
}

// Describe is part of [Source].
func (f *Files) Describe() Description { return Description{Notes: f.notes} }

func pairingNotes(p datasets.Pairing) []advice.Message {
	var notes []advice.Message
	if len(p.Missing) > 0 {
		notes = append(notes, advice.Sprintf("These scores are partial: %d of %d images have no prediction (%s)",
			len(p.Missing), len(p.Missing)+len(p.Files), words.Some(p.Missing)))
	}
	if len(p.Strays) > 0 {
		notes = append(notes, advice.Sprintf("Predictions without truth were not scored (%d): %s",
			len(p.Strays), words.Some(p.Strays)))
	}
	if p.Hint.Text != "" {
		notes = append(notes, advice.Sprintf("Check the names: %v", p.Hint))
	}
	return notes
}

func errMissing(dir string, p datasets.Pairing) error {
	errs := []error{fmt.Errorf("%d of %d images have truth but no prediction in %s: %s",
		len(p.Missing), len(p.Missing)+len(p.Files), dir, words.Many(p.Missing))}
	if len(p.Strays) > 0 {
		errs = append(errs, errors.New("these predictions have no truth: "+words.Some(p.Strays)))
	}
	cure := advice.Errorf("add the predictions, choose images with %v or %v, or pass %v to score those present",
		advice.Name("split"), advice.Name("ids"), advice.Name("partial"))
	if p.Hint.Text != "" {
		cure = advice.Errorf("%v", p.Hint)
	} else if len(p.Files) == 0 {
		cure = errors.New("name each prediction after its truth file, and check that both are of the same split")
	}
	return errors.Join(append(errs, cure)...)
}

// Recorded is the form kept in results, which can be reported from any working folder.
func (f Folders) Recorded() Folders {
	f.Dir = FullPath(f.Dir)
	f.Alternatives = lo.Map(f.Alternatives, func(dir string, _ int) string { return FullPath(dir) })
	return f
}

// FullPath makes a path absolute, unless it is empty.
func FullPath(path string) string {
	if full, err := filepath.Abs(path); err == nil && path != "" {
		return full
	}
	return path
}
