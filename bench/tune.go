package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/parameter"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Variation is the values that a parameter takes in turn.
type Variation struct {
	Name   string
	Values []string
}

const (
	seedParameter = "seed"
	maxVariants   = 10_000
)

// Tune returns the experiment with parameters changed in every row that has
// them. Each such row becomes a row for every combination of the varied values,
// and one of those is a Base, unless there is one already.
//
// The rows' names then give the real values, though not a seed that all share.
// Rows that have become equal are kept once. A setting that has no effect on
// any row is an error.
//
// A name such as "ROW:gamma" is for that row alone, and wins over one for all rows.
// In ROW, * stands for any text. Reading and scoring options show in a row's name
// only if they are varied.
func (e Experiment) Tune(set []results.Setting, vary []Variation) (Experiment, error) {
	combinations, err := combine(set, vary)
	if err != nil || len(combinations[0]) == 0 {
		return e, err
	}
	if err := e.checkRowsNamed(combinations[0]); err != nil {
		return e, err
	}
	e = e.withDistanceOfRecipe(set).withOwnProtocols()
	t := tuner{
		rows: e.Rows, ablated: ablatedParameters(e.Rows), fixed: len(set),
		outcomes: make([]effect, len(combinations[0])),
	}
	t.needsBase = len(vary) > 0 && !slices.ContainsFunc(e.Rows, func(row Row) bool { return row.Base })
	for i, row := range e.Rows {
		if err := t.addVariants(i, combinations); err != nil {
			return e, fmt.Errorf("%s: %w", row.Name, err)
		}
	}
	for i, outcome := range t.outcomes {
		owner, name := "the rows of "+e.Name, combinations[0][i].Name
		if row, s := splitRow(e.Rows, combinations[0][i]); row != "" {
			owner, name = row, s.Name
		}
		switch {
		case outcome.name == "":
			return e, errNoParameter(name, owner, e.Rows)
		case outcome.idle != nil:
			return e, outcome.idle
		case e.Analyze != nil && (i >= len(set) || !isSeed(outcome.name)):
			return e, advice.Errorf("the tables of %s are about its own settings, so %v does not apply; "+
				"use it on another experiment, or on none", e.Name, advice.Name(name))
		}
	}
	return e.withTunedRows(t.finish()), nil
}

func isSeed(name string) bool {
	return parameter.Same(name[strings.LastIndex(name, ".")+1:], seedParameter)
}

// combine returns the fixed settings followed by each combination of the varied.
func combine(set []results.Setting, vary []Variation) ([][]results.Setting, error) {
	combinations := [][]results.Setting{set}
	for _, v := range vary {
		if len(lo.FindDuplicates(v.Values)) > 0 || len(v.Values) == 0 {
			return nil, fmt.Errorf("%s takes a value twice, or none; give each value once", v.Name)
		}
		if len(combinations)*len(v.Values) > maxVariants {
			return nil, fmt.Errorf("the values make more than the limit of %d combinations; vary fewer", maxVariants)
		}
		extend := func(settings []results.Setting, value string) []results.Setting {
			return append(slices.Clone(settings), results.Setting{Name: v.Name, Value: value})
		}
		combinations = lo.CrossJoinBy2(combinations, v.Values, extend)
	}
	return combinations, nil
}

// ablatedParameters lists the parameters in which an ablation's rows differ.
func ablatedParameters(rows []Row) []string {
	var all []results.Setting
	for _, row := range rows {
		if len(row.Settings) > 0 || row.Base {
			all = append(all, row.Parameters()...)
		}
	}
	// Among settings that are all different, a name that is repeated has several values.
	return lo.FindDuplicates(lo.Map(lo.Uniq(all), func(p results.Setting, _ int) string { return p.Name }))
}

// tuner builds the rows of a tuned experiment.
type tuner struct {
	rows    []Row
	ablated []string
	// fixed is how many settings of a combination come before the varied ones.
	fixed int
	// outcomes holds each setting's best effect on any row.
	outcomes  []effect
	needsBase bool
	variants  []variant
}

// variant is one row of the tuned experiment.
type variant struct {
	Row
	// origin is the place of the row that it was made from.
	origin int
	work   string
	// originWork tells rows that tuning made equal from those that always were.
	originWork string
	// unnamed is set if the row lost the name of a factor, which had become untrue.
	unnamed bool
}

