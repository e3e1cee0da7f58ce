package multiscale

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Learned is the method with a model from [Fit]. Start from [DefaultLearned].
//
// A model of trees adds a second pass. That solves the Potts model again, from a
// fine cut of the first pass's consensus, and weighs each border by the replicas'
// votes and many more cues. Omit may name any of [Cues] and [TreeCues].
//
// A linear model takes the place of the first pass's weights, and has no second.
type Learned struct {
	Params
	// Model is the path of a model's file. "builtin", or nothing, is the built-in
	// model of trees. That was fitted on BSDS500, data for non-commercial research.
	Model string `json:"model"`
	// SecondReplicas is the number of solutions that vote in the second pass.
	SecondReplicas int `json:"second_replicas"`
	// AutoCut gives Labels alone, cut not at Threshold but where the last pass's
	// replicas agree best, as the paper proposes.
	AutoCut bool `json:"auto_cut,omitempty"`
}

// DefaultLearned uses the built-in model.
func DefaultLearned() Learned {
	return Learned{Params: Default(), Model: builtinName, SecondReplicas: 8}
}

// Adapt sets MaxPixels to the size that the model was fitted at, where it does best.
// Call it after changing Model. Setting the parameter model by name does so itself,
// unless max_pixels is given too.
func (l *Learned) Adapt() {
	// A model that cannot be read is for Validate to report.
	if model, _ := loadModel(l.Model, false); model != nil {
		l.MaxPixels = model.settings.MaxPixels
	}
}

// Files lists the model's file, whose content keys a cache of results.
func (l Learned) Files() []string {
	if isBuiltin(l.Model) {
		return nil
	}
	return []string{l.Model}
}

// TrainingImages returns the SHA-256 digests of the images that the model records
// having been fitted on, so that a score on those images can be flagged.
func (l Learned) TrainingImages() ([]string, error) {
	model, err := loadModel(l.Model, false)
	if err != nil {
		return nil, err
	}
	digests := lo.Map(model.data.Images, func(record imageRecord, _ int) string { return record.Image })
	// A caller of Fit may leave a digest out, and an empty one would match any image.
	return lo.Compact(digests), nil
}

// Validate reads the model, and names each parameter that is out of range.
func (l Learned) Validate() error {
	_, err := l.prepare(true)
	return err
}

// Idle says why a parameter has no effect, or is nil.
func (l Learned) Idle(name string) error {
	if name == "threshold" && l.AutoCut {
		return errors.New("threshold has no effect with auto_cut, which chooses its own")
	}
	if name != "second_replicas" {
		return nil
	}
	// A model that cannot be read is for Validate to report.
	if model, _ := loadModel(l.Model, false); model != nil && model.settings.Linear {
		return errors.New("second_replicas has no effect with a linear model, which has no second pass")
	}
	return nil
}

// prepare checks the parameters against the model, and returns that.
func (l Learned) prepare(reread bool) (*Model, error) {
	model, err := loadModel(l.Model, reread)
	if err != nil {
		return nil, err
	}
	errs, voters := []error{l.Params.Validate()}, l.Replicas
	if !model.settings.Linear {
		voters = l.SecondReplicas
		errs = []error{l.validate(append(Cues(), TreeCues()...)), within("second_replicas", voters, 1, maxReplicas)}
	}
	if l.AutoCut && voters < 2 {
		errs = append(errs, errors.New("auto_cut compares replicas: use 2 or more in the last pass"))
	}
	return model, errors.Join(errs...)
}

// Segment returns the Hierarchy, and as Labels its cut at the threshold,
// less any slivers.
func (l Learned) Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error) {
	model, err := l.prepare(false)
	if err != nil {
		return raster.Segmentation{}, err
	}
	last, err := l.solve(ctx, img, model)
	if err != nil {
		return raster.Segmentation{}, err
	}
	if !l.AutoCut {
		return l.assemble(ctx, img, last)
	}
	l.Threshold = last.steadiestLevel()
	result, err := l.assemble(ctx, img, last)
	return raster.Segmentation{Labels: result.Labels, Note: fmt.Sprintf("cut at %.2f", l.Threshold)}, err
}

// solve returns the ensemble of the last pass.
func (l Learned) solve(ctx context.Context, img *raster.RGB, model *Model) (*ensemble, error) {
	if model.settings.Linear {
		return l.firstPass(ctx, img, weights{model.classifiers[0].Linear}, false)
	}
	first, err := l.firstPass(ctx, img, weights{releasedWeights}, true)
	if err != nil {
		return nil, err
	}
	return l.secondPass(ctx, newOversegmentation(first, l.Seed), model.classifiers)
}

// secondPass coarsens the fragments once for each replica. The replicas take the classifiers in turn.
func (l Learned) secondPass(ctx context.Context, o *oversegmentation, classifiers []classifier) (*ensemble, error) {
	omitted := featuresOf(l.Omit, treeFeatureCues())
	votes := make([][]float32, l.SecondReplicas)
	err := pool.Each(ctx, len(votes), func(_ context.Context, replica int) error {
		c := classifiers[replica%len(classifiers)]
		var features []float32
		score := func(a, b *region, between *border) float32 {
			features = o.features(features[:0], a, b, between)
			for _, i := range omitted {
				features[i] = c.Typical[i]
			}
			return c.Odds(features) + c.trees.Odds(features)
		}
		rng := rand.New(rand.NewPCG(l.Seed, secondPassStream+uint64(replica)))
		votes[replica] = o.commonLevels(o.graph().coarsen(ctx, score, replicaStep, rng))
		return ctx.Err()
	})
	if err != nil {
		return nil, err
	}
	return &ensemble{common: o.first.common, votes: votes, consensus: newDendrogram(o.first.common, mean(votes))}, nil
}
