package external

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/program"
	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Program returns the command in the form that package bench runs. Other packages have no use for it.
func (c Command) Program() (program.Program, error) {
	code, named, err := c.files()
	line, _ := c.words() // files has reported this error.
	return program.Program{
		Name: c.Name(), Batched: c.Batched(), Timeout: c.Timeout, Copies: c.Copies, BatchSize: c.BatchSize,
		Code: code, Named: named, Absent: lo.Without(pathsIn(lo.Drop(line, 1)...), slices.Concat(code, named)...),
		ListCode: func() []string {
			now, _, _ := c.files() // A file that has gone is noticed otherwise.
			return now
		},
		Words: func(in, out string) []string {
			words, _ := c.With(oneImage, in).With(manyImages, in).With(outFolder, out).words() // files has split them.
			return words
		},
	}, err
}

// Segment runs the program on one image.
func (c Command) Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error) {
	if err := c.Validate(); err != nil {
		return raster.Segmentation{}, err
	}
	batch, err := c.Run(ctx, 1, func(int) (*raster.RGB, error) { return img, nil })
	if err != nil {
		return raster.Segmentation{}, err
	}
	defer batch.Close()
	prediction, _, err := batch.Read(0, img.W, img.H)
	return prediction.Segmentation, err
}

// Batch is what a program made of some images. It holds those files until it is closed.
type Batch struct {
	reading source.Reading
	outputs []*program.Output
}

// started numbers the images of all batches, so that those which run at once have different stems.
var started atomic.Int64

// Run runs a valid command on images 0..n-1, which it may ask for more than once.
// What goes wrong with an image is reported by [Batch.Read], and does not stop the others.
func (c Command) Run(ctx context.Context, n int, image func(i int) (*raster.RGB, error)) (*Batch, error) {
	p, invalid := c.Program()
	runner, err := program.Open(p, "")
	if err := cmp.Or(invalid, err); err != nil {
		return nil, err
	}
	var oneAtATime sync.Mutex
	read := func(i int) (*raster.RGB, error) {
		oneAtATime.Lock()
		defer oneAtATime.Unlock()
		return image(i)
	}
	b := &Batch{source.Reading{PredictionFormat: c.Format, Suffix: c.Suffix}, make([]*program.Output, n)}
	job := program.Job{Reuse: program.Never}
	for i := range n {
		job.Images = append(job.Images,
			program.Image{Number: int(started.Add(1)), Read: func() (*raster.RGB, error) { return read(i) }})
	}
	job.Use = func(_ context.Context, i int, output *program.Output) error {
		b.outputs[i] = output
		return nil
	}
	job.Fingerprint = func(i int, files program.Files) (string, error) {
		img, err := read(i)
		if err != nil {
			return "", err
		}
		return b.reading.Fingerprint(files, datasets.Truth{W: img.W, H: img.H})
	}
	if err := runner.Run(ctx, job); err != nil {
		return nil, err
	}
	return b, nil
}

// Close lets go of the batch's files.
func (b *Batch) Close() { b.outputs = nil }

// Read returns the i-th image's prediction, and its share of the program's wall
// time. The image's size is w×h.
func (b *Batch) Read(i, w, h int) (prediction datasets.Prediction, seconds float64, _ error) {
	err := b.outputs[i].Read(func(dir, stem string) error {
		read, err := b.reading.Output(dir, stem, datasets.Truth{W: w, H: h})
		prediction = datasets.Prediction{
			Segmentation: read.Segmentation, Alternatives: read.Alternatives, Warnings: read.Warnings,
		}
		return err
	})
	return prediction, b.outputs[i].Seconds, err
}
