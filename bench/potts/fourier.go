package potts

import (
	"context"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/potts/internal/solver"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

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
