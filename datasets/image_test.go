package datasets

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Pillow saved one picture of four quadrants in every format and orientation.
func TestEveryFormatGivesTheSameUprightPicture(t *testing.T) {
	colors := []raster.Color{{200, 40, 40}, {40, 180, 60}, {30, 60, 210}, {240, 230, 90}}
	greys := []raster.Color{{88, 88, 88}, {124, 124, 124}, {68, 68, 68}, {217, 217, 217}}
	for _, path := range must(list("testdata/images")).files {
		t.Run(filepath.Base(path), func(t *testing.T) {
			want, tolerance := colors, 0
			if disk.Stem(path) == "grey" {
				want = greys
			}
			if disk.Extension(path) == ".jpg" || disk.Stem(path) == "lossy" {
				tolerance = 3
			}
			img := must(ReadImage(path))
			if img.W != 32 || img.H != 16 {
				t.Fatalf("size = %d×%d, want 32×16", img.W, img.H)
			}
			for i, want := range want {
				got := img.At(8+16*(i%2), 3+9*(i/2))
				for c := range got {
					if d := int(got[c]) - int(want[c]); max(d, -d) > tolerance {
						t.Fatalf("quadrant %d = %v, want %v", i, got, want)
					}
				}
			}
		})
	}
}

func TestAlphaLiesOverWhiteAnd16BitsRound(t *testing.T) {
	img := image.NewNRGBA64(image.Rect(0, 0, 3, 1))
	img.SetNRGBA64(0, 0, color.NRGBA64{R: 128, G: 129, B: 0xff00, A: 0xffff})
	img.SetNRGBA64(1, 0, color.NRGBA64{R: 0x1234})
	img.SetNRGBA64(2, 0, color.NRGBA64{G: 0xffff, A: 0x3333})
	var data bytes.Buffer
	if err := png.Encode(&data, img); err != nil {
		t.Fatal(err)
	}
	got := must(ReadImage(file(t, "misnamed.jpg", data.String())))
	if diff := cmp.Diff([]raster.Color{{0, 1, 254}, {255, 255, 255}, {204, 255, 204}}, got.Pix); diff != "" {
		t.Error(diff)
	}
}

func TestNetpbm(t *testing.T) {
	for content, want := range map[string][]uint8{
		"P1\n# a comment\n3 1\n101":               {0, 255, 0},
		"P4 3 2\n\xa0\x40":                        {0, 255, 0, 255, 0, 255},
		"P2\r\n3 1\r\n15\r\n0 5 15":               {0, 85, 255},
		"P5 3 1 255\n\n #":                        {10, 32, 35},
		"P5 2 1 1023\n\x03\xff\x02\x00":           {255, 128},
		"P3 1 1 255 7 8 9\n":                      {7},
		"P6 1 1 65535\n\x07\x07\x08\x08\x09\x09 ": {7},
	} {
		var reds []uint8
		for _, c := range must(ReadImage(file(t, "a.pnm", content))).Pix {
			reds = append(reds, c[0])
		}
		if !slices.Equal(reds, want) {
			t.Errorf("%q gives %v, want %v", content, reds, want)
		}
	}
}

func TestBadImagesAreNamedAndExplained(t *testing.T) {
	for content, want := range map[string]string{
		"":                                    "empty",
		"<html>":                              "not a JPEG",
		"version https://git-lfs.github.com/": "git lfs pull",
		fixture("images/baseline.jpg")[:300]:  "truncated",
		fixture("images/rgb.png")[:60]:        "truncated",
		"P5 20000 20000 255\n":                "limit of 250 megapixels",
		"RIFF....WEBPANIM\x02\x00\x00\x00..":  "animated",
		"RIFF....AVI LIST":                    "not a JPEG",
		"P5 0 4 255\n":                        "no pixels",
		"P5 2 2 255\nabc":                     "truncated",
		"P2 1 1 7 8":                          "above the stated 7",
	} {
		_, err := ReadImage(file(t, "bad.png", content))
		wantError(t, err, "bad.png", want)
	}
}

func TestImagesListsFoldersAndRefusesClashes(t *testing.T) {
	dir := tree(t,
		map[string]string{"a.JPG": "", "b.c.png": "", "._a.JPG": "", "Thumbs.db": "", "notes.txt": "", "sub/A.png": ""})
	if got := ids(&Set{Samples: must(Images(dir, filepath.Join(dir, "a.JPG")))}); got != "a b.c" {
		t.Errorf("ids = %q", got)
	}
	_, err := Images(dir, filepath.Join(dir, "sub"))
	wantError(t, err, "a.JPG", "A.png", "rename")
	_, err = Images(t.TempDir())
	wantError(t, err, "holds no image")
}

func TestWhatIsWrittenReadsBackUntold(t *testing.T) {
	dir := t.TempDir()
	read := func(path string, w, h int) raster.Segmentation {
		t.Helper()
		s, _, err := ReadPrediction(path, w, h, PredictionFormat{})
		if err != nil {
			t.Fatal(err)
		}
		return s
	}
	base := filepath.Join(dir, "labels", "a")
	for _, c := range []struct {
		h         int
		ext, gone string
	}{{256, ".png", ".npy"}, {257, ".npy", ".png"}, {3, ".png", ".npy"}} {
		labels := draw(256, c.h, func(x, y int) int32 { return int32(256*y + x) })
		if path := must(WriteLabels(base, labels)); path != base+c.ext || disk.IsFile(base+c.gone) {
			t.Errorf("%d labels went to %s, or left %s", len(labels.Pix), path, c.gone)
		}
		if got := read(base+c.ext, 256, c.h).Labels; !slices.Equal(got.Pix, labels.Pix) {
			t.Errorf("%d labels changed", len(labels.Pix))
		}
	}
	if img := must(png.Decode(bytes.NewReader(must(os.ReadFile(base + ".png"))))); img.(*image.Gray16).Gray16At(2,
		1).Y != 258 {
		t.Error("the PNG does not hold the labels themselves")
	}

	strengths := draw(7, 5, func(x, y int) float64 { return float64(x*y*10) / 255 })
	ucm2 := draw(7, 5, func(x, y int) float64 { return float64(x+y) / 11 })
	if err := WriteBoundaries(filepath.Join(dir, "b.png"), strengths); err != nil {
		t.Fatal(err)
	}
	if err := WriteHierarchy(filepath.Join(dir, "u.mat"), ucm2); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(strengths, read(filepath.Join(dir, "b.png"), 7, 5).Boundaries) +
		cmp.Diff(ucm2, read(filepath.Join(dir, "u.mat"), 3, 2).Hierarchy); diff != "" {
		t.Error(diff)
	}
	strengths.Pix[0] = 2
	wantError(t, WriteBoundaries(filepath.Join(dir, "b.png"), strengths), "0..1")
}
