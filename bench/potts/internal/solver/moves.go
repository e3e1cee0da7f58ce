package solver

import (
	"context"
	"math"

	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel"
)

// interruptEvery is how many nodes pass between looks at the context.
const interruptEvery = 1 << 12

func interrupted(ctx context.Context, i int) bool { return i%interruptEvery == 0 && ctx.Err() != nil }

// sweep offers every node its best community, and reports whether any moved.
// It passes over nodes that provably would stay.
func (s *state) sweep(ctx context.Context) (moved bool) {
	for g, group := range s.groups {
		if !s.awake[g] {
			continue
		}
		s.awake[g] = false
		for i, node := range group {
			if interrupted(ctx, i) {
				return false
			}
			if s.leads[node] < 0 && s.visit(int(node)) {
				moved = true
			}
		}
	}
	return moved
}

// visit moves a node where it lowers the energy most, and renews its lead.
func (s *state) visit(node int) (moved bool) {
	s.tally.Reset()
	own := s.net.Open(node)
	best, bestEnergy := own, own.Energy(s.Gamma)
	// runnerUp bounds the other communities' energies from below, and pull their
	// attractions from above.
	runnerUp, pull := math.Inf(1), int64(0)
	for seen := 0; ; {
		if rest, left := s.net.Rest(); !left || s.decided(rest, bestEnergy) {
			if seen+1 != s.Q { // some choice is unseen, if only being alone
				runnerUp, pull = min(runnerUp, -float64(rest)), max(pull, rest)
			}
			break
		}
		s.net.Next(s.tally)
		for _, f := range s.tally.Fields[seen:] {
			energy := f.Energy(s.Gamma)
			if energy < bestEnergy || energy == bestEnergy && f.Label < best.Label {
				best, bestEnergy, f, energy = f, energy, best, bestEnergy
			}
			runnerUp, pull = min(runnerUp, energy), max(pull, f.Attraction)
		}
		seen = len(s.tally.Fields)
	}
	if bestEnergy > 0 {
		if label, ok := s.refuge(own.Label); ok {
			best = kernel.Field{Label: label}
		}
	}
	// The difference of the integer sums cannot round an equal energy to a
	// lower one, so the descent ends.
	if moved = best.Minus(own).Energy(s.Gamma) < 0; moved {
		s.net.moving(node, own.Label, best.Label)
		s.relabel(node, best.Label)
	}
	margin, sturdyMargin := runnerUp-bestEnergy, -float64(pull)-bestEnergy
	if sturdyMargin > 0 && sturdyMargin*sturdyPreference >= margin {
		s.leads[node] = kernel.Lead(sturdyMargin, true)
	} else {
		s.leads[node] = kernel.Lead(margin, false)
	}
	return moved
}

// A sturdy lead wears more slowly, so it is taken unless it is this many times
// smaller than the other kind.
const sturdyPreference = 16

// decided reports whether the communities not yet summed, with this much
// attraction among them, can be left unseen. None can have less energy than
// -rest; waiting until that is half the best one's gives a lead that lasts.
func (s *state) decided(rest int64, bestEnergy float64) bool {
	if rest == 0 {
		// With fixed labels, a node that is repelled must choose the least bad.
		return s.Q == 0 || bestEnergy <= 0
	}
	return bestEnergy < 0 && -float64(rest) > bestEnergy/2
}

// refuge finds a community to which the open node has no bond.
func (s *state) refuge(own int32) (label int32, ok bool) {
	if s.Q == 0 {
		return s.freshLabel(), true
	}
	for label := range int32(s.Q) {
		if label != own && !s.tally.Has(label) {
			return label, true
		}
	}
	return 0, false
}

// negligible is the exponent past which a Boltzmann factor is below 1e-17.
const negligible = 40

// heatSweep draws each node's community with probability proportional to
// exp(-energy/temperature). It leaves the leads out of date.
func (s *state) heatSweep(ctx context.Context, temperature float64) {
	for _, group := range s.groups {
		for i, node := range group {
			if interrupted(ctx, i) {
				return
			}
			if label := s.draw(int(node), temperature); label != s.labels[node] {
				s.relabel(int(node), label)
			}
		}
	}
}

// draw chooses among all communities, bonded to the node or not, and unless
// the labels are fixed, being alone. Each outcome is offered exactly once, so
// the chain samples partitions (or labellings, with Q) by Boltzmann's law.
func (s *state) draw(node int, temperature float64) int32 {
	s.tally.Reset()
	own := s.net.Open(node)
	s.net.All(s.tally)
	s.tally.Add(own.Label, own.Attraction, own.Repulsion)

	strangers := s.live - len(s.tally.Fields)
	unbonded := strangers
	if s.Q == 0 && s.communities[own.Label].size > 1 {
		unbonded++
	}
	lowest := math.Inf(1)
	if unbonded > 0 {
		lowest = 0
	}
	for _, f := range s.tally.Fields {
		lowest = min(lowest, f.Energy(s.Gamma))
	}
	factor := func(energy float64) float64 {
		if exponent := (energy - lowest) / temperature; exponent < negligible {
			return math.Exp(-exponent)
		}
		return 0
	}
	total := 0.0
	if unbonded > 0 {
		total = float64(float64(unbonded) * factor(0))
	}
	s.cumulative = append(s.cumulative[:0], total)
	for _, f := range s.tally.Fields {
		total += factor(f.Energy(s.Gamma))
		s.cumulative = append(s.cumulative, total)
	}

	dart := s.rng.Float64() * total
	for i, f := range s.tally.Fields {
		if s.cumulative[i] <= dart && dart < s.cumulative[i+1] {
			return f.Label
		}
	}
	if s.rng.IntN(unbonded) == strangers {
		return s.freshLabel()
	}
	for {
		if label := s.roster[s.rng.IntN(s.live)]; !s.tally.Has(label) {
			return label
		}
	}
}
