package metrics

import (
	"cmp"
	"slices"
)

// A series is a list of values that [Counts] keeps of an image, one for each threshold.
// It says how they are pooled over images, and how the threshold is chosen.
type series struct {
	storage
	// max bounds the values from above, as 0 does from below.
	max float64
	// byArea weights each image by its area. Otherwise all weigh the same.
	byArea bool
	// Either choose picks the best threshold from the series' own values, or
	// the series takes the threshold that its guide picks.
	choose func([]float64) int
	guide  *series
}

// storage is the place of a series in [Counts]. get returns nil where it is absent.
type storage struct {
	get func(Counts) []float64
	set func(*Counts, []float64)
}

// underKey stores a series in [Counts.More], as a new measure does.
func underKey(key string) storage {
	get := func(c Counts) []float64 {
		if c.More == nil {
			return nil
		}
		return (*c.More)[key]
	}
	return storage{get, func(c *Counts, values []float64) {
		c.More = cmp.Or(c.More, &map[string][]float64{})
		(*c.More)[key] = values
	}}
}

// inRegions stores a series in a field of [RegionCounts].
func inRegions(field func(*RegionCounts) *[]float64) storage {
	get := func(c Counts) []float64 {
		if c.Regions == nil {
			return nil
		}
		return *field(c.Regions)
	}
	return storage{get, func(c *Counts, values []float64) { *field(c.Regions) = values }}
}

func (s storage) has(c Counts) bool { return len(s.get(c)) > 0 }

func highest(values []float64) int { return slices.Index(values, slices.Max(values)) }
func lowest(values []float64) int  { return slices.Index(values, slices.Min(values)) }

func (s series) scorer() scorer {
	return scorer{
		has:  s.has,
		pool: func(images []Counts) float64 { return s.mean(images, s.at(s.commonThreshold(images))) },
		each: func(images []Counts) []float64 { return mapped(images, s.at(s.commonThreshold(images))) },
		best: s.atOwnThreshold,
	}
}

// summarize is for a series along the regions. It returns nil if no image has the score.
func (s series) summarize(images []Counts) *RegionScore {
	images = s.scorer().having(images)
	if len(images) == 0 {
		return nil
	}
	curve, k := s.curve(images), s.commonThreshold(images)
	return &RegionScore{
		Curve:     curve,
		Threshold: images[0].Regions.scale().at(k),
		ODS:       curve[k],
		OIS:       s.mean(images, s.atOwnThreshold),
	}
}

// chooser returns the series whose values decide this one's threshold.
func (s series) chooser() series { return *cmp.Or(s.guide, &s) }

func (s series) commonThreshold(images []Counts) int {
	chooser := s.chooser()
	return chooser.choose(chooser.curve(images))
}

func (s series) at(k int) func(Counts) float64 {
	return func(c Counts) float64 { return s.get(c)[k] }
}

func (s series) atOwnThreshold(c Counts) float64 {
	chooser := s.chooser()
	return s.get(c)[chooser.choose(chooser.get(c))]
}

func (s series) weight(c Counts) float64 {
	if s.byArea {
		return float64(c.Regions.Area)
	}
	return 1
}

func (s series) mean(images []Counts, value func(Counts) float64) float64 {
	var sum, total float64
	for _, c := range images {
		sum += float64(s.weight(c) * value(c))
		total += s.weight(c)
	}
	return sum / total
}

// curve returns the mean at every threshold.
func (s series) curve(images []Counts) []float64 {
	curve := make([]float64, len(s.get(images[0])))
	var total float64
	for _, c := range images {
		weight := s.weight(c)
		total += weight
		for k, v := range s.get(c) {
			curve[k] += float64(weight * v)
		}
	}
	for k := range curve {
		curve[k] /= total
	}
	return curve
}
