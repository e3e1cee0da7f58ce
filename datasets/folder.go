package datasets

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/samber/lo"
	"golang.org/x/text/unicode/norm"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/internal/seg"
)

func (d Dataset) openFolder() (*Set, error) {
	if d.truth == "" {
		return nil, errors.New("no folder of ground truth is given; name one")
	}
	if d.images == "" {
		return d.openTruthAlone()
	}
	images, err := d.findImages()
	if err != nil {
		return nil, err
	}
	truth, err := d.findTruth(images)
	if err != nil {
		return nil, err
	}
	set := pair(images, truth.files)
	if len(set.Samples) == 0 {
		return nil, fmt.Errorf("no image in %s (%s) has truth of the same name in %s (%s); "+
			"name the truth for ID.jpg ID.png, ID.mat or ID/ANNOTATOR.png",
			d.images, advice.List(slices.Collect(maps.Keys(images))),
			d.truth, advice.List(slices.Collect(maps.Keys(truth.files))))
	}
	set.Notes = append(truth.notes, set.Notes...)
	return set, nil
}

func (d Dataset) openTruthAlone() (*Set, error) {
	var predictions map[string]string
	if d.predictions != "" {
		// [Set.Pair] reports what is wrong with them.
		if predictions, _ = Predictions(d.predictions, d.suffix); predictions == nil {
			predictions, _ = listMasks(d.predictions, d.suffix)
		}
	}
	truth, err := d.findTruth(predictions)
	if err != nil {
		return nil, err
	}
	set := &Set{Expected: len(truth.files), Notes: truth.notes}
	for id, paths := range truth.files {
		set.Samples = append(set.Samples, Sample{ID: id, truth: paths})
	}
	return set, nil
}

// findImages goes down into the split's folder, and through folders that hold
// nothing but one folder.
func (d Dataset) findImages() (map[string]string, error) {
	dir := d.images
	for range maxSearchDepth + 1 {
		l, err := list(dir)
		if err != nil {
			return nil, err
		}
		files := l.of(mapfile.Image)
		switch inSplit := l.folder(d.split); {
		case inSplit != "":
			dir = inSplit
		case len(files) > 0:
			return byID(files, "", advice.Sprintf("rename one"))
		case len(l.folders) == 1:
			dir = l.folders[0]
		default:
			return nil, errNoImages(dir)
		}
	}
	return nil, errNoImages(d.images)
}

// truthFiles is the truth that a folder holds.
type truthFiles struct {
	// files has the paths of each image's truth, by id.
	files map[string][]string
	// notes tell the user of any reading of the layout that is not the plainest.
	notes []string
}

// truthSearch finds the truth in a user's folder. A name alone may not say what
// it names: a folder can be an image or a batch of images, and a_2.png an image
// or an annotator. The files that the truth is wanted for settle that.
type truthSearch struct {
	suffix string
	// wanted has the canonical ids of the images or predictions, if known.
	wanted map[string]bool
	// notTruth is the folder that holds those.
	notTruth string
}

// maxNesting is how many folders below the one named the truth may lie.
const maxNesting = 3

// findTruth looks for the truth of the images or predictions in wanted.
func (d Dataset) findTruth(wanted map[string]string) (truthFiles, error) {
	if d.format.Kind == Masks {
		return d.findMasks()
	}
	s := truthSearch{suffix: d.format.Suffix, wanted: map[string]bool{}}
	for id, path := range wanted {
		s.wanted[canonical(id)], s.notTruth = true, filepath.Dir(path)
	}
	truth, dir, err := s.below(d.truth, d.split, 0)
	if dir != "" {
		truth.notes = append(truth.notes, fmt.Sprintf("The truth was found further down, in %s.", dir))
	}
	return truth, err
}

var errSeveralTruths = errors.New("several folders hold truth for these images")

