package metrics

import (
	"fmt"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// optional is the table of optional measures. Each entry has a file of its own, and
// its place here is its bit in a [MeasureSet], so a new one goes last.
var optional = []*tally{&fopTally, &asaTally, &undersegmentationTally, &crispnessTally}

// A tally is what is counted on each image, and the measures that are pooled from it.
type tally struct {
	// The first of the measures names the tally, and the others come with it.
	measures []definition
	series   []series
	axis     axis

	// ofPartition counts a tally that runs along the regions. It returns each series'
	// value for one partition, given its overlaps with each annotator's and its areas.
	ofPartition func(tables []overlaps, areas []int) []float64
	// ofPrediction counts any other. It returns each series whole, or nil if the
	// prediction cannot have them. It is not asked about the annotators.
	ofPrediction func(prediction) [][]float64
}

// axis says what the values of a series belong to.
type axis int

const (
	alongBoundaries axis = iota // one for each threshold of the boundary counts
	alongRegions                // one for each threshold of the region counts
	perImage                    // one in all
)

// prediction is a segmentation that has been matched with its truth.
type prediction struct {
	raster.Segmentation
	unsuppressed *raster.Map // nil unless the soft map was suppressed
	truth        *Truth
	opts         Options
	matched      *BoundaryCounts
}

// tallies returns the optional tallies that the set asks for.
func (s MeasureSet) tallies() (asked []*tally) {
	for i, t := range optional {
		if s&(1<<i) != 0 {
			asked = append(asked, t)
		}
	}
	return asked
}

// tallies returns the optional tallies of which c holds any series.
func (c Counts) tallies() []*tally {
	return slices.DeleteFunc(slices.Clone(optional), func(t *tally) bool {
		return !slices.ContainsFunc(t.series, func(s series) bool { return s.has(c) })
	})
}

// along returns those of the tallies that have that axis.
func along(a axis, tallies []*tally) []*tally {
	return slices.DeleteFunc(slices.Clone(tallies), func(t *tally) bool { return t.axis != a })
}

func seriesOf(tallies []*tally) (all []series) {
	for _, t := range tallies {
		all = append(all, t.series...)
	}
	return all
}

// validateSeries checks that each series has a value in range for each place on the axis.
func (c Counts) validateSeries(name string, a axis, all []series) error {
	length := 1
	if a != perImage {
		length = c.scales()[a].n
	}
	for _, s := range all {
		if !s.has(c) || len(s.get(c)) != length {
			return fmt.Errorf("the %s scores are empty or of unequal length", name)
		}
		if !inRange(s.max, s.get(c)...) {
			return fmt.Errorf("the %s scores are out of range", name)
		}
	}
	return nil
}
