package imagefile

import (
	"os"
	"path/filepath"
	"testing"
)

// FuzzDecode covers the parsers written here: Netpbm, EXIF and numeric TIFF.
func FuzzDecode(f *testing.F) {
	f.Add([]byte("P2 2 1 9 # comment\n 0 9"))
	f.Add([]byte("P4 3 2\n\xa0\x40"))
	for _, pattern := range []string{"images/exif-6.*", "arrays/*.tif"} {
		paths, _ := filepath.Glob("../../testdata/" + pattern)
		for _, path := range paths {
			data, err := os.ReadFile(path)
			if err != nil {
				f.Fatal(err)
			}
			f.Add(data)
		}
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		const maxPixels = 10_000
		if a, _ := NumericTIFF(data, maxPixels); a != nil && len(a.Values()) != a.Shape[0]*a.Shape[1] {
			t.Errorf("%v has %d values", a, len(a.Values()))
		}
		file, err := Open(data, maxPixels)
		if err != nil {
			return
		}
		file.MarkedAsLabels()
		if img, err := file.RGB(); err == nil && (img.W != file.W || len(img.Pix) != file.W*file.H) {
			t.Errorf("%d pixels, for %d×%d", len(img.Pix), file.W, file.H)
		}
	})
}
