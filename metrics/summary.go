package metrics

import (
	"fmt"
	"slices"
)

// Summary pools the counts of many images. A field is nil if no image has such
// counts; otherwise it covers the images that do.
type Summary struct {
	Boundaries *BoundarySummary `json:"boundaries,omitempty"`
	Regions    *RegionSummary   `json:"regions,omitempty"`
}

// BoundarySummary holds the boundary scores. For single partitions ODS and OIS
// are both the pooled score, and AP and R50 mean nothing.
type BoundarySummary struct {
	// Curve pools the counts at each threshold.
	Curve []Point `json:"curve"`
	// ODS is the curve's best point, interpolated between thresholds.
	ODS Point `json:"ods"`
	// OIS pools each image's counts at its best listed threshold. It has no Threshold.
	OIS Point `json:"ois"`
	// AP is the area under the curve, sampled at recalls 0, 0.01, ..., 1.
	AP float64 `json:"ap"`
	// R50 is the recall at precision 0.5, or at the lowest precision if that is
	// higher. It is 0 if the precision never reaches 0.5.
	R50 float64 `json:"r50"`
	// Images holds each image's best point, in the order given. It is zero for
	// an image without boundary counts.
	Images []Point `json:"images"`
}

// RegionSummary holds the region scores.
type RegionSummary struct {
	// Thresholds belong to the three curves.
	Thresholds []float64 `json:"thresholds"`
	// Covering is pooled by area. Rand and VI are means over images.
	Covering RegionScore `json:"covering"`
	Rand     RegionScore `json:"rand"`
	VI       RegionScore `json:"vi"`
	// BestCovering lets each true region take its best threshold.
	BestCovering float64 `json:"best_covering"`
	// Images holds each image's best scores, in the order given. It is zero for
	// an image without region counts.
	Images []RegionPoint `json:"images"`
}

// RegionScore is one region score over all thresholds. The best VI is the lowest.
type RegionScore struct {
	Curve []float64 `json:"curve"`
	// ODS is the curve's best value, and Threshold the first that gives it.
	Threshold float64 `json:"threshold"`
	ODS       float64 `json:"ods"`
	// OIS gives each image its own best threshold.
	OIS float64 `json:"ois"`
}

// RegionPoint is one image's best region scores.
type RegionPoint struct {
	// Threshold is the first that gives the best Covering. ReverseCovering is taken there.
	Threshold       float64 `json:"threshold"`
	Covering        float64 `json:"covering"`
	ReverseCovering float64 `json:"reverse_covering"`
	// Rand and VI are each at their own best threshold.
	Rand float64 `json:"rand"`
	VI   float64 `json:"vi"`
}

// Summarize pools the images' counts. It fails if they are damaged, or were not
// all taken at the same thresholds.
func Summarize(images []Counts) (Summary, error) {
	if err := checkPoolable(images); err != nil {
		return Summary{}, err
	}
	var s Summary
	if boundaries := boundariesOf(images); len(boundaries) > 0 {
		curve := pooledCurve(boundaries)
		s.Boundaries = &BoundarySummary{Curve: curve, ODS: bestPoint(curve), OIS: pooledBest(boundaries), AP: averagePrecision(curve), R50: recallAtHalfPrecision(curve)}
		for _, c := range images {
			s.Boundaries.Images = append(s.Boundaries.Images, c.Boundaries.Best())
		}
	}
	if regions := regionsOf(images); len(regions) > 0 {
		s.Regions = &RegionSummary{Thresholds: regions[0].scale().all(), Covering: coverings.pool(regions), Rand: randIndices.pool(regions), VI: variations.pool(regions)}
		var covered, area float64
		for _, r := range regions {
			covered += float64(r.BestCovering * float64(r.Area))
			area += float64(r.Area)
		}
		s.Regions.BestCovering = covered / area
		for _, c := range images {
			s.Regions.Images = append(s.Regions.Images, c.Regions.Best())
		}
	}
	return s, nil
}

func checkPoolable(images []Counts) error {
	var first [2]scale // of boundaries and of regions
	for i, c := range images {
		if err := c.Validate(); err != nil {
			return fmt.Errorf("image %d: %w: score it again", i+1, err)
		}
		var scales [2]scale
		if c.Boundaries != nil {
			scales[0] = c.Boundaries.scale()
		}
		if c.Regions != nil {
			scales[1] = c.Regions.scale()
		}
		for kind, s := range scales {
			if first[kind].n == 0 {
				first[kind] = s
			} else if s.n > 0 && s != first[kind] {
				return fmt.Errorf("image %d was scored as %v, but earlier ones as %v: give every image the same kind of prediction", i+1, s, first[kind])
			}
		}
	}
	return nil
}

func boundariesOf(images []Counts) (present []*BoundaryCounts) {
	for _, c := range images {
		if c.Boundaries != nil {
			present = append(present, c.Boundaries)
		}
	}
	return present
}

func regionsOf(images []Counts) (present []*RegionCounts) {
	for _, c := range images {
		if c.Regions != nil {
			present = append(present, c.Regions)
		}
	}
	return present
}

// Best returns the image's best region scores, or zeros if r is nil.
func (r *RegionCounts) Best() RegionPoint {
	if r == nil {
		return RegionPoint{}
	}
	covering := slices.Max(r.Covering)
	k := slices.Index(r.Covering, covering)
	return RegionPoint{r.scale().at(k), covering, r.ReverseCovering[k], slices.Max(r.Rand), slices.Min(r.VI)}
}

// regionSeries says how one of the region scores is pooled.
type regionSeries struct {
	values func(*RegionCounts) []float64
	best   func([]float64) float64
	byArea bool
}

var (
	coverings   = regionSeries{func(r *RegionCounts) []float64 { return r.Covering }, slices.Max[[]float64], true}
	randIndices = regionSeries{func(r *RegionCounts) []float64 { return r.Rand }, slices.Max[[]float64], false}
	variations  = regionSeries{func(r *RegionCounts) []float64 { return r.VI }, slices.Min[[]float64], false}
)

func (s regionSeries) pool(images []*RegionCounts) RegionScore {
	thresholds := images[0].scale()
	score := RegionScore{Curve: make([]float64, thresholds.n)}
	var total float64
	for _, r := range images {
		weight := 1.0
		if s.byArea {
			weight = float64(r.Area)
		}
		total += weight
		score.OIS += float64(weight * s.best(s.values(r)))
		for k, v := range s.values(r) {
			score.Curve[k] += float64(weight * v)
		}
	}
	for k := range score.Curve {
		score.Curve[k] /= total
	}
	score.OIS /= total
	score.ODS = s.best(score.Curve)
	score.Threshold = thresholds.at(slices.Index(score.Curve, score.ODS))
	return score
}
