package datasets

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/samber/lo"
	"golang.org/x/text/unicode/norm"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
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
	wanted := lo.SliceToMap(ids, func(id string) (string, bool) { return canonical(id), true })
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
	return s.PairAs(PredictionFormat{}, chosen, dir, suffix)
}

// PairAs is [Set.Pair] among the files that [PredictionFormat.List] lists.
func (s *Set) PairAs(format PredictionFormat, chosen []Sample, dir, suffix string) (Pairing, error) {
	listed, err := format.List(dir, suffix)
	if err != nil {
		masks, _ := listMasks(dir, suffix)
		areMasks := func(s Sample) bool { return disk.IsFolder(masks[s.ID]) || disk.Extension(masks[s.ID]) == ".json" }
		if slices.ContainsFunc(chosen, areMasks) {
			err = advice.Errorf("%s holds no map, but a folder or JSON file for each image; "+
				"if those hold a mask for each object, pass %v", dir, option.With(option.Kind, Masks))
		}
		return Pairing{}, err
	}
	files := lo.MapKeys(listed, func(_, id string) string { return canonical(id) })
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
	missing := lo.Map(p.Missing, func(id string, _ int) string { return canonical(id) })
	p.Hint = namingHint(missing, strays, suffix, truthSuffix)
	return p, nil
}

// List is [Predictions], but knows that an image's [Masks] may be a folder or JSON.
func (f PredictionFormat) List(dir, suffix string) (map[string]string, error) {
	if f.Kind == Masks {
		return listMasks(dir, suffix)
	}
	return Predictions(dir, suffix)
}

// Predictions returns the path of each prediction in a folder, by id. The files
// are named ID+suffix and an extension; the suffix may end in the extension. A
// single file stands for a folder that holds only it.
func Predictions(dir, suffix string) (map[string]string, error) {
	l, err := listOrFile(dir)
	if err != nil {
		return nil, err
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
	if alternatives := l.alternatives(suffix); areOfClasses(alternatives) {
		err = fmt.Errorf("%w; %s", err, mapfile.NoScoreByClass)
	} else if len(alternatives) > 1 {
		err = advice.Errorf("%w; to score each image by the best of its maps in them, as an oracle, pass %v",
			err, option.BestOf)
	}
	return nil, err
}

// predictions is [listing.maps], but bolder: a table that is not a prediction
// only becomes a stray.
func (l listing) predictions(suffix string) []string {
	paths := l.maps(suffix)
	taken := lo.KeyBy(paths, disk.Stem)
	if len(paths) == 0 && len(l.folders) > 0 {
		return nil
	}
	hasMap := func(table string) bool { return taken[disk.Stem(table)] != "" }
	paths = append(paths, slices.DeleteFunc(l.of(mapfile.Table), hasMap)...)
	if len(paths) == 0 {
		paths = l.of(mapfile.Text)
	}
	return slices.DeleteFunc(paths, func(path string) bool {
		_, ok := cutSuffix(path, suffix)
		return !ok
	})
}

// alternatives returns the files of the first prediction that several subfolders hold under one name.
func (l listing) alternatives(suffix string) []string {
	byName := lo.GroupBy(lo.FlatMap(l.folders, func(dir string, _ int) []string {
		sub, _ := list(dir) // A folder that cannot be listed offers nothing.
		return sub.predictions(suffix)
	}), filepath.Base)
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		if len(byName[name]) > 1 {
			return byName[name]
		}
	}
	return nil
}

// areOfClasses reports whether files can be read as boundary maps, and seem to be for different classes.
func areOfClasses(paths []string) bool {
	var maps []*raster.Map
	for _, path := range paths[:min(len(paths), 32)] {
		if read, err := (PredictionFormat{Kind: Boundaries}).Read(path, Truth{}); err == nil {
			maps = append(maps, read.Boundaries)
		}
	}
	return CheckAlternatives(maps) != nil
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

// namingHint looks for a stray prediction that is a missing one under another
// name. All ids are canonical.
func namingHint(missing, strays []string, suffix, truthSuffix string) advice.Message {
	// A mistake in naming is made for all files, so a few strays will show it.
	few := strays[:min(len(strays), 50)]
	for _, stray := range few {
		for _, id := range missing {
			if _, ok := addedSuffix(stray, id); ok {
				return suffixHint(id, strays, suffix)
			}
			if _, ok := addedSuffix(id, stray); ok {
				return truthSuffixHint(stray, missing, truthSuffix)
			}
			if prefix, ok := strings.CutSuffix(stray, id); ok && separate(prefix, id) {
				return advice.Sprintf("%s is the id %s with the prefix %q; rename the files without it",
					stray, id, prefix)
			}
			if strings.EqualFold(strings.TrimLeft(stray, "0"), strings.TrimLeft(id, "0")) {
				return advice.Sprintf("%s and %s differ in case or leading zeros; "+
					"rename the predictions to match the truth",
					stray, id)
			}
		}
	}
	// The truth may be numbered annotators, which only the bare id reveals.
	for _, stray := range few {
		for _, id := range missing {
			added, ok := addedSuffix(stray, unnumbered(id))
			if ok && !strings.ContainsFunc(added, unicode.IsDigit) {
				return suffixHint(unnumbered(id), strays, suffix)
			}
		}
	}
	return advice.Message{}
}

// suffixHint proposes a suffix only if no other file of the image would be dropped by it.
func suffixHint(id string, strays []string, given string) advice.Message {
	found := suffixesOf(id, strays, given)
	if len(found) > 1 {
		return advice.Sprintf("%s has several predictions, with the suffixes %s; choose one with %v",
			id, advice.List(found), option.With(option.Suffix, "SUFFIX"))
	}
	return advice.Sprintf("%s is the id %s with the suffix %q; pass %v, or rename the files",
		id+found[0], id, found[0], option.With(option.Suffix, found[0]))
}

func truthSuffixHint(id string, truthIDs []string, given string) advice.Message {
	found := suffixesOf(id, truthIDs, given)
	if len(found) > 1 {
		return advice.Sprintf("%s has several truth files, with the suffixes %s; if they are annotators, "+
			"arrange them as "+
			"ID/ANNOTATOR.png, and if only one is the truth, choose it with %v",
			id, advice.List(found), option.With(option.TruthSuffix, "SUFFIX"))
	}
	return advice.Sprintf("the truth for %s is named with the suffix %q; pass %v",
		id, strings.TrimSuffix(found[0], given), option.With(option.TruthSuffix, found[0]))
}

// suffixesOf lists what the names add to id, each followed by the suffix that
// was cut from them already.
func suffixesOf(id string, names []string, given string) (suffixes []string) {
	for _, name := range names {
		if added, ok := addedSuffix(name, id); ok {
			suffixes = append(suffixes, added+given)
		}
	}
	return suffixes
}

// addedSuffix takes "12_fuse" for "12" with a suffix, but not "123".
func addedSuffix(name, id string) (string, bool) {
	suffix, ok := strings.CutPrefix(name, id)
	return suffix, ok && separate(id, suffix)
}

// separate reports whether two parts of a name stay apart when they are joined,
// which two runs of digits or of letters do not.
func separate(before, after string) bool {
	a, _ := utf8.DecodeLastRuneInString(before)
	b, _ := utf8.DecodeRuneInString(after)
	joined := unicode.IsDigit(a) && unicode.IsDigit(b) || unicode.IsLetter(a) && unicode.IsLetter(b)
	return before != "" && after != "" && !joined
}
