//go:build !purego

package kernel

import "golang.org/x/sys/cpu"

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

func vectorSets() (sets []Set) {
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
