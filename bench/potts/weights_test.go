package potts

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// patches is a noisy image of two colours, striped on the right.
func patches(w, h int) *raster.RGB {
	rng, img := rand.New(rand.NewPCG(1, 2)), raster.New[raster.Color](w, h)
	for i := range img.Pix {
		base := [3]int{40, 90, 60}
		if i%w >= w/2 {
			base = [3]int{100 + i%w%2*90, 60 + i%w%2*90, 150}
		}
		for c := range base {
			img.Pix[i][c] = uint8(base[c] + rng.IntN(30))
		}
	}
	return img
}

func with(change func(*Params)) Params {
	p := Default()
	change(&p)
	return p
}

func segment(t *testing.T, p Params, img *raster.RGB) raster.Segmentation {
	t.Helper()
	seg, err := p.Segment(t.Context(), img)
	if err != nil {
		t.Fatal(err)
	}
	return seg
}

// blockOf is the mean of R, G and B in the block around pixel i.
func blockOf(img *raster.RGB, i, side int) (block []float64) {
	for b := range side {
		for a := range side {
			c := img.At(raster.Mirror(i%img.W+a-side/2, img.W), raster.Mirror(i/img.W+b-side/2, img.H))
			block = append(block, (float64(c[0])+float64(c[1])+float64(c[2]))/3)
		}
	}
	return block
}

// amplitudesOf transforms a block term by term.
func amplitudesOf(block []float64, side int, printed bool) []float64 {
	amplitudes := make([]float64, len(block))
	for wave := range amplitudes {
		var sum complex128
		for at, f := range block {
			turns := float64(wave%side*(at%side)+wave/side*(at/side)) / float64(side)
			sum += cmplx.Rect(f, -2*math.Pi*turns)
		}
		if printed {
			amplitudes[wave] = cmplx.Abs(sum - complex(block[0], 0))
		} else if wave > 0 {
			amplitudes[wave] = cmplx.Abs(sum) / float64(len(block))
		}
	}
	return amplitudes
}

// paperWeights returns V before its decay, by the paper's formulas in floating point.
func paperWeights(p Params, img *raster.RGB) func(i, j int) float64 {
	var blocks, amplitudes [][]float64
	for i := range img.Pix {
		blocks = append(blocks, blockOf(img, i, p.side()))
		amplitudes = append(amplitudes, amplitudesOf(blocks[i], p.side(), p.PrintedFourier))
	}
	return func(i, j int) (v float64) {
		switch p.Weights {
		case Color:
			for c := range 3 {
				v += math.Abs(float64(img.Pix[i][c])-float64(img.Pix[j][c])) / 3
			}
			return v
		case Fourier:
			for k := range amplitudes[i] {
				v += amplitudes[i][k] * amplitudes[j][k]
			}
			if p.FlipSign {
				return v
			}
			return -v
		}
		for k := range blocks[i] {
			v += blocks[i][k] - blocks[j][k]
		}
		return math.Abs(v) / float64(len(blocks[i]))
	}
}

// paperEnergy sums over the pairs within the cutoff. excess is V - V̄.
func paperEnergy(
	labels *raster.Labels, cutoff int, gamma float64, unweighted bool, excess func(i, j int, distance float64) float64,
) (energy float64) {
	for i, label := range labels.Pix {
		for j := range i {
			dx, dy := i%labels.W-j%labels.W, i/labels.W-j/labels.W
			if labels.Pix[j] != label || dx*dx+dy*dy >= cutoff*cutoff {
				continue
			}
			switch e := excess(i, j, math.Hypot(float64(dx), float64(dy))); {
			case unweighted && e < -1e-9:
				energy--
			case unweighted:
				energy += gamma
			case e < 0:
				energy += e
			default:
				energy += gamma * e
			}
		}
	}
	return energy
}

func decay(distance, length float64) float64 {
	if length == 0 {
		return 1
	}
	return math.Exp(-distance / length)
}

func TestEnergyFollowsThePapersFormulas(t *testing.T) {
	const exact, rounded = 1e-9, 1e-3
	img := patches(22, 15)
	for name, c := range map[string]struct {
		change    func(*Params)
		tolerance float64
	}{
		"color":        {func(p *Params) { p.VBar = 15.25 }, exact},
		"unweighted":   {func(p *Params) { p.Unweighted = true }, exact},
		"grey":         {func(p *Params) { p.Weights = Grey }, exact},
		"hot":          {func(p *Params) { p.Temperature = 200 }, exact},
		"moves only":   {func(p *Params) { p.MovesOnly = true }, exact},
		"block":        {func(p *Params) { p.Weights, p.BlockSize = Block, 5 }, rounded},
		"block, decay": {func(p *Params) { p.Weights, p.BlockSize, p.Length = Block, 4, 3 }, rounded},
		"fourier":      {func(p *Params) { p.Weights, p.BlockSize, p.VBar = Fourier, 5, -100 }, rounded},
		"even, decay":  {func(p *Params) { p.Weights, p.BlockSize, p.VBar, p.Length = Fourier, 4, -100, 4 }, rounded},
		"flipped": {func(p *Params) { p.Weights, p.BlockSize, p.VBar, p.FlipSign = Fourier, 3, 300, true },
			rounded},
		"printed": {func(p *Params) { p.Weights, p.BlockSize, p.VBar, p.PrintedFourier = Fourier, 3, -5e5, true },
			rounded},
	} {
		t.Run(name, func(t *testing.T) {
			p := with(func(p *Params) { p.Gamma, p.Cutoff = 0.2, 12; c.change(p) })
			seg, weight := segment(t, p, img), paperWeights(p, img)
			want := paperEnergy(seg.Labels, p.Cutoff, p.Gamma, p.Unweighted, func(i, j int, distance float64) float64 {
				return weight(i, j)*decay(distance, p.Length) - p.VBar
			})
			if want == 0 || math.Abs(seg.Energy/want-1) > c.tolerance {
				t.Errorf("energy %v, want %v", seg.Energy, want)
			}
		})
	}
}

func TestConsensusEnergyFollowsThePapersFormulas(t *testing.T) {
	const w, h = 9, 7
	rng := rand.New(rand.NewPCG(3, 4))
	partitions, sizes := make([]*raster.Labels, 3), make([]map[int32]float64, 3)
	for r := range partitions {
		partitions[r], sizes[r] = raster.New[int32](w, h), map[int32]float64{}
		for i := range w * h {
			partitions[r].Pix[i] = int32((i%w+rng.IntN(3))/2*4 + (i/w+r)/3)
			sizes[r][partitions[r].Pix[i]]++
		}
	}
	for _, c := range []Consensus{{3, 0.3, 0.5, false}, {3, 0.01, 2, false}, {3, 0.5, 0.1, true}} {
		p := with(func(p *Params) { p.Cutoff, p.Length, p.Consensus = 5, 4, c })
		seg, err := p.solveAgreement(t.Context(), partitions)
		if err != nil {
			t.Fatal(err)
		}
		want := paperEnergy(seg.Labels, p.Cutoff, c.Gamma, c.Unweighted, func(i, j int, distance float64) float64 {
			together := 0.0
			for r, partition := range partitions {
				if a, b := partition.Pix[i], partition.Pix[j]; a == b {
					together++
				} else {
					together += decay(distance, p.Length) / (sizes[r][a] * sizes[r][b])
				}
			}
			return c.PBar - together/3
		})
		if want == 0 || math.Abs(seg.Energy/want-1) > 1e-3 {
			t.Errorf("%+v: energy %v, want %v", c, seg.Energy, want)
		}
	}
}
