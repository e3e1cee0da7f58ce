package app

import (
	"errors"
	"path/filepath"

	"github.com/pottsbench/pottsbench/datasets"
)

// truthOptions say how ground truth is read.
type truthOptions struct {
	format datasets.TruthFormat
	split  string
}

func (o *truthOptions) declare(f *flagSet) {
	f.text(&o.split, "split", "use the `SPLIT` train, val or test")
	f.text((*string)(&o.format.Kind), "truth-kind", "`KIND` of truth: boundaries, labels, masks, or classes as in MSRC")
	f.parsed("truth-value", "only the truth's label `N` marks boundaries", o.format.Value.Set)
	f.text(&o.format.Key, "truth-key", "`NAME` of the array, in truth files that hold several")
	f.text(&o.format.Suffix, "truth-suffix", "`TEXT` after the id in the truth's file names, as in _gt")
	f.parsed("void-label", "the truth's label `N` marks unlabelled pixels",
		o.format.Void.Set).DefaultText = "PASCAL's, where it is recognised"
	f.text((*string)(&o.format.Crop), "crop", "score only the usual `PART` of each image: nyud")
}

func (o truthOptions) apply(d datasets.Dataset) (datasets.Dataset, error) {
	if o.format != (datasets.TruthFormat{}) {
		d = d.WithTruthFormat(o.format)
	}
	if o.split == "" {
		return d, nil
	}
	return d.WithSplit(o.split)
}

// dataOptions choose the images and their truth.
type dataOptions struct {
	dataset       string
	images, truth string
	truthOptions
	ids   []string
	limit *int
}

func (o *dataOptions) declare(f *flagSet) {
	f.category = "images"
	f.text(&o.dataset, "dataset", "use the data set with this `NAME` in list")
	f.text(&o.images, "images", "use your own images in `DIR`, with --truth")
	f.text(&o.truth, "truth", "`DIR` of the ground truth for --images")
	o.truthOptions.declare(f)
	f.optionalInteger(&o.limit, "limit", "use the first `N` images by id; 0 is all", "the experiment's")
	declareIDs(f, &o.ids, "use")
}

// declareIDs declares the two ways to name images. The verb says what the command does with them.
func declareIDs(f *flagSet, ids *[]string, verb string) {
	f.list(ids, "ids", verb+" only the images `A,B`")
	f.parsed("id-list", verb+" only the images listed in `FILE`, one to a line", func(path string) (err error) {
		if *ids != nil { // Flags are read in the order in which they were declared.
			return errors.New("--ids and --id-list are two ways to choose images; pass one")
		}
		*ids, err = datasets.ReadIDs(path)
		return err
	})
}

// idList is the file of --id-list, or "".
func (s *session) idList() string { return rawValue(s.line.words, "id-list") }

func declareImageFormat(f *flagSet, format *datasets.ImageFormat) {
	f.count(&format.BitDepth, "bit-depth", "16-bit images use only their lowest `N` bits", "16")
	f.toggle(&format.Stretch, "stretch", "spread each image's values over the whole range")
}

// namesData reports whether the options name a data set, rather than change one.
func (o dataOptions) namesData() bool { return o.dataset != "" || o.images != "" }

// choose returns the data set that the options name, or else the usual one, as they change it.
func (o dataOptions) choose(usual datasets.Dataset) (d datasets.Dataset, err error) {
	switch {
	case o.images != "" && o.dataset != "":
		return d, errors.New("--images and --dataset both choose the data; pass one")
	case o.images != "" && o.truth == "":
		return d, errors.New("--images needs --truth DIR; for images without ground truth use the command segment")
	case o.images != "":
		d = datasets.Folder(absolute(o.images), absolute(o.truth))
	case o.truth != "":
		return d, errors.New("--truth is for your own images; name their folder with --images")
	case o.dataset != "":
		if d, err = datasets.Parse(o.dataset); err != nil {
			return d, err
		}
	default:
		d = usual
	}
	return o.apply(d)
}

func absolute(path string) string {
	if full, err := filepath.Abs(path); err == nil {
		return full
	}
	return path
}
