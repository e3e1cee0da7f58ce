package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench/potts"
)

const defaultFourierVBar = -300

// pottsFlags set the fields of potts.Params. Other methods take --seed too.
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

// pottsParams applies pottsFlags to base, and refuses one that would have no effect.
func pottsParams(c *cli.Context, base potts.Params) (potts.Params, error) {
	p := readPottsFlags(c, base)
	if err := refuseIdleFlags(c, p); err != nil {
		return p, err
	}
	return p, p.Validate()
}

func readPottsFlags(c *cli.Context, base potts.Params) potts.Params {
	p := base
	override(c, "weights", &p.Weights, func(name string) potts.Weights { return potts.Weights(c.String(name)) })
	override(c, "flip-sign", &p.FlipSign, c.Bool)
	if backgroundFor(p) != backgroundFor(base) { // the old V̄ is on another scale
		p.VBar = backgroundFor(p)
	}
	override(c, "gamma", &p.Gamma, c.Float64)
	override(c, "vbar", &p.VBar, c.Float64)
	override(c, "cutoff", &p.Cutoff, c.Int)
	override(c, "unweighted", &p.Unweighted, c.Bool)
	override(c, "block", &p.BlockSize, c.Int)
	override(c, "length", &p.Length, c.Float64)
	override(c, "printed-fourier", &p.PrintedFourier, c.Bool)
	override(c, "q", &p.Q, c.Int)
	override(c, "moves-only", &p.MovesOnly, c.Bool)
	override(c, "trials", &p.Trials, c.Int)
	override(c, "seed", &p.Seed, c.Uint64)
	override(c, "temperature", &p.Temperature, c.Float64)
	override(c, "sweeps", &p.Sweeps, c.Int)
	override(c, "anneal", &p.Anneal, c.Bool)
	if c.Int("consensus") != 0 {
		p.Consensus = potts.Consensus{
			Replicas: c.Int("consensus"), PBar: c.Float64("pbar"),
			Gamma: c.Float64("consensus-gamma"), Unweighted: c.Bool("consensus-unweighted"),
		}
	}
	return p
}

func override[T any](c *cli.Context, flag string, field *T, read func(flag string) T) {
	if c.IsSet(flag) {
		*field = read(flag)
	}
}

// backgroundFor is the paper's most used V̄ for p's kind of weight.
func backgroundFor(p potts.Params) float64 {
	switch {
	case p.Weights != potts.Fourier:
		return potts.Default().VBar
	case p.FlipSign:
		return -defaultFourierVBar
	}
	return defaultFourierVBar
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
