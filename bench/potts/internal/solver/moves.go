package solver

import (
	"context"
	"math"

	"github.com/pottsbench/pottsbench/bench/potts/internal/kernel"
)

// interruptEvery is how many nodes pass between looks at the context.
const interruptEvery = 1 << 12

func interrupted(ctx context.Context, i int) bool { return i%interruptEvery == 0 && ctx.Err() != nil }

var Stats struct{ Sweeps, Visits, Moves, Rows, Rounds, Nexts, RowNexts int }

// sweep offers every node its best community, and reports whether any moved.
// It passes over nodes that provably would stay.
func (s *state) sweep(ctx context.Context) (moved bool) {
	Stats.Sweeps++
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
	Stats.Visits++
	s.tally.Reset()
	own := s.net.Open(node)
	best, bestEnergy := own, own.Energy(s.Gamma)
	runnerUp := 0.0 // a community without bonds
	for seen := 0; ; {
		// No community still unseen can have less energy than -rest. Going on
		// until that is well above the best gives a lead that lasts.
		rest, left := s.net.Rest()
		if floor := -float64(rest); !left || floor > bestEnergy*Frac && floor > bestEnergy {
			runnerUp = min(runnerUp, floor)
			break
		}
		Stats.Nexts++
		s.net.Next(s.tally)
		for _, f := range s.tally.Fields[seen:] {
			energy := f.Energy(s.Gamma)
			if energy < bestEnergy || energy == bestEnergy && f.Label < best.Label {
				best, bestEnergy, energy = f, energy, bestEnergy
			}
			runnerUp = min(runnerUp, energy)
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
		Stats.Moves++
		s.net.moving(node, own.Label, best.Label)
		s.relabel(node, best.Label)
	}
	s.leads[node] = int32(min(max(math.Floor(runnerUp-bestEnergy)-1, 0), kernel.MaxLead))
	return moved
}

var Frac = 0.5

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
