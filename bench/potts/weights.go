package potts

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel"
	"github.com/pottsbench/pottsbench/bench/potts/internal/solver"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

const (
	// intensitySteps makes colour weights, and a V̄ of two decimals, exact.
	intensitySteps = 300
	// maxIntensityVBar keeps a bond within kernel.MaxBond.
	maxIntensityVBar = 800
	// maxFeatureBytes bounds the memory for one image's features.
	maxFeatureBytes = 4 << 30
)

// features describes each pixel. It does not depend on γ, V̄, ℓ or T.
func (p Params) features(ctx context.Context, img *raster.RGB) (*solver.Features, error) {
	if img.W < 1 || img.H < 1 {
		return nil, fmt.Errorf("the image is %d×%d: it needs at least one pixel", img.W, img.H)
	}
	planes := 1
	if p.Weights == Fourier {
		planes = (len(p.frequencies()) + 1) / 2
	}
	if bytes := 4 * int64(planes) * int64(img.W+p.Cutoff) * int64(img.H+2*p.Cutoff); bytes > maxFeatureBytes {
		return nil, fmt.Errorf("%s weights for a %d×%d image need %.1f GiB, and the limit is %d: "+
			"shrink the image or the blocks",
			p.Weights, img.W, img.H, float64(bytes)/(1<<30), maxFeatureBytes>>30)
	}
	features := solver.NewFeatures(img.W, img.H, planes, p.Cutoff)
	switch p.Weights {
	case Fourier:
		return features, p.fillAmplitudes(ctx, features, img)
	case Color:
		for y := range img.H {
			row := features.Row(0, y)
			for x, c := range img.Pix[y*img.W:][:img.W] {
				row[x] = int32(c[0]) | int32(c[1])<<8 | int32(c[2])<<16
			}
		}
	default:
		fillBlockSums(features, img, p.side())
	}
	return features, nil
}

// side is the side of the block that describes a pixel.
func (p Params) side() int {
	if p.Weights == Block || p.Weights == Fourier {
		return p.BlockSize
	}
	return 1
}

// channelSum is R+G+B, in the image mirrored at its borders.
func channelSum(img *raster.RGB, x, y int) int32 {
	c := img.At(raster.Mirror(x, img.W), raster.Mirror(y, img.H))
	return int32(c[0]) + int32(c[1]) + int32(c[2])
}

func fillBlockSums(features *solver.Features, img *raster.RGB, side int) {
	columns := make([]int32, img.W+side-1)
	for y := range img.H {
		clear(columns)
		for x := range columns {
			for dy := range side {
				columns[x] += channelSum(img, x-side/2, y+dy-side/2)
			}
		}
		row := features.Row(0, y)
		for x := range row {
			for _, sum := range columns[x : x+side] {
				row[x] += sum
			}
		}
	}
}

// imageModel is the model with these parameters on an image's features. It turns
// them into integer bonds, with steps of those to a unit of V.
func (p Params) imageModel(features *solver.Features) model {
	w := kernel.Weights{Metric: kernel.Difference, Length: p.Length, Unweighted: p.Unweighted}
	steps := float64(intensitySteps)
	gain := steps / float64(3*p.side()*p.side())
	switch p.Weights {
	case Color:
		w.Metric = kernel.Color
	case Fourier:
		w.Metric = kernel.Dot
		steps = kernel.MaxBond / p.maxFourier()
		gain = -steps / (p.amplitudeScale() * p.amplitudeScale())
		if p.FlipSign {
			gain = -gain
		}
	}
	w.Gain, w.Threshold = float32(gain), int32(math.Round(p.VBar*steps))
	return newImageModel(features, w, steps)
}

func newImageModel(features *solver.Features, weights kernel.Weights, steps float64) model {
	if weights.Unweighted {
		steps = kernel.SignBond
	}
	return model{solver.NewImage(features, weights).Solve, steps}
}

// frequency is a wave vector. A real block has the same amplitude at its mirror
// image, so one of each pair is kept, times √2: dot products stay the same.
type frequency struct {
	k, l   int
	factor float64
}

func (p Params) frequencies() []frequency {
	var kept []frequency
	n := p.BlockSize
	for k := 0; k <= n/2; k++ {
		for l := range n {
			own, mirror := k*n+l, (n-k)%n*n+(n-l)%n
			switch {
			case own < mirror:
				kept = append(kept, frequency{k, l, math.Sqrt2})
			case own == mirror && (own != 0 || p.PrintedFourier):
				kept = append(kept, frequency{k, l, 1})
			}
		}
	}
	return kept
}

// maxAmplitude bounds the length of a block's vector of amplitudes. By
// Parseval's theorem that is the block's standard deviation or, in the printed
// form, at most its area times its greatest intensity.
func (p Params) maxAmplitude() float64 {
	if p.PrintedFourier {
		return 256 * float64(p.BlockSize*p.BlockSize)
	}
	return 128
}

func (p Params) maxFourier() float64 { return p.maxAmplitude() * p.maxAmplitude() }

// amplitudeScale fits an amplitude into 15 bits, and a dot product into 31.
func (p Params) amplitudeScale() float64 { return (1 << 15) / p.maxAmplitude() }

// fillAmplitudes stores |F(k, l)| for the block around each pixel, two to a plane:
//
//	F(k, l) = Σ f(a, b) exp(-2πi (ka + lb)/L) / L²    for (k, l) ≠ (0, 0)
//
// The printed form keeps (0, 0), subtracts f(0, 0), and does not divide.
func (p Params) fillAmplitudes(ctx context.Context, features *solver.Features, img *raster.RGB) error {
	const band = 64
	return pool.Each(ctx, (img.W+band-1)/band, func(_ context.Context, i int) error {
		for x := i * band; x < min((i+1)*band, img.W); x++ {
			p.fillColumn(features, img, x)
		}
		return nil
	})
}

// fillColumn transforms each row of the column's blocks once, for all the
// blocks that share it.
func (p Params) fillColumn(features *solver.Features, img *raster.RGB, x int) {
	n, frequencies := p.BlockSize, p.frequencies()
	across, down := fourier.NewFFT(n), fourier.NewCmplxFFT(n)
	intensities, spectrum := make([]float64, n), make([]complex128, n)
	rows := raster.New[complex128](img.H+n-1, n/2+1)
	for y := range rows.W {
		for a := range intensities {
			intensities[a] = float64(channelSum(img, x+a-n/2, y-n/2)) / 3
		}
		for k, c := range across.Coefficients(spectrum[:rows.H], intensities) {
			rows.Set(y, k, c)
		}
	}
	for y := range img.H {
		scale, corner := p.amplitudeScale()/float64(n*n), 0.0
		if p.PrintedFourier {
			scale, corner = p.amplitudeScale(), float64(channelSum(img, x-n/2, y-n/2))/3
		}
		for i, f := range frequencies {
			if i == 0 || f.k != frequencies[i-1].k {
				down.Coefficients(spectrum, rows.Pix[f.k*rows.W+y:][:n])
			}
			re, im := real(spectrum[f.l])-corner, imag(spectrum[f.l])
			amplitude := math.Sqrt(float64(re*re) + float64(im*im))
			features.Row(i/2, y)[x] |= int32(math.Round(amplitude*f.factor*scale)) << (i % 2 * 16)
		}
	}
}
