// Command thickmaps writes a soft edge map like a neural detector's for each of the 200
// train images of BSDS500, as a load for timing the scorer:
//
//	go run ./.ci/thickmaps DATA OUT
//
// The maps are drawn partly from the truth, so their scores mean nothing.
package main

import (
	"log"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

func main() {
	if len(os.Args) != 3 {
		log.Fatal("usage: thickmaps DATA OUT")
	}
	data, out := os.Args[1], os.Args[2]
	for i, sample := range lo.Must(datasets.BSDS500("train").Open(data)).Samples {
		img, truth := lo.Must(sample.Image()), lo.Must(sample.Truth())
		strengths := thickMap(img, truth.Annotations, rand.New(rand.NewPCG(uint64(i), 0)))
		lo.Must0(datasets.WriteBoundaries(filepath.Join(out, sample.ID+".png"), strengths))
	}
}

// thickMap blurs the annotators' boundaries together with the image's own edges,
// and lets smooth noise vary their strength and lay a faint haze between them.
func thickMap(img *raster.RGB, annotations []raster.Annotation, random *rand.Rand) *raster.Map {
	const humanWeight, edgeWeight, blur = 2.5, 5, 2
	lines, noise := edges.CannyStrengths(img, 1.5, 0.7), raster.New[float64](img.W, img.H)
	for i := range lines.Pix {
		lines.Pix[i] *= edgeWeight
		for _, a := range annotations {
			if a.Boundaries.Pix[i] {
				lines.Pix[i] += humanWeight / float64(len(annotations))
			}
		}
		noise.Pix[i] = random.NormFloat64()
	}
	strengths := edges.Blur(lines, blur)
	for i, n := range edges.Blur(noise, 2*blur).Pix {
		drive := (strengths.Pix[i] + 0.01) * 2.5 * math.Exp(6*n)
		strengths.Pix[i] = 1 - math.Exp(-drive)
	}
	return strengths
}
