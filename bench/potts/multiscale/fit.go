package multiscale

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/boost"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// TrainingSet is the images that [Fit] learns from. This package opens no data
// set itself, so that a method cannot come by the truth of what it segments.
type TrainingSet struct {
	// The model records these. Reading says how the files were read, if not as usual.
	Name, Credit, Reading string
	IDs                   []string
	// Read returns the image of IDs[i]. It is called several times for each, from
	// many goroutines, so that the images need not all be in memory.
	Read func(i int) (Annotated, error)
}

// Annotated is an image with its truth.
type Annotated struct {
	Image *raster.RGB
	// At least one annotation must have Regions. The others are left out.
	Annotations []raster.Annotation
	// The model records these, to tell what it was fitted on.
	ImageDigest, TruthDigest string
}

// read returns an image with only those annotations that have regions.
func (s TrainingSet) read(i int) (Annotated, error) {
	photo, err := s.Read(i)
	if err != nil {
		return photo, err
	}
	noRegions := func(a raster.Annotation) bool { return a.Regions == nil }
	photo.Annotations = slices.DeleteFunc(slices.Clone(photo.Annotations), noRegions)
	if len(photo.Annotations) == 0 {
		return photo, advice.Errorf("its truth has only boundaries, and a model learns from regions; "+
			"give label maps, or if these are masks of objects use %v", advice.Set("truth-kind", "labels"))
	}
	for _, a := range photo.Annotations {
		if len(photo.Image.Pix) == 0 || a.Regions.W != photo.Image.W || a.Regions.H != photo.Image.H {
			return photo, errors.New("it is empty, or its truth has another size; give both one size")
		}
	}
	return photo, nil
}

// FitOptions says what [Fit] learns. Start from [DefaultFit].
type FitOptions struct {
	Seed uint64 `json:"seed"`
	// Linear fits a weight to each of [Cues], as potts-multiscale has, in place of trees.
	Linear bool `json:"linear,omitempty"`
	// Trees is the number that each classifier grows, unless the model is linear.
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
		fit = f.fitLinear
		model.settings.Trees = 0
	}
	// Every image is read first, so that a bad one is found before the long work.
	model.data.Images = make([]imageRecord, len(set.IDs))
	err := f.eachImage(ctx, "checking", func(_ context.Context, i int, photo Annotated) error {
		model.data.Images[i] = imageRecord{set.IDs[i], photo.ImageDigest, photo.TruthDigest}
		return nil
	})
	if err != nil {
		return nil, err
	}
	model.classifiers, model.data.Borders, err = fit(ctx)
	if err != nil {
		return nil, err
	}
	for _, c := range model.classifiers {
		if err := c.check(len(featureCues(options.Linear))); err != nil {
			return nil, fmt.Errorf("the fit did not converge, for %w; use more images, or more varied ones", err)
		}
	}
	return model, nil
}

// counter returns a function that reports one more of a stage's steps as done.
func (f *fitter) counter(stage string, total int) func() {
	var mu sync.Mutex // It orders the calls of Progress.
	var done int
	return func() {
		mu.Lock()
		defer mu.Unlock()
		done++
		if f.Progress != nil {
			f.Progress(stage, done, total)
		}
	}
}

// eachImage reads the images in parallel, and does a stage's work on each.
func (f *fitter) eachImage(
	ctx context.Context, stage string, work func(ctx context.Context, i int, photo Annotated) error,
) error {
	count := f.counter(stage, len(f.set.IDs))
	return pool.Each(ctx, len(f.set.IDs), func(ctx context.Context, i int) error {
		photo, err := f.set.read(i)
		if err == nil {
			err = work(ctx, i, photo)
		}
		if err != nil {
			return fmt.Errorf("image %s: %w", f.set.IDs[i], err)
		}
		count()
		return nil
	})
}

