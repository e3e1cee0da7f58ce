// Package source is the first step of the pipeline: it gets a prediction for an
// image from a Go method, from files, or from the annotators. Another program is
// only a way to make files. No later step knows which of these it was.
package source

import (
	"context"
	"fmt"
	"slices"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/depend"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Source gives predictions.
type Source interface {
	// Key names all that is known beforehand to decide the prediction for an input.
	// It need not name our own code, since each executable has its own cache.
	Key(in *Input) (string, error)
	// Offer says what can be had for a request. It runs no method and no program.
	Offer(r Request) Offer
	// Describe may be called both before and after the work.
	Describe() Description
}

// Description is what a source says of itself as a whole.
type Description struct {
	// Identity is equal for sources that give the same predictions. It is empty if that cannot be told.
	Identity string
	// Files are its script, its model and the like.
	Files []depend.File
	// Notes are doubts and caveats.
	Notes []advice.Message
}

// Request asks a source for its prediction of one image.
type Request struct {
	Source Source
	Input  *Input
	// Key is the source's for the input.
	Key string
	// Number is unique among the requests of a run, in all its shards.
	Number int
}

// Offer is a prediction that has not been made or read yet.
type Offer struct {
	// Key is equal only for equal predictions, so their scores can be cached under
	// it. It is empty if they must not be.
	Key string
	// Costly reports whether the image must be segmented first. It is nil if that is never so.
	Costly func() bool
	// Seconds, if not 0, is how long the prediction took. It overrides the time
	// in a cached score, which may be that of an equal prediction.
	Seconds float64
	Predict func(context.Context) (Prediction, error)
}

// IsCostly reports whether a method or a program would have to run.
func (o Offer) IsCostly() bool { return o.Costly != nil && o.Costly() }

// Prediction is what a source says about one image. Its fields are exported for the cache.
type Prediction struct {
	raster.Segmentation
	// Alternatives are further boundary maps, of which an oracle takes the best.
	Alternatives []*raster.Map
	// EachAnnotator says that the prediction is each annotation in turn, to be scored against the others.
	EachAnnotator bool

	// Form is set where each image's prediction could have another. See [FormOf].
	Form string
	// ReadAs says in a few words how a file was read.
	ReadAs string
	// FileDigest is that of the file, for a stored prediction.
	FileDigest string
	// Seconds is the wall time that the method took.
	Seconds float64
	// CPUShare is set only if that time is in doubt.
	CPUShare float64
	// Warnings are doubts about the files that were read for it.
	Warnings []advice.Message
}

// FormOf describes a prediction, in words that are equal for those that can be pooled.
func FormOf(p raster.Segmentation) string {
	switch {
	case p.Labels != nil:
		return "a label map"
	case p.Hierarchy != nil:
		return "a ucm2"
	case p.Levels != nil:
		return fmt.Sprintf("a series of %d label maps", len(p.Levels))
	}
	return "a boundary map"
}

// GPB gives gPb's published results.
type GPB struct{}

// Key is part of [Source].
func (GPB) Key(in *Input) (string, error) {
	digest, err := in.Sample.GPBDigest()
	return cache.Key("gpb", digest), err
}

// Offer is part of [Source].
func (GPB) Offer(r Request) Offer {
	return Offer{Key: r.Key, Predict: func(context.Context) (Prediction, error) {
		digest, err := r.Input.Sample.GPBDigest()
		if err != nil {
			return Prediction{}, err
		}
		hierarchy, err := r.Input.Sample.GPB()
		return Prediction{Segmentation: hierarchy, FileDigest: digest}, err
	}}
}

// Describe is part of [Source].
func (GPB) Describe() Description { return Description{} }

// MissingGPB says how to get the gPb results that some samples lack. Its Text is empty if none does.
func MissingGPB(samples []datasets.Sample) advice.Message {
	absent := slices.DeleteFunc(slices.Clone(samples), datasets.Sample.HasGPB)
	if len(absent) == 0 {
		return advice.Message{}
	}
	_, cure := absent[0].GPB()
	return advice.Sprintf("gPb is not scored on %d of %d images: %v", len(absent), len(samples), cure)
}

// Annotators has nothing to read: its predictions are the truth itself.
type Annotators struct{}

// Key is part of [Source].
func (Annotators) Key(*Input) (string, error) { return "annotators", nil }

// Offer is part of [Source].
func (Annotators) Offer(r Request) Offer {
	return Offer{Key: r.Key, Predict: func(context.Context) (Prediction, error) {
		return Prediction{EachAnnotator: true}, nil
	}}
}

// Describe is part of [Source].
func (Annotators) Describe() Description { return Description{} }
