package datasets

import (
	"encoding/binary"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/look"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// The drawings here are w×h, with a boundary around a box that no turn or flip
// maps onto itself.
func inBox(w, h, x, y int) bool { return x >= w/8 && x < w/2 && y >= h/6 && y < h*3/5 }

func boxTruth(w, h int) Truth {
	regions := draw(w, h, func(x, y int) int32 { return pick[int32](inBox(w, h, x, y), 1, 0) })
	return Truth{W: w, H: h, Annotations: []raster.Annotation{{Regions: regions}}}
}

func pick[T any](condition bool, yes, no T) T {
	if condition {
		return yes
	}
	return no
}

// boxLines is 1 on the box's outline, and 0 elsewhere.
func boxLines(w, h int) *raster.Map {
	outline := edges.FromLabels(boxTruth(w, h).Annotations[0].Regions)
	return draw(w, h, func(x, y int) float64 { return pick(outline.At(x, y), 1.0, 0) })
}

// softBox is a thick map, over a ground that rises in terraces.
func softBox(w, h int) *raster.Map {
	blurred := edges.Blur(boxLines(w, h), 2)
	return draw(w, h, func(x, y int) float64 { return min(4*blurred.At(x, y), 0.9) + 0.03*float64(x)/float64(w) })
}

func mapped(m *raster.Map, f func(v float64) float64) *raster.Map {
	return draw(m.W, m.H, func(x, y int) float64 { return f(m.At(x, y)) })
}

func inverted(m *raster.Map) *raster.Map { return mapped(m, func(v float64) float64 { return 1 - v }) }

func savePNG(t *testing.T, m *raster.Map) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "a.png")
	must(0, WriteBoundaries(path, m))
	return path
}

// saveStack writes the maps as one .npy array of doubles or of bytes, layers first.
func saveStack(t *testing.T, asBytes bool, layers ...*raster.Map) string {
	t.Helper()
	header := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%d, %d, %d), }",
		pick(asBytes, "|u1", "<f8"), len(layers), layers[0].H, layers[0].W)
	data := fmt.Appendf(nil, "\x93NUMPY\x01\x00\x76\x00%-117s\n", header)
	for _, layer := range layers {
		for _, v := range layer.Pix {
			if asBytes {
				data = append(data, uint8(math.Round(255*v)))
			} else {
				data = binary.LittleEndian.AppendUint64(data, math.Float64bits(v))
			}
		}
	}
	return file(t, "a.npy", string(data))
}

// named lists the options that the messages name, each once.
func named(messages ...advice.Message) string {
	var options []string
	for _, m := range messages {
		for _, o := range m.Options {
			options = append(options, strings.TrimSuffix(o.Name+"="+o.Value, "="))
		}
	}
	return strings.Join(slices.Compact(options), " ")
}

func TestEachMapGetsOnlyTheRightAdvice(t *testing.T) {
	const w, h = 120, 90
	soft, thin := softBox(w, h), boxLines(w, h)
	object := draw(w, h, func(x, y int) float64 { return pick(inBox(w, h, x, y), 1.0, 0) })
	crests := edges.Suppression{Radius: 2, Margin: 1.04, NoSmooth: true}
	// A network's saturated output has level crests, which suppression leaves wide.
	blurred := edges.Blur(thin, 2)
	saturated := draw(w, h, func(x, y int) float64 { return min(8*blurred.At(x, y), 1) * (1 - float64(x+y)/400) })
	// This ground is so uneven that only the truth shows which side is the line.
	halfDark := draw(w, h, func(x, y int) float64 { return (1 - soft.At(x, y)) * pick(x > w*5/8, 0.45, 1) })
	for name, c := range map[string]struct {
		m      *raster.Map
		format PredictionFormat
		want   string
	}{
		"thick":              {soft, PredictionFormat{}, "nms"},
		"thick, suppressing": {soft, PredictionFormat{Suppressing: true}, ""},
		"thick above a floor": {mapped(soft,
			func(v float64) float64 { return pick(v > 0.25, v, 0) }), PredictionFormat{}, "nms"},
		"thin":                  {thin, PredictionFormat{}, ""},
		"thin, suppressing":     {thin, PredictionFormat{Suppressing: true}, "nms"},
		"crests":                {crests.Apply(soft), PredictionFormat{}, ""},
		"crests, suppressing":   {crests.Apply(soft), PredictionFormat{Suppressing: true}, "nms"},
		"level crests":          {crests.Apply(saturated), PredictionFormat{}, ""},
		"dark":                  {inverted(soft), PredictionFormat{Suppressing: true}, "invert"},
		"dark, inverted":        {inverted(soft), PredictionFormat{Suppressing: true, Invert: true}, ""},
		"dark on uneven ground": {halfDark, PredictionFormat{Suppressing: true}, "invert"},
		"object":                {object, PredictionFormat{}, "kind=labels"},
		"dark object":           {inverted(object), PredictionFormat{}, "kind=labels"},
		"object as labels":      {inverted(object), PredictionFormat{Kind: Labels}, ""},
		"soft as labels":        {soft, PredictionFormat{Kind: Labels}, "kind=boundaries"},
		"dark lines as labels":  {inverted(thin), PredictionFormat{Kind: Labels}, "kind=boundaries invert"},
	} {
		got := must(c.format.Read(savePNG(t, c.m), boxTruth(w, h)))
		if named(got.Warnings...) != c.want {
			t.Errorf("%s: got %q, want advice on %q", name, got.Warnings, c.want)
		}
	}
}

