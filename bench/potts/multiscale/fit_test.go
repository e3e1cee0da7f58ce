package multiscale

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/boost"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// pebbleSet is n small scenes, whose truth relabel may change.
func pebbleSet(n int, relabel func(truth *raster.Labels)) TrainingSet {
	set := TrainingSet{Name: "pebbles", Read: func(i int) (Annotated, error) {
		img, truth := pebbles(120, 90, 10, uint64(i))
		if relabel != nil {
			relabel(truth)
		}
		annotations := []raster.Annotation{{Regions: truth}}
		return Annotated{img, annotations, fmt.Sprint("image", i), fmt.Sprint("truth", i)}, nil
	}}
	for i := range n {
		set.IDs = append(set.IDs, fmt.Sprint(i))
	}
	return set
}

func quickFit(linear bool) FitOptions {
	options := DefaultFit()
	options.Linear, options.Trees = linear, 20
	return options
}

// save writes a model, and returns the method that uses it.
func save(t *testing.T, model *Model) Learned {
	t.Helper()
	data, err := model.Encode()
	check(t, err)
	l := DefaultLearned()
	l.Model = filepath.Join(t.TempDir(), "model")
	check(t, os.WriteFile(l.Model, data, 0o644))
	return l
}

func TestFitsAreTheSameEverywhere(t *testing.T) {
	set := pebbleSet(4, nil)
	for linear, want := range map[bool]string{false: "aeb199d5391ca7d9", true: "eeccd3c5dc3fc07f"} {
		for _, workers := range []int{1, 3} {
			model, err := Fit(pool.WithWorkers(t.Context(), workers), set, quickFit(linear))
			check(t, err)
			model.data.Images = nil
			data, err := model.Encode()
			check(t, err)
			if got := digestOf(data)[:16]; got != want {
				t.Errorf("linear %v, %d workers: digest %s, want %s; a changed fit needs make model",
					linear, workers, got, want)
			}
		}
	}
}

func TestFitRecordsItsDataAndSettings(t *testing.T) {
	set, options := pebbleSet(4, nil), quickFit(false)
	options.Seed, options.Omit = 7, []string{"reach"}
	reached := map[string]bool{}
	options.Progress = func(stage string, done, total int) { reached[stage] = done == total }
	fitted, err := Fit(t.Context(), set, options)
	check(t, err)
	if len(reached) != 3 || !reached["checking"] || !reached["segmenting"] || !reached["growing trees"] {
		t.Errorf("the stages that reached their end: %v", reached)
	}
	model, err := loadModel(save(t, fitted).Model, true)
	check(t, err)
	if model.data.Images[2] != (imageRecord{"2", "image2", "truth2"}) ||
		model.settings.Seed != 7 || model.settings.Omit[0] != "reach" {
		t.Errorf("the model records %+v and %+v", model.data, model.settings)
	}
	for _, i := range featuresOf(options.Omit, treeFeatureCues()) {
		asks := func(tree boost.Tree) bool { return slices.Contains(tree.Features[:], uint8(i)) }
		if e := model.classifiers[0]; e.Weights[i] != 0 || slices.ContainsFunc(e.trees, asks) {
			t.Errorf("value %d was omitted, yet is used", i)
		}
	}
}

// One annotator draws every pebble, and another only where they meet the background.
func TestFitLearnsTheAnnotatorsTaste(t *testing.T) {
	lump := func(truth *raster.Labels) {
		for i, label := range truth.Pix {
			truth.Pix[i] = min(label, 1)
		}
	}
	var methods []Learned
	for _, relabel := range []func(*raster.Labels){nil, lump} {
		model, err := Fit(t.Context(), pebbleSet(8, relabel), quickFit(false))
		check(t, err)
		methods = append(methods, save(t, model))
	}
	var agreement [2]float64
	var regions [2]int32
	for seed := range uint64(3) {
		img, truth := pebbles(120, 90, 10, 100+seed)
		for i, l := range methods {
			l.Threshold = 0.6
			seg, err := l.Segment(t.Context(), img)
			check(t, err)
			agreement[i] += metrics.Compare(seg.Labels.Pix, truth.Pix).Normalized / 3
			regions[i] += slices.Max(seg.Labels.Pix) + 1
		}
	}
	if agreement[0] < 0.85 || regions[1] >= regions[0] {
		t.Errorf("on new scenes, I_N %.2f with %d regions; want over 0.85, and fewer regions from the second",
			agreement, regions)
	}
}

// With the left half void, the arcs there have no label, and no example comes from them.
func TestVoidTeachesNothing(t *testing.T) {
	photo, err := pebbleSet(1, func(truth *raster.Labels) {
		for y := range truth.H {
			copy(row(truth, y), slices.Repeat([]int32{raster.Void}, truth.W/2))
		}
	}).read(0)
	check(t, err)
	m := newSuperpixels(describe(photo.Image))
	differ, known := newGroundTruth(photo, m).labelArcs(m)
	for i, a := range m.arcs {
		if x := a.samples[0].x; x < 40 && differ[i]+known[i] > 0 || x > 75 && known[i] != 1 {
			t.Fatalf("the arc at x = %d: differ %v, known %v", x, differ[i], known[i])
		}
	}
	for _, allVoid := range []bool{false, true} {
		if allVoid {
			photo.Annotations[0].Regions.Pix = slices.Repeat([]int32{raster.Void}, len(photo.Image.Pix))
		}
		d := &sampler{rng: rand.New(rand.NewPCG(1, samplingStream)), rate: samplingRate(0)}
		check(t, d.sampleSecondPass(t.Context(), photo, Default()))
		if (len(d.examples) == 0) != allVoid {
			t.Errorf("all void %v: %d examples", allVoid, len(d.examples))
		}
	}
}

