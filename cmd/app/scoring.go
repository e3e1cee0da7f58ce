package app

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/metrics"
)

// protocolOptions change how scores are computed. A zero field changes nothing.
type protocolOptions struct {
	metrics.Options
	measures []string
}

func (o *protocolOptions) declare(f *flagSet) {
	f.category = "scoring"
	f.count(&o.Thresholds, "thresholds", "cut soft maps at `N` thresholds", fmt.Sprint(metrics.DefaultThresholds))
	f.amount(&o.MaxDist, "max-dist", "match pixels up to `D` diagonals apart; NYUD uses 0.011",
		fmt.Sprint(metrics.DefaultMaxDist))
	f.toggle(&o.NoThin, "no-thin", "do not thin maps after thresholding")
	f.toggle(&o.ThresholdZero, "threshold-zero", "add a threshold 0, at which every pixel is predicted")
	f.toggle(&o.ThinTruth, "thin-truth", "thin the true boundaries to one pixel first")
	f.text((*string)(&o.VoidRule), "void-rule",
		"`RULE` for unlabelled pixels: ignore, or background").DefaultText = "the experiment's, or ignore"
	f.list(&o.measures, "measures", "score `A,B` too: "+optionalMeasures())
}

// optionalMeasures lists the names that --measures is for.
func optionalMeasures() string {
	var all metrics.MeasureSet
	for _, m := range metrics.Measures() {
		all = all.With(m.Measure)
	}
	return strings.ReplaceAll(all.String(), ",", ", ")
}

func (o protocolOptions) apply(e bench.Experiment) (bench.Experiment, error) {
	measures, err := metrics.ParseMeasureSet(o.measures...)
	if err != nil {
		return e, inFlag("measures", err)
	}
	e = e.WithProtocol(func(p *metrics.Options) {
		p.Thresholds = cmp.Or(o.Thresholds, p.Thresholds)
		p.MaxDist = cmp.Or(o.MaxDist, p.MaxDist)
		p.VoidRule = cmp.Or(o.VoidRule, p.VoidRule)
		p.NoThin = p.NoThin || o.NoThin
		p.ThresholdZero = p.ThresholdZero || o.ThresholdZero
		p.ThinTruth = p.ThinTruth || o.ThinTruth
		p.Measures |= measures
	})
	return e, e.Protocol.Validate()
}
