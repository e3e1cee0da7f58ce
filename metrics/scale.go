package metrics

import (
	"fmt"
	"slices"
)

// scale is a list of n thresholds: k/(n+1) for a soft map or a hierarchy, and
// otherwise the numbers of n partitions.
type scale struct {
	n    int
	soft bool
	// zero is set if the first of the n is a threshold 0, and the others are those of a soft map.
	zero bool
}

func (s scale) at(k int) float64 {
	if s.zero {
		return float64(k) / float64(s.n)
	}
	if s.soft {
		return float64(k+1) / float64(s.n+1)
	}
	return float64(k + 1)
}

func (s scale) all() []float64 {
	thresholds := make([]float64, s.n)
	for k := range thresholds {
		thresholds[k] = s.at(k)
	}
	return thresholds
}

// cuts returns the values that soft maps are compared with. Where a threshold
// falls exactly on an 8-bit level, as 2/6 does on 85/255, the rounding of
// MATLAB's linspace decides that level's side in Berkeley's benchmark, and so here.
func (s scale) cuts() []float64 {
	cuts := s.all()
	first, last := cuts[0], 1-cuts[0]
	for k := 1; k < s.n; k++ {
		switch {
		case 255*(k+1)%(s.n+1) != 0:
		case k == s.n-1:
			cuts[k] = last
		default:
			cuts[k] = first + float64(k)*(last-first)/float64(s.n-1)
		}
	}
	return cuts
}

func (s scale) String() string {
	if s.soft {
		return fmt.Sprintf("a soft map at %d thresholds", s.n)
	}
	return fmt.Sprintf("%d partition(s)", s.n)
}

// addThresholdZero puts the counts of a map that is all boundary first, as EDTER's script
// does. Nothing is thinned there, so each true pixel is matched to the one above it.
func (t *Truth) addThresholdZero(b *BoundaryCounts) {
	drawn := slices.Compact(slices.Sorted(slices.Values(slices.Concat(t.boundaries...))))
	area := t.w * t.h
	if t.scored != nil {
		area = len(pixelsOf(t.scored))
	}
	b.Zero = true
	b.CntR = slices.Insert(b.CntR, 0, b.SumR)
	b.CntP = slices.Insert(b.CntP, 0, len(drawn))
	b.SumP = slices.Insert(b.SumP, 0, area)
}