func TestVoidBandsHideNoBoundary(t *testing.T) {
	img, truth := spot(120, 90, 40)
	m := newSuperpixels(describe(img))
	boundary := func() (length float32) {
		differ, _ := newGroundTruth(Annotated{Annotations: []raster.Annotation{{Regions: truth}}}, m).labelArcs(m)
		for i, a := range m.arcs {
			length += differ[i] * a.length
		}
		return length
	}
	want := boundary()
	for i := range truth.Pix {
		if abs(hypot(float32(i%120-60), float32(i/120-45))-22.5) < 4 {
			truth.Pix[i] = raster.Void
		}
	}
	if got := boundary(); want < 100 || abs(got-want) > want/10 {
		t.Errorf("the boundary is %v long, and %v with a band of void", want, got)
	}
}

func TestFitRefusesWhatItCannotLearnFrom(t *testing.T) {
	outlines := TrainingSet{IDs: []string{"a"}, Read: func(int) (Annotated, error) {
		img, _ := spot(20, 20, 0)
		return Annotated{Image: img, Annotations: []raster.Annotation{{Boundaries: raster.New[bool](20, 20)}}}, nil
	}}
	_, err := Fit(t.Context(), outlines, quickFit(false))
	if err == nil || !advice.Explain(err).Names("truth-kind") || !strings.Contains(err.Error(), "image a") {
		t.Errorf("boundaries alone: %v", err)
	}
	blank := pebbleSet(2, func(truth *raster.Labels) { clear(truth.Pix) })
	for _, linear := range []bool{false, true} {
		_, err := Fit(t.Context(), blank, quickFit(linear))
		wantError(t, err, "too little")
	}
	if _, err := Fit(t.Context(), TrainingSet{}, quickFit(false)); err == nil {
		t.Error("no images, and no error")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Fit(ctx, blank, quickFit(false)); !errors.Is(err, context.Canceled) {
		t.Errorf("interrupted: %v", err)
	}
	err = FitOptions{Trees: -1, Omit: []string{"step"}}.Validate()
	wantError(t, err, "trees is -1", "max_pixels is 0", `"step"`)
}

func TestMoreSmallImagesTeachMore(t *testing.T) {
	borders := func(tiles int) int {
		set := pebbleSet(tiles, nil)
		set.Read = func(i int) (Annotated, error) {
			img, truth := pebbles(48, 48, 10, uint64(i))
			return Annotated{Image: img, Annotations: []raster.Annotation{{Regions: truth}}}, nil
		}
		model, err := Fit(t.Context(), set, quickFit(true))
		check(t, err)
		_, count := model.Size()
		return count
	}
	if few, many := borders(30), borders(120); many < 3*few {
		t.Errorf("30 tiles gave %d borders, and 120 only %d", few, many)
	}
}

func TestReservoirIsBoundedUnbiasedAndIgnoresOrder(t *testing.T) {
	const images, perImage, length, capacity = 40, 2000, 8, 3000
	fill := func(order []int) []example {
		r := &reservoir{capacity: capacity, byImage: make([][]example, images)}
		for _, image := range order {
			rng := rand.New(rand.NewPCG(1, uint64(image)))
			borders := make([]example, perImage)
			for i := range borders {
				borders[i].candidate = newCandidate(length, rng.Float32()/4, rng.Float32())
			}
			r.add(image, borders)
		}
		return r.borders()
	}
	rng := rand.New(rand.NewPCG(1, 1))
	sample := fill(rng.Perm(images))
	var total float32
	for _, l := range sample {
		total += l.weight
	}
	if len(sample) > capacity || len(sample) < capacity*95/100 || abs(total/(images*perImage*length)-1) > 0.05 {
		t.Errorf("%d borders stand for a length of %v; want nearly %d, for %d",
			len(sample), total, capacity, images*perImage*length)
	}
	same := func(a, b example) bool { return a.candidate == b.candidate && a.weight == b.weight }
	if !slices.EqualFunc(sample, fill(rng.Perm(images)), same) {
		t.Error("the sample depends on the order of the images")
	}
}

func TestTooLittleToLearnFromNamesACureThatWorks(t *testing.T) {
	for _, c := range []struct {
		label float32
		full  bool
		want  string
	}{
		{0, false, "add images whose truth has several regions"},
		{1, false, "add images whose truth has larger regions"},
		{0, true, "choose only images whose truth has several regions"},
	} {
		err := checkEnough(slices.Repeat([]example{{boundaryTarget: c.label}}, 1000), c.full)
		wantError(t, err, c.want)
	}
}
