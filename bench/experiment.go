// Package bench runs experiments: it segments images with some methods, scores
// them against ground truth, and compares and checks the results.
//
// An [Experiment] is a Go value. [Run] turns it into [Results], which hold raw
// counts, and package reports presents those. Scores never depend on the
// number of workers, on the cache, or on how a run was cut into shards.
package bench

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

// Method is a segmenter. Make it a plain struct of parameters, seed included.
// It is called for several images at once. If it also has a method
// Validate() error, that is called before any work.
//
// Its result must follow from the struct's fields and the image alone, since
// those and the executable key the cache. A method that holds a function or a
// channel is never cached.
type Method interface {
	Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error)
}

// Extractor is a way to get boundaries from a partition.
type Extractor string

// The extractors.
const (
	// LabelEdges takes every border between two labels.
	LabelEdges Extractor = ""
	// CannyEdges runs Canny's detector on the regions' mean colours.
	CannyEdges Extractor = "canny"
)

func (e Extractor) String() string {
	if e == LabelEdges {
		return "labels"
	}
	return string(e)
}

// Row is one line of an experiment's table. Rows with equal methods share one
// segmentation of each image, so varying MinSize or Extractor costs little.
type Row struct {
	// Name is unique in its experiment.
	Name   string
	Method Method
	// MinSize joins connected pieces of fewer pixels to a neighbour. Like
	// Extractor, it is for methods that give a single partition.
	MinSize   int
	Extractor Extractor
	// Dataset, if set, replaces the experiment's for this row. If it is absent
	// the row is left out, with a note.
	Dataset datasets.Dataset
	// Base marks the row that the others on its data set are compared with.
	Base bool
	// Settings are the values of an ablation's factors. See [Grid].
	Settings []Setting

	source Source // empty for a method
	err    error  // a mistake made while building the row
}

// GPB returns a row that scores the published gPb-owt-ucm results. Where they
// are absent, the results carry a note on how to fetch them instead.
func GPB() Row { return Row{Name: "gPb-owt-ucm", source: FromGPB} }

// Human returns a row that scores each annotator against the others. Images
// with one annotator have no such score.
func Human() Row { return Row{Name: "human", source: FromHumans} }

// Validate reports a row that cannot run.
func (r Row) Validate() error {
	err := r.err
	switch {
	case r.Name == "":
		return errors.New("a row has no name")
	case err != nil:
	case (r.Method == nil) == (r.source == ""):
		err = errors.New("a row needs one of a Method, bench.GPB() and bench.Human()")
	case r.MinSize < 0:
		err = fmt.Errorf("min-size is %d; give 0 or more pixels", r.MinSize)
	case r.Extractor != LabelEdges && r.Extractor != CannyEdges:
		err = fmt.Errorf("unknown extractor %q; use labels or canny", r.Extractor)
	case r.source != "" && r.reshapes():
		err = errors.New("min-size and the extractor apply only to methods")
	default:
		if m, ok := r.Method.(interface{ Validate() error }); ok {
			err = m.Validate()
		}
	}
	if err != nil {
		return fmt.Errorf("%s: %w", r.Name, err)
	}
	return nil
}

func (r Row) reshapes() bool { return r.MinSize > 1 || r.Extractor != LabelEdges }

// Experiment is some methods, to be scored on some images.
type Experiment struct {
	Name string
	// About is one line for lists and titles.
	About   string
	Dataset datasets.Dataset
	Rows    []Row
	// IDs, if any, are the only images used. Limit, if above 0, keeps the first
	// so many of each data set, in the byte order of their ids.
	IDs   []string
	Limit int
	// Protocol is how to score. The zero value is that of BSDS500.
	Protocol metrics.Options
	// PerImage asks for each image's scores to be printed as well.
	PerImage bool

	// Analyze, if set, makes further tables. It runs on the results of a whole
	// run or merge, which may lack rows or images that a user left out.
	Analyze func(*Results) ([]Table, error)
	// Bind ties names that Analyze knows to ids of Dataset's images. A name
	// with an empty id is one that a user may bind.
	Bind map[string]string

	// Compute, if set, is the whole of an experiment that has no images.
	Compute func(context.Context) ([]Table, error)
}

func (e Experiment) validate() error {
	switch {
	case e.Compute != nil && len(e.Rows) > 0:
		return errors.New("an experiment has either Rows or Compute, not both")
	case e.Compute == nil && len(e.Rows) == 0:
		return errors.New("the experiment has no rows")
	case e.Limit < 0:
		return fmt.Errorf("the limit is %d; give a number of images, or 0 for all", e.Limit)
	}
	names := map[string]bool{}
	for _, row := range e.Rows {
		if err := row.Validate(); err != nil {
			return err
		}
		if names[row.Name] {
			return fmt.Errorf("two rows are named %q; give each its own name", row.Name)
		}
		if reflect.ValueOf(e.datasetOf(row)).IsZero() {
			return fmt.Errorf("%s: no Dataset is set", row.Name)
		}
		names[row.Name] = true
	}
	return e.Protocol.Validate()
}

func (e Experiment) datasetOf(row Row) datasets.Dataset {
	if reflect.ValueOf(row.Dataset).IsZero() {
		return e.Dataset
	}
	return row.Dataset
}

// Datasets returns each data set that the rows use, once.
func (e Experiment) Datasets() []datasets.Dataset {
	var all []datasets.Dataset
	for _, row := range e.Rows {
		d := e.datasetOf(row)
		if !slices.ContainsFunc(all, func(other datasets.Dataset) bool { return sameDataset(d, other) }) {
			all = append(all, d)
		}
	}
	return all
}

func sameDataset(a, b datasets.Dataset) bool { return reflect.DeepEqual(a, b) }

// Only returns the experiment with just the rows named. In a name, * stands
// for any text. A name that fits no row is an error.
func (e Experiment) Only(names ...string) (Experiment, error) {
	for _, name := range names {
		if !slices.ContainsFunc(e.Rows, func(row Row) bool { return fits(name, row.Name) }) {
			var known []string
			for _, row := range e.Rows {
				known = append(known, row.Name)
			}
			return e, fmt.Errorf("%s has no row %q; its rows are: %s", e.Name, name, strings.Join(known, "; "))
		}
	}
	e.Rows = slices.DeleteFunc(slices.Clone(e.Rows), func(row Row) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return fits(name, row.Name) })
	})
	return e, nil
}

func fits(pattern, name string) bool {
	return regexp.MustCompile("(?is)^" + strings.ReplaceAll(regexp.QuoteMeta(strings.ToValidUTF8(pattern, "?")), `\*`, ".*") + "$").MatchString(name)
}

// Conclude sets the results' Analysis. [Run] calls it; after [Merge], call it.
func (e Experiment) Conclude(r *Results) (err error) {
	if e.Analyze != nil {
		if r.Analysis, err = e.Analyze(r); err != nil {
			return fmt.Errorf("analysing %s: %w", e.Name, err)
		}
	}
	return nil
}
