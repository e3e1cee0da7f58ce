package source

import (
	"cmp"
	"fmt"
	"sync"
	"sync/atomic"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

// Input is a sample that several requests share. Its files are decoded when the
// first needs them, and forgotten when the last is done.
type Input struct {
	Sample datasets.Sample
	format datasets.ImageFormat
	// unscored is set for an image that has no truth.
	unscored bool

	// The digests go into the results. The key also covers how the truth is read.
	ImageDigest, TruthDigest, TruthKey string
	// DigestErr says why those are missing.
	DigestErr error

	users atomic.Int32
	*decoded
}

// decoded holds an input's files, each read at most once.
type decoded struct {
	Image       func() (*raster.RGB, error)
	imageAdvice []advice.Message // set once Image has returned
	Truth       func() (datasets.Truth, error)

	mu       sync.Mutex
	prepared map[metrics.Options]*metrics.Truth
}

// NewInput takes the digests of a sample that is to be scored.
func NewInput(sample datasets.Sample, format datasets.ImageFormat) *Input {
	in := &Input{Sample: sample, format: format}
	var imageErr, truthErr, keyErr error
	in.ImageDigest, imageErr = sample.ImageDigest()
	in.TruthDigest, truthErr = sample.TruthDigest()
	in.TruthKey, keyErr = sample.TruthKey()
	in.DigestErr = cmp.Or(imageErr, truthErr, keyErr)
	return in
}

// NewUnscoredInput returns the input for an image that has no truth.
func NewUnscoredInput(sample datasets.Sample, format datasets.ImageFormat) *Input {
	in := &Input{Sample: sample, format: format, unscored: true}
	in.ImageDigest, in.DigestErr = sample.ImageDigest()
	return in
}

// acquire announces a request. It must not be called while any is running.
func (in *Input) acquire() {
	if in.users.Add(1) > 1 {
		return
	}
	d := &decoded{Truth: sync.OnceValues(in.Sample.Truth), prepared: map[metrics.Options]*metrics.Truth{}}
	d.Image = sync.OnceValues(func() (img *raster.RGB, err error) {
		img, d.imageAdvice, err = in.Sample.ImageAs(in.format)
		return img, err
	})
	in.decoded = d
}

func (in *Input) release() {
	if in.users.Add(-1) == 0 {
		in.decoded = nil
	}
}

// imageKey is equal for inputs in which a method sees the same pixels.
func (in *Input) imageKey() string { return fmt.Sprint(in.ImageDigest, in.format) }

// readImage reads the image without keeping it.
func (in *Input) readImage() (*raster.RGB, error) {
	img, _, err := in.Sample.ImageAs(in.format)
	return img, err
}

// frame returns what a file of predictions is read against: the truth, or else the image's size, if known.
func (in *Input) frame() (datasets.Truth, error) {
	if !in.unscored {
		return in.Truth()
	}
	if !in.Sample.HasImage() {
		return datasets.Truth{}, nil
	}
	img, err := in.Image()
	if err != nil {
		return datasets.Truth{}, err
	}
	return datasets.Truth{W: img.W, H: img.H}, nil
}

// TruthUnder returns the truth, prepared for scoring by a protocol.
func (d *decoded) TruthUnder(protocol metrics.Options) (*metrics.Truth, error) {
	truth, err := d.Truth()
	if err != nil {
		return nil, err
	}
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.prepared[protocol] == nil {
		d.prepared[protocol], err = protocol.NewTruth(truth.Annotations)
	}
	return d.prepared[protocol], err
}
