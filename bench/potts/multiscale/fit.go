package multiscale

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/boost"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// FitOptions says what [Fit] learns. Start from [DefaultFit].
type FitOptions struct {
	Seed uint64 `json:"seed"`
	// Linear fits a weight to each of [Cues], as potts-multiscale has, in place of trees.
	Linear bool `json:"linear,omitempty"`
	// Trees is the number that each expert grows, unless the model is linear.
	Trees int `json:"trees,omitempty"`
	// MaxPixels is as in [Params]. The model records it, for [Learned.Adapt].
	MaxPixels int `json:"max_pixels"`
	// Omit names some of [TreeCues], or of [Cues] for a linear model, to do without.
	Omit []string `json:"omit,omitempty"`

	// Progress, if set, is told how many steps of a stage are done, one call at a time.
	Progress func(stage string, done, total int) `json:"-"`
}

// DefaultFit is how the built-in model was fitted.
func DefaultFit() FitOptions {
	return FitOptions{Seed: 1, Trees: 220, MaxPixels: Default().MaxPixels}
}

const (
	maxFitImages = 50_000
	// leastExamples is needed both of true boundaries and of false ones.
	leastExamples = 200
)

// Validate names each option that is out of range.
func (o FitOptions) Validate() error {
	p, cues := o.params(), TreeCues()
	p.Omit = o.Omit
	if o.Linear {
		cues = Cues()
	}
	err := p.validate(cues)
	if o.Trees < 0 || o.Trees > maxTrees {
		err = errors.Join(err, advice.Errorf("%v is %d: use 0 to %d", advice.Name("trees"), o.Trees, maxTrees))
	}
	return err
}

// params are those of the first pass.
func (o FitOptions) params() Params {
	p := Default()
	p.Seed, p.MaxPixels = o.Seed, o.MaxPixels
	return p
}

// fitter is one run of [Fit].
type fitter struct {
	FitOptions
	set TrainingSet
	// mu orders the calls of Progress.
	mu sync.Mutex
}

// Fit learns a model from images whose truth has regions. Void pixels are left
// out, except in thin bands between regions. The same images and options give the
// same model, with any number of workers.
func Fit(ctx context.Context, set TrainingSet, options FitOptions) (*Model, error) {
	if err := options.Validate(); err != nil {
		return nil, err
	}
	if n := len(set.IDs); n == 0 || n > maxFitImages {
		return nil, advice.Errorf("there are %d images to learn from; choose 1 to %d, as with %v",
			n, maxFitImages, advice.Name("limit"))
	}
	f := &fitter{FitOptions: options, set: set}
	model := &Model{settings: options, data: modelData{Name: set.Name, Credit: set.Credit, Reading: set.Reading}}
	fit := f.fitTrees
	if options.Linear {
		fit, model.settings.Trees = f.fitLinear, 0
	}
	var err error
	model.data.Images, err = f.checkImages(ctx)
	if err != nil {
		return nil, err
	}
	model.experts, model.data.Borders, err = fit(ctx)
	if err != nil {
		return nil, err
	}
	for _, e := range model.experts {
		if err := e.check(len(valueNames(options.Linear))); err != nil {
			return nil, fmt.Errorf("the fit did not converge, for %w; use more images, or more varied ones", err)
		}
	}
	return model, nil
}

// counter returns a function that reports one more of a stage's steps as done.
func (f *fitter) counter(stage string, total int) func() {
	var done int
	return func() {
		f.mu.Lock()
		defer f.mu.Unlock()
		done++
		if f.Progress != nil {
			f.Progress(stage, done, total)
		}
	}
}

// eachImage does a stage's work on every image, and returns the results in order.
func eachImage[T any](
	ctx context.Context, f *fitter, stage string, work func(ctx context.Context, i int, photo Annotated) (T, error),
) ([]T, error) {
	results, count := make([]T, len(f.set.IDs)), f.counter(stage, len(f.set.IDs))
	err := pool.Each(ctx, len(results), func(ctx context.Context, i int) error {
		photo, err := f.set.read(i)
		if err == nil {
			results[i], err = work(ctx, i, photo)
		}
		if err != nil {
			return fmt.Errorf("image %s: %w", f.set.IDs[i], err)
		}
		count()
		return nil
	})
	return results, err
}

// checkImages reads every image, so that a bad one is found before the long work.
func (f *fitter) checkImages(ctx context.Context) ([]imageRecord, error) {
	return eachImage(ctx, f, "checking", func(_ context.Context, i int, photo Annotated) (imageRecord, error) {
		return imageRecord{f.set.IDs[i], photo.ImageDigest, photo.TruthDigest}, nil
	})
}

