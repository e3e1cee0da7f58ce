package metrics

import (
	"cmp"
	"fmt"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

// The protocol of BSDS500, and the most thresholds that a curve may have.
const (
	DefaultThresholds = 99
	DefaultMaxDist    = 0.0075
	MaxThresholds     = 10000
)

// BackgroundMaxDist is the default of [Options.MaxDist] under the [Background]
// rule, whose truth is painted with a broad brush.
const BackgroundMaxDist = 0.02

// ExactMaxDist is an [Options.MaxDist] at which a pixel matches only itself, in an
// image of any size. It stands for the command line's 0, which to Go means the default.
const ExactMaxDist = 1e-9

// Options is the scoring protocol. The zero value is that of BSDS500.
type Options struct {
	// Thresholds is N: soft maps and hierarchies are cut at k/(N+1), k = 1..N.
	// One threshold is enough for a binary map. 0 means [DefaultThresholds].
	Thresholds int `json:"thresholds"`
	// MaxDist is the farthest that matched pixels may be apart, as a share of
	// the image's diagonal. 0 means [DefaultMaxDist], or [BackgroundMaxDist].
	MaxDist float64 `json:"max_dist"`
	// NoThin scores thresholded soft maps as they are. The boundaries of
	// partitions are always thin.
	NoThin bool `json:"no_thin,omitempty"`
	// ThresholdZero adds a threshold 0 to a soft map's, at which every pixel is predicted.
	// That carries the curve to a recall of 1, which raises AP.
	ThresholdZero bool `json:"threshold_zero,omitempty"`
	// VoidRule says how unlabelled pixels are scored. Empty means [Ignore].
	VoidRule VoidRule `json:"void_rule,omitempty"`
	// ThinTruth thins the stored true boundaries, for truth drawn with a wide pen.
	ThinTruth bool `json:"thin_truth,omitempty"`
	// Measures are the optional measures to score. They change no other count.
	Measures MeasureSet `json:"measures,omitempty"`
}

// WithDefaults returns the options with each zero replaced by its default, so
// that options which mean the same are equal. [Ignore] becomes the empty rule.
func (o Options) WithDefaults() Options {
	o.Thresholds = cmp.Or(o.Thresholds, DefaultThresholds)
	switch o.VoidRule {
	case Background:
		o.MaxDist = cmp.Or(o.MaxDist, BackgroundMaxDist)
	case Ignore:
		o.VoidRule = ""
	}
	o.MaxDist = cmp.Or(o.MaxDist, DefaultMaxDist)
	return o
}

// SameProtocol reports whether scores under the two options can be compared.
// They may differ in their optional measures.
func (o Options) SameProtocol(other Options) bool {
	o.Measures = other.Measures
	return o.WithDefaults() == other.WithDefaults()
}

// Validate reports an option that is out of range.
func (o Options) Validate() error {
	if o.Thresholds < 0 || o.Thresholds > MaxThresholds {
		return fmt.Errorf("%d thresholds: use 1 to %d (BSDS500 uses %d)",
			o.Thresholds, MaxThresholds, DefaultThresholds)
	}
	if inRange := o.MaxDist >= 0 && o.MaxDist <= 1; !inRange {
		return advice.Errorf(
			"%v %g: give a share of the image's diagonal, from 0 to 1, not pixels (BSDS uses %g, NYUD 0.011)",
			advice.Name("max-dist"), o.MaxDist, DefaultMaxDist)
	}
	if o.VoidRule != "" && o.VoidRule != Ignore && o.VoidRule != Background {
		return fmt.Errorf("unknown void rule %q: use %s or %s", o.VoidRule, Ignore, Background)
	}
	return nil
}

// String describes the protocol: all that [Options.SameProtocol] compares.
func (o Options) String() string {
	if o = o.WithDefaults(); o.MaxDist == ExactMaxDist {
		o.MaxDist = 0
	}
	text := fmt.Sprintf("%d thresholds, max-dist %g", o.Thresholds, o.MaxDist)
	if o.NoThin {
		text += ", no thinning"
	}
	if o.ThresholdZero {
		text += ", a threshold 0"
	}
	if o.VoidRule != "" {
		text += ", void rule " + string(o.VoidRule)
	}
	if o.ThinTruth {
		text += ", thinned truth"
	}
	return text
}
