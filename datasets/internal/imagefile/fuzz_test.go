package imagefile_test

import (
	"bytes"
	"slices"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/internal/fuzzseed"
	"github.com/pottsbench/pottsbench/datasets/internal/imagefile"
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
)

// FuzzDecode covers the parsers written here: Netpbm, EXIF, TIFF, and what is
// added to the decoders of the other formats.
func FuzzDecode(f *testing.F) {
	f.Add([]byte("P2 2 1 9 # comment\n 0 9"))
	f.Add([]byte("P4 3 2\n\xa0\x40"))
	fuzzseed.Add(f, "images/exif-6.*", "images/palette.*", "formats/labels/*", "formats/series/*", "formats/pictures/*",
		"formats/masks/b*", "formats/refused/*", "formats/strengths/*")
	f.Fuzz(func(t *testing.T, data []byte) {
		startsWith := func(magic string) bool { return bytes.HasPrefix(data, []byte(magic)) }
		for _, format := range mapfile.Formats {
			if slices.ContainsFunc(format.Magic, startsWith) {
				decode(t, data, format)
			}
		}
	})
}

func decode(t *testing.T, data []byte, format mapfile.Format) {
	const maxPixels = 10_000
	file, err := imagefile.Open(data, format.Name, format.Header, maxPixels)
	if err != nil || file.Cost() > 100*maxPixels {
		return
	}
	file.MarkedAsLabels()
	if a, _ := file.Array(1<<20, false); a != nil && a.Len()%(file.W*file.H) != 0 {
		t.Errorf("%v has %d values", a, a.Len())
	}
	if s, err := file.Samples(); err == nil && (s.W != file.W || len(s.Pix) != file.W*file.H) {
		t.Errorf("%d samples, for %d×%d", len(s.Pix), file.W, file.H)
	}
	picture, err := file.Picture()
	if err != nil {
		return
	}
	if img := picture.RGB(0, picture.Full); img.W != file.W || len(img.Pix) != file.W*file.H {
		t.Errorf("%d pixels, for %d×%d", len(img.Pix), file.W, file.H)
	}
}
