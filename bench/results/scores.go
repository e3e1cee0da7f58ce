package results

import (
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/metrics"
)

// ImageScore is an image's scores with no oracle: at the thresholds that are
// best for its whole row. A score that the image does not have is NaN.
type ImageScore struct {
	metrics.Point
	Covering, Rand, VI float64
}

// Scores returns the scores of each of the row's images.
func (r *RowResult) Scores() ([]ImageScore, error) {
	pooled, err := r.Summary()
	if err != nil {
		return nil, err
	}
	nan := math.NaN()
	scores := make([]ImageScore, len(r.Images))
	for i, image := range r.Images {
		score := ImageScore{metrics.Point{Threshold: nan, Recall: nan, Precision: nan, F: nan}, nan, nan, nan}
		if counts := image.Counts.Boundaries; counts != nil {
			score.Point = atBestThreshold(counts, pooled.Boundaries.Curve)
		}
		if counts, all := image.Counts.Regions, pooled.Regions; counts != nil {
			at := func(s metrics.RegionScore) int { return slices.Index(all.Thresholds, s.Threshold) }
			score.Covering, score.Rand, score.VI = counts.Covering[at(all.Covering)], counts.Rand[at(all.Rand)],
				counts.VI[at(all.VI)]
		}
		scores[i] = score
	}
	return scores, nil
}

// atBestThreshold scores counts at the listed threshold where curve's F is highest.
func atBestThreshold(counts *metrics.BoundaryCounts, curve []metrics.Point) metrics.Point {
	k := 0
	for i, point := range curve {
		if point.F > curve[k].F {
			k = i
		}
	}
	single := metrics.BoundaryCounts{SumR: counts.SumR, CntR: counts.CntR[k : k+1], CntP: counts.CntP[k : k+1],
		SumP: counts.SumP[k : k+1]}
	point := single.Best()
	point.Threshold = curve[k].Threshold
	return point
}
