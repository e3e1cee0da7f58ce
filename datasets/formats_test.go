package datasets

import (
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/array"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// These drawings are those of testdata/formats/generate.py.
const savedW, savedH = 37, 21

func savedLabel(x, y int) int32 { return int32(x/10 + 4*(y/7)) }

func savedLine(x, y int) bool { return x == y+3 || x == 30 || y == 10 && x > 15 || x == 0 && y%3 == 0 }

func savedLines(strength func(x, y int) float64) *raster.Map {
	return draw(savedW, savedH, func(x, y int) float64 {
		if savedLine(x, y) {
			return strength(x, y)
		}
		return 0
	})
}

// eachSaved runs a test on every file in a folder of testdata/formats.
func eachSaved(t *testing.T, folder string, test func(t *testing.T, path string)) {
	t.Helper()
	for _, path := range must(list(filepath.Join("testdata/formats", folder))).files {
		t.Run(filepath.Base(path), func(t *testing.T) { test(t, path) })
	}
}

func readSaved(path string, kind Kind) (Prediction, error) {
	return PredictionFormat{Kind: kind}.Read(path, Truth{W: savedW, H: savedH})
}

func wantSame[T any](t *testing.T, want, got T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("%.600s", diff)
	}
}

func TestLabelsInEveryFormat(t *testing.T) {
	want := draw(savedW, savedH, savedLabel)
	eachSaved(t, "labels", func(t *testing.T, path string) {
		got, err := readSaved(path, Labels)
		wantSame(t, want, got.Labels, err)
	})
}

func TestMasksInEveryFormat(t *testing.T) {
	want := savedLines(func(_, _ int) float64 { return 1 })
	eachSaved(t, "masks", func(t *testing.T, path string) {
		got, err := readSaved(path, "")
		wantSame(t, want, got.Boundaries, err)
	})
}

func TestStrengthsInEveryFormat(t *testing.T) {
	want := savedLines(func(x, y int) float64 { return float64(255-4*x-y) / 255 })
	eachSaved(t, "strengths", func(t *testing.T, path string) {
		got, err := readSaved(path, "")
		wantSame(t, want, got.Boundaries, err)
	})
}

func TestEveryPageOfATIFFIsRead(t *testing.T) {
	var want []*raster.Labels
	for level := range 3 {
		want = append(want, draw(savedW, savedH, func(x, y int) int32 { return savedLabel(x, y) >> level }))
	}
	eachSaved(t, "series", func(t *testing.T, path string) {
		got, err := readSaved(path, Segs)
		wantSame(t, want, got.Levels, err)
		_, err = readSaved(path, "")
		wantError(t, err, "3 ", "maps")
	})
}

func TestPicturesInEveryFormat(t *testing.T) {
	want := draw(savedW, savedH, func(x, y int) raster.Color {
		return raster.Color{uint8(20 * savedLabel(x, y)), uint8(7 * x), uint8(255 - 12*y)}
	})
	eachSaved(t, "pictures", func(t *testing.T, path string) {
		got, err := ReadImage(path)
		wantSame(t, want, got, err)
	})
}

func TestEveryFaxCodeWord(t *testing.T) {
	got, err := ReadImage("testdata/formats/fax/runs.tif")
	if err != nil || !slices.Equal(got.Pix, must(ReadImage("testdata/formats/fax/runs.png")).Pix) {
		t.Errorf("the runs differ: %v", err)
	}
}

func TestRestartMarkersChangeNoPixel(t *testing.T) {
	eachSaved(t, "restarts", func(t *testing.T, path string) {
		sampling, _, _ := strings.Cut(disk.Stem(path), "-")
		got, err := ReadImage(path)
		wantSame(t, must(ReadImage(filepath.Join(filepath.Dir(path), sampling+".jpg"))), got, err)
	})
}

