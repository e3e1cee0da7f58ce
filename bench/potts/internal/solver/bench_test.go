package solver

import (
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster/unionfind"
)

// BenchmarkAgainstPlain solves one BSDS image at γ = 0.01, V̄ = 15, Λ = 30 with
// the plain solver, which takes minutes, and then with each kernel.
func BenchmarkAgainstPlain(b *testing.B) {
	data := os.Getenv("POTTSBENCH_DATA")
	if data == "" {
		b.Skip("POTTSBENCH_DATA is not set, so there is no real image")
	}
	img, err := datasets.ReadImage(filepath.Join(data, "BSR", "BSDS500", "data", "images", "val", "227092.jpg"))
	if err != nil {
		b.Fatal(err)
	}
	features := NewFeatures(img.W, img.H, 1, 30)
	for i, c := range img.Pix {
		features.Row(0, i/img.W)[i%img.W] = int32(c[0]) | int32(c[1])<<8 | int32(c[2])<<16
	}
	m := NewImage(features, kernel.Weights{Metric: kernel.Color, Gain: 1, Threshold: 3 * 15})

	oracle := newPlain(m, 0.01, unionfind.New(len(img.Pix)))
	start := time.Now()
	oracle.solve(seeded(1).Perm(len(img.Pix)))
	plainTime, plainEnergy := time.Since(start), oracle.energy()

	for _, m.kernels = range kernel.Sets() {
		b.Run(m.kernels.Name, func(b *testing.B) {
			var found Partition
			for b.Loop() {
				if found, err = m.Solve(b.Context(), Options{Gamma: 0.01}, seeded(1)); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(plainTime.Seconds(), "plain-s")
			b.ReportMetric(plainTime.Seconds()*float64(b.N)/b.Elapsed().Seconds(), "times-faster")
			b.ReportMetric(found.Energy/plainEnergy, "energy/plain")
		})
	}
}
