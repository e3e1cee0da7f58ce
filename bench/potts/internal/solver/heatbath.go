package solver

import (
	"context"
	"math"
)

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
