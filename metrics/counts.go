// Package metrics scores segmentations by the Berkeley protocol, and compares
// scores statistically. It opens no file.
//
// [NewTruth] prepares one image's annotations, [Truth.Score] turns a prediction
// into raw [Counts], and [Summarize] pools many images' counts into ODS, OIS, AP
// and the region scores. Counts are what is stored: every summary and interval
// follows from them.
package metrics

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// The protocol of BSDS500, and the most thresholds that a curve may have.
const (
	DefaultThresholds = 99
	DefaultMaxDist    = 0.0075
	MaxThresholds     = 10000
)

// Options is the scoring protocol. The zero value is that of BSDS500.
type Options struct {
	// Thresholds is N: soft maps and hierarchies are cut at k/(N+1), k = 1..N.
	// One threshold is enough for a binary map. 0 means [DefaultThresholds].
	Thresholds int `json:"thresholds"`
	// MaxDist is the farthest that matched pixels may be apart, as a share of
	// the image's diagonal. 0 means [DefaultMaxDist].
	MaxDist float64 `json:"max_dist"`
	// NoThin scores thresholded soft maps as they are. The boundaries of
	// partitions are always thin.
	NoThin bool `json:"no_thin,omitempty"`
}

// WithDefaults returns the options with each zero replaced by its default.
func (o Options) WithDefaults() Options {
	o.Thresholds = cmp.Or(o.Thresholds, DefaultThresholds)
	o.MaxDist = cmp.Or(o.MaxDist, DefaultMaxDist)
	return o
}

// Validate reports an option that is out of range.
func (o Options) Validate() error {
	if o.Thresholds < 0 || o.Thresholds > MaxThresholds {
		return fmt.Errorf("%d thresholds: use 1 to %d (BSDS500 uses %d)", o.Thresholds, MaxThresholds, DefaultThresholds)
	}
	if !(o.MaxDist >= 0 && o.MaxDist <= 1) {
		return fmt.Errorf("max-dist %g: give a share of the image's diagonal, above 0 and at most 1, not pixels (BSDS uses %g, NYUD 0.011)", o.MaxDist, DefaultMaxDist)
	}
	return nil
}

// Counts is one image's raw scores. Regions is nil unless both the truth and
// the prediction have regions.
type Counts struct {
	Boundaries *BoundaryCounts `json:"boundaries,omitempty"`
	Regions    *RegionCounts   `json:"regions,omitempty"`
}

// BoundaryCounts holds the matched pixels at each threshold, lowest first.
type BoundaryCounts struct {
	// Soft means that the N thresholds are k/(N+1). Otherwise they are the
	// numbers 1..N of a series of partitions, or of a single one.
	Soft bool `json:"soft,omitempty"`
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
}

// Validate reports counts that scoring cannot have produced, as from a damaged file.
func (c Counts) Validate() error {
	if b := c.Boundaries; b != nil {
		if n := len(b.CntR); n == 0 || len(b.CntP) != n || len(b.SumP) != n {
			return errors.New("the boundary counts are empty or of unequal length")
		}
		for k, cntR := range b.CntR {
			if cntR < 0 || cntR > b.SumR || b.CntP[k] < 0 || b.CntP[k] > b.SumP[k] {
				return errors.New("a count of matched pixels is negative or above its total")
			}
		}
	}
	if r := c.Regions; r != nil {
		if n := len(r.Covering); n == 0 || len(r.ReverseCovering) != n || len(r.Rand) != n || len(r.VI) != n {
			return errors.New("the region scores are empty or of unequal length")
		}
		outside := func(limit float64, values ...float64) bool {
			return slices.ContainsFunc(values, func(v float64) bool { return !(v >= 0 && v <= limit) })
		}
		if r.Area <= 0 || outside(1, r.BestCovering) || outside(1, r.Covering...) || outside(1, r.ReverseCovering...) || outside(1, r.Rand...) || outside(64, r.VI...) {
			return errors.New("a region score is out of range")
		}
	}
	return nil
}

// scale is a list of thresholds.
type scale struct {
	n    int
	soft bool
}

func (b *BoundaryCounts) scale() scale { return scale{len(b.CntR), b.Soft} }
func (r *RegionCounts) scale() scale   { return scale{len(r.Covering), r.Soft} }

func (s scale) at(k int) float64 {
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

func newBoundaryCounts(s scale) *BoundaryCounts {
	return &BoundaryCounts{Soft: s.soft, CntR: make([]int, s.n), CntP: make([]int, s.n), SumP: make([]int, s.n)}
}

func (b *BoundaryCounts) add(other *BoundaryCounts) {
	b.SumR += other.SumR
	for k := range b.CntR {
		b.CntR[k] += other.CntR[k]
		b.CntP[k] += other.CntP[k]
		b.SumP[k] += other.SumP[k]
	}
}

func newRegionCounts(s scale) *RegionCounts {
	series := func() []float64 { return make([]float64, s.n) }
	return &RegionCounts{Soft: s.soft, Covering: series(), ReverseCovering: series(), Rand: series(), VI: series()}
}
