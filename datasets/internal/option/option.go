// Package option lists the options that errors and warnings about data name as cures.
package option

import (
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

// The options, under the names of their flags.
var (
	Kind        = advice.Name("kind")
	Key         = advice.Name("key")
	Suffix      = advice.Name("suffix")
	NMS         = advice.Name("nms")
	TruthKind   = advice.Name("truth-kind")
	TruthKey    = advice.Name("truth-key")
	TruthSuffix = advice.Name("truth-suffix")
	Split       = advice.Name("split")
	BestOf      = advice.Name("best-of")
	Scale       = advice.Name("scale")
	Sigmoid     = advice.Name("sigmoid")
	Invert      = advice.Name("invert")
	Pred        = advice.Name("pred")
	Truth       = advice.Name("truth")
	VoidLabel   = advice.Name("void-label")
	TruthValue  = advice.Name("truth-value")
	FillLabel   = advice.Name("fill-label")
	Pieces      = advice.Name("pieces")
	ThinTruth   = advice.Name("thin-truth")
	Crop        = advice.Name("crop")
	IDs         = advice.Name("ids")
	Limit       = advice.Name("limit")
	Data        = advice.Name("data")
	Offline     = advice.Name("offline")
	Archive     = advice.Set("archive", "FILE")
	URL         = advice.Set("url", "URL")
	SHA256      = advice.Name("sha256")
	Force       = advice.Name("force")
	BitDepth    = advice.Name("bit-depth")
	Stretch     = advice.Name("stretch")
	// Fetch stands for a call of datasets.Fetch with the name that is its value.
	Fetch = advice.Name("fetch")
)

// With returns the option with the value that it should have.
func With[T ~string](option advice.Option, value T) advice.Option {
	return advice.Set(option.Name, string(value))
}

// OneOf refuses a value of an option that is neither empty nor allowed.
func OneOf[T ~string](value T, option advice.Option, allowed ...T) error {
	if value == "" || slices.Contains(allowed, value) {
		return nil
	}
	names := lo.Map(allowed, func(name T, _ int) string { return string(name) })
	return advice.Errorf("%v is %q; choose from %s", option, value, strings.Join(names, ", "))
}
