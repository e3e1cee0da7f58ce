package datasets

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"

	"golang.org/x/text/unicode/norm"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
)

// canonical is the form in which ids are compared. A name such as "é" has two
// spellings in Unicode, and copying files between systems can swap them.
func canonical(id string) string { return norm.NFC.String(id) }

// Select returns the samples that have the ids, in the set's order, or all of
// them if no id is given. An id that the set lacks is an error.
func (s *Set) Select(ids []string) ([]Sample, error) {
	if len(ids) == 0 {
		return s.Samples, nil
	}
	wanted := map[string]bool{}
	for _, id := range ids {
		wanted[canonical(id)] = true
	}
	var chosen []Sample
	for _, sample := range s.Samples {
		if id := canonical(sample.ID); wanted[id] {
			chosen = append(chosen, sample)
			delete(wanted, id)
		}
	}
	if len(wanted) > 0 {
		return nil, fmt.Errorf("there is no truth for the ids %.2000q; correct them, and in a file write one to a line",
			advice.List(slices.Collect(maps.Keys(wanted))))
	}
	return chosen, nil
}

// Pairing says which file of a folder is the prediction for which sample.
type Pairing struct {
	// Files holds the path of each chosen sample's prediction, by [Sample.ID].
	Files map[string]string
	// Missing lists the ids of the chosen samples that have no prediction.
	Missing []string
	// Strays lists the names of the files that belong to no sample of the set.
	Strays []string
	// Hint says how a stray seems to be a missing prediction under another
	// name, and what cures that. Its Text is empty if none does.
	Hint advice.Message
}

// Pair finds the prediction for each of the chosen samples of the set, among
// the files that [Predictions] lists.
func (s *Set) Pair(chosen []Sample, dir, suffix string) (Pairing, error) {
	listed, err := Predictions(dir, suffix)
	if err != nil {
		return Pairing{}, err
	}
	files := map[string]string{}
	for id, path := range listed {
		files[canonical(id)] = path
	}
	p := Pairing{Files: map[string]string{}}
	for _, sample := range chosen {
		if path, ok := files[canonical(sample.ID)]; ok {
			p.Files[sample.ID] = path
		} else {
			p.Missing = append(p.Missing, sample.ID)
		}
	}
	var truthSuffix string
	for _, sample := range s.Samples {
		delete(files, canonical(sample.ID))
		truthSuffix = sample.format.Suffix
	}
	strays := slices.Sorted(maps.Keys(files))
	for _, id := range strays {
		p.Strays = append(p.Strays, filepath.Base(files[id]))
	}
	var missing []string
	for _, id := range p.Missing {
		missing = append(missing, canonical(id))
	}
	p.Hint = namingHint(missing, strays, suffix, truthSuffix)
	return p, nil
}

// Predictions returns the path of each prediction in a folder, by id. The files
// are named ID+suffix and an extension; the suffix may end in the extension. A
// single file stands for a folder that holds only it.
func Predictions(dir, suffix string) (map[string]string, error) {
	l := listing{files: []string{dir}}
	if !disk.IsFile(dir) {
		var err error
		if l, err = list(dir); err != nil {
			return nil, err
		}
	}
	cure := advice.Sprintf("remove one, or choose with %v", option.With(option.Suffix, suffix+".EXT"))
	files, err := byID(l.predictions(suffix), suffix, cure)
	if err != nil || len(files) > 0 {
		return files, err
	}
	err = fmt.Errorf("%s holds no prediction named ID%s %s", dir, suffix, mapEndings())
	if len(l.files) > 0 {
		err = fmt.Errorf("%w; its files are %s", err, advice.List(baseNames(l.files)))
	}
	if len(l.folders) > 0 {
		err = fmt.Errorf("%w; to score a subfolder, name it: %s", err, advice.List(baseNames(l.folders)))
	}
	if l.hasAlternatives(suffix) {
		err = advice.Errorf("%w; to score each image by the best of its maps in them, as an oracle, pass %v",
			err, option.BestOf)
	}
	return nil, err
}

// predictions is [listing.maps], but bolder: a table that is not a prediction
// only becomes a stray.
func (l listing) predictions(suffix string) []string {
	paths := l.maps(suffix)
	taken := map[string]bool{}
	for _, path := range paths {
		taken[disk.Stem(path)] = true
	}
	if len(paths) == 0 && len(l.folders) > 0 {
		return nil
	}
	for _, path := range l.of(mapfile.Table) {
		if !taken[disk.Stem(path)] {
			paths = append(paths, path)
		}
	}
	if len(paths) == 0 {
		paths = l.of(mapfile.Text)
	}
	return slices.DeleteFunc(paths, func(path string) bool {
		_, ok := cutSuffix(path, suffix)
		return !ok
	})
}

// hasAlternatives reports whether two subfolders hold a prediction of the same name.
func (l listing) hasAlternatives(suffix string) bool {
	seen := map[string]bool{}
	for _, dir := range l.folders {
		sub, _ := list(dir) // A folder that cannot be listed offers nothing.
		for _, path := range sub.predictions(suffix) {
			if seen[filepath.Base(path)] {
				return true
			}
			seen[filepath.Base(path)] = true
		}
	}
	return false
}

// PredictionFolders returns the folders of alternatives that dir stands for:
// dir itself if it holds predictions, or else each of its subfolders that does.
func PredictionFolders(dir, suffix string) ([]string, error) {
	_, noneHere := Predictions(dir, suffix)
	if noneHere == nil {
		return []string{dir}, nil
	}
	l, err := list(dir)
	if err != nil || len(l.predictions(suffix)) > 0 {
		return nil, noneHere
	}
	var folders []string
	for _, sub := range l.folders {
		inside, err := list(sub)
		if err != nil {
			return nil, err
		}
		if len(inside.predictions(suffix)) > 0 {
			folders = append(folders, sub)
		}
	}
	if len(folders) == 0 {
		return nil, noneHere
	}
	return folders, nil
}
