//go:build (amd64 || arm64) && !purego

package kernel

import "unsafe"

type (
	gatherFunc = func(features, labels, chunks *int32, count int, gains *float32, gainStep, plane, planes int,
		threshold, signBond int32, bonds *int32) (ownSum, ownNegative, negative int64)
	collectFunc = func(labels, chunks *int32, count int, bonds, restBonds, restLabels *int32) (rest int)
	peelFunc    = func(bonds, labels *int32, count int, label int32) (rest int, sum, negative int64)
	erodeFunc   = func(leads, labels, chunks *int32, count int, bonds *int32, from, to int32, gamma, limit float32)
)

// vectorSet wraps the assembly of one instruction set. gather is indexed by Metric.
func vectorSet(name string, gather []gatherFunc, collect collectFunc, peel peelFunc, erode erodeFunc) Set {
	chunks := func(w *Window) *int32 { return (*int32)(unsafe.Pointer(&w.chunks[0])) }
	return Set{
		Name: name,
		gather: func(s *Scanner) (ownSum, ownNegative, negative int64) {
			w := s.window
			var signBond int32
			if w.weights.Unweighted {
				signBond = SignBond
			}
			return gather[w.weights.Metric](
				&s.features[s.node], &s.labels[s.node], chunks(w), len(w.chunks), &w.gains[0], w.gainStep,
				len(s.labels), len(s.features)/len(s.labels), w.weights.Threshold, signBond, &s.bonds[0])
		},
		collect: func(s *Scanner) {
			w := s.window
			s.rest = collect(&s.labels[s.node], chunks(w), len(w.chunks), &s.bonds[0], &s.restBonds[0], &s.restLabels[0])
		},
		peel: func(s *Scanner, label int32) Field {
			rest, sum, negative := peel(&s.restBonds[0], &s.restLabels[0], s.rest, label)
			s.rest = rest
			return Field{label, -negative, sum - negative}
		},
		erode: func(s *Scanner, leads []int32, from, to int32, gamma float32) {
			w := s.window
			erode(&leads[s.node], &s.labels[s.node], chunks(w), len(w.chunks), &s.bonds[0], from, to, gamma, MaxLead)
		},
	}
}