func TestJPEGInTIFFIsCloseToLibtiffs(t *testing.T) {
	eachSaved(t, "lossy", func(t *testing.T, path string) {
		want := must(ReadImage(filepath.Join(path, "../../decoded", disk.Stem(path)+".png")))
		for i, got := range must(ReadImage(path)).Pix {
			for c := range got {
				// The two inverse transforms round differently.
				if d := int(got[c]) - int(want.Pix[i][c]); max(d, -d) > 3 {
					t.Fatalf("pixel %d is %v, want %v", i, got, want.Pix[i])
				}
			}
		}
	})
}

func TestLossyFilesAreNeverLabels(t *testing.T) {
	paths := must(list("testdata/formats/lossy")).files
	for _, path := range append(paths, "testdata/images/lossy.webp", "testdata/images/grey.jpg") {
		img := must(ReadImage(path))
		_, err := PredictionFormat{Kind: Labels}.Read(path, Truth{W: img.W, H: img.H})
		wantError(t, err, "labels", "PNG")
	}
}

func TestValidFilesAreNeverCalledDamaged(t *testing.T) {
	for name, want := range map[string]string{
		"animation.gif": "animation of 3 frames",
		"animation.png": "animation of 3 frames",
		"sizes.tif":     "page 2 differs",
		"lzma.tif":      "not supported (LZMA compression)",
		"complex.tif":   "not supported (complex samples)",
	} {
		_, err := readSaved("testdata/formats/refused/"+name, "")
		wantError(t, err, name, want)
	}
}

// A file may lose bytes that do not matter, but never gives other labels.
func TestCutFilesAreNotMisread(t *testing.T) {
	for _, name := range []string{"series/imagej.tif", "series/opencv-colours.tif", "series/imagej-one-directory.tif"} {
		whole := fixture("formats/" + name)
		want := must(readSaved("testdata/formats/"+name, Segs))
		for size := 0; size < len(whole); size += 23 {
			got, err := readSaved(file(t, "cut.tif", whole[:size]), Segs)
			if err == nil && !cmp.Equal(want.Levels, got.Levels) {
				t.Errorf("the first %d bytes of %s give %d maps that differ", size, name, len(got.Levels))
			}
		}
	}
}

func TestFewBitsGetAWarningAndItsCure(t *testing.T) {
	sample := must(Images(file(t, "a.pgm", "P2 3 1 65535 400 2048 4095")))[0]
	for _, c := range []struct {
		format ImageFormat
		want   [3]uint8
		advice []advice.Option
	}{
		{ImageFormat{}, [3]uint8{2, 8, 16}, []advice.Option{advice.Set("bit-depth", "12"), option.Stretch}},
		{ImageFormat{BitDepth: 12}, [3]uint8{25, 128, 255}, nil},
		{ImageFormat{BitDepth: 16}, [3]uint8{2, 8, 16}, nil},
		{ImageFormat{Stretch: true}, [3]uint8{0, 114, 255}, nil},
	} {
		img, warnings, err := sample.ImageAs(c.format)
		wantSame(t, c.want, [3]uint8{img.Pix[0][0], img.Pix[1][0], img.Pix[2][0]}, err)
		var named []advice.Option
		for _, warning := range warnings {
			named = append(named, warning.Options...)
		}
		wantSame(t, c.advice, named, nil)
	}
	_, _, err := sample.ImageAs(ImageFormat{BitDepth: 10})
	wantError(t, err, "a.pgm", "reach 4095", "bit-depth", "12")
	wantError(t, ImageFormat{BitDepth: 17}.Validate(), "1 to 16")
	wantError(t, ImageFormat{BitDepth: 12, Stretch: true}.Validate(), "use one")
}

func TestPicturesSayWhatWasDoneToThem(t *testing.T) {
	for name, want := range map[string]string{
		"labels/opencv-int16.tif": "stretched", "series/imagej.tif": "only the first",
	} {
		_, warnings, err := must(Images("testdata/formats/" + name))[0].ImageAs(ImageFormat{})
		if err != nil || len(warnings) != 1 {
			t.Fatal(name, warnings, err)
		}
		wantText(t, warnings[0].Text, want)
	}
	want := draw(savedW, savedH, func(x, y int) raster.Color {
		v := uint8((savedLabel(x, y)*255 + 5) / 11)
		return raster.Color{v, v, v}
	})
	got, err := ReadImage("testdata/formats/labels/opencv-int16.tif")
	wantSame(t, want, got, err)
}

