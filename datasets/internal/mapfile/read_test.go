package mapfile

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

func TestMapsOfClassesAreNotAnnotators(t *testing.T) {
	mask := func(on float64) array.Value {
		return array.Value{Array: array.FromValues(array.Type{Class: array.Float, Size: 8}, []float64{0, on, 0, on}, 2,
			2)}
	}
	regions := array.Value{Name: "Segmentation", Array: mask(1).Array}
	read := func(key string, variables ...array.Value) error {
		return (&truthReader{format: TruthFormat{Key: key}}).addVariables(variables, "a.mat")
	}
	objects := array.Value{Name: "Boundaries", Items: []array.Value{mask(1), mask(1)}}
	instances := array.Value{Name: "GTinst", Items: []array.Value{objects, regions}}
	wantError(t, read("GTinst.Boundaries", instances), "not annotators", "truth-key=GTinst.Segmentation")
	wantError(t, read("", array.Value{Name: "edges", Items: []array.Value{mask(0), mask(1), mask(0)}}),
		"2 of them are empty")
	if err := read("", objects); err != nil {
		t.Error(err)
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got %v, want an error with %q", err, part)
		}
	}
}

// FuzzReadAnyFile takes whole files through the decoders and on to their meaning.
func FuzzReadAnyFile(f *testing.F) {
	for _, dir := range []string{"arrays", "kinds"} {
		paths, err := filepath.Glob("../../testdata/" + dir + "/*")
		if len(paths) == 0 {
			f.Fatalf("there is no sample in %s: %v", dir, err)
		}
		for _, path := range paths {
			data, err := disk.Read(path)
			if err != nil {
				f.Fatal(err)
			}
			f.Add(disk.Extension(path), data, dir == "kinds")
		}
	}
	regions := raster.New[int32](8, 6)
	for _, i := range []int{9, 10, 11, 17, 18, 19} {
		regions.Pix[i] = 1
	}
	box := Truth{W: 8, H: 6, Annotations: []raster.Annotation{{Regions: regions}}}
	f.Add(".pgm", []byte("P2 8 6 9 "+strings.Repeat("0 9 ", 24)), false)
	f.Add(".json", []byte(`[{"size": [6, 8], "counts": [7, 3, 38]}]`), false)
	f.Fuzz(func(t *testing.T, ext string, data []byte, series bool) {
		path := filepath.Join(t.TempDir(), "a"+disk.Extension(filepath.Base(ext)))
		if os.WriteFile(path, data, 0o600) != nil {
			t.Skip("no file can have that name")
		}
		format := PredictionFormat{BestOf: true}
		if series {
			format.Kind = Segs
		}
		if s, err := format.Read(path, box); err == nil && s.Boundaries != nil {
			for _, v := range s.Boundaries.Pix {
				if !(v >= 0 && v <= 1) {
					t.Fatalf("strength %v", v)
				}
			}
		}
		s, err := PredictionFormat{Kind: Masks}.ReadMasks(path, []string{path}, box)
		if err == nil && (len(s.Labels.Pix) != 8*6 || slices.Min(s.Labels.Pix) < 0) {
			t.Fatalf("masks were painted as %v", s.Labels)
		}
		for _, kind := range []Kind{"", Masks} {
			truth := truthReader{Truth: Truth{W: 8, H: 6}, format: TruthFormat{Kind: kind}}
			if err := truth.readAll([]string{path}); err == nil && len(truth.Annotations) == 0 {
				t.Fatal("truth without annotations")
			}
		}
	})
}
