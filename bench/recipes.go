package bench

import (
	"cmp"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

// Recipe names the steps between a saved map and its counts, as a published script takes them.
type Recipe struct {
	Name string
	// Follows names that script.
	Follows string
	// Suppression is nil if maps are scored as they are.
	Suppression *edges.Suppression
	// Protocol holds only what the script changes in BSDS500's protocol.
	Protocol metrics.Options
}

// Recipes lists the values of the parameter "recipe". The first is the default.
func Recipes() []Recipe {
	withZero := metrics.Options{ThresholdZero: true}
	return []Recipe{
		{Name: "berkeley", Follows: "Berkeley's boundaryBench"},
		{Name: "hed", Follows: "Dollár's toolbox, as HED and PiDiNet use it", Suppression: &edges.Suppression{}},
		{"edter", "EDTER's eval/, which UAED and SAUGE use too", &edges.Suppression{}, withZero},
		{"edter-nyud", "EDTER's eval/, on NYUD", &edges.Suppression{Radius: 2}, withZero},
		{Name: "rcf", Follows: "RCF's edge_nms.m", Suppression: &edges.Suppression{Radius: 2, NoSmooth: true}},
		{
			"rcf-nyud", "RCF's edge_nms.m, on NYUD",
			&edges.Suppression{Radius: 4, NoSmooth: true}, metrics.Options{MaxDist: 0.011},
		},
		{
			Name: "dexined", Follows: "the settings that DexiNed's author gives",
			Suppression: &edges.Suppression{Margin: 1.03, NoSmooth: true},
		},
		{Name: "raw", Follows: "CEval, in papers on crisp edges", Protocol: metrics.Options{NoThin: true}},
	}
}

// follow gives a row a recipe's suppression, and adds the recipe's changes to its protocol.
func (r *Row) follow(name string) error {
	recipe, err := advice.Find("recipe", name, Recipes(), func(r Recipe) string { return r.Name })
	if err != nil {
		return err
	}
	r.recipe, r.Suppression = recipe.Name, recipe.Suppression
	r.Protocol.NoThin = r.Protocol.NoThin || recipe.Protocol.NoThin
	r.Protocol.ThresholdZero = r.Protocol.ThresholdZero || recipe.Protocol.ThresholdZero
	r.Protocol.MaxDist = cmp.Or(r.Protocol.MaxDist, recipe.Protocol.MaxDist)
	return nil
}
