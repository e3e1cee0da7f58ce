package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/internal/parameter"
	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

// A row's options are the parameters that belong to no method: how it is scored and,
// for another program's output, how that is read. They have the names of their flags.

const recipeParameter = "recipe"

// readingOptions are a row's options for another program's output.
type readingOptions struct {
	Recipe string `json:"recipe"`
	source.Reading
	NMS      bool    `json:"nms"`
	Radius   int     `json:"nms-radius"`
	Margin   float64 `json:"nms-margin"`
	NoSmooth bool    `json:"nms-no-smooth"`
	Close    Closing `json:"close"`
}

// optionSet is a copy of a row's options, whose parameters can be set.
type optionSet struct{ scoring, reading parameter.Struct }

func (r Row) optionSet() optionSet {
	set := optionSet{scoring: parameter.Copy(r.Protocol)}
	if reading, readsFiles := r.reading(); readsFiles {
		s := cmp.Or(r.Suppression, &edges.Suppression{})
		set.reading = parameter.Copy(readingOptions{
			r.recipe, reading, r.Suppression != nil, s.Radius, s.Margin, s.NoSmooth, cmp.Or(r.Close, "none"),
		})
	}
	return set
}

// parameters leaves out the two options that decide a table's columns and rows.
func (s optionSet) parameters() []parameter.Parameter {
	all := slices.Concat(s.reading.Parameters, s.scoring.Parameters)
	for i := range all {
		all[i].Name = strings.ReplaceAll(all[i].Name, "_", "-")
	}
	return slices.DeleteFunc(all, func(p parameter.Parameter) bool {
		return p.Name == "measures" || p.Name == "best-of"
	})
}

// options lists the row's options, with their present values.
func (r Row) options() (all []results.Setting) {
	for _, p := range r.optionSet().parameters() {
		all = append(all, results.Setting{Name: p.Name, Value: p.Text()})
	}
	return all
}

// assignOption sets an option, and returns its name. That is empty if the row has no such option.
func (r *Row) assignOption(s results.Setting) (name string, _ error) {
	set := r.optionSet()
	all := set.parameters()
	at := slices.IndexFunc(all, func(p parameter.Parameter) bool { return parameter.Same(p.Name, s.Name) })
	if at < 0 {
		return "", nil
	}
	p := all[at]
	if p.Name == recipeParameter {
		return p.Name, r.follow(s.Value)
	}
	if err := p.Set(s.Value); err != nil {
		return "", err
	}
	r.Protocol = parameter.Value[metrics.Options](set.scoring)
	// To Go, 0 means the default.
	if p.IsZeroNumber() && p.Name == "max-dist" {
		r.Protocol.MaxDist = metrics.ExactMaxDist
	} else if p.IsZeroNumber() {
		return "", fmt.Errorf("%s is %s; it must be above 0", p.Name, s.Value)
	}
	if _, readsFiles := r.reading(); readsFiles {
		o := parameter.Value[readingOptions](set.reading)
		r.setReading(o.Reading)
		r.Suppression, r.Close = nil, o.Close
		if r.Close == "none" {
			r.Close = ""
		}
		if o.NMS || strings.HasPrefix(p.Name, "nms-") {
			r.Suppression = &edges.Suppression{Radius: o.Radius, Margin: o.Margin, NoSmooth: o.NoSmooth}
		}
	}
	return p.Name, nil
}

// withDistanceOfRecipe gives a recipe's matching distance to the rows that take no recipe too,
// if it is set for all rows. Scores at different distances could not be compared.
func (e Experiment) withDistanceOfRecipe(set []results.Setting) Experiment {
	var follower Row
	if name, isSet := valueOf(set, recipeParameter); !isSet || follower.follow(name) != nil {
		return e
	}
	return e.WithProtocol(func(p *metrics.Options) { p.MaxDist = cmp.Or(p.MaxDist, follower.Protocol.MaxDist) })
}

// withOwnProtocols gives every row its protocol in full, so that a setting can change a part of it.
func (e Experiment) withOwnProtocols() Experiment {
	e.Rows = slices.Clone(e.Rows)
	for i := range e.Rows {
		own := &e.Rows[i].Protocol
		*own = cmp.Or(*own, e.Protocol)
		own.Thresholds = own.WithDefaults().Thresholds // The zero protocol would mean the experiment's again.
	}
	return e
}

// withTunedRows undoes [Experiment.withOwnProtocols] as far as it can. If the contenders
// shared the experiment's protocol and now share another, the yardsticks follow them.
func (e Experiment) withTunedRows(tuned []Row) Experiment {
	shared := func(rows []Row) (metrics.Options, bool) {
		var protocols []metrics.Options
		for _, row := range rows {
			if row.role() == results.Contender {
				protocols = append(protocols, row.Protocol)
			}
		}
		return cmp.Or(protocols...), len(slices.Compact(protocols)) == 1
	}
	usual := e.Protocol.WithDefaults()
	before, wasShared := shared(e.Rows)
	if after, isShared := shared(tuned); wasShared && isShared && before.WithDefaults() == usual {
		e.Protocol = after
	}
	e.Rows = tuned
	for i, row := range e.Rows {
		if own := row.Protocol.WithDefaults(); own == usual || own == e.Protocol.WithDefaults() {
			e.Rows[i].Protocol = metrics.Options{}
		}
	}
	return e
}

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
