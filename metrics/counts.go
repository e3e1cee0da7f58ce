package metrics

import (
	"errors"
	"fmt"
	"slices"

	"github.com/samber/lo"
)

// Counts is one image's raw scores. Regions is nil unless both the truth and
// the prediction have regions.
type Counts struct {
	Boundaries *BoundaryCounts `json:"boundaries,omitempty"`
	Regions    *RegionCounts   `json:"regions,omitempty"`
	// Crispness is nil unless it was asked for and [CrispnessOf] gave one.
	Crispness *float64 `json:"crispness,omitempty"`
	// More holds, by name, the series of any optional measure that has no field of
	// its own. It is a pointer so that Counts can be compared.
	More *map[string][]float64 `json:"more,omitempty"`
}

// BoundaryCounts holds the matched pixels at each threshold, lowest first.
type BoundaryCounts struct {
	// Soft means that the N thresholds are k/(N+1). Otherwise they are the
	// numbers 1..N of a series of partitions, or of a single one.
	Soft bool `json:"soft,omitempty"`
	// Zero means that a threshold 0 comes before those N. See [Options.ThresholdZero].
	Zero bool `json:"zero,omitempty"`
	// CntR is the matched true pixels and SumR all of them, summed over annotators.
	CntR []int `json:"cntR"`
	SumR int   `json:"sumR"`
	// CntP is the predicted pixels matched for any annotator and SumP all of them.
	CntP []int `json:"cntP"`
	SumP []int `json:"sumP"`
}

// RegionCounts holds the region scores at each threshold, lowest first.
type RegionCounts struct {
	// Soft is as in [BoundaryCounts].
	Soft bool `json:"soft,omitempty"`
	// Area is the labelled pixels, summed over annotators. It is the image's
	// weight when coverings are pooled.
	Area int `json:"area"`
	// Covering is the covering of the truth by the prediction.
	Covering []float64 `json:"covering"`
	// BestCovering lets each true region take its best threshold.
	BestCovering float64 `json:"best_covering"`
	// ReverseCovering is the covering of the prediction by all annotators' regions.
	ReverseCovering []float64 `json:"reverse_covering"`
	// Rand and VI are the Rand index and the variation of information in bits,
	// each the mean over annotators.
	Rand []float64 `json:"rand"`
	VI   []float64 `json:"vi"`

	// The optional scores are empty unless they were asked for. FopPrecision and
	// FopRecall are of objects and parts. ASA and Undersegmentation are means
	// over annotators.
	FopPrecision      []float64 `json:"fop_precision,omitempty"`
	FopRecall         []float64 `json:"fop_recall,omitempty"`
	ASA               []float64 `json:"asa,omitempty"`
	Undersegmentation []float64 `json:"undersegmentation,omitempty"`
}

// Validate reports counts that scoring cannot have produced, as from a damaged file.
func (c Counts) Validate() error {
	if err := c.Boundaries.validate(); err != nil {
		return err
	}
	if r := c.Regions; r != nil {
		if err := c.validateSeries("region", alongRegions, regionSeries); err != nil {
			return err
		}
		if r.Area <= 0 || !inRange(1, r.BestCovering) {
			return errors.New("the area or the best covering is out of range")
		}
	}
	for _, t := range c.tallies() {
		if err := c.validateSeries(t.measures[0].Label, t.axis, t.series); err != nil {
			return err
		}
	}
	return nil
}

func (b *BoundaryCounts) validate() error {
	if b == nil {
		return nil
	}
	if n := len(b.CntR); n == 0 || len(b.CntP) != n || len(b.SumP) != n {
		return errors.New("the boundary counts are empty or of unequal length")
	}
	for k, cntR := range b.CntR {
		if cntR < 0 || cntR > b.SumR || b.CntP[k] < 0 || b.CntP[k] > b.SumP[k] {
			return errors.New("a count of matched pixels is negative or above its total")
		}
	}
	return nil
}

// inRange reports whether all values lie on 0..limit. NaN does not.
func inRange(limit float64, values ...float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !(v >= 0 && v <= limit) })
}

// Thresholds returns the threshold of each of the counts.
func (b *BoundaryCounts) Thresholds() []float64 { return b.scale().all() }

func (b *BoundaryCounts) scale() scale { return scale{n: len(b.CntR), soft: b.Soft, zero: b.Zero} }
func (r *RegionCounts) scale() scale   { return scale{n: len(r.Covering), soft: r.Soft} }

// scales returns the thresholds of the boundaries and of the regions. A scale
// is zero where the counts are absent.
func (c Counts) scales() (scales [2]scale) {
	if c.Boundaries != nil {
		scales[alongBoundaries] = c.Boundaries.scale()
	}
	if c.Regions != nil {
		scales[alongRegions] = c.Regions.scale()
	}
	return scales
}

func newBoundaryCounts(s scale) *BoundaryCounts {
	return &BoundaryCounts{
		Soft: s.soft, Zero: s.zero, CntR: make([]int, s.n), CntP: make([]int, s.n), SumP: make([]int, s.n),
	}
}

func (b *BoundaryCounts) add(other *BoundaryCounts) {
	b.SumR += other.SumR
	n := len(b.CntR)
	// The bootstrap spends its time here, and slices of a known length need no bounds checks.
	cntR, cntP, sumP := b.CntR, b.CntP[:n], b.SumP[:n]
	moreR, moreP, moreSum := other.CntR[:n], other.CntP[:n], other.SumP[:n]
	for k := range cntR {
		cntR[k] += moreR[k]
		cntP[k] += moreP[k]
		sumP[k] += moreSum[k]
	}
}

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

func (s scale) all() []float64 { return lo.Times(s.n, s.at) }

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
