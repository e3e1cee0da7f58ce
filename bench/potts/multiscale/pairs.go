package multiscale

import "math/bits"

type labelPair struct{ a, b int32 }

func ordered(a, b int32) labelPair { return labelPair{min(a, b), max(a, b)} }

// pairNumbers numbers pairs from 0, in order of first appearance. It is a hash
// table with linear probing, which for this one job is quicker than a map.
type pairNumbers struct {
	// pairs lists the pairs by number.
	pairs []labelPair
	// slots holds a pair's number plus 1, or 0 where it is free. Its length is a
	// power of 2, and at least half of it is free.
	slots []int32
}

// newPairNumbers makes room for the expected number of pairs. More may come.
func newPairNumbers(expected int) *pairNumbers {
	return &pairNumbers{make([]labelPair, 0, expected), make([]int32, 2<<bits.Len(uint(expected)))}
}

// of returns a pair's number. A new pair gets the next one.
func (n *pairNumbers) of(pair labelPair) int32 {
	slot := n.slot(pair)
	if *slot != 0 {
		return *slot - 1
	}
	n.pairs = append(n.pairs, pair)
	*slot = int32(len(n.pairs))
	if 2*len(n.pairs) > len(n.slots) {
		n.slots = make([]int32, 2*len(n.slots))
		for i, known := range n.pairs {
			*n.slot(known) = int32(i + 1)
		}
	}
	return int32(len(n.pairs) - 1)
}

// slot finds where a pair is, or else where it belongs.
func (n *pairNumbers) slot(pair labelPair) *int32 {
	// Labels that touch have close numbers, so this keeps their slots close too, and in the processor's cache.
	mask := uint(len(n.slots) - 1)
	i := (22*uint(pair.a) + 3*uint(pair.b)) & mask
	for n.slots[i] != 0 && n.pairs[n.slots[i]-1] != pair {
		i = (i + 1) & mask
	}
	return &n.slots[i]
}
