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
