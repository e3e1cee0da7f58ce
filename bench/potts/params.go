// Package potts segments images, and finds communities in graphs, with the
// absolute Potts model of Hu, Ronhovde and Nussinov, "A Replica Inference
// Approach to Unsupervised Multi-Scale Image Segmentation" (arXiv:1106.5793).
//
// Pixels i and j closer than the cutoff Λ have a weight V. If they share a
// community they add to the energy
//
//	V - V̄       where V < V̄
//	γ (V - V̄)   elsewhere
//
// A trial ends in a local minimum of that energy: no move of one pixel and no
// merge of two communities lowers it. The same image and parameters give the
// same labels with any number of workers. docs/method.md lists what we decided
// where the paper is silent.
package potts

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel"
	"github.com/pottsbench/pottsbench/bench/potts/internal/solver"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Weights names the way that two pixels give their weight V.
type Weights string

// The kinds of weight. A pixel's intensity is the mean of its R, G and B.
const (
	// Color is (|ΔR| + |ΔG| + |ΔB|) / 3.
	Color Weights = "color"
	// Grey is the difference of the intensities.
	Grey Weights = "grey"
	// Block is the difference of the mean intensities of two blocks.
	Block Weights = "block"
	// Fourier is minus the dot product of two blocks' Fourier amplitudes, so it
	// needs a negative VBar.
	Fourier Weights = "fourier"
)

// Params is the Potts method. Start from [Default].
type Params struct {
	Weights Weights `json:"weights"`
	// Gamma is the resolution γ: the higher, the smaller the communities.
	Gamma float64 `json:"gamma"`
	// VBar is the background V̄, below which a weight attracts.
	VBar float64 `json:"vbar"`
	// Cutoff is Λ, in pixels. Pairs at this distance or beyond add nothing.
	Cutoff int `json:"cutoff"`
	// Unweighted adds -1 for V < V̄ and γ otherwise.
	Unweighted bool `json:"unweighted,omitempty"`

	// BlockSize is the side of a block, for Block and Fourier weights.
	BlockSize int `json:"block_size" param:"block"`
	// Length is ℓ: V is multiplied by exp(-distance/ℓ). 0 stands for infinity.
	Length float64 `json:"length,omitempty"`
	// FlipSign makes Fourier weights positive, as in the paper's Appendix C.
	FlipSign bool `json:"flip_sign,omitempty" param:"flip-sign"`
	// PrintedFourier takes the amplitudes as the paper prints them: with the
	// constant term, and not divided by the block's area.
	PrintedFourier bool `json:"printed_fourier,omitempty" param:"printed-fourier"`

	// Q starts from Q labels at random, and never uses more. With 0, every
	// pixel starts alone.
	Q int `json:"q,omitempty"`
	// MovesOnly is the paper's four steps to the letter: no merges, and no
	// coarse start.
	MovesOnly bool `json:"moves_only,omitempty" param:"moves-only"`
	// Trials is the number of independent runs, of which the lowest energy wins.
	Trials int    `json:"trials"`
	Seed   uint64 `json:"seed"`

	// Temperature, if above 0, follows each trial's descent with Sweeps
	// heat-bath sweeps. Anneal cools to 0 over those, and descends again.
	Temperature float64 `json:"temperature,omitempty"`
	Sweeps      int     `json:"sweeps"`
	Anneal      bool    `json:"anneal,omitempty"`
	// HeatMerges follows each heat-bath sweep with every merge of communities
	// that lowers the energy. The result is then no sample of Boltzmann's law.
	HeatMerges bool `json:"heat_merges,omitempty" param:"heat-merges"`

	// Consensus, if its Replicas is above 0, segments again with weights that
	// come from the replicas' agreement.
	Consensus Consensus `json:"consensus,omitzero"`
}

// Default is the paper's most used setting, with one trial.
func Default() Params {
	return Params{Weights: Color, Gamma: 0.01, VBar: 15, Cutoff: 30, BlockSize: 9, Trials: 1, Seed: 1, Sweeps: 10}
}

const (
	maxBlockSize = 31
	maxGamma     = 1e9
	maxQ         = 1 << 16
	maxRuns      = 10_000
)

