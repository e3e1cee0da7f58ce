package multiscale

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"testing"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

func digest(results ...raster.Segmentation) string {
	hash := sha256.New()
	for _, seg := range results {
		_ = binary.Write(hash, binary.LittleEndian, seg.Labels.Pix)
		_ = binary.Write(hash, binary.LittleEndian, seg.Hierarchy.Pix)
	}
	return fmt.Sprintf("%.8x", hash.Sum(nil))
}

// Commit dc16b80 gave these digests. Users' baselines rest on the same results.
func TestResultsEqualTheReleases(t *testing.T) {
	for _, c := range []struct {
		w, h, noise int
		change      func(*Params)
		digest      string
	}{
		{241, 161, 10, func(*Params) {}, "b0626fe60e11721a"},
		{97, 131, 0, func(p *Params) { p.Seed, p.Threshold = 5, 0.1 }, "132abc3eaecc3c88"},
		{150, 100, 60, func(p *Params) { p.Replicas, p.MinZoom, p.MaxZoom = 3, 0.25, 3 }, "f4cb3b47200dd527"},
		{120, 90, 20, func(p *Params) {
			p.MinZoom, p.MaxZoom, p.Omit = 1, 1, []string{"step", "clutter"}
		}, "88fffc4a1cecb53d"},
		{400, 300, 20, func(p *Params) { p.MaxPixels, p.Unrefined = 5000, true }, "17f5fe1144a6f191"},
		{400, 300, 20, func(p *Params) { p.MaxPixels = 8000 }, "00aaa3ab2674c469"},
		// The release did not refine. This one shows that all processors do so alike.
		{400, 300, 20, func(p *Params) { p.MaxPixels = 5000 }, "5ee43086e3eefa6a"},
		{300, 3, 30, func(*Params) {}, "12d2a41d8f810fd1"},
		{2, 41, 30, func(*Params) {}, "f88319228f95f4a5"},
	} {
		img, _ := pebbles(c.w, c.h, c.noise, 1)
		p := Default()
		c.change(&p)
		if got := digest(segment(t, p, img)); got != c.digest {
			t.Errorf("%d×%d: digest %s, want %s", c.w, c.h, got, c.digest)
		}
	}
}

func BenchmarkSegment(b *testing.B) {
	img, _ := pebbles(481, 321, 10, 1)
	b.ReportAllocs()
	for b.Loop() {
		if _, err := Default().Segment(pool.WithWorkers(b.Context(), 1), img); err != nil {
			b.Fatal(err)
		}
	}
}