// gather draws lessons from every image. teach is given a drawer for one.
func (f *fitter) gather(
	ctx context.Context, stage string, teach func(context.Context, Annotated, *drawer) error,
) ([]lesson, error) {
	sample := newReservoir(len(f.set.IDs), maxBorders)
	_, err := eachImage(ctx, f, stage, func(ctx context.Context, i int, photo Annotated) (struct{}, error) {
		d := newDrawer(f.Seed, i, sample.rate())
		err := teach(ctx, photo, d)
		sample.add(i, d.lessons)
		return struct{}{}, err
	})
	if err != nil {
		return nil, err
	}
	lessons := sample.borders()
	omitted := positions(valueNames(f.Linear), f.Omit)
	for _, l := range lessons {
		for _, i := range omitted {
			l.values[i] = 0 // A value that never varies gets no weight, and no tree asks for it.
		}
	}
	return lessons, checkEnough(lessons, sample.thinnings > 0)
}

// checkEnough says what to do if a sample has too few true boundaries, or too few
// false ones. A sample that is full would not grow with more images of the same kind.
func checkEnough(lessons []lesson, full bool) error {
	var boundaries int
	for _, l := range lessons {
		if l.alongArcs >= 0.5 {
			boundaries++
		}
	}
	others := len(lessons) - boundaries
	if min(boundaries, others) >= leastExamples {
		return nil
	}
	wanted := "several regions"
	if boundaries >= leastExamples {
		wanted = "larger regions"
	}
	cure := "add images whose truth has " + wanted
	if full {
		cure = "no more borders are kept, so choose only images whose truth has " + wanted
	}
	return fmt.Errorf("too little to learn from: the images gave %d borders that are true boundaries "+
		"and %d that are not, and %d of each are needed; %s", boundaries, others, leastExamples, cure)
}

// fitLinear alternates between coarsening the images by the latest weights, and
// fitting the weights to the borders that arise. It starts from the step cue alone.
func (f *fitter) fitLinear(ctx context.Context) (experts []expert, borders int, err error) {
	const rounds, ridge = 3, 1e-4
	n := len(Cues())
	w := weights{boost.Linear{Offset: -3, Weights: make([]float32, n), Typical: make([]float32, n)}}
	w.Weights[slices.Index(Cues(), "step")] = 1
	for round := 1; round <= rounds; round++ {
		stage := fmt.Sprintf("round %d of %d", round, rounds)
		lessons, err := f.gather(ctx, stage, func(_ context.Context, photo Annotated, d *drawer) error {
			d.drawFirstPass(photo, f.params(), w)
			return nil
		})
		if err != nil {
			return nil, 0, err
		}
		w, borders = weights{boost.FitLinear(examples(lessons, 0), ridge)}, len(lessons)
	}
	return []expert{{Linear: w.Linear}}, borders, nil
}

// regionShares gives, for each expert, the share of its target that asks whether
// two regions as wholes are different things, and not whether a boundary runs
// just along their border. Experts that err differently make better replicas.
var regionShares = []float32{0.7, 0.3, 1, 0}

// fitTrees fits each expert to the borders that arise as the first consensus coarsens.
func (f *fitter) fitTrees(ctx context.Context) (experts []expert, borders int, err error) {
	lessons, err := f.gather(ctx, "segmenting", func(ctx context.Context, photo Annotated, d *drawer) error {
		return d.drawSecondPass(ctx, photo, f.params())
	})
	if err != nil {
		return nil, 0, err
	}
	experts, err = f.growExperts(ctx, lessons)
	return experts, len(lessons), err
}

func (f *fitter) growExperts(ctx context.Context, lessons []lesson) ([]expert, error) {
	// The borders of one image are much alike, so it is the number of images that
	// says how far the data can be trusted.
	images := float32(len(f.set.IDs))
	options := boost.Options{
		Trees: f.Trees, Rate: 0.06, Ridge: 0.4 / images, ExampleShare: 0.2, ValueShare: 0.15,
		Grown: f.counter("growing trees", f.Trees*len(regionShares)),
	}
	experts := make([]expert, len(regionShares))
	err := pool.Each(ctx, len(experts), func(ctx context.Context, i int) (err error) {
		list := examples(lessons, regionShares[i])
		experts[i].Linear = boost.FitLinear(list, float64(2/images))
		rng := rand.New(rand.NewPCG(f.Seed, growthStream+uint64(i)))
		experts[i].trees, err = boost.Grow(ctx, list, experts[i].Linear, options, rng)
		return err
	})
	return experts, err
}
