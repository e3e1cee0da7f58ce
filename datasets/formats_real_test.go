package datasets

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// sharedFile names a file below the folder that an environment variable gives.
func sharedFile(t testing.TB, variable, name string) string {
	t.Helper()
	dir := os.Getenv(variable)
	if dir == "" {
		t.Skipf("set %s to test on its files", variable)
	}
	return filepath.Join(dir, name)
}

func formatCase(t *testing.T, name string) string {
	t.Helper()
	return sharedFile(t, "POTTSBENCH_REFERENCE", "cases/"+name)
}

func onlyFile(dir string) string { return must(list(dir)).files[0] }

func TestReportedFilesReadAsTheirTwins(t *testing.T) {
	for name, kind := range map[string]Kind{
		"palette-repeat": Labels, "palette-trns": Labels, "tiff-int16-opencv": Labels, "tiff-stack": Segs,
		"tiff-fillorder": "", "tiff-g4": "", "tiff-fax": "", "tiff-float-predictor": "",
		"tiff-rgba-opencv": "", "bigtiff": "",
	} {
		t.Run(name, func(t *testing.T) {
			format, size := PredictionFormat{Kind: kind}, Truth{W: 64, H: 48}
			got, err := format.Read(onlyFile(formatCase(t, name+"/pred")), size)
			want := must(format.Read(onlyFile(formatCase(t, name+"/right")), size))
			wantSame(t, want.Segmentation, got.Segmentation, err)
		})
	}
}

func TestReportedTablesOfLabels(t *testing.T) {
	format := PredictionFormat{Kind: Labels}
	truth := must(ReadTruth(TruthFormat{Kind: Labels}, must(list(formatCase(t, "csv-superpixels/truth"))).files...))
	got, err := format.Read(onlyFile(formatCase(t, "csv-superpixels/pred")), truth)
	wantSame(t, must(format.Read(onlyFile(formatCase(t, "csv-superpixels/npy")), truth)).Labels, got.Labels, err)

	truth, err = ReadTruth(TruthFormat{}, formatCase(t, "seg-map/truth/a.seg"))
	if err != nil {
		t.Fatal(err)
	}
	wantSame(t, must(format.Read(formatCase(t, "seg-map/pred/a.png"), truth)).Labels, truth.Annotations[0].Regions, nil)
}

func TestReportedFilesThatAreRefused(t *testing.T) {
	size := Truth{W: 64, H: 48}
	_, err := PredictionFormat{Kind: Labels}.Read(formatCase(t, "webp-lossy/pred/a.webp"), size)
	wantError(t, err, "labels", "PNG")
	_, err = PredictionFormat{}.Read(formatCase(t, "tiff-stack/pred/a.tif"), size)
	wantError(t, err, "segs")
	_, err = PredictionFormat{}.Read(formatCase(t, "seg-wide/pred/a.seg"), size)
	wantError(t, err, "250000000×1", "64×48")
	_, err = ReadTruth(TruthFormat{}, formatCase(t, "claims-huge/truth/a.mat"))
	wantError(t, err, "269 bytes claim")
	_, err = ReadImage(formatCase(t, "claims-huge/img/a.png"))
	wantError(t, err, "69 bytes cannot hold 15800×15800")
}

func TestReportedPictures(t *testing.T) {
	if img := must(ReadImage(formatCase(t, "jpeg-progressive-restart/img/a.jpg"))); len(img.Pix) != 64*48 {
		t.Errorf("the JPEG is %d×%d", img.W, img.H)
	}
	sample := must(Images(formatCase(t, "12bit/img")))[0]
	_, warnings, err := sample.ImageAs(ImageFormat{})
	if err != nil || len(warnings) != 1 || named(warnings...) != "bit-depth=12 stretch" {
		t.Fatal(warnings, err)
	}
	got, _, err := sample.ImageAs(ImageFormat{BitDepth: 12})
	// The twin dropped its low bits, where we round.
	withinOne := cmp.Comparer(func(a, b raster.Color) bool { return max(a[0], b[0])-min(a[0], b[0]) <= 1 })
	if err != nil || !cmp.Equal(must(ReadImage(formatCase(t, "12bit/right/a.png"))), got, withinOne) {
		t.Errorf("at 12 bits the picture differs from its twin: %v", err)
	}
}

func BenchmarkRead(b *testing.B) {
	path := sharedFile(b, "POTTSBENCH_DATA", "BSR/BSDS500/data/groundTruth/val/167062.mat")
	truth := must(ReadTruth(TruthFormat{}, path))
	b.Run("truth", func(b *testing.B) {
		for b.Loop() {
			must(ReadTruth(TruthFormat{}, path))
		}
	})
	for name, path := range map[string]string{
		"ucm2": sharedFile(b, "POTTSBENCH_DATA", "BSR/BSDS500/ucm2/val/167062.mat"),
		"png":  sharedFile(b, "POTTSBENCH_REFERENCE", "forms/same/png-8bit/167062.png"),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(PredictionFormat{}.Read(path, truth))
			}
		})
	}
}
