package bench

import (
	"cmp"
	"sync"
	"sync/atomic"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

// input is a sample that several tasks share. Its files are decoded when the
// first needs them, and forgotten when the last is done.
type input struct {
	datasets.Sample
	imageDigest, truthDigest string
	digestErr                error
	gpbDigest                func() string

	users atomic.Int32
	load  func() (*decoded, error)
}

type decoded struct {
	image    *raster.RGB
	truth    *metrics.Truth
	warnings []string
}

func newInput(sample datasets.Sample) *input {
	in := &input{Sample: sample}
	var imageErr, truthErr error
	in.imageDigest, imageErr = sample.ImageDigest()
	in.truthDigest, truthErr = sample.TruthDigest()
	in.digestErr = cmp.Or(imageErr, truthErr)
	in.gpbDigest = sync.OnceValue(func() string {
		digest, _ := sample.GPBDigest() // reading the file will report the same error
		return digest
	})
	in.load = sync.OnceValues(func() (*decoded, error) { return decode(sample) })
	return in
}

func decode(sample datasets.Sample) (*decoded, error) {
	image, err := sample.Image()
	if err != nil {
		return nil, err
	}
	annotated, err := sample.Truth()
	if err != nil {
		return nil, err
	}
	truth, err := metrics.NewTruth(annotated.Annotations)
	return &decoded{image, truth, annotated.Warnings}, err
}

func (in *input) release() {
	if in.users.Add(-1) == 0 {
		in.load = nil
	}
}
