package app

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/samber/lo"
	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/metrics"
)

// parameterOptions are the changes to methods' parameters. A flag such as
// --gamma G is only short for --set gamma=G.
type parameterOptions struct {
	set     []results.Setting
	vary    []bench.Variation
	repeats int
}

// has reports whether a parameter is set or varied for all rows.
func (o parameterOptions) has(name string) bool {
	return slices.ContainsFunc(o.set, func(s results.Setting) bool { return s.Name == name }) ||
		slices.ContainsFunc(o.vary, func(v bench.Variation) bool { return v.Name == name })
}

// tune applies the scoring flags, and then the parameters, so that one for a single row
// wins. It aligns the result with the baseline, if there is one.
func (o parameterOptions) tune(
	e bench.Experiment, scoring protocolOptions, baseline *bench.Baseline,
) (_ bench.Experiment, err error) {
	if e, err = scoring.apply(e); err != nil {
		return e, err
	}
	if e, err = e.Tune(o.set, o.vary); err != nil {
		return e, err
	}
	if o.repeats > 1 {
		if e, err = e.Repeat(o.repeats); err != nil {
			return e, err
		}
	}
	if baseline == nil {
		return e, nil
	}
	// A rule that is asked for wins over the recorded one, and so fails the check.
	return protocolOptions{Options: metrics.Options{VoidRule: scoring.VoidRule}}.apply(baseline.Align(e))
}

// shorthand declares a flag that sets the parameter of its own name. One whose usage names no value is a switch.
func (o *parameterOptions) shorthand(f *flagSet, name, usage, unset string) {
	set := func(value string) { o.set = append(o.set, results.Setting{Name: name, Value: value}) }
	if strings.Contains(usage, "`") {
		f.parsed(name, usage, func(value string) error {
			set(value)
			return nil
		}).DefaultText = unset
		return
	}
	f.toggle(nil, name, usage).Action = func(_ *cli.Context, on bool) error {
		set(strconv.FormatBool(on))
		return nil
	}
}

// declarePotts shows the model's own defaults in help, unless rows have theirs.
func (o *parameterOptions) declarePotts(f *flagSet, onRows bool) {
	f.category = pottsCategory
	for _, p := range (bench.Row{Method: potts.Default()}).Parameters() {
		// These are for any method, and so are declared elsewhere.
		if !slices.Contains([]string{"seed", "min-size", "extractor"}, p.Name) {
			o.shorthand(f, p.Name, meaningOf("potts", p.Name), lo.Ternary(onRows, "the row's", p.Value))
		}
	}
}

func (o *parameterOptions) declareSet(f *flagSet) {
	f.category = "parameters"
	const usage = "set a method's parameter or a reading or scoring option, as `NAME=VALUE`, or ROW:NAME=VALUE"
	f.repeated("set", usage, func(texts []string) error {
		for _, text := range texts {
			name, value, ok := strings.Cut(text, "=")
			if !ok || name == "" {
				return fmt.Errorf("%q is no setting; write NAME=VALUE", text)
			}
			o.set = append(o.set, results.Setting{Name: strings.TrimSpace(name), Value: value})
		}
		return nil
	})
}

func (o *parameterOptions) declareSeed(f *flagSet) {
	o.shorthand(f, "seed", "give the seed `S` to each method that has one", "the method's")
}

func (o *parameterOptions) declareVary(f *flagSet) {
	f.repeated("vary", "give a row to each value of a parameter, as `NAME=A,B,C`; several make a grid",
		func(texts []string) error {
			for _, text := range texts {
				name, list, _ := strings.Cut(text, "=")
				values := splitValues(list)
				if name == "" || slices.Contains(values, "") {
					return fmt.Errorf("%q lacks a name or a value; write NAME=A,B,C", text)
				}
				o.vary = append(o.vary, bench.Variation{Name: strings.TrimSpace(name), Values: values})
			}
			return nil
		})
}

// splitValues splits at the commas that are outside brackets, so that a value may be a list.
func splitValues(list string) []string {
	var values []string
	depth, start := 0, 0
	for i, r := range list {
		switch {
		case strings.ContainsRune("[{(", r):
			depth++
		case strings.ContainsRune("]})", r):
			depth--
		case r == ',' && depth <= 0:
			values, start = append(values, strings.TrimSpace(list[start:i])), i+1
		}
	}
	return append(values, strings.TrimSpace(list[start:]))
}

// protocolOptions change how scores are computed. A zero field changes nothing.
type protocolOptions struct {
	metrics.Options
	measures []string
}

func (o *protocolOptions) declare(f *flagSet) {
	f.category = "scoring"
	f.count(&o.Thresholds, "thresholds", "cut soft maps at `N` thresholds", fmt.Sprint(metrics.DefaultThresholds))
	f.parsed("max-dist", "match pixels up to `D` diagonals apart; NYUD uses 0.011, and 0 is pixel-exact",
		func(text string) error {
			distance, err := strconv.ParseFloat(text, 64)
			if err != nil {
				return fmt.Errorf("%q is no number; write a share of the image's diagonal, such as 0.0075", text)
			}
			o.MaxDist = cmp.Or(distance, metrics.ExactMaxDist)
			return nil
		}).DefaultText = fmt.Sprint(metrics.DefaultMaxDist)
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
