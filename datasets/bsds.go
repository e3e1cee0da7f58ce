package datasets

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
)

var splitSizes = map[string]map[string]int{
	bsds300:     {"train": 200, "test": 100},
	bsds300Grey: {"train": 200, "test": 100},
	bsds500:     {"train": 200, "val": 100, "test": 200},
}

func (d Dataset) openBSDS(found roots) (*Set, error) {
	// The same images, by BSDS500's name for them.
	split := d.split
	if d.family != bsds500 && split == "test" {
		split = "val"
	}
	if d.family == bsds500 {
		found.bsds300 = nil
	}
	if d.family == bsds300Grey {
		found.bsds500 = nil
	}

	best := &Set{}
	for _, root := range found.bsds300 {
		set, err := d.openBSDS300(root)
		if err != nil {
			return nil, err
		}
		best = fuller(best, set)
	}
	own := len(best.Samples)
	for _, root := range found.bsds500 {
		set, err := openBSDS500(root, split)
		if err != nil {
			return nil, err
		}
		if d.family == bsds300 && len(set.Samples) > 0 {
			note := fmt.Sprintf("BSDS500's %s split stands in for BSDS300's %s split: they are the same images.", split, d.split)
			if own > 0 {
				note += fmt.Sprintf(" BSDS300's own files cover only %d.", own)
			}
			set.Notes = append(set.Notes, note)
		}
		best = fuller(best, set)
	}

	best.Expected = splitSizes[d.family][d.split]
	best.Credit = "Martin, Fowlkes, Tal and Malik, ICCV 2001"
	if d.family == bsds500 {
		best.Credit = "Arbeláez, Maire, Fowlkes and Malik, TPAMI 2011"
	}
	for i, sample := range best.Samples {
		for _, dir := range slices.Backward(found.gpb) {
			if path := filepath.Join(dir, split, sample.ID+".mat"); isFile(path) {
				best.Samples[i].gpb = path
			}
		}
	}
	return best, nil
}

func openBSDS500(root, split string) (*Set, error) {
	images, err := filesByID(filepath.Join(root, "images", split), "", ".jpg")
	if err != nil {
		return nil, err
	}
	truth, err := filesByID(filepath.Join(root, "groundTruth", split), "", ".mat")
	if err != nil {
		return nil, err
	}
	return pair(images, single(truth), TruthFormat{}), nil
}

func (d Dataset) openBSDS300(root string) (*Set, error) {
	images, err := filesByID(filepath.Join(root, "images", d.split), "", ".jpg")
	if err != nil {
		return nil, err
	}
	viewing := "color"
	if d.family == bsds300Grey {
		viewing = "gray"
	}
	annotators, err := listIfPresent(filepath.Join(root, "human", viewing))
	if err != nil {
		return nil, err
	}
	truth, err := truthInFolders(annotators.folders)
	if err != nil {
		return nil, err
	}

	// Both splits share human/, so it is cut down to this one.
	ids := slices.Collect(maps.Keys(images))
	path := idList(root, d.split)
	if isFile(path) {
		if ids, err = readBSDSIDs(path); err != nil {
			return nil, err
		}
	}
	keep(truth, ids)
	unlisted := keep(images, ids)
	set := pair(images, truth, TruthFormat{})
	if len(unlisted) > 0 {
		set.Notes = append(set.Notes, fmt.Sprintf("Left out because %s does not list them: %s.", filepath.Base(path), some(unlisted)))
	}
	return set, nil
}

func idList(root, split string) string { return filepath.Join(root, "iids_"+split+".txt") }

func readBSDSIDs(path string) ([]string, error) {
	ids, err := ReadIDs(path)
	for _, id := range ids {
		if strings.Trim(id, "0123456789") != "" {
			return nil, fmt.Errorf("%s: %.40q is not a Berkeley image id; write one number to a line", path, id)
		}
	}
	return ids, err
}

// keep deletes the entries that are not among ids, and returns their keys.
func keep[T any](files map[string]T, ids []string) (dropped []string) {
	for id := range files {
		if !slices.Contains(ids, id) {
			delete(files, id)
			dropped = append(dropped, id)
		}
	}
	return dropped
}
