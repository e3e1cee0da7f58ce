package bench

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/pottsbench/pottsbench/bench/internal/cputime"
	"github.com/pottsbench/pottsbench/bench/internal/saved"
	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Segmented is a method's result for one image.
type Segmented struct {
	raster.Segmentation
	// Seconds is the wall time that the method took.
	Seconds float64
	// Warnings are doubts about the files that were read for it.
	Warnings []advice.Message
}

// Save writes the segmentation of img into dir: labels/ID.png (or .npy),
// boundaries/ID.png, preview/ID.png, and ucm2/ID.mat for a hierarchy. It removes
// what another method left under those names and this one does not give. A nil img has no preview.
func (s Segmented) Save(dir, id string, img *raster.RGB) error {
	return saved.Write(dir, id, s.Segmentation, img)
}

// SegmentationFiles lists the files that [Segmented.Save] may write or remove, with forward slashes.
func SegmentationFiles(dir, id string) []string { return saved.Files(dir, id) }

func (r Row) refine(ctx context.Context, p source.Prediction, image func() (*raster.RGB, error)) (Segmented, error) {
	start := time.Now()
	refined, err := r.refinement().Apply(ctx, p.Segmentation, image)
	if r.Close != "" {
		p.Seconds += time.Since(start).Seconds()
		// Closing needs no suppression, so a thick map is no mistake.
		p.Warnings = slices.DeleteFunc(slices.Clone(p.Warnings), func(w advice.Message) bool {
			return w.Names("nms") && r.Suppression == nil
		})
	}
	return Segmented{refined, p.Seconds, p.Warnings}, err
}

// Communities counts the different Labels. It is 0 if there are none.
func (s Segmented) Communities() int {
	if s.Labels == nil {
		return 0
	}
	_, count := raster.Renumber(s.Labels)
	return count
}

// Segment runs the row's method on one image, and applies its Suppression,
// MinSize and Extractor. Energy stays that of the method's own labels.
func (r Row) Segment(ctx context.Context, img *raster.RGB) (Segmented, error) {
	if err := r.validateMethod(); err != nil {
		return Segmented{}, err
	}
	predicted, err := source.Segment(ctx, r.Method, img)
	if err != nil {
		return Segmented{}, err
	}
	return r.refine(ctx, predicted, func() (*raster.RGB, error) { return img, nil })
}

func (r Row) validateMethod() error {
	if err := r.Validate(); err != nil {
		return err
	}
	if r.Method == nil {
		return fmt.Errorf("%s is no method, and cannot segment", r.Name)
	}
	return nil
}

// SegmentAll takes images that have no truth through the pipeline, as far as
// refinement. It calls deliver for each, from any goroutine, with the sample's
// index and either its result or what went wrong with it. An error from deliver
// stops the rest. For a row of files, a sample need only have an ID.
func (r Row) SegmentAll(ctx context.Context, samples []datasets.Sample, format datasets.ImageFormat,
	deliver func(i int, img *raster.RGB, s Segmented, failure error) error,
) error {
	if err := r.Validate(); err != nil {
		return err
	}
	// Nothing is cached here, so what a program has finished is delivered even after Ctrl-C.
	schedule := source.Schedule{Meter: new(cputime.Meter), Finish: true}
	from, err := r.openUnscored(samples, schedule.Meter)
	if err != nil {
		return err
	}
	requests := make([]source.Request, len(samples))
	for i, sample := range samples {
		requests[i] = source.Request{Source: from, Input: source.NewUnscoredInput(sample, format), Number: i + 1}
	}
	return schedule.Each(ctx, requests, func(ctx context.Context, i int, offer source.Offer) error {
		img, s, failure := r.segmentOffer(ctx, requests[i].Input, offer)
		if failure != nil && ctx.Err() != nil {
			return ctx.Err()
		}
		for _, note := range from.Describe().Notes {
			note.Text = strings.TrimPrefix(note.Text, "Warning: ")
			s.Warnings = append(slices.Clip(s.Warnings), note)
		}
		return deliver(i, img, s, failure)
	})
}

func (r Row) segmentOffer(ctx context.Context, in *source.Input, offer source.Offer) (*raster.RGB, Segmented, error) {
	img, err := in.Image()
	if err != nil && in.Sample.HasImage() {
		return nil, Segmented{}, err
	}
	predicted, err := offer.Predict(ctx)
	if err != nil {
		return nil, Segmented{}, err
	}
	s, err := r.refine(ctx, predicted, in.Image)
	return img, s, err
}
