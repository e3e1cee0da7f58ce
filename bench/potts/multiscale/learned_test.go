package multiscale

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/boost"
	"github.com/pottsbench/pottsbench/metrics"
)

func TestLearnedFindsAnObject(t *testing.T) {
	for _, c := range []struct {
		noise, maxPixels int
		autoCut          bool
	}{{0, 160_000, false}, {40, 160_000, false}, {40, 10_000, false}, {40, 160_000, true}} {
		img, truth := spot(200, 150, c.noise)
		l := DefaultLearned()
		l.MaxPixels, l.AutoCut = c.maxPixels, c.autoCut
		seg, err := l.Segment(t.Context(), img)
		check(t, err)
		agreement := metrics.Compare(seg.Labels.Pix, truth.Pix).Normalized
		if agreement < 0.93 || (seg.Hierarchy == nil) != c.autoCut {
			t.Errorf("%+v: I_N %.3f, want 0.93, and a hierarchy unless the cut is chosen", c, agreement)
		}
	}
}

func TestReleasedWeightsAsAModelEqualMultiscale(t *testing.T) {
	img, _ := pebbles(120, 90, 20, 1)
	l := save(t, &Model{settings: FitOptions{Linear: true}, classifiers: []classifier{{Linear: releasedWeights}}})
	got, err := l.Segment(t.Context(), img)
	if err != nil || !cmp.Equal(got, segment(t, l.Params, img)) {
		t.Errorf("the results differ; error %v", err)
	}
	if l.Idle("second_replicas") == nil || DefaultLearned().Idle("second_replicas") != nil ||
		!slices.Equal(l.Files(), []string{l.Model}) {
		t.Error("second_replicas should be idle with a linear model alone, and the model should be listed")
	}
}

func TestOnlyParametersChangeTheSecondPass(t *testing.T) {
	img, _ := pebbles(120, 90, 30, 1)
	l := DefaultLearned()
	l.Replicas, l.SecondReplicas = 3, 2
	want, err := l.Segment(pool.WithWorkers(t.Context(), 1), img)
	check(t, err)
	if got, _ := l.Segment(pool.WithWorkers(t.Context(), 4), img); !cmp.Equal(got, want) {
		t.Error("the number of workers matters")
	}
	for _, name := range append(TreeCues(), "step") {
		l.Omit = []string{name}
		got, err := l.Segment(t.Context(), img)
		check(t, err)
		if slices.Equal(got.Hierarchy.Pix, want.Hierarchy.Pix) {
			t.Errorf("omitting %s changes nothing", name)
		}
	}
}

func featureNames[P any](table featureTable[P]) (names []string) {
	for _, entry := range table {
		for _, f := range entry.features {
			names = append(names, f.name)
		}
	}
	return names
}

// Flat images and thin ones are where a cue might divide by 0.
func TestFeaturesAreFiniteAndDoNotDependOnTheSide(t *testing.T) {
	names := append(featureNames(edgelFeatures), featureNames(pairFeatures)...)
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(names)))); distinct != len(names) {
		t.Errorf("%d features have %d names", len(names), distinct)
	}
	if len(names) > boost.MaxFeatures {
		t.Fatalf("%d features are too many for trees", len(names))
	}
	spots := [][3]int{{1, 1, 0}, {2, 1, 200}, {1, 900, 200}, {900, 2, 200}, {7, 7, 200}, {90, 70, 0}, {90, 70, 80}}
	for _, c := range spots {
		img, _ := spot(c[0], c[1], c[2])
		first, err := Default().firstPass(t.Context(), img, weights{releasedWeights}, true)
		check(t, err)
		r := newOversegmentation(first, 1)
		r.graph().coarsen(t.Context(), func(a, b *region, between *border) float32 {
			values := r.features(nil, a, b, between)
			if len(values) != len(names) {
				t.Fatalf("%d values, but %d features", len(values), len(names))
			}
			for i, v := range values {
				if math.IsNaN(float64(v)) || abs(v) > 1e4 {
					t.Fatalf("%v: the feature %q is %v", c, names[i], v)
				}
			}
			reversed := *between
			reversed.stats = &borderStats{features: make([]float32, len(between.stats.features)), weakest: 1}
			reversed.stats.add(between.stats, true)
			if a.area != b.area && !slices.Equal(values, r.features(nil, b, a, &reversed)) {
				t.Fatalf("%v: the values depend on which region comes first", c)
			}
			return logit(between.evidence / between.length)
		}, replicaStep, rand.New(rand.NewPCG(1, 1)))
	}
}

func TestBadLearnedParametersAreNamed(t *testing.T) {
	l := DefaultLearned()
	l.SecondReplicas, l.AutoCut, l.Omit = 0, true, []string{"smell"}
	wantError(t, l.Validate(), "second_replicas is 0", "auto_cut", `"smell"`)
}

func TestTrainingImagesAreListed(t *testing.T) {
	// This is the digest of 100075.jpg, in BSDS500's train split.
	const first = "b4b2461595dc3f70270574715acf287dc70027ec9d419a9917ed242036d1b0e5"
	for _, list := range []func() ([]string, error){Default().TrainingImages, DefaultLearned().TrainingImages} {
		digests, err := list()
		if err != nil || len(digests) != 200 || digests[0] != first {
			t.Errorf("a built-in model lists %d images, with error %v; want the 200 of train", len(digests), err)
		}
	}
	l := save(t, &Model{
		settings: FitOptions{Linear: true}, classifiers: []classifier{{Linear: releasedWeights}},
		data: modelData{Images: []imageRecord{{ID: "a", Image: "0123456789ab"}, {ID: "no digest"}}},
	})
	if digests, err := l.TrainingImages(); err != nil || !slices.Equal(digests, []string{"0123456789ab"}) {
		t.Errorf("a model's file lists %q, with error %v", digests, err)
	}
	l.Model = "testdata/absent"
	if _, err := l.TrainingImages(); err == nil {
		t.Error("a missing model gives no error")
	}
}
