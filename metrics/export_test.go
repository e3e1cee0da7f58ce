package metrics

import (
	"math"
	"slices"
	"testing"
)

// A toy measure, written as a new measure's file would be: the share of the
// predicted boundary pixels that are false. It needs a soft map.
var (
	falsePixels = series{storage: underKey("false_pixels"), max: math.MaxInt32}
	falseShares = series{storage: underKey("false_share"), max: 1, choose: highest}

	toyTally = tally{
		measures: []definition{{
			MeasureInfo{Measure: "toy", Label: "false share", Decimals: 3, Max: 1, Needs: "a soft map"},
			falseShares.scorer(),
		}},
		series: []series{falsePixels, falseShares},
		axis:   alongBoundaries,
		ofPrediction: func(p prediction) [][]float64 {
			if p.Boundaries == nil {
				return nil
			}
			var pixels, shares []float64
			for k, predicted := range p.matched.SumP {
				wrong := predicted - p.matched.CntP[k]
				pixels, shares = append(pixels, float64(wrong)), append(shares, tidy(ratio(wrong, predicted)))
			}
			return [][]float64{pixels, shares}
		},
	}
)

// AddToyMeasure gives the toy its one entry in the table, until the test ends.
func AddToyMeasure(t *testing.T) {
	oldTable, oldDefinitions := optional, definitions
	t.Cleanup(func() { optional, definitions = oldTable, oldDefinitions })
	optional = append(slices.Clone(optional), &toyTally)
	definitions = define()
}
