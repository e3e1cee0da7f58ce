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
	// Crispness is the mean over images.
	Crispness *float64 `json:"crispness,omitempty"`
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
	// Thresholds belong to the curves.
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

	// The optional scores are nil unless they were asked for. ASA and
	// Undersegmentation are means over images, and take their thresholds from Covering.
	Fop               *FopSummary  `json:"fop,omitempty"`
	ASA               *RegionScore `json:"asa,omitempty"`
	Undersegmentation *RegionScore `json:"undersegmentation,omitempty"`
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
	s := Summary{Boundaries: summarizeBoundaries(images), Regions: summarizeRegions(images)}
	if maps := crispnesses.scorer().having(images); len(maps) > 0 {
		s.Crispness = &crispnesses.curve(maps)[0]
	}
	return s, nil
}

func summarizeBoundaries(images []Counts) *BoundarySummary {
	present := boundaryODS.having(images)
	if len(present) == 0 {
		return nil
	}
	curve := pooledCurve(present)
	return &BoundarySummary{
		Curve:  curve,
		ODS:    bestPoint(curve),
		OIS:    pooledBest(present),
		AP:     averagePrecision(curve),
		R50:    recallAtHalfPrecision(curve),
		Images: mapped(images, func(c Counts) Point { return c.Boundaries.Best() }),
	}
}

func summarizeRegions(images []Counts) *RegionSummary {
	present := coverings.scorer().having(images)
	if len(present) == 0 {
		return nil
	}
	return &RegionSummary{
		Thresholds:   present[0].Regions.scale().all(),
		Covering:     *coverings.summarize(present),
		Rand:         *randIndices.summarize(present),
		VI:           *variations.summarize(present),
		BestCovering: coverings.mean(present, func(c Counts) float64 { return c.Regions.BestCovering }),
		Images:       mapped(images, func(c Counts) RegionPoint { return c.Regions.Best() }),

		Fop:               summarizeFop(present),
		ASA:               accuracies.summarize(present),
		Undersegmentation: leakages.summarize(present),
	}
}

func checkPoolable(images []Counts) error {
	var first [2]scale // of boundaries and of regions
	for i, c := range images {
		if err := c.Validate(); err != nil {
			return fmt.Errorf("image %d: %w: score it again", i+1, err)
		}
		for kind, s := range c.scales() {
			if first[kind].n == 0 {
				first[kind] = s
			} else if s.n > 0 && s != first[kind] {
				return fmt.Errorf(
					"image %d was scored as %v, but earlier ones as %v: give every image the same kind of prediction",
					i+1, s, first[kind])
			}
		}
	}
	return nil
}

// Best returns the image's best region scores, or zeros if r is nil.
func (r *RegionCounts) Best() RegionPoint {
	if r == nil {
		return RegionPoint{}
	}
	k := highest(r.Covering)
	return RegionPoint{r.scale().at(k), r.Covering[k], r.ReverseCovering[k], slices.Max(r.Rand), slices.Min(r.VI)}
}
