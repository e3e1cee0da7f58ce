package metrics

import (
	"cmp"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// Crispness is the optional measure that [CrispnessOf] defines, as a mean over images.
const Crispness Measure = "crispness"

var crispnesses = series{max: 1, choose: highest, storage: storage{
	get: func(c Counts) []float64 {
		if c.Crispness == nil {
			return nil
		}
		return []float64{*c.Crispness}
	},
	set: func(c *Counts, values []float64) { c.Crispness = &values[0] },
}}

var crispnessTally = tally{
	measures: []definition{{MeasureInfo{
		Measure: Crispness, Label: "crispness", Decimals: 3, Max: 1,
		Needs: "a soft map or a hierarchy that is not blank",
	}, crispnesses.scorer()}},
	series: []series{crispnesses},
	axis:   perImage,
	ofPrediction: func(p prediction) [][]float64 {
		if crispness := CrispnessOf(cmp.Or(p.unsuppressed, edges.StrengthsOf(p.Segmentation))); crispness != nil {
			return [][]float64{{*crispness}}
		}
		return nil
	},
}

// CrispnessOf returns the share of a raw soft map's sum that survives edge
// suppression (Ye et al., 2023), for [Counts.Crispness]. It is nil for a map that
// is nil or blank. A caller who suppresses the map first scores by [Truth.ScoreSuppressed].
func CrispnessOf(raw *raster.Map) *float64 {
	if raw == nil {
		return nil
	}
	crests := edges.Suppression{Radius: 2, NoSmooth: true}.Crests(raw)
	var before, after float64
	for i, v := range raw.Pix {
		// Rounding may have left a strength just below 0.
		if v > 0 {
			before += v
			after += crests.Pix[i]
		}
	}
	if before == 0 {
		return nil
	}
	return new(tidy(after / before))
}
