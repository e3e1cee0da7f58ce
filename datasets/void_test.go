package datasets

import (
	"encoding/json"
	"image"
	"image/color"
	"image/png"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// bands saves a 20×20 PNG of four upright bands, with the palette if one is given.
func bands(t *testing.T, values [4]uint8, palette color.Palette, asRGB bool) string {
	t.Helper()
	pix, bounds := draw(20, 20, func(x, _ int) uint8 { return values[x/5] }).Pix, image.Rect(0, 0, 20, 20)
	var img image.Image = &image.Gray{Pix: pix, Stride: 20, Rect: bounds}
	if palette != nil {
		img = &image.Paletted{Pix: pix, Stride: 20, Rect: bounds, Palette: palette}
	}
	if asRGB {
		rgb := image.NewRGBA(bounds)
		for i := range pix {
			rgb.Set(i%20, i/20, img.At(i%20, i/20))
		}
		img = rgb
	}
	var data strings.Builder
	must(0, png.Encode(&data, img))
	return file(t, "a.png", data.String())
}

func TestVoidAndPalettes(t *testing.T) {
	var pascal, repeats color.Palette
	for index := range 256 {
		var c raster.Color
		for bits, shift := index, 7; bits > 0; bits, shift = bits>>3, shift-1 {
			for channel := range c {
				c[channel] |= uint8(bits>>channel&1) << shift
			}
		}
		pascal = append(pascal, color.NRGBA{c[0], c[1], c[2], 255})
		repeats = append(repeats, color.NRGBA{200, 0, uint8(index % 2), uint8(index)})
	}
	if person, void := pascal[15], pascal[255]; person != (color.NRGBA{192, 128, 128, 255}) ||
		void != (color.NRGBA{224, 224, 192, 255}) {
		t.Fatalf("PASCAL's person is %v, and its void %v", person, void)
	}
	const void = raster.Void
	values, labels := [4]uint8{0, 255, 15, 8}, TruthFormat{Kind: Labels}
	for name, c := range map[string]struct {
		path   string
		format TruthFormat
		want   [4]int32
		advice string
	}{
		"PASCAL":           {bands(t, values, pascal, false), TruthFormat{}, [4]int32{0, void, 1, 2}, "void-label=-1"},
		"PASCAL as RGB":    {bands(t, values, pascal, true), TruthFormat{}, [4]int32{0, void, 1, 2}, "void-label=-1"},
		"PASCAL, no band":  {bands(t, [4]uint8{0, 0, 15, 15}, pascal, false), TruthFormat{}, [4]int32{0, 0, 1, 1}, ""},
		"PASCAL, declined": {bands(t, values, pascal, false), TruthFormat{Void: Void(-1)}, [4]int32{0, 1, 2, 3}, ""},
		"PASCAL, mistyped": {bands(t, values, pascal, false), TruthFormat{Void: Void(225)}, [4]int32{0, 1, 2, 3},
			"void-label=255"},
		"255 among many":    {bands(t, [4]uint8{0, 255, 254, 253}, pascal, false), labels, [4]int32{0, 1, 2, 3}, ""},
		"grey, undeclared":  {bands(t, values, nil, false), labels, [4]int32{0, 1, 2, 3}, "void-label=255"},
		"greys for the eye": {bands(t, [4]uint8{0, 255, 85, 170}, nil, false), labels, [4]int32{0, 1, 2, 3}, ""},
		"grey, declared":    {bands(t, values, nil, false), TruthFormat{Void: Void(255)}, [4]int32{0, void, 1, 2}, ""},
		"zero, declared":    {bands(t, values, pascal, false), TruthFormat{Void: Void(0)}, [4]int32{void, 0, 1, 2}, ""},
		"colour, declared": {bands(t, values, pascal, true), TruthFormat{Void: Void(0xc08080)},
			[4]int32{0, 1, void, 2}, ""},
		"repeated colours": {bands(t, [4]uint8{2, 4, 6, 7}, repeats, false), labels, [4]int32{0, 1, 2, 3}, ""},
	} {
		got := must(ReadTruth(c.format, c.path))
		want := draw(20, 20, func(x, _ int) int32 { return c.want[x/5] })
		if !slices.Equal(got.Annotations[0].Regions.Pix, want.Pix) || named(got.Advice...) != c.advice {
			t.Errorf("%s: got %v and %q", name, got.Annotations[0].Regions.Pix[:20], got.Warnings)
		}
	}
	got := must(PredictionFormat{Kind: Labels}.Read(bands(t, [4]uint8{2, 4, 6, 7}, repeats, false),
		Truth{W: 20, H: 20}))
	if _, regions := raster.Renumber(got.Labels); regions != 4 {
		t.Errorf("a prediction with repeated colours has %d regions", regions)
	}
}

func TestAVoidLabelAppliesToEveryTruthWithRegions(t *testing.T) {
	format := TruthFormat{Void: Void(1)}
	for _, d := range []Dataset{Camouflage(1), BSDS300("test"), BSDS500("val")} {
		dir := tree(t, union(bsds300Files("1"), bsds500Files("1")))
		plain, declared := must(d.Open(dir)).Samples[0], must(d.WithTruthFormat(format).Open(dir)).Samples[0]
		if !slices.Contains(must(declared.Truth()).Annotations[0].Regions.Pix, raster.Void) ||
			must(plain.TruthDigest()) == must(declared.TruthDigest()) {
			t.Errorf("%s: its truth, or its digest, ignores the void label", d)
		}
	}
	mask := must(ReadTruth(format, file(t, "a.pgm", pgm(stripe[uint8](1, 1, 0)))))
	wantText(t, spelled(mask.Advice...), "--void-label has no effect")
}

func TestTruthFormatAsJSON(t *testing.T) {
	for want, format := range map[string]TruthFormat{`{}`: {},
		`{"void_label":0,"crop":"nyud"}`: {Void: Void(0), Crop: NYUD}} {
		var back TruthFormat
		got := must(json.Marshal(format))
		if err := json.Unmarshal(got, &back); err != nil || string(got) != want || back != format {
			t.Errorf("%+v is %s, and comes back as %+v (%v)", format, got, back, err)
		}
	}
}

func TestALossyFileIsNeverTruth(t *testing.T) {
	for _, kind := range []Kind{"", Boundaries, Labels, Classes} {
		_, err := ReadTruth(TruthFormat{Kind: kind}, "testdata/images/grey.jpg")
		wantError(t, err, "lossy", "PNG")
	}
}

func TestAVoidPatchDoesNotHideThatTruthIsLines(t *testing.T) {
	for width, wantWarning := range map[int]bool{0: false, 1: true, 6: false} {
		path := file(t, "a.pgm", pgm(func(x, y int) uint8 {
			if x < 6 {
				return 255
			}
			return stripe[uint8](width, 1, 0)(x, y)
		}))
		for _, kind := range []Kind{"", Labels} {
			got := spelled(must(ReadTruth(TruthFormat{Kind: kind, Void: Void(255)}, path)).Advice...)
			if strings.Contains(got, "a boundary mask cannot have void") != wantWarning {
				t.Errorf("a stripe of width %d, as kind %q: the warnings are %q", width, kind, got)
			}
		}
	}
}