func TestStacksGetTheAdviceThatWorks(t *testing.T) {
	const w, h = 60, 45
	truth, soft, thin := boxTruth(w, h), softBox(w, h), boxLines(w, h)
	bands := func(width int) *raster.Map {
		return draw(w, h, func(x, _ int) float64 { return float64(x/width) / 255 })
	}
	for name, c := range map[string]struct{ path, want string }{
		"soft maps": {saveStack(t, false, soft, thin), "best-of"},
		"8-bit soft maps": {saveStack(t, true, soft, mapped(soft, func(v float64) float64 { return v / 2 })),
			"best-of"},
		"label maps":   {saveStack(t, true, bands(10), bands(100)), "kind=segs"},
		"class scores": {saveStack(t, false, soft, inverted(soft)), ""},
	} {
		_, err := PredictionFormat{}.Read(c.path, truth)
		if err == nil || named(advice.Explain(err)) != c.want {
			t.Errorf("%s: got %v, want advice on %q", name, err, c.want)
		}
		switch c.want {
		case "best-of":
			got := must(PredictionFormat{BestOf: true, Suppressing: true}.Read(c.path, truth))
			if len(got.Alternatives) != 2 || got.Boundaries != got.Alternatives[0] {
				t.Errorf("%s: %d alternatives", name, len(got.Alternatives))
			}
		case "kind=segs":
			if got := must(PredictionFormat{Kind: Segs}.Read(c.path, truth)); len(got.Levels) != 2 ||
				len(got.Warnings) > 0 {
				t.Errorf("%s: %d levels, and %q", name, len(got.Levels), got.Warnings)
			}
		}
	}
}

func TestTheTruthTellsWhichWayAMapIsTurned(t *testing.T) {
	const w, h = 120, 90
	m := boxLines(w, h)
	for want, at := range map[string]func(x, y int) float64{
		"it is transposed;":       func(x, y int) float64 { return m.At(y, x) },
		"a quarter anticlockwise": func(x, y int) float64 { return m.At(y, h-1-x) },
		"a quarter clockwise":     func(x, y int) float64 { return m.At(w-1-y, x) },
	} {
		_, err := PredictionFormat{}.Read(savePNG(t, draw(h, w, at)), boxTruth(w, h))
		wantError(t, err, want)
	}
}

func TestAHierarchyNeedsNoBorder(t *testing.T) {
	// Two cracks part three columns of pixels.
	cracks := func(x, _ int) float64 { return []float64{0, 0, 0.2, 0, 1, 0, 0}[x] }
	inner := draw(5, 3, func(x, y int) float64 { return cracks(x+1, y+1) })
	got := must(PredictionFormat{}.Read(savePNG(t, inner), Truth{W: 3, H: 2}))
	if diff := cmp.Diff(draw(7, 5, cracks), got.Hierarchy); diff != "" {
		t.Error(diff)
	}
	_, err := PredictionFormat{}.Read(savePNG(t, softBox(119, 89)), boxTruth(60, 45))
	wantError(t, err, "resized")
}

func TestNYUDsCrop(t *testing.T) {
	whole := boxLines(640, 480)
	cut := draw(560, 425, func(x, y int) float64 { return whole.At(x+40, y+45) })
	wholeFile, cutFile := savePNG(t, whole), savePNG(t, cut)
	for _, c := range []struct{ prediction, truth string }{{wholeFile, cutFile}, {cutFile, wholeFile},
		{wholeFile, wholeFile}} {
		if c.prediction != c.truth {
			_, err := PredictionFormat{}.Read(c.prediction, must(ReadTruth(TruthFormat{}, c.truth)))
			wantError(t, err, "46..470", "41..600", "--crop nyud")
		}
		truth := must(ReadTruth(TruthFormat{Crop: NYUD}, c.truth))
		got := must(PredictionFormat{}.Read(c.prediction, truth))
		if !slices.Equal(got.Boundaries.Pix, cut.Pix) ||
			!slices.Equal(truth.Annotations[0].Boundaries.Pix, look.AtLeast(cut, 1).Pix) {
			t.Errorf("%+v: the crop is misplaced", c)
		}
	}

	_, err := PredictionFormat{}.Read(wholeFile, boxTruth(560, 425))
	wantError(t, err, "resized")
	_, err = ReadTruth(TruthFormat{Crop: NYUD}, savePNG(t, boxLines(60, 45)))
	wantError(t, err, "640×480")

	d := Folder(filepath.Dir(wholeFile), filepath.Dir(cutFile))
	plain, withCrop := must(d.Open("")).Samples[0], must(d.WithTruthFormat(TruthFormat{Crop: NYUD}).Open("")).Samples[0]
	_, err = plain.Truth()
	wantError(t, err, "--crop nyud")
	if img := must(withCrop.Image()); img.W != must(withCrop.Truth()).W ||
		must(plain.ImageDigest()) == must(withCrop.ImageDigest()) {
		t.Error("the image, or its digest, ignores the crop")
	}
}

