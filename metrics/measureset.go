package metrics

import (
	"encoding/json"
	"slices"
	"strings"
)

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
	if err := json.Unmarshal(data, &names); err != nil {
		return err
	}
	set, err := ParseMeasureSet(names...)
	*s = set
	return err
}