// below reads root or, if that has none of the wanted truth, the one folder
// below it that has some, which it then names.
func (s truthSearch) below(root, split string, depth int) (_ truthFiles, deeper string, _ error) {
	dir, l, inSplit, err := descendToTruth(root, split)
	if err != nil {
		return truthFiles{}, "", err
	}
	if inSplit {
		split = ""
	}
	truth, err := s.read(dir, l, split)
	if s.hasWanted(truth) || len(s.wanted) == 0 || depth == maxNesting {
		return truth, "", err
	}
	var holders []string
	var nested truthFiles
	for _, sub := range l.folders {
		found, foundIn, err := s.below(sub, split, depth+1)
		if errors.Is(err, errSeveralTruths) {
			return truthFiles{}, "", err
		}
		if foundIn = cmp.Or(foundIn, sub); s.hasWanted(found) && !disk.Same(foundIn, s.notTruth) {
			holders, nested = append(holders, foundIn), found
		}
	}
	switch len(holders) {
	case 0:
		return truth, "", err
	case 1:
		return nested, holders[0], nil
	}
	return truthFiles{}, "", fmt.Errorf("%w: %s; name the one to be used or, if each is an annotator, "+
		"arrange the files as ID/ANNOTATOR.png", errSeveralTruths, advice.List(holders))
}

func (s truthSearch) hasWanted(truth truthFiles) bool {
	return slices.ContainsFunc(lo.Keys(truth.files), func(id string) bool { return s.wanted[canonical(id)] })
}

// read lists the truth in one folder. split, if any, is the name of a list of ids.
func (s truthSearch) read(dir string, l listing, split string) (truthFiles, error) {
	files, unused, err := truthInFolders(l.folders)
	if err != nil {
		return truthFiles{}, err
	}
	paths, suffix := l.maps(s.suffix), s.suffix
	if suffix == "" && slices.ContainsFunc(paths, mapfile.IsMSRCTruth) {
		suffix = mapfile.MSRCTruthSuffix
	}
	loose, err := byID(paths, suffix, advice.Sprintf("remove one, or choose with %v; "+
		"several annotators go in a folder named for the image", option.With(option.TruthSuffix, ".EXT")))
	if err != nil {
		return truthFiles{}, err
	}
	unused = append(unused, s.addTables(loose, files, l, suffix)...)
	for id, path := range loose {
		for _, spelling := range []string{id, norm.NFC.String(id), norm.NFD.String(id)} {
			if other := files[spelling]; other != nil {
				return truthFiles{}, fmt.Errorf("%s and %s are both truth for %q; "+
					"put the annotators of an image in one folder",
					path, other[0], id)
			}
		}
	}
	truth := s.gatherAnnotators(loose, files)
	maps.Copy(truth.files, files)
	if grids := slices.DeleteFunc(unused, func(path string) bool { return !isGrid(path) }); len(grids) > 0 {
		truth.notes = append(truth.notes, "These tables were not read as truth: "+advice.List(grids)+".")
	}
	if split != "" {
		if err := keepSplit(truth.files, dir, split); err != nil {
			return truthFiles{}, err
		}
	}
	if len(truth.files) == 0 {
		return truthFiles{}, advice.Errorf("%s holds no ground truth; it needs files named ID%s %s, "+
			"or a folder of annotators for each ID; for COCO's JSON, pass %v",
			dir, suffix, mapEndings(), option.With(option.TruthKind, Masks))
	}
	return truth, nil
}

// addTables adds to loose each table of a wanted image that has no other truth,
// and returns the tables that stay out. A prediction is never its own truth.
func (s truthSearch) addTables(loose map[string]string, inFolders map[string][]string,
	l listing, suffix string) (unused []string) {
	lacksTruth := func(id string) bool { return s.wanted[canonical(id)] && loose[id] == "" && inFolders[id] == nil }
	for _, path := range l.of(mapfile.Table) {
		switch id, ok := cutSuffix(path, suffix); {
		case !ok, loose[id] == path, suffix == "" && disk.Same(filepath.Dir(path), s.notTruth):
		case lacksTruth(id), loose[id] == "" && lacksTruth(unnumbered(id)):
			loose[id] = path
		default:
			unused = append(unused, path)
		}
	}
	return unused
}

// numberedID matches ids such as a_1, a-02 and a_gt3, and captures the a.
var numberedID = regexp.MustCompile(`^(.+)[-_. ][A-Za-z]*\d{1,4}$`)

// unnumbered returns an id without the number at its end, or "" if it has none.
func unnumbered(id string) string {
	if match := numberedID.FindStringSubmatch(id); match != nil {
		return match[1]
	}
	return ""
}