func (t *tuner) addVariants(origin int, combinations [][]results.Setting) error {
	row := t.rows[origin]
	unvaried, _, err := row.apply(settingsFor(row, t.rows, combinations[0][:t.fixed]))
	if err != nil {
		return err
	}
	var places []int
	varied, originWork := false, row.work()
	for _, settings := range combinations {
		changed, effects, err := row.apply(settingsFor(row, t.rows, settings))
		if err != nil {
			return err
		}
		for i, e := range effects {
			if e.took() || t.outcomes[i].name == "" {
				t.outcomes[i] = e
			}
			varied = varied || e.took() && i >= t.fixed
		}
		v := variant{Row: changed, origin: origin, work: changed.work(), originWork: originWork}
		v.Base = false
		t.rename(&v, row, effects)
		places = append(places, t.add(v))
	}
	if row.Base || varied && t.needsBase {
		// The base keeps the method's own values, if they are among those tried.
		ownWork := unvaried.work()
		own := slices.IndexFunc(places, func(at int) bool { return t.variants[at].work == ownWork })
		t.variants[places[max(own, 0)]].Base, t.needsBase = true, false
	}
	return nil
}

// add returns the variant's place, which is an earlier one's if the two are equal.
func (t *tuner) add(v variant) int {
	at := slices.IndexFunc(t.variants, func(other variant) bool {
		if other.origin == v.origin && other.Name == v.Name {
			return true
		}
		return v.work != "" && other.work == v.work && (other.origin == v.origin || other.originWork != v.originWork)
	})
	if at >= 0 {
		return at
	}
	t.variants = append(t.variants, v)
	return len(t.variants) - 1
}

// rename makes a variant's name and Settings true of its values.
func (t *tuner) rename(v *variant, origin Row, effects []effect) {
	before, after := origin.Parameters(), v.Parameters()
	moved := lo.Filter(after, func(p results.Setting, i int) bool { return p != before[i] })
	v.Settings = slices.Clone(v.Settings)
	// A factor's name may stand for any parameters, so it cannot outlive a change to those.
	if slices.ContainsFunc(moved, func(p results.Setting) bool { return slices.Contains(t.ablated, p.Name) }) {
		for _, factor := range origin.Settings {
			if _, isParameter := valueOf(after, factor.Name); !isParameter || v.idle(factor.Name) != nil {
				v.dropSetting(factor.Name)
				v.unnamed = true
			}
		}
	}
	for _, p := range moved {
		if v.wordOf(p.Name) >= 0 {
			v.showSetting(p, false)
		}
	}
	for i, e := range effects {
		isVaried := i >= t.fixed
		value, _ := valueOf(slices.Concat(after, v.options()), e.name)
		if e.took() && (isVaried || !isSeed(e.name) && !e.isOption) {
			v.showSetting(results.Setting{Name: e.name, Value: value}, isVaried)
		}
	}
}

// finish names what sets each unnamed row apart from the base.
func (t *tuner) finish() []Row {
	baseRow, _ := lo.Find(t.variants, func(v variant) bool { return v.Base })
	base := baseRow.Parameters() // There are none if no row is the base.
	return lo.Map(t.variants, func(v variant, _ int) Row {
		for _, p := range v.Parameters() {
			value, shared := valueOf(base, p.Name)
			if v.unnamed && shared && value != p.Value && v.idle(p.Name) == nil {
				v.showSetting(p, true)
			}
		}
		v.Name = cmp.Or(v.Name, "base")
		return v.Row
	})
}

// wordOf returns the place in the row's name of a word such as "gamma=0.1", or -1.
func (r *Row) wordOf(name string) int {
	return slices.IndexFunc(strings.Split(r.Name, " "), func(word string) bool {
		return strings.HasPrefix(word, name+"=")
	})
}

// showSetting puts a value into the row's name, and into its Settings if it is
// there already or is a factor.
func (r *Row) showSetting(s results.Setting, isFactor bool) {
	words := strings.Split(r.Name, " ")
	if at := r.wordOf(s.Name); at >= 0 {
		words[at] = s.Name + "=" + s.Value
	} else {
		words = append(words, s.Name+"="+s.Value)
	}
	r.Name = strings.TrimSpace(strings.Join(words, " "))
	if at := slices.IndexFunc(r.Settings, func(old results.Setting) bool { return old.Name == s.Name }); at >= 0 {
		r.Settings[at] = s
	} else if isFactor {
		r.Settings = append(r.Settings, s)
	}
}

func (r *Row) dropSetting(name string) {
	if at := r.wordOf(name); at >= 0 {
		r.Name = strings.Join(slices.Delete(strings.Split(r.Name, " "), at, at+1), " ")
	}
	r.Settings = slices.DeleteFunc(r.Settings, func(s results.Setting) bool { return s.Name == name })
}
