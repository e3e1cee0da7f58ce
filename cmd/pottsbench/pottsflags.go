package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench/potts"
)

// The paper's most used background for Fourier weights, which are negative.
const defaultFourierVBar = -300

// pottsFlags set the fields of potts.Params.
func pottsFlags() []cli.Flag {
	const category = "Potts model"
	d := potts.Default()
	return []cli.Flag{
		&cli.StringFlag{Category: category, Name: "weights", Value: string(d.Weights), Usage: "`KIND` of weight: color, grey, block or fourier"},
		&cli.Float64Flag{Category: category, Name: "gamma", Value: d.Gamma, Usage: "resolution `G`: the higher, the smaller the communities"},
		&cli.Float64Flag{Category: category, Name: "vbar", Value: d.VBar, Usage: "background `V` below which a weight attracts",
			DefaultText: fmt.Sprintf("%g, or %d for fourier", d.VBar, defaultFourierVBar)},
		&cli.IntFlag{Category: category, Name: "cutoff", Value: d.Cutoff, Usage: "pixels interact at distances below `L`"},
		&cli.BoolFlag{Category: category, Name: "unweighted", Usage: "keep only the sign of each weight"},
		&cli.IntFlag{Category: category, Name: "block", Value: d.BlockSize, Usage: "`SIDE` of a block, for block and fourier weights"},
		&cli.Float64Flag{Category: category, Name: "length", Usage: "weights decay as exp(-distance/`ELL`)", DefaultText: "no decay"},
		&cli.BoolFlag{Category: category, Name: "flip-sign", Usage: "make fourier weights positive"},
		&cli.BoolFlag{Category: category, Name: "printed-fourier", Usage: "keep the constant term, and do not divide by the block's area"},
		&cli.IntFlag{Category: category, Name: "q", Usage: "start from `N` labels at random", DefaultText: "every pixel alone"},
		&cli.BoolFlag{Category: category, Name: "moves-only", Usage: "never merge communities (slower)"},
		&cli.IntFlag{Category: category, Name: "trials", Value: d.Trials, Usage: "keep the lowest energy of `T` runs"},
		&cli.Uint64Flag{Category: category, Name: "seed", Value: d.Seed, Usage: "`S` fixes every random choice"},
		&cli.Float64Flag{Category: category, Name: "temperature", Usage: "follow the descent with heat-bath sweeps at `T`"},
		&cli.IntFlag{Category: category, Name: "sweeps", Value: d.Sweeps, Usage: "`N` heat-bath sweeps"},
		&cli.BoolFlag{Category: category, Name: "anneal", Usage: "cool from --temperature to 0"},
		&cli.IntFlag{Category: category, Name: "consensus", Usage: "segment again, weighted by the agreement of `R` replicas", DefaultText: "off"},
		&cli.Float64Flag{Category: category, Name: "pbar", Value: 0.5, Usage: "share `P` of the replicas above which a pair attracts"},
		&cli.Float64Flag{Category: category, Name: "consensus-gamma", Value: 1, Usage: "resolution `G` of the consensus"},
		&cli.BoolFlag{Category: category, Name: "consensus-unweighted", Usage: "keep only the sign of each consensus weight"},
	}
}

// pottsParams reads pottsFlags, and refuses a flag that would have no effect.
func pottsParams(c *cli.Context) (potts.Params, error) {
	p := readPottsFlags(c)
	if err := refuseIdleFlags(c, p); err != nil {
		return p, err
	}
	return p, p.Validate()
}

func readPottsFlags(c *cli.Context) potts.Params {
	p := potts.Params{
		Weights: potts.Weights(c.String("weights")), Gamma: c.Float64("gamma"), VBar: c.Float64("vbar"),
		Cutoff: c.Int("cutoff"), Unweighted: c.Bool("unweighted"), BlockSize: c.Int("block"), Length: c.Float64("length"),
		FlipSign: c.Bool("flip-sign"), PrintedFourier: c.Bool("printed-fourier"),
		Q: c.Int("q"), MovesOnly: c.Bool("moves-only"), Trials: c.Int("trials"), Seed: c.Uint64("seed"),
		Temperature: c.Float64("temperature"), Sweeps: c.Int("sweeps"), Anneal: c.Bool("anneal"),
	}
	if p.Weights == potts.Fourier && !c.IsSet("vbar") {
		p.VBar = defaultFourierVBar
		if p.FlipSign {
			p.VBar = -p.VBar
		}
	}
	if c.Int("consensus") != 0 {
		p.Consensus = potts.Consensus{
			Replicas: c.Int("consensus"), PBar: c.Float64("pbar"),
			Gamma: c.Float64("consensus-gamma"), Unweighted: c.Bool("consensus-unweighted"),
		}
	}
	return p
}

func refuseIdleFlags(c *cli.Context, p potts.Params) error {
	for _, rule := range []struct {
		flags []string
		apply bool
		needs string
	}{
		{[]string{"block"}, p.Weights == potts.Block || p.Weights == potts.Fourier, "--weights block or --weights fourier"},
		{[]string{"sweeps", "anneal"}, p.Temperature != 0, "a --temperature above 0"},
		{[]string{"pbar", "consensus-gamma", "consensus-unweighted"}, p.Consensus.Replicas != 0, "--consensus R"},
	} {
		for _, flag := range rule.flags {
			if c.IsSet(flag) && !rule.apply {
				return fmt.Errorf("--%s would have no effect: add %s, or leave it out", flag, rule.needs)
			}
		}
	}
	return nil
}
