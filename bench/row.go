package bench

import (
	"context"
	"errors"
	"fmt"

	"github.com/pottsbench/pottsbench/bench/internal/refine"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

// Method is a segmenter. Make it a plain struct of parameters, seed included.
// It is called for several images at once.
//
// Its result must follow from the struct's fields and the image alone, since
// those and the executable key the cache. A method that holds a function or a
// channel is never cached.
//
// A method may also have any of these:
//
//	Validate() error        is called before any work
//	Files() []string        lists the files that it reads, whose content then keys the cache too
//	TrainingImages() ([]string, error)
//	                        lists the digests of the images that it was fitted on, for a warning
//	Idle(name string) error says why a parameter has no effect at present, or is nil
//	Adapt()                 on a pointer: gives dependent parameters the values that suit the others
type Method interface {
	Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error)
}

// Extractor is a way to get boundaries from a partition.
type Extractor = refine.Extractor

// The extractors.
const (
	// LabelEdges takes every border between two labels.
	LabelEdges = refine.LabelEdges
	// CannyEdges runs Canny's detector on the regions' mean colours.
	CannyEdges = refine.CannyEdges
)

// Closing is a way to turn a boundary map into a hierarchy of closed regions.
type Closing = refine.Closing

// The ways to close.
const (
	// ClosePotts merges the map's watershed basins by the Potts model.
	ClosePotts = refine.ClosePotts
	// CloseLearned first averages the map with potts-learned's, and so needs the image.
	CloseLearned = refine.CloseLearned
)

// Row is one line of an experiment's table. Rows with equal methods share one
// segmentation of each image, so varying what is done to it costs little.
type Row struct {
	// Name is unique in its experiment.
	Name   string
	Method Method
	// MinSize joins connected pieces of fewer pixels to a neighbour. Like
	// Extractor, it is for methods that give a single partition.
	MinSize   int
	Extractor Extractor
	// Suppression, if set, narrows the thick lines of a boundary map.
	Suppression *edges.Suppression
	// Close, if set, then turns the boundary map into regions.
	Close Closing

	// Dataset, if set, replaces the experiment's for this row. If it is absent
	// the row is left out, with a note.
	Dataset datasets.Dataset
	// Protocol, if set, replaces the experiment's for this row.
	Protocol metrics.Options
	// Bound, if set, confines the row to the one image that [Experiment.Bind]
	// gives for this name. Where every method is bound, gPb and the humans are
	// scored on just those images.
	Bound string

	// Base marks the row that the others on its data set are compared with.
	Base bool
	// Settings are the values of an ablation's factors. See [Grid].
	Settings []results.Setting
	// Repeat, if set, is a word of the Name, such as "seed=2". Rows whose names differ
	// only in that word are runs of one random method, and tables show them as one.
	Repeat string
	// Recent marks a row that its experiment gained after baselines of format 1
	// were written. [Baseline.Align] leaves it out for those.
	Recent bool

	source results.Source // empty for a method
	files  *Predictions   // set for FromFiles
	recipe string         // the name of the last that the row was given
	err    error          // a mistake made while building the row
}

// Validate reports a row that cannot run.
func (r Row) Validate() error {
	if r.Name == "" {
		return errors.New("a row has no name")
	}
	if err := r.validate(); err != nil {
		return fmt.Errorf("%s: %w", r.Name, err)
	}
	return nil
}

func (r Row) validate() error {
	switch {
	case r.err != nil:
		return r.err
	case r.MinSize < 0:
		return fmt.Errorf("min-size is %d; give 0 or more pixels", r.MinSize)
	case r.Extractor != LabelEdges && r.Extractor != CannyEdges:
		return fmt.Errorf("unknown extractor %q; use labels or canny", r.Extractor)
	case r.Close != "" && r.Close != ClosePotts && r.Close != CloseLearned:
		return advice.Errorf("%v is %q; choose from potts, learned, none", advice.Name("close"), r.Close)
	}
	errs := []error{r.validateSource(), r.Protocol.Validate()}
	if r.Suppression != nil {
		errs = append(errs, r.Suppression.Validate())
	}
	if method, ok := r.Method.(interface{ Validate() error }); ok {
		errs = append(errs, method.Validate())
	}
	return errors.Join(errs...)
}

func (r Row) refinement() refine.Steps {
	return refine.Steps{Suppression: r.Suppression, Close: r.Close, MinSize: r.MinSize, Extractor: r.Extractor}
}