func TestSkippedPicturesAreNamed(t *testing.T) {
	dir := tree(t, map[string]string{"a.jfif": "", "b.HEIC": "", "c.dng": "", "d.txt": ""})
	samples, skipped, err := FindImages(dir)
	if err != nil || len(samples) != 1 || len(skipped) != 1 {
		t.Fatal(samples, skipped, err)
	}
	wantText(t, skipped[0].Text, "skipped b.HEIC, c.dng,", "PNG")
	_, err = Images(tree(t, map[string]string{"b.avif": ""}))
	wantError(t, err, "no image", "b.avif", "PNG")
}

// A toy file is a digit for each pixel of a square.
func decodeToy(data []byte, _ int) ([]array.Value, error) {
	var values []float64
	for _, digit := range data {
		values = append(values, float64(digit-'0'))
	}
	side := int(math.Sqrt(float64(len(values))))
	square := array.FromValues(array.Type{Class: array.Signed, Size: 8}, values, side, side)
	return []array.Value{{Array: square}}, nil
}

func TestAFormatIsOneEntryOfTheTable(t *testing.T) {
	dir := tree(t, map[string]string{"truth/a.toy": "112112333", "pred/a.TOY": "445445666", "ids": "a.toy"})
	truthDir, predDir := filepath.Join(dir, "truth"), filepath.Join(dir, "pred")
	_, err := Predictions(predDir, "")
	wantError(t, err, "holds no prediction")

	builtIn := mapfile.Formats
	t.Cleanup(func() { mapfile.Formats = builtIn })
	mapfile.Formats = append(slices.Clone(builtIn),
		mapfile.Format{Class: mapfile.Data, Extensions: []string{".toy"}, Arrays: decodeToy})

	set := must(Folder("", truthDir).WithTruthFormat(TruthFormat{Kind: Labels}).Open(""))
	chosen := must(set.Select(must(ReadIDs(filepath.Join(dir, "ids")))))
	truth := must(chosen[0].Truth())
	prediction := must(PredictionFormat{Kind: Labels}.Read(must(set.Pair(chosen, predDir, "")).Files["a"], truth))
	want := []int32{0, 0, 1, 0, 0, 1, 2, 2, 2}
	if !slices.Equal(truth.Annotations[0].Regions.Pix, want) || !slices.Equal(prediction.Labels.Pix, want) {
		t.Errorf("the truth is %v, and the prediction %v", truth.Annotations[0].Regions, prediction.Labels)
	}
	_, err = Predictions(t.TempDir(), "")
	wantError(t, err, ".toy")
	_, err = Folder("", t.TempDir()).Open("")
	wantError(t, err, ".toy")
}

func TestAnImageFormatIsOneEntryOfTheTable(t *testing.T) {
	builtIn := mapfile.Formats
	t.Cleanup(func() { mapfile.Formats = builtIn })
	// This toy is a PGM behind a mark. It takes an extension that was not read before.
	mapfile.Formats = slices.Insert(slices.Clone(builtIn), 0, mapfile.Format{
		Class: mapfile.Image, Extensions: []string{".qoi"}, Name: "Toy", Magic: []string{"toy"},
		Header: func(data []byte) (imagefile.Frame, error) { return imagefile.Netpbm(data[len("toy"):]) },
	})
	samples, skipped, err := FindImages(tree(t, map[string]string{"a.qoi": "toyP2 1 1 255 7"}))
	if err != nil || len(skipped) > 0 || must(samples[0].Image()).Pix[0][0] != 7 {
		t.Errorf("got %v, %v and %v", samples, skipped, err)
	}
	_, err = ReadImage(file(t, "a.png", "RIFF....WAVEfmt "))
	wantError(t, err, "not a Toy, JPEG, PNG, BMP, TIFF, GIF, WebP or PBM/PGM/PPM image")
	_, err = Images(t.TempDir())
	wantError(t, err, ".qoi .jpg")
}
