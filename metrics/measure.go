package metrics

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/samber/lo"
)

// Measure names a score that is pooled over images.
type Measure string

// The measures that are always scored. The three region scores are those at
// the best common threshold.
const (
	ODS      Measure = "ods" // for single partitions, the pooled F
	OIS      Measure = "ois"
	AP       Measure = "ap"
	Covering Measure = "covering"
	Rand     Measure = "rand"
	VI       Measure = "vi" // lower is better
)

// MeasureInfo describes a measure, and has its methods.
type MeasureInfo struct {
	Measure
	// Label heads the measure's column, and Decimals is how many to print.
	Label    string
	Decimals int
	// LowerIsBetter is set for a measure of error.
	LowerIsBetter bool
	// Optional is set if the measure is scored only on request.
	Optional bool
	// NeedsCurve is set if the measure says nothing new at a single threshold.
	// Such a measure belongs to a set of images, and one image has no value.
	NeedsCurve bool
	// Max bounds the measure from above, as 0 does from below.
	Max float64
	// OwnScale is set if the measure is no share from 0 to 1, as VI is in bits.
	// A tolerance that suits the shares does not suit it.
	OwnScale bool
	// Needs is what an optional measure cannot be scored without. It is empty for
	// one that comes with another.
	Needs string
	// Note is what a reader must know of the measure over several thresholds, if anything.
	Note string
	// PartOf is the measure that this one helps to explain, if any. A part has no column among the scores.
	PartOf Measure
}

// definition is a measure's description, and the way to pool it.
type definition struct {
	MeasureInfo
	scorer
}

func (d definition) name() string { return string(d.Measure) }

// A scorer computes a measure. Its lists hold at least one image, and only
// those for which has is true.
type scorer struct {
	has  func(Counts) bool
	pool func([]Counts) float64
	// each scores the images at their best common threshold, and best scores
	// one at its own. Both are nil for a measure that needs a curve.
	each func([]Counts) []float64
	best func(Counts) float64
}

const (
	maxAP = 1.01 // 101 steps of 0.01
	maxVI = 64

	needsRegions = "regions in both the prediction and the truth, and an edge map has none"
)

// definitions describes every measure, in the order of their columns.
var definitions = define()

// define lists the measures that are always scored, and then those of the [optional] table.
func define() []definition {
	all := []definition{
		{MeasureInfo{Measure: ODS, Label: "F", Decimals: 3, Max: 1}, boundaryODS},
		{MeasureInfo{Measure: OIS, Label: "OIS", Decimals: 3, Max: 1, NeedsCurve: true}, boundaryOIS},
		{MeasureInfo{Measure: AP, Label: "AP", Decimals: 3, Max: maxAP, NeedsCurve: true}, boundaryAP},
		{MeasureInfo{Measure: Covering, Label: "covering", Decimals: 3, Max: 1}, coverings.scorer()},
		{MeasureInfo{Measure: Rand, Label: "RI", Decimals: 3, Max: 1}, randIndices.scorer()},
		{
			MeasureInfo{Measure: VI, Label: "VI", Decimals: 2, Max: maxVI, OwnScale: true, LowerIsBetter: true},
			variations.scorer(),
		},
	}
	for _, t := range optional {
		for _, d := range where(t.measures, func(d definition) bool { return d.pool != nil }) {
			d.Optional = true
			all = append(all, d)
		}
	}
	return all
}

// Measures describes every measure, in the order of their columns.
func Measures() []MeasureInfo {
	return mapped(definitions, func(d definition) MeasureInfo { return d.MeasureInfo })
}

// ParseMeasure finds a measure by its name or its label, in any case.
func ParseMeasure(name string) (Measure, error) {
	for _, d := range definitions {
		if strings.EqualFold(name, string(d.Measure)) || strings.EqualFold(name, d.Label) {
			return d.Measure, nil
		}
	}
	return "", unknownMeasure(name)
}

// unknownMeasure offers the names of the scores, and some more.
func unknownMeasure(name string, more ...string) error {
	names := append(mapped(definitions, definition.name), more...)
	last := len(names) - 1
	return fmt.Errorf("unknown measure %q: use %s or %s", name, strings.Join(names[:last], ", "), names[last])
}

func (m Measure) definition() (d definition, known bool) {
	return lo.Find(definitions, func(d definition) bool { return d.Measure == m })
}

// Info describes the measure. It is zero for an unknown one.
func (m Measure) Info() MeasureInfo {
	d, _ := m.definition()
	return d.MeasureInfo
}

// AppliesTo reports whether an image's counts can give the measure. At a single
// threshold an OIS equals its ODS, but there is no area for [AP].
func (m Measure) AppliesTo(c Counts) bool {
	d, known := m.definition()
	return known && d.has(c) && (m != AP || len(c.Boundaries.CntR) > 1)
}

// Gain returns the change from one value to another, positive if for the better.
func (m Measure) Gain(before, after float64) float64 {
	if m.Info().LowerIsBetter {
		return before - after
	}
	return after - before
}

// Of returns the measure pooled over the images that have counts for it, as
// [Summarize] does. It fails if there are none.
func (m Measure) Of(images []Counts) (float64, error) {
	d, err := m.check(images)
	if err != nil {
		return 0, err
	}
	return d.pool(d.having(images)), nil
}

// OrNaN is [Measure.Of], but gives NaN where the images have no such measure. A table leaves that blank.
func (m Measure) OrNaN(images []Counts) float64 {
	if value, err := m.Of(images); err == nil {
		return value
	}
	return math.NaN()
}

// PerImage returns each image's value at the listed threshold that is best for
// them all, which is no oracle. A value is NaN where the image has none.
func (m Measure) PerImage(images []Counts) ([]float64, error) {
	d, known := m.definition()
	if !known {
		return nil, unknownMeasure(string(m))
	}
	if err := checkPoolable(images); err != nil {
		return nil, err
	}
	values := slices.Repeat([]float64{math.NaN()}, len(images))
	present := d.having(images)
	if d.each == nil || len(present) == 0 {
		return values, nil
	}
	scores := d.each(present)
	for i, c := range images {
		if d.has(c) {
			values[i], scores = scores[0], scores[1:]
		}
	}
	return values, nil
}

// Best returns an image's value at its own best threshold, or NaN if it has
// none. Over several thresholds that is an oracle. The counts must be valid.
func (m Measure) Best(c Counts) float64 {
	d, _ := m.definition()
	if d.best == nil || !d.has(c) {
		return math.NaN()
	}
	return d.best(c)
}

// check returns the measure's definition if the images can be pooled by it.
func (m Measure) check(images []Counts) (definition, error) {
	d, known := m.definition()
	if !known {
		return d, unknownMeasure(string(m))
	}
	if !slices.ContainsFunc(images, d.has) {
		return d, fmt.Errorf("no image has counts for %s", m)
	}
	return d, checkPoolable(images)
}

// having returns the images that have counts for the measure.
func (s scorer) having(images []Counts) []Counts { return where(images, s.has) }

// where returns a new list of the items to keep.
func where[T any](items []T, keep func(T) bool) []T {
	return lo.Filter(items, func(item T, _ int) bool { return keep(item) })
}

// mapped applies f to each item.
func mapped[S, T any](items []S, f func(S) T) []T {
	return lo.Map(items, func(item S, _ int) T { return f(item) })
}
