package datasets

import (
	"cmp"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
)

// The folders of BSDS300's annotators, by how they saw the images.
const (
	inColour = "color"
	inGrey   = "gray"
)

// laterName returns BSDS500's name for a split of BSDS300.
func laterName(split string) string {
	if split == "test" {
		return "val"
	}
	return split
}

// openBSDS300 lets BSDS500 stand in where that has more of the same images.
func openBSDS300(d Dataset, found roots) (*Set, error) {
	split := laterName(d.split)
	own, ownErr := openOwnBSDS300(d, found, inColour)
	later, laterErr := openBSDS500(Dataset{split: split}, found)
	if err := cmp.Or(ownErr, laterErr); err != nil {
		return nil, err
	}
	if len(later.Samples) > 0 {
		note := fmt.Sprintf("BSDS500's %s split stands in for BSDS300's %s split: they are the same images.",
			split, d.split)
		if len(own.Samples) > 0 {
			note += fmt.Sprintf(" BSDS300's own files cover only %d.", len(own.Samples))
		}
		later.Notes = append(later.Notes, note)
	}
	return fuller(own, later), nil
}

func openGreyBSDS300(d Dataset, found roots) (*Set, error) { return openOwnBSDS300(d, found, inGrey) }

func openOwnBSDS300(d Dataset, found roots, viewing string) (*Set, error) {
	read := func(root string) (*Set, error) { return readBSDS300(root, d.split, viewing) }
	return found.openWithGPB(bsds300, laterName(d.split), read)
}

func openBSDS500(d Dataset, found roots) (*Set, error) {
	return found.openWithGPB(bsds500, d.split, func(root string) (*Set, error) { return readBSDS500(root, d.split) })
}

// openWithGPB reads the fullest copy of a source, and gives each sample the nearest
// file of gPb's result in that split of BSDS500, if there is one.
func (r roots) openWithGPB(source, split string, read func(root string) (*Set, error)) (*Set, error) {
	set, err := fullest(r[source], read)
	if err != nil {
		return nil, err
	}
	for i, sample := range set.Samples {
		paths := lo.Map(r[gpb], func(dir string, _ int) string { return filepath.Join(dir, split, sample.ID+".mat") })
		set.Samples[i].gpb, _ = lo.Find(paths, disk.IsFile)
	}
	return set, nil
}

func readBSDS500(root, split string) (*Set, error) {
	l, _ := list(root) // It was listed when it was recognised.
	images, imagesErr := filesByID(filepath.Join(root, "images", split), "", ".jpg")
	truth, truthErr := filesByID(filepath.Join(l.bsds500Truth(), split), "", ".mat")
	return pair(images, single(truth)), cmp.Or(imagesErr, truthErr)
}

func readBSDS300(root, split, viewing string) (*Set, error) {
	images, imagesErr := filesByID(filepath.Join(root, "images", split), "", ".jpg")
	annotators, annotatorsErr := listIfPresent(filepath.Join(root, "human", viewing))
	truth, _, truthErr := truthInFolders(annotators.folders)
	err := cmp.Or(imagesErr, annotatorsErr, truthErr)
	if err != nil {
		return nil, err
	}

	// Both splits share human/, so it is cut down to this one.
	ids := lo.Keys(images)
	path := idList(root, split)
	if disk.IsFile(path) {
		if ids, err = readBSDSIDs(path); err != nil {
			return nil, err
		}
	}
	set := pair(lo.PickByKeys(images, ids), lo.PickByKeys(truth, ids))
	if unlisted := lo.Without(lo.Keys(images), ids...); len(unlisted) > 0 {
		note := fmt.Sprintf("Left out because %s does not list them: %s.", filepath.Base(path), advice.List(unlisted))
		set.Notes = append(set.Notes, note)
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

// SameAs names the split of BSDS500 whose published truth files the set has, byte
// for byte, with none missing and none added. It is empty if there is none.
func (s *Set) SameAs() string {
	const largestSplit = 200
	var listing strings.Builder // It is what sha256sum prints for those files.
	for _, sample := range s.Samples[:min(len(s.Samples), largestSplit+1)] {
		for _, path := range sample.truth {
			digest, _ := disk.Digest(path) // A file that cannot be read matches nothing.
			fmt.Fprintf(&listing, "%s  %s.mat\n", digest, sample.ID)
		}
	}
	for _, split := range splitNames {
		line := fmt.Sprintf("groundTruth/%s %d %s", split, len(s.Samples), textDigest(listing.String()))
		if strings.Contains(bsds500Folders, line) {
			return bsds500 + "/" + split
		}
	}
	return ""
}