func TestKeysCoverWhatDecidesTheReading(t *testing.T) {
	content := pgm(stripe[uint8](4, 0, 128))
	sample := func(name string, format TruthFormat) Sample {
		return must(Folder("", file(t, name, content)).WithTruthFormat(format).Open("")).Samples[0]
	}
	plain, asMSRC := sample("a.png", TruthFormat{}), sample("1_1_s_GT.png", TruthFormat{})
	if released := textDigest("\n\n" + textDigest(content)); must(plain.TruthDigest()) != released ||
		must(asMSRC.TruthDigest()) != released {
		t.Error("a stored digest has changed")
	}
	keys := []string{
		must(plain.TruthKey()), must(asMSRC.TruthKey()), must(sample("a.png", TruthFormat{Void: Void(0)}).TruthKey()),
		must(sample("a.png", TruthFormat{Void: Void(1)}).TruthKey()),
		must(sample("a.png", TruthFormat{Crop: NYUD}).TruthKey()),
		must(PredictionFormat{}.FileKey(file(t, "a.png", content))),
		must(PredictionFormat{}.FileKey(file(t, "a.csv", content))),
		must(PredictionFormat{Suppressing: true}.FileKey(file(t, "a.png", content))),
	}
	if len(slices.Compact(slices.Sorted(slices.Values(keys)))) != len(keys) {
		t.Errorf("keys repeat: %q", keys)
	}
}

func TestReadPredictionKeepsItsWarningForThickMaps(t *testing.T) {
	_, warnings, err := ReadPrediction(savePNG(t, softBox(60, 45)), 60, 45, PredictionFormat{})
	if err != nil || !slices.Equal(warnings, []string{Unsuppressed}) {
		t.Errorf("got %q, %v", warnings, err)
	}
}

func TestRealMapsAreToldApart(t *testing.T) {
	reference := os.Getenv("POTTSBENCH_REFERENCE")
	if reference == "" {
		t.Skip("set POTTSBENCH_REFERENCE to test on real maps")
	}
	set := must(BSDS500("val").Open(realData(t)))
	for _, sample := range must(set.Select([]string{"101085", "42049"})) {
		truth := must(sample.Truth())
		thick := must(PredictionFormat{}.Read(filepath.Join(reference, "nms", "thick", sample.ID+".png"),
			truth)).Boundaries
		regions := truth.Annotations[0].Regions
		for name, c := range map[string]struct {
			m    *raster.Map
			want string
		}{
			"thick":         {thick, "nms"},
			"above a floor": {mapped(thick, func(v float64) float64 { return pick(v > 0.25, v, 0) }), "nms"},
			"binary":        {mapped(thick, func(v float64) float64 { return pick(v > 0.2, 1.0, 0) }), "nms"},
			"dark":          {inverted(thick), "invert"},
			"suppressed":    {edges.Suppression{Margin: 1.04, NoSmooth: true}.Apply(thick), ""},
			"labels": {draw(truth.W, truth.H,
				func(x, y int) float64 { return float64(regions.At(x, y)) / 255 }), "kind=labels"},
		} {
			if got := must(PredictionFormat{}.Read(savePNG(t, c.m), truth)).Warnings; named(got...) != c.want {
				t.Errorf("%s, %s: got %q, want advice on %q", sample.ID, name, got, c.want)
			}
		}
	}
}

func TestNoSizeOrContentMakesADiagnosisPanic(t *testing.T) {
	rapid.Check(t, func(rt *rapid.T) {
		side := rapid.IntRange(1, 4)
		w, h := side.Draw(rt, "w"), side.Draw(rt, "h")
		sizes := [][2]int{{w, h}, {h, w}, {2*w + 1, 2*h + 1}, {2*h + 1, 2*w + 1}, {2*w - 1, 2*h - 1}, {w + 1, h}}
		size := rapid.SampledFrom(sizes).Draw(rt, "size")
		pix := rapid.SliceOfN(rapid.SampledFrom([]byte{0, 1, 200, 255}), size[0]*size[1], size[0]*size[1]).Draw(rt,
			"pix")
		kind := rapid.SampledFrom([]Kind{"", Boundaries, Labels, UCM2, Segs}).Draw(rt, "kind")
		path := file(t, "a.pgm", fmt.Sprintf("P5 %d %d 255\n%s", size[0], size[1], pix))
		got, err := PredictionFormat{Kind: kind}.Read(path, boxTruth(w, h))
		switch {
		case err != nil:
		case got.Hierarchy != nil && (got.Hierarchy.W != 2*w+1 || got.Hierarchy.H != 2*h+1),
			got.Boundaries != nil && (got.Boundaries.W != w || got.Boundaries.H != h):
			rt.Errorf("%+v does not fit %d×%d", got, w, h)
		}
	})
}
