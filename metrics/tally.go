package metrics

import (
	"fmt"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// optional is the table of optional measures. Each entry has a file of its own, and
// its place here is its bit in a [MeasureSet], so a new one goes last.
var optional = []*tally{&fopTally, &asaTally, &undersegmentationTally, &crispnessTally, &errorTally, &viPartsTally}

// A tally is what is counted on each image, and the measures that are pooled from it.
type tally struct {
	// The first of the measures names the tally, and the others come with it. It may be a bare
	// name, without a scorer. Tallies that share a name are asked for together, whatever their axes.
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

func (t *tally) name() string { return t.measures[0].name() }

// bit is the set that asks for the tally: that of the first one of its name.
func (t *tally) bit() MeasureSet {
	return 1 << slices.IndexFunc(optional, func(other *tally) bool { return other.name() == t.name() })
}

// tallies returns the optional tallies that the set asks for.
func (s MeasureSet) tallies() []*tally {
	return where(optional, func(t *tally) bool { return s&t.bit() != 0 })
}

// tallies returns the optional tallies of which c holds any series.
func (c Counts) tallies() []*tally {
	return where(optional, func(t *tally) bool {
		return slices.ContainsFunc(t.series, func(s series) bool { return s.has(c) })
	})
}

// along returns those of the tallies that have that axis.
func along(a axis, tallies []*tally) []*tally {
	return where(tallies, func(t *tally) bool { return t.axis == a })
}

func seriesOf(tallies []*tally) []series {
	return slices.Concat(mapped(tallies, func(t *tally) []series { return t.series })...)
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