// collect returns a sample of the borders that arise as coarsen works on every image.
func (f *fitter) collect(
	ctx context.Context, stage string, coarsen func(context.Context, Annotated, *sampler) error,
) ([]example, error) {
	kept := &reservoir{capacity: maxBorders, byImage: make([][]example, len(f.set.IDs))}
	err := f.eachImage(ctx, stage, func(ctx context.Context, i int, photo Annotated) error {
		s := &sampler{rng: rand.New(rand.NewPCG(f.Seed, samplingStream+uint64(i))), rate: kept.rate()}
		err := coarsen(ctx, photo, s)
		kept.add(i, s.examples)
		return err
	})
	if err != nil {
		return nil, err
	}
	examples := kept.borders()
	for _, i := range featuresOf(f.Omit, featureCues(f.Linear)) {
		for _, e := range examples {
			e.features[i] = 0 // A constant feature gets no weight, and no tree splits on it.
		}
	}
	return examples, checkEnough(examples, kept.thinnings > 0)
}

// checkEnough says what to do if a sample has too few true boundaries, or too few
// false ones. A sample that is full would not grow with more images of the same kind.
func checkEnough(examples []example, full bool) error {
	boundaries := lo.CountBy(examples, func(e example) bool { return e.boundaryTarget >= 0.5 })
	others := len(examples) - boundaries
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

// fitLinear alternates between coarsening the images by the latest weights, and a
// logistic regression on the borders that arise. It starts from the step cue alone.
func (f *fitter) fitLinear(ctx context.Context) (classifiers []classifier, borders int, err error) {
	const rounds, ridge = 3, 1e-4
	n := len(Cues())
	w := weights{boost.Linear{Offset: -3, Weights: make([]float32, n), Typical: make([]float32, n)}}
	w.Weights[slices.Index(Cues(), "step")] = 1
	for round := 1; round <= rounds; round++ {
		stage := fmt.Sprintf("round %d of %d", round, rounds)
		examples, err := f.collect(ctx, stage, func(ctx context.Context, photo Annotated, s *sampler) error {
			return s.sampleFirstPass(ctx, photo, f.params(), w)
		})
		if err != nil {
			return nil, 0, err
		}
		w = weights{boost.FitLinear(blendTargets(examples, 0), ridge)}
		borders = len(examples)
	}
	return []classifier{{Linear: w.Linear}}, borders, nil
}

// regionShares gives each classifier its own s for [blendTargets]. Classifiers that
// err differently make better replicas.
var regionShares = []float32{0.7, 0.3, 1, 0}

// fitTrees fits each classifier to the borders that arise as the first consensus
// coarsens: first by logistic regression, and then by boosting from there.
func (f *fitter) fitTrees(ctx context.Context) (classifiers []classifier, borders int, err error) {
	examples, err := f.collect(ctx, "segmenting", func(ctx context.Context, photo Annotated, s *sampler) error {
		return s.sampleSecondPass(ctx, photo, f.params())
	})
	if err != nil {
		return nil, 0, err
	}
	// The borders of one image are much alike, so it is the number of images that
	// says how little regularisation is needed.
	images := float32(len(f.set.IDs))
	options := boost.Options{
		Trees: f.Trees, Rate: 0.06, Ridge: 0.4 / images, ExampleShare: 0.2, FeatureShare: 0.15,
		Grown: f.counter("growing trees", f.Trees*len(regionShares)),
	}
	classifiers = make([]classifier, len(regionShares))
	err = pool.Each(ctx, len(classifiers), func(ctx context.Context, i int) error {
		blended := blendTargets(examples, regionShares[i])
		linear := boost.FitLinear(blended, float64(2/images))
		rng := rand.New(rand.NewPCG(f.Seed, boostingStream+uint64(i)))
		trees, err := boost.Grow(ctx, blended, linear, options, rng)
		classifiers[i] = classifier{linear, trees}
		return err
	})
	return classifiers, len(examples), err
}
