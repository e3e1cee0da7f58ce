package metrics

import (
	"errors"
	"fmt"
	"slices"

	"github.com/samber/lo"
)

// BestOf merges the counts of several predictions for one image, as Zhou et al.
// (CVPR 2024) score a detector that draws many maps. At each threshold it takes
// the boundary counts of the first prediction with the highest F, and the region
// scores of the first with the highest covering. That choice needs the truth, so
// the result is an oracle. A score of the whole map, such as crispness, is the mean
// over the predictions that have it.
func BestOf(counts ...Counts) (Counts, error) {
	if len(counts) == 0 {
		return Counts{}, errors.New("there are no predictions to choose from")
	}
	for i, c := range counts {
		if err := c.Validate(); err != nil {
			return Counts{}, fmt.Errorf("prediction %d: %w", i+1, err)
		}
		if !c.alike(counts[0]) {
			return Counts{}, fmt.Errorf(
				"predictions 1 and %d differ in kind, thresholds or truth: choose among predictions of one kind", i+1)
		}
	}
	var best Counts
	if counts[0].Boundaries != nil {
		best.takeBoundaries(counts)
	}
	if counts[0].Regions != nil {
		best.takeRegions(counts)
	}
	for _, s := range seriesOf(along(perImage, optional)) {
		if maps := s.scorer().having(counts); len(maps) > 0 {
			s.set(&best, []float64{tidy(s.curve(maps)[0])})
		}
	}
	return best, nil
}

// alike reports whether two counts can be of one image under the same options.
func (c Counts) alike(other Counts) bool {
	if c.scales() != other.scales() {
		return false
	}
	if c.Boundaries != nil && c.Boundaries.SumR != other.Boundaries.SumR {
		return false
	}
	sameTallies := func(a axis) bool { return slices.Equal(along(a, c.tallies()), along(a, other.tallies())) }
	return (c.Regions == nil || c.Regions.Area == other.Regions.Area) &&
		sameTallies(alongBoundaries) && sameTallies(alongRegions)
}

// takeBoundaries takes, at each threshold, the boundary counts with the highest F.
func (c *Counts) takeBoundaries(counts []Counts) {
	best := newBoundaryCounts(counts[0].Boundaries.scale())
	best.SumR = counts[0].Boundaries.SumR
	winners := make([]Counts, len(best.CntR))
	for k := range winners {
		winners[k] = counts[firstBest(len(counts), func(i int) Point { return counts[i].Boundaries.at(k) })]
		b := winners[k].Boundaries
		best.CntR[k], best.CntP[k], best.SumP[k] = b.CntR[k], b.CntP[k], b.SumP[k]
	}
	c.Boundaries = best
	c.takeSeries(seriesOf(along(alongBoundaries, counts[0].tallies())), winners)
}

// takeRegions takes, at each threshold, the region scores with the highest covering.
func (c *Counts) takeRegions(counts []Counts) {
	first := counts[0].Regions
	c.Regions = &RegionCounts{Soft: first.Soft, Area: first.Area}
	c.Regions.BestCovering = slices.Max(mapped(counts, func(c Counts) float64 { return c.Regions.BestCovering }))
	winners := make([]Counts, len(first.Covering))
	for k := range winners {
		winners[k] = counts[highest(mapped(counts, coverings.at(k)))]
	}
	c.takeSeries(slices.Concat(regionSeries, seriesOf(along(alongRegions, counts[0].tallies()))), winners)
}

// takeSeries gives each series, at each threshold, the value of that threshold's winner.
func (c *Counts) takeSeries(all []series, winners []Counts) {
	for _, s := range all {
		s.set(c, lo.Map(winners, func(winner Counts, k int) float64 { return s.get(winner)[k] }))
	}
}