// gatherAnnotators takes a_1 and a_2 for the annotators of a, if a is wanted and
// has no other truth, and if no file is wanted under its numbered name, as the
// frames of a film are. Otherwise each file is an image's truth.
func (s truthSearch) gatherAnnotators(loose map[string]string, inFolders map[string][]string) truthFiles {
	plain := truthFiles{files: single(loose)}
	groups := map[string][]string{}
	example := ""
	for _, id := range slices.Sorted(maps.Keys(loose)) {
		image := canonical(unnumbered(id))
		if image == "" {
			groups[id] = []string{loose[id]}
			continue
		}
		if s.wanted[canonical(id)] || loose[unnumbered(id)] != "" || inFolders[unnumbered(id)] != nil {
			return plain
		}
		groups[image] = append(groups[image], loose[id])
		if example == "" && s.wanted[image] && len(groups[image]) > 1 {
			example = image
		}
	}
	if example == "" {
		return plain
	}
	note := fmt.Sprintf("Numbered truth files were read as the annotators of one image: %s has %s.",
		example, advice.List(baseNames(groups[example])))
	return truthFiles{groups, []string{note}}
}

// descendToTruth goes down from a public data set's root to the folder that
// holds its truth, and into the split's folder if there is one. A single file
// stands for a folder that holds only it.
func descendToTruth(dir, split string) (_ string, l listing, inSplit bool, err error) {
	if disk.IsFile(dir) {
		return filepath.Dir(dir), listing{files: []string{dir}}, false, nil
	}
	for range maxSearchDepth + 1 {
		if l, err = list(dir); err != nil {
			return "", l, false, err
		}
		next := l.folder("groundTruth", "human")
		if next == "" && len(l.maps("")) == 0 {
			next = l.folder("BSDS500", "data", "ground_truth", "color", "newsegmentations_mats")
		}
		if sub := l.folder(split); next == "" && sub != "" {
			next, inSplit = sub, true
		}
		if next == "" {
			break
		}
		dir = next
	}
	present := slices.DeleteFunc(slices.Clone(splitNames), func(name string) bool { return l.folder(name) == "" })
	if len(present) > 0 && len(l.maps("")) == 0 {
		return "", l, false, advice.Errorf("%s is divided into splits; choose one with %v: %s",
			dir, option.Split, strings.Join(present, ", "))
	}
	return dir, l, inSplit || filepath.Base(dir) == split, nil
}

// keepSplit cuts a .seg tree down to the list that lies at its root.
func keepSplit(truth map[string][]string, dir, split string) error {
	for _, up := range []string{".", "..", "../.."} {
		if path := idList(filepath.Join(dir, up), split); disk.IsFile(path) {
			ids, err := readBSDSIDs(path)
			maps.DeleteFunc(truth, func(id string, _ []string) bool { return !slices.Contains(ids, id) })
			return err
		}
	}
	return advice.Errorf("%s has no folder %q and no list iids_%s.txt; check %v, or leave it out",
		dir, split, split, option.Split)
}

// truthInFolders reads two layouts: ID/ANNOTATOR.png, and Berkeley's
// ANNOTATOR/ID.seg. A .seg file is of the first if its header names its folder
// as the image. unused has the tables that lie beside annotators, and are not among them.
func truthInFolders(folders []string) (_ map[string][]string, unused []string, _ error) {
	truth := map[string][]string{}
	for _, dir := range folders {
		l, err := list(dir)
		if err != nil {
			return nil, nil, err
		}
		name, segs := filepath.Base(dir), l.ending(".seg")
		perAnnotator := false
		if len(segs) > 0 {
			// A file that cannot be read fails later, for its own image alone.
			data, _ := disk.Read(segs[0])
			perAnnotator = seg.ImageID(data) != name
		}
		if perAnnotator {
			for _, path := range segs {
				truth[disk.Stem(path)] = append(truth[disk.Stem(path)], path)
			}
		} else if files := l.maps(""); len(files) > 0 {
			truth[name] = append(truth[name], files...)
			isUsed := func(path string) bool { return slices.Contains(files, path) }
			unused = append(unused, slices.DeleteFunc(l.of(mapfile.Table), isUsed)...)
		}
	}
	return truth, unused, nil
}
