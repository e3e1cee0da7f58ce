package multiscale

import (
	"bytes"
	"encoding/json"
	"errors"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/boost"
)

// These files are version 1. Every later release must read them.
const sampleLinear, sampleTrees = "testdata/linear-v1.model", "testdata/trees-v1.model"

func readFile(t testing.TB, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

func TestVersion1IsReadAndWritten(t *testing.T) {
	img, _ := spot(80, 60, 20)
	for _, path := range []string{sampleLinear, sampleTrees} {
		model, err := loadModel(path, true)
		check(t, err)
		if again, _ := model.Encode(); !bytes.Equal(again, readFile(t, path)) {
			t.Errorf("%s is written differently", path)
		}
		l := DefaultLearned()
		l.Model = path
		seg, err := l.Segment(t.Context(), img)
		check(t, err)
		if seg.Labels.At(40, 30) == seg.Labels.At(5, 5) {
			t.Errorf("%s misses the spot", path)
		}
		if _, err := decodeModel(bytes.ReplaceAll(readFile(t, path), []byte("\n"), []byte("\r\n"))); err != nil {
			t.Errorf("%s with Windows's line ends: %v", path, err)
		}
	}
}

func TestBuiltinModelIsTheDefaultFitOnTrain(t *testing.T) {
	model, err := builtinModel()
	check(t, err)
	got, _ := json.Marshal(model.settings)
	want, _ := json.Marshal(DefaultFit())
	images, _ := model.Size()
	if len(builtinFile) >= 500_000 || !bytes.Equal(got, want) || model.data.Name != "bsds500/train" || images != 200 {
		t.Errorf("%d bytes, fitted on %d images of %s with %s", len(builtinFile), images, model.data.Name, got)
	}
}

// sealed wraps any content in a file whose checksum is right.
func sealed(content []byte) []byte {
	var compact bytes.Buffer
	_ = json.Compact(&compact, content)
	return []byte(`{"format":"pottsbench model","version":1,"sha256":"` + digestOf(compact.Bytes()) +
		`","model":` + string(content) + `}`)
}

func contentOf(t testing.TB, path string) (content modelContent) {
	t.Helper()
	var file modelFile
	check(t, json.Unmarshal(readFile(t, path), &file))
	check(t, json.Unmarshal(file.Model, &content))
	return content
}

func TestBadModelsAreExplained(t *testing.T) {
	good := readFile(t, sampleTrees)
	changed := func(change func(*modelContent)) []byte {
		content := contentOf(t, sampleTrees)
		change(&content)
		data, err := json.Marshal(content)
		check(t, err)
		return sealed(data)
	}
	for name, c := range map[string]struct {
		data []byte
		want error
	}{
		"resealed":       {changed(func(*modelContent) {}), nil},
		"empty":          {nil, errNotModel},
		"other JSON":     {[]byte(`{"version": 1}`), errNotModel},
		"too large":      {append(slices.Clone(good), bytes.Repeat([]byte(" "), maxModelBytes)...), errNotModel},
		"newer":          {bytes.Replace(good, []byte(`"version": 1`), []byte(`"version": 2`), 1), errNewerModel},
		"cut short":      {good[:len(good)/2], errDamagedModel},
		"edited":         {bytes.Replace(good, []byte(`"seed": 1`), []byte(`"seed": 2`), 1), errDamagedModel},
		"other cues":     {changed(func(c *modelContent) { c.Cues[0] = "smell" }), errDamagedModel},
		"no classifiers": {changed(func(c *modelContent) { c.Experts = nil }), errDamagedModel},
		"few weights":    {changed(func(c *modelContent) { c.Experts[1].Typical = nil }), errDamagedModel},
		"huge weight":    {changed(func(c *modelContent) { c.Experts[0].Weights[0] = 1e30 }), errDamagedModel},
		"broken tree":    {changed(func(c *modelContent) { c.Experts[0].Trees = []byte{1} }), errDamagedModel},
		"unknown value":  {changed(func(c *modelContent) { c.Experts[0].Trees[1] = 255 }), errDamagedModel},
	} {
		l := DefaultLearned()
		l.Model = filepath.Join(t.TempDir(), "m")
		check(t, os.WriteFile(l.Model, c.data, 0o644))
		if err := l.Validate(); !errors.Is(err, c.want) || err != nil && !strings.Contains(err.Error(), l.Model) {
			t.Errorf("%s: error %v, want the path and %v", name, err, c.want)
		}
	}
	for path, want := range map[string]error{"testdata": errNotModel, "testdata/absent": fs.ErrNotExist} {
		if _, err := loadModel(path, false); !errors.Is(err, want) {
			t.Errorf("%s: error %v, want %v", path, err, want)
		}
	}
}

func TestModelsAreKeptButNeverStale(t *testing.T) {
	path, longAgo := filepath.Join(t.TempDir(), "m"), time.Now().Add(-time.Hour)
	// Each file is written in place and has the same size.
	write := func(seed uint64, at time.Time) {
		model := &Model{classifiers: []classifier{{Linear: releasedWeights}}}
		model.settings = FitOptions{Linear: true, Seed: seed}
		data, _ := model.Encode()
		check(t, errors.Join(os.WriteFile(path, data, 0o644), os.Chtimes(path, at, at)))
	}
	load := func(reread bool, seed uint64) *Model {
		t.Helper()
		model, err := loadModel(path, reread)
		check(t, err)
		if model.settings.Seed != seed {
			t.Errorf("got model %d, want %d", model.settings.Seed, seed)
		}
		return model
	}
	write(1, longAgo)
	if first := load(false, 1); load(false, 1) != first {
		t.Error("an unchanged file was read again")
	}
	write(2, longAgo)
	load(true, 2)
	now := time.Now()
	write(3, now)
	load(false, 3)
	write(4, now)
	load(false, 4)
}

func FuzzModel(f *testing.F) {
	for _, path := range []string{sampleLinear, sampleTrees} {
		content, _ := json.Marshal(contentOf(f, path))
		f.Add(content)
		f.Add(readFile(f, path))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		for _, file := range [][]byte{data, sealed(data)} {
			model, err := decodeModel(file)
			if err != nil {
				continue
			}
			values := slices.Repeat([]float32{100}, boost.MaxFeatures)
			for _, e := range model.classifiers {
				if odds := float64(e.Odds(values) + e.trees.Odds(values)); math.IsNaN(odds) || math.IsInf(odds, 0) {
					t.Errorf("the odds are %v", odds)
				}
			}
		}
	})
}
