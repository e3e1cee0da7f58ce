package datasets

import (
	"encoding/binary"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pottsbench/pottsbench/datasets/internal/mat"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// cross is the map that NumPy, SciPy and Pillow saved in testdata/arrays.
func cross() *raster.Map {
	return draw(8, 6, func(x, y int) float64 {
		switch {
		case x == 3:
			return 204.0 / 255
		case y == 2:
			return []float64{51, 102, 153, 204, 255, 5, 10, 0}[x] / 255
		case x == 0 && y == 5:
			return 128.0 / 255
		}
		return 0
	})
}

func floats(at func(x, y int) float64) string {
	header := strings.Replace(integers(quadrants)[:128], "<i4", "<f8", 1)
	return string(must(binary.Append([]byte(header), binary.LittleEndian, draw(20, 20, at).Pix)))
}

func TestEveryFormGivesExactlyTheSameStrengths(t *testing.T) {
	for _, path := range must(list("testdata/arrays")).files {
		got, _, err := ReadPrediction(path, 8, 6, PredictionFormat{})
		if diff := cmp.Diff(raster.Segmentation{Boundaries: cross()}, got); err != nil || diff != "" {
			t.Errorf("%s: %v %s", path, err, diff)
		}
	}
}

func TestSeriesAndKeys(t *testing.T) {
	want := raster.Segmentation{Levels: []*raster.Labels{
		draw(8, 6, func(x, y int) int32 { return int32(x/4 + 2*(y/3)) }),
		draw(8, 6, func(x, _ int) int32 { return int32(x / 4) }),
	}}
	for _, c := range []struct {
		path   string
		format PredictionFormat
		want   raster.Segmentation
	}{
		{"testdata/kinds/segs.mat", PredictionFormat{}, want},
		{"testdata/kinds/stack.npy", PredictionFormat{Kind: Segs}, want},
		{"testdata/kinds/two.npz", PredictionFormat{Key: "fused"}, raster.Segmentation{Boundaries: cross()}},
		{"testdata/arrays/struct.mat", PredictionFormat{Key: "out.edges"}, raster.Segmentation{Boundaries: cross()}},
		{file(t, "a.seg", halves("a")), PredictionFormat{}, raster.Segmentation{Labels: want.Levels[1]}},
	} {
		got, _, err := ReadPrediction(c.path, 8, 6, c.format)
		if diff := cmp.Diff(c.want, got); err != nil || diff != "" {
			t.Errorf("%s: %v %s", c.path, err, diff)
		}
	}
}

func TestUnreadablePredictionsNameTheCure(t *testing.T) {
	kinds := func(name string) string { return filepath.Join("testdata", "kinds", name) }
	line := "testdata/arrays/uint8.npy"
	for _, c := range []struct {
		path   string
		w, h   int
		format PredictionFormat
		want   []string
	}{
		{line, 6, 8, PredictionFormat{}, []string{"8×6", "6×8", "transposed"}},
		{line, 9, 7, PredictionFormat{}, []string{"cropped"}},
		{line, 8, 6, PredictionFormat{Kind: UCM2}, []string{"17×13", "--kind boundaries"}},
		{line, 8, 6, PredictionFormat{Scale: 100}, []string{"past --scale 100"}},
		{kinds("two.npz"), 8, 6, PredictionFormat{}, []string{"fused", "side", "--key"}},
		{kinds("two.npz"), 8, 6, PredictionFormat{Key: "x"}, []string{`"x"`, "fused"}},
		{kinds("stack.npy"), 8, 6, PredictionFormat{}, []string{"2 maps", "--kind segs"}},
		{kinds("truth.mat"), 8, 6, PredictionFormat{}, []string{"swapped"}},
		{kinds("complex.mat"), 8, 6, PredictionFormat{}, []string{"complex"}},
		{kinds("pickled.npy"), 8, 6, PredictionFormat{}, []string{"pickled"}},
		{kinds("version4.mat"), 8, 6, PredictionFormat{}, []string{"-v4", "-v7"}},
		{kinds("segs.mat"), 8, 6, PredictionFormat{Invert: true}, []string{"these are labels"}},
		{"testdata/images/rgb.png", 32, 16, PredictionFormat{}, []string{"colour", "--kind labels"}},
		{"testdata/images/grey.jpg", 32, 16, PredictionFormat{Kind: Labels}, []string{"JPEG"}},
		{"testdata/images/rgb.png", 32, 16, PredictionFormat{Key: "x"}, []string{"--key"}},
		{file(t, "a.mat", "# Created by Octave 9\n"), 8, 6, PredictionFormat{}, []string{"Octave", "-v7"}},
		{file(t, "a.mat", "MATLAB 7.3 MAT-file"), 8, 6, PredictionFormat{}, []string{"v7.3", "'-v7'"}},
		{file(t, "a.npy", integers(quadrants)), 20, 20, PredictionFormat{},
			[]string{"--kind labels or --kind boundaries"}},
		{file(t, "a.npy", integers(stripe[int32](9, 1, 0))), 20, 20, PredictionFormat{},
			[]string{"--kind labels or --kind boundaries"}},
		{file(t, "a.npy", floats(stripe(1, math.NaN(), 0))), 20, 20, PredictionFormat{},
			[]string{"20 of its values are NaN"}},
		{file(t, "a.npy", floats(stripe(1, math.Inf(1), 0))), 20, 20, PredictionFormat{Kind: Labels},
			[]string{"infinite"}},
		{file(t, "a.npy", floats(stripe(1, 2.5, -4))), 20, 20, PredictionFormat{}, []string{"-4 to 2.5", "--sigmoid"}},
		{file(t, "a.npy", floats(stripe(1, 2.5, 0))), 20, 20, PredictionFormat{}, []string{"--scale"}},
		{file(t, "a.npy", floats(stripe(1, 2.5, 0))), 20, 20, PredictionFormat{Kind: Labels}, []string{"fractions"}},
		{file(t, "a.mat", string(must(mat.Encode("E", raster.New[float64](3000, 3000))))), 8, 6, PredictionFormat{},
			[]string{"limit of 64 MiB"}},
		{file(t, "a.pgm", "P2 3 1 65535 0 200 0"), 3, 1, PredictionFormat{}, []string{"--scale 255"}},
	} {
		_, _, err := ReadPrediction(c.path, c.w, c.h, c.format)
		wantError(t, err, append(c.want, c.path)...)
	}
}

func TestStrengthsAndTheirWarnings(t *testing.T) {
	for name, c := range map[string]struct {
		file, content string
		format        PredictionFormat
		// on is the strength in column 8.
		on      float64
		warning string
	}{
		"thin":          {"a.pgm", pgm(stripe[uint8](1, 51, 0)), PredictionFormat{}, 0.2, ""},
		"thick":         {"a.pgm", pgm(stripe[uint8](3, 51, 0)), PredictionFormat{}, 0.2, "--nms"},
		"dark on white": {"a.pgm", pgm(stripe[uint8](1, 204, 255)), PredictionFormat{}, 0.8, "pass --invert"},
		"inverted back": {"a.pgm", pgm(stripe[uint8](1, 204, 255)), PredictionFormat{Invert: true}, 0.2, ""},
		"inverted wrong": {"a.pgm", pgm(stripe[uint8](1, 51, 0)), PredictionFormat{Invert: true}, 0.8,
			"after --invert"},
		"0 and 1":         {"a.pgm", pgm(stripe[uint8](1, 1, 0)), PredictionFormat{}, 1, "binary"},
		"faint":           {"a.pgm", pgm(stripe[uint8](1, 3, 0)), PredictionFormat{}, 3.0 / 255, "--scale"},
		"blank":           {"a.pgm", pgm(stripe[uint8](0, 0, 0)), PredictionFormat{}, 0, "blank"},
		"labels as grey":  {"a.pgm", pgm(quadrants), PredictionFormat{}, 1.0 / 255, "--kind labels"},
		"object mask":     {"a.pgm", pgm(stripe[uint8](12, 255, 0)), PredictionFormat{}, 1, "--kind labels"},
		"floats to 255":   {"a.npy", floats(stripe(1, 127.5, 0)), PredictionFormat{}, 0.5, "0..255"},
		"own scale":       {"a.npy", floats(stripe(1, 2.5, 0)), PredictionFormat{Scale: 10}, 0.25, ""},
		"logits":          {"a.npy", floats(stripe(1, 0, -9.0)), PredictionFormat{Sigmoid: true}, 0.5, ""},
		"rounding past 1": {"a.npy", floats(stripe(1, 1.00001, -1e-6)), PredictionFormat{}, 1, ""},
		"binary integers": {"a.npy", integers(stripe[int32](1, 1, 0)), PredictionFormat{}, 1, ""},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := c.format.Read(file(t, c.file, c.content), Truth{W: 20, H: 20})
			if err != nil {
				t.Fatal(err)
			}
			if on := got.Boundaries.At(8, 0); on != c.on {
				t.Errorf("strength = %v, want %v", on, c.on)
			}
			if c.warning == "" && len(got.Warnings) > 0 {
				t.Errorf("needless warnings: %q", got.Warnings)
			}
			wantText(t, spelled(got.Warnings...), c.warning)
		})
	}
}

func TestFormatValidation(t *testing.T) {
	for _, format := range []PredictionFormat{
		{Kind: "edges"}, {Kind: Classes}, {Scale: -1}, {Scale: math.NaN()}, {Scale: 2, Sigmoid: true},
		{Kind: Labels, Invert: true},
	} {
		wantError(t, format.Validate(), "--")
	}
}