// Validate names each parameter that is out of range.
func (p Params) Validate() error {
	errs := []error{
		p.validateSolver(),
		within("cutoff", float64(p.Cutoff), 2, kernel.MaxCutoff),
		within("length", p.Length, 0, math.MaxFloat32),
		p.Consensus.validate(),
	}
	switch p.Weights {
	case Color, Grey, Block:
		errs = append(errs, within("vbar", p.VBar, 0, maxIntensityVBar))
		if p.FlipSign || p.PrintedFourier {
			errs = append(errs, fmt.Errorf("the flipped sign and the printed form are for fourier weights, not %s: "+
				"change the weights or drop the option", p.Weights))
		}
		errs = append(errs, within("block size", float64(p.side()), 1, maxBlockSize))
	case Fourier:
		low, high := -p.maxFourier(), 0.0
		if p.FlipSign {
			low, high = 0, -low
		}
		if err := within("vbar", p.VBar, low, high); err != nil {
			errs = append(errs, fmt.Errorf("%w (fourier weights are negative unless their sign is flipped; "+
				"the paper uses -100 to -1800)", err))
		}
		errs = append(errs, within("block size", float64(p.side()), 2, maxBlockSize))
	default:
		errs = append(errs, fmt.Errorf("unknown weights %q: use color, grey, block or fourier", p.Weights))
	}
	return errors.Join(errs...)
}

// validateSolver checks the parameters that apply to graphs too.
func (p Params) validateSolver() error {
	errs := []error{
		within("gamma", p.Gamma, 0, maxGamma),
		within("q", float64(p.Q), 0, maxQ),
		within("trials", float64(p.Trials), 1, maxRuns),
		within("temperature", p.Temperature, 0, math.MaxFloat32),
	}
	if p.Temperature > 0 {
		errs = append(errs, within("sweeps", float64(p.Sweeps), 1, 1e6))
	}
	if p.HeatMerges && p.MovesOnly {
		errs = append(errs, errors.New("moves alone allow no merges, in the heat bath either: choose one of the two"))
	}
	return errors.Join(errs...)
}

// within also refuses NaN.
func within(name string, value, low, high float64) error {
	if value >= low && value <= high {
		return nil
	}
	return fmt.Errorf("%s is %.10g: use a value from %.10g to %.10g", name, value, low, high)
}

// options are for a model with bondsPerUnit steps to a unit of energy.
func (p Params) options(bondsPerUnit float64) solver.Options {
	return solver.Options{
		Gamma: p.Gamma, Q: p.Q, MovesOnly: p.MovesOnly,
		Temperature: p.Temperature * bondsPerUnit, Sweeps: p.Sweeps, Anneal: p.Anneal, HeatMerges: p.HeatMerges,
	}
}

// Adapt gives the parameters that depend on others their usual values: V̄ on the
// scale of the kind of weight, and those of a consensus that is turned on.
func (p *Params) Adapt() {
	const usualFourierVBar = -300
	switch {
	case p.Weights != Fourier:
		p.VBar = Default().VBar
	case p.FlipSign:
		p.VBar = -usualFourierVBar
	default:
		p.VBar = usualFourierVBar
	}
	if p.Consensus.Replicas == 0 {
		p.Consensus = Consensus{}
	} else {
		p.Consensus.PBar, p.Consensus.Gamma = 0.5, 1
	}
}

var consensusParameters = []string{"pbar", "consensus-gamma", "consensus-unweighted"}

// Idle says why the parameter of that name has no effect at p's other values, or is nil.
func (p Params) Idle(name string) error {
	var needs advice.Message
	switch {
	case name == "block" && p.Weights != Block && p.Weights != Fourier:
		needs = advice.Sprintf("%v or %v", advice.Set("weights", string(Block)), advice.Set("weights", string(Fourier)))
	case slices.Contains([]string{"sweeps", "anneal", "heat-merges"}, name) && p.Temperature == 0:
		needs = advice.Sprintf("a %v above 0", advice.Name("temperature"))
	case slices.Contains(consensusParameters, name) && p.Consensus.Replicas == 0:
		needs = advice.Sprintf("%v", advice.Set("consensus", "R"))
	default:
		return nil
	}
	return advice.Errorf("%v would have no effect: add %v, or leave it out", advice.Name(name), needs)
}
