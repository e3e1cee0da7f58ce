package datasets

import (
	"path/filepath"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
)

// The search for data sets stops at these limits, so that a home folder as
// --data is slow but ends.
const (
	maxSearchDepth   = 5
	maxSearchFolders = 20_000
)

// roots lists the copies of each source, by its name, nearest first.
type roots map[string][]string

// locate recognises data sets by their layout, so their folders may be renamed.
func locate(dir string) (roots, error) {
	found := roots{}
	if disk.IsFile(dir) {
		return found, advice.Errorf("%s is a file, and %v names a folder; to install an archive, use %v",
			dir, option.Data, option.Archive)
	}
	level, budget := []string{dir}, maxSearchFolders
	for depth := range maxSearchDepth + 1 {
		var next []string
		for _, folder := range level {
			l, err := listIfPresent(folder)
			if err != nil && depth == 0 {
				return found, err
			}
			// An unreadable folder further down is somebody else's.
			// Other data sets may have been fetched into the root of one.
			if err == nil && (!found.recognise(folder, l) || depth == 0) {
				next = append(next, l.folders...)
			}
		}
		level = next[:min(len(next), budget)]
		budget -= len(level)
	}
	return found, nil
}

// recognise adds a folder that has the layout of a source, and reports whether
// the search can end there.
func (r roots) recognise(dir string, l listing) bool {
	images, truth := l.folder("images"), l.bsds500Truth()
	switch {
	case hasSplits(images) && (l.folder("human") != "" || hasIDList(dir)):
		r[bsds300] = append(r[bsds300], dir)
	case hasSplits(images) && hasSplits(truth):
		r[bsds500] = append(r[bsds500], dir)
		r[gpb] = append(r[gpb], filepath.Join(dir, "..", "ucm2"))
		return l.folder("BSDS500") == "" // Berkeley's archive may have been installed inside Kaggle's.
	case filepath.Base(dir) == "ucm2" && filepath.Base(filepath.Dir(dir)) == "BSDS500":
		r[gpb] = append(r[gpb], dir) // It holds SPLIT/ID.mat.
	default:
		if files, _ := listIfPresent(images); slices.ContainsFunc(files.ending(".bmp"), isMSRCImage) {
			r[msrc] = append(r[msrc], dir)
		}
		if slices.ContainsFunc(l.ending(".mat"), mapfile.IsMSRCTruth) {
			r[msrcCleaned] = append(r[msrcCleaned], dir) // It holds ID_GT.mat.
		}
		return false // The images or the cleaned truth may have been unpacked inside.
	}
	return true
}

// bsds500Truth returns the folder of BSDS500's truth, under Berkeley's name or Kaggle's.
func (l listing) bsds500Truth() string { return l.folder("groundTruth", "ground_truth") }

func isMSRCImage(path string) bool {
	return mapfile.IsMSRCTruth(disk.Stem(path) + mapfile.MSRCTruthSuffix + ".bmp")
}

var splitNames = []string{"train", "val", "test"}

func hasSplits(dir string) bool {
	present := func(split string) bool { return disk.IsFolder(filepath.Join(dir, split)) }
	return dir != "" && slices.ContainsFunc(splitNames, present)
}

func hasIDList(dir string) bool {
	return disk.IsFile(idList(dir, "test")) || disk.IsFile(idList(dir, "train"))
}

// pair makes a sample of each id that has both an image and truth, and notes
// the ids that have only one.
func pair(images map[string]string, truth map[string][]string) *Set {
	set := &Set{}
	unpaired := lo.KeyBy(lo.Keys(truth), canonical)
	var noTruth []string
	for id, image := range images {
		truthID, ok := unpaired[canonical(id)]
		if !ok {
			noTruth = append(noTruth, id)
			continue
		}
		delete(unpaired, canonical(id))
		set.Samples = append(set.Samples, Sample{ID: id, image: image, truth: truth[truthID]})
	}
	noImage := lo.Values(unpaired)
	if len(noTruth) > 0 {
		set.Notes = append(set.Notes, "Left out for lack of truth: "+advice.List(noTruth)+".")
	}
	if len(noImage) > 0 {
		set.Notes = append(set.Notes, "Left out for lack of an image: "+advice.List(noImage)+".")
	}
	set.Expected = len(set.Samples) + len(noTruth) + len(noImage)
	return set
}

// single turns one file for each id into a list of one.
func single(files map[string]string) map[string][]string {
	return lo.MapValues(files, func(path, _ string) []string { return []string{path} })
}

// fullest opens each copy of a data set, and returns the one with most samples.
func fullest(copies []string, open func(root string) (*Set, error)) (*Set, error) {
	best := &Set{}
	for _, root := range copies {
		set, err := open(root)
		if err != nil {
			return nil, err
		}
		best = fuller(best, set)
	}
	return best, nil
}

// fuller returns the set with more samples, or the first of equals.
func fuller(first, second *Set) *Set {
	if len(second.Samples) > len(first.Samples) || len(first.Samples) == 0 && len(first.Notes) == 0 {
		return second
	}
	return first
}
