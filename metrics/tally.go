package metrics

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"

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

// MeasureSet is a set of optional measures. Equal sets compare equal, and the
// zero value is empty. In JSON it is a list of names.
type MeasureSet uint32

// NewMeasureSet returns the set of those of the measures that are optional.
func NewMeasureSet(measures ...Measure) MeasureSet { return MeasureSet(0).With(measures...) }

// ParseMeasureSet returns the set of the measures that [ParseMeasure] finds. It knows [Errors] too.
func ParseMeasureSet(names ...string) (MeasureSet, error) {
	var set MeasureSet
	for _, name := range names {
		name = strings.TrimSpace(name)
		m, err := ParseMeasure(name)
		if strings.EqualFold(name, string(Errors)) {
			m = Errors
		} else if err != nil {
			return 0, unknownMeasure(name, string(Errors))
		}
		set = set.With(m)
	}
	return set, nil
}

// With returns the set with more measures in it.
func (s MeasureSet) With(measures ...Measure) MeasureSet {
	for _, m := range measures {
		s |= m.bit()
	}
	return s
}

// Has reports whether the measure is scored under this set. One that is not
// optional always is.
func (s MeasureSet) Has(m Measure) bool {
	_, known := m.definition()
	return (known || m.bit() != 0) && s&m.bit() == m.bit()
}

// bit is the set that asks for the measure. It is empty unless that is optional.
func (m Measure) bit() MeasureSet {
	for _, t := range optional {
		if slices.ContainsFunc(t.measures, func(d definition) bool { return d.Measure == m }) {
			return t.bit()
		}
	}
	return 0
}

// names leaves out a measure that comes with an earlier one.
func (s MeasureSet) names() []string { return slices.Compact(mapped(s.tallies(), (*tally).name)) }

// String returns the names, separated by commas.
func (s MeasureSet) String() string { return strings.Join(s.names(), ",") }

// MarshalJSON writes the set as a list of names.
func (s MeasureSet) MarshalJSON() ([]byte, error) { return json.Marshal(s.names()) }

// UnmarshalJSON reads a list of names.
func (s *MeasureSet) UnmarshalJSON(data []byte) error {
	var names []string
	err := json.Unmarshal(data, &names)
	if err == nil {
		*s, err = ParseMeasureSet(names...)
	}
	return err
}
