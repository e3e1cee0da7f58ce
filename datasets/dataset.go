// Package datasets finds, downloads and reads images, ground truth and other
// programs' predictions.
//
// A [Dataset] is a cheap description, such as BSDS300("test"). Opening it lists
// its samples, and a [Sample] reads its files only when asked. Where a file can
// be read in two ways the package does not pick one: the error names the
// option that settles it.
package datasets

import (
	"cmp"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
)

// ErrMissing marks the error for data that [Fetch] can download.
var ErrMissing = errors.New("no data")

// Dataset describes a set of images with ground truth. Make one with [BSDS300],
// [BSDS500], [MSRC], [Folder], [Scenes] or their like.
type Dataset struct {
	family string
	split  string
	rows   []int
	count  int

	images, truth string
	format        TruthFormat
	// predictions and suffix are those of [Dataset.ForPredictions].
	predictions, suffix string
}

// BSDS300 is the "train" (200 images) or "test" (100) split of the Berkeley
// Segmentation Dataset. BSDS500 holds the same images, and stands in for it
// where it has more of them.
func BSDS300(split string) Dataset { return Dataset{family: bsds300, split: split} }

// GreyBSDS300 is [BSDS300] with the truth of the annotators who saw grey images.
func GreyBSDS300(split string) Dataset { return Dataset{family: bsds300Grey, split: split} }

// BSDS500 is the "train" (200 images), "val" (100) or "test" (200) split of the
// extended Berkeley Segmentation Dataset.
func BSDS500(split string) Dataset { return Dataset{family: bsds500, split: split} }

// MSRC is version 2 of Microsoft Research Cambridge's object class images: the
// given rows (1 to 20, each with one main subject), or all 591 images.
func MSRC(rows ...int) Dataset { return Dataset{family: msrc, rows: distinct(rows)} }

// CleanedMSRC is [MSRC] with the ground truth of Malisiewicz and Efros.
func CleanedMSRC(rows ...int) Dataset { return Dataset{family: msrcCleaned, rows: distinct(rows)} }

// Scenes is n generated landscapes with shading, noise, texture and exact truth.
func Scenes(n int) Dataset { return Dataset{family: scenes, count: n} }

// Camouflage is n generated images of an object (label 1) that differs from its
// background (label 0) in texture but not in colour.
func Camouflage(n int) Dataset { return Dataset{family: camouflage, count: n} }

// HardScenes is n generated images with exact truth, harder than [Scenes].
func HardScenes(n int) Dataset { return Dataset{family: hardScenes, count: n} }

// Folder is a user's own images, paired with the truth of the same name. With
// images empty it is the truth alone, which is enough to score predictions.
func Folder(images, truth string) Dataset {
	return Dataset{family: folder, images: images, truth: truth}
}

// Folders returns what a [Folder] was made of. For any other data set
// images and truth are empty.
func (d Dataset) Folders() (images, truth, split string, format TruthFormat) {
	return d.images, d.truth, d.split, d.format
}

// WithTruthFormat says how to read the truth of a [Folder]. Other data sets
// take only a void label.
func (d Dataset) WithTruthFormat(format TruthFormat) Dataset {
	d.format = format
	return d
}

// ForPredictions names the predictions that will be scored against a [Folder]
// of truth alone. Their names settle whether ID_1.png and ID_2.png are two
// annotators of one image, or two images. Other data sets are unchanged.
func (d Dataset) ForPredictions(dir, suffix string) Dataset {
	d.predictions, d.suffix = dir, suffix
	return d
}

// WithSplit returns another split of the same data. For a [Folder] that is the
// subfolder of that name, or the images in BSDS300's list of that name.
func (d Dataset) WithSplit(split string) (Dataset, error) {
	if d.kin().splits == nil && d.family != folder {
		return Dataset{}, advice.Errorf("%s has no splits; choose images with %v or %v", d, option.IDs, option.Limit)
	}
	d.split = split
	return d, d.validate()
}

func (d Dataset) validate() error {
	if d.family == "" {
		return errors.New("no data set is given; use one such as datasets.BSDS300(\"test\")")
	}
	if d.family != folder && d.format != (TruthFormat{Void: d.format.Void}) {
		return advice.Errorf("%v, %v, %v, %v and %v are for folders, and %s needs none; leave them out",
			option.TruthKind, option.TruthKey, option.TruthValue, option.TruthSuffix, option.Crop, d)
	}
	return errors.Join(d.kin().check(d), mapfile.TruthFormat(d.format).Validate())
}

// Set is an opened data set.
type Set struct {
	// Name is that of the [Dataset].
	Name string
	// Samples are those with both image and truth, in the byte order of their ids.
	Samples []Sample
	// Expected is the number of images in the whole data set.
	Expected int
	// Synthetic is true for generated images.
	Synthetic bool
	// Credit names the people who made the data, if known.
	Credit string
	// Notes are what a reader of the scores should know about the data.
	Notes []string
}

// Open lists the data set's samples. dir is the data set's own folder or one
// above it, and is resolved by [Dir]; generated scenes and folders ignore it.
// A partial data set opens. Open never downloads: see [Dataset.Ensure].
func (d Dataset) Open(dir string) (*Set, error) {
	if err := d.validate(); err != nil {
		return nil, err
	}
	set, err := d.list(dir)
	if err != nil {
		return nil, err
	}
	set.Name = d.String()
	for i := range set.Samples {
		set.Samples[i].format = d.format
	}
	slices.SortFunc(set.Samples, func(a, b Sample) int { return strings.Compare(a.ID, b.ID) })
	return set, nil
}

// list finds the samples, in no order.
func (d Dataset) list(dir string) (set *Set, err error) {
	if d.family == folder {
		return d.openFolder()
	}
	f := d.kin()
	if f.draw != nil {
		set = f.generate(d.count)
	} else if set, err = d.openPublic(dir); err != nil {
		return nil, err
	}
	set.Expected, set.Credit = f.expected(d), f.credit
	if f.note != "" {
		set.Notes = append(set.Notes, f.note)
	}
	return set, nil
}

func (d Dataset) openPublic(dir string) (*Set, error) {
	dir, err := Dir(dir)
	if err != nil {
		return nil, err
	}
	found, err := locate(dir)
	if err != nil {
		return nil, err
	}
	set, err := d.kin().open(d, found)
	if err != nil {
		return nil, err
	}
	if len(set.Samples) == 0 {
		cause := strings.Join(append([]string{""}, set.Notes...), " ")
		return nil, advice.Errorf("%w for %s in %s; run %v, or point %v at the folder that holds it.%s",
			ErrMissing, d, dir, option.With(option.Fetch, d.kin().source.Name), option.Data, cause)
	}
	return set, nil
}

// Dir returns the data folder: dir if it is not empty, else $POTTSBENCH_DATA,
// else pottsbench/data in the user's cache folder.
func Dir(dir string) (string, error) {
	if dir = cmp.Or(dir, os.Getenv("POTTSBENCH_DATA")); dir != "" {
		return dir, nil
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		return "", advice.Errorf("there is no cache folder for the data (%w); pass %v or set POTTSBENCH_DATA",
			err, option.Data)
	}
	return filepath.Join(cache, "pottsbench", "data"), nil
}
