//go:build !purego

package kernel

import (
	"unsafe"

	"golang.org/x/sys/cpu"
)

//go:generate go run -C gen . -out ../asm_amd64.s -stubs ../asm_amd64.go -pkg kernel

// leftPack[m] lists the lanes whose bits are set in m, a byte each. AVX2 has no
// compress instruction, and permutes by this table instead.
var leftPack [256]uint64

func init() {
	for mask := range leftPack {
		for lane := 7; lane >= 0; lane-- {
			if mask>>lane&1 != 0 {
				leftPack[mask] = leftPack[mask]<<8 | uint64(lane)
			}
		}
	}
}

type (
	gatherFunc = func(features, labels, chunks *int32, count int, gains *float32, gainStep, plane, planes int,
		threshold, signBond int32, bonds *int32) (ownSum, ownNegative, negative int64)
	collectFunc = func(labels, chunks *int32, count int, bonds, restBonds, restLabels *int32) (rest int)
	peelFunc    = func(bonds, labels *int32, count int, label int32) (rest int, sum, negative int64)
	erodeFunc   = func(leads, labels, chunks *int32, count int, bonds *int32, from, to int32, gamma, limit float32)
)

func vectorSets() []Set {
	var sets []Set
	if cpu.X86.HasAVX512F && cpu.X86.HasAVX512BW && cpu.X86.HasAVX512VL {
		sets = append(sets, vectorSet("avx512",
			[]gatherFunc{Color: gatherColorAVX512, Difference: gatherDifferenceAVX512, Dot: gatherDotAVX512},
			collectAVX512, peelAVX512, erodeAVX512))
	}
	if cpu.X86.HasAVX2 {
		sets = append(sets, vectorSet("avx2",
			[]gatherFunc{Color: gatherColorAVX2, Difference: gatherDifferenceAVX2, Dot: gatherDotAVX2},
			collectAVX2, peelAVX2, erodeAVX2))
	}
	return sets
}

func vectorSet(name string, gather []gatherFunc, collect collectFunc, peel peelFunc, erode erodeFunc) Set {
	chunks := func(w *Window) *int32 { return (*int32)(unsafe.Pointer(&w.chunks[0])) }
	return Set{
		Name: name,
		gather: func(s *Scanner) Field {
			w := s.window
			var signBond int32
			if w.weights.Unweighted {
				signBond = SignBond
			}
			sum, ownNegative, negative := gather[w.weights.Metric](
				&s.features[s.node], &s.labels[s.node], chunks(w), len(w.chunks), &w.gains[0], w.gainStep,
				len(s.labels), len(s.features)/len(s.labels), w.weights.Threshold, signBond, &s.bonds[0])
			s.restAttraction = ownNegative - negative
			return Field{s.labels[s.node], -ownNegative, sum - ownNegative}
		},
		collect: func(s *Scanner) {
			s.rest = collect(&s.labels[s.node], chunks(s.window), len(s.window.chunks), &s.bonds[0], &s.restBonds[0], &s.restLabels[0])
		},
		peel: func(s *Scanner, label int32) Field {
			rest, sum, negative := peel(&s.restBonds[0], &s.restLabels[0], s.rest, label)
			s.rest = rest
			return Field{label, -negative, sum - negative}
		},
		erode: func(s *Scanner, leads []int32, from, to int32, gamma float32) {
			erode(&leads[s.node], &s.labels[s.node], chunks(s.window), len(s.window.chunks), &s.bonds[0], from, to, gamma, MaxLead)
		},
	}
}
