package bench

import (
	"cmp"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Factor is one thing that an ablation varies: a change to a row for each value.
type Factor []func(Row) Row

// Vary returns a factor that gives each value in turn to a copy of the base
// row's method, whose type must be M:
//
//	bench.Vary("cutoff", []int{5, 10, 30}, func(p *potts.Params, v int) { p.Cutoff = v })
func Vary[M Method, V any](name string, values []V, set func(*M, V)) Factor {
	return varyRow(name, values, func(row *Row, value V) {
		method, ok := row.Method.(M)
		if !ok || reflect.ValueOf(method).Kind() == reflect.Pointer {
			row.err = fmt.Errorf("the factor %s needs a method of type %v that is no pointer, and got %T",
				name, reflect.TypeFor[M](), row.Method)
			return
		}
		set(&method, value)
		row.Method = method
	})
}

// Values returns a factor that gives each value in turn to the parameter of that
// name, as [Row.With] does. It suits any method, a command too:
//
//	bench.Values("sigma", "0.5", "1", "2")
func Values(name string, values ...string) Factor {
	return varyRow(name, values, func(row *Row, value string) {
		changed, err := row.With(results.Setting{Name: name, Value: value})
		*row = changed
		row.err = cmp.Or(row.err, err)
	})
}

// MinSizes returns a factor that varies [Row.MinSize].
func MinSizes(sizes ...int) Factor {
	return varyRow("min-size", sizes, func(row *Row, size int) { row.MinSize = size })
}

// Extractors returns a factor that varies [Row.Extractor].
func Extractors(extractors ...Extractor) Factor {
	return varyRow("extractor", extractors, func(row *Row, e Extractor) { row.Extractor = e })
}

func varyRow[V any](name string, values []V, set func(*Row, V)) Factor {
	return lo.Map(values, func(value V, _ int) func(Row) Row {
		return func(row Row) Row {
			set(&row, value)
			row.Settings = append(slices.Clone(row.Settings), results.Setting{Name: name, Value: fmt.Sprint(value)})
			return row
		}
	})
}

// Grid returns a row for every combination of the factors' values, named like
// "gamma=0.01 vbar=15". The row that equals base is marked as the Base; if
// none does, base itself comes first.
func Grid(base Row, factors ...Factor) []Row {
	rows := []Row{base}
	for _, factor := range factors {
		rows = lo.CrossJoinBy2(rows, factor, func(row Row, change func(Row) Row) Row { return change(row) })
	}
	return around(base, rows)
}

// OneAtATime is like [Grid], but each row changes only one factor of base.
func OneAtATime(base Row, factors ...Factor) []Row {
	return Grid(base, slices.Concat(factors...))
}

// around names rows by their settings, and folds those that equal base into one.
func around(base Row, rows []Row) []Row {
	var out []Row
	at, baseWork := -1, base.work()
	for _, row := range rows {
		row.Base = baseWork != "" && row.work() == baseWork
		if row.Base && at >= 0 {
			out[at].Settings = append(out[at].Settings, row.Settings[len(base.Settings):]...)
			continue
		}
		if row.Base {
			at = len(out)
		}
		out = append(out, row)
	}
	for i, row := range out {
		words := lo.Map(row.Settings, func(s results.Setting, _ int) string { return s.Name + "=" + s.Value })
		out[i].Name = cmp.Or(strings.Join(words, " "), base.Name)
	}
	if at < 0 {
		base.Name, base.Base = cmp.Or(base.Name, "base"), true
		out = slices.Insert(out, 0, base)
	}
	return out
}

// Repeat returns the experiment with each row that has a seed run at n seeds, from
// its own upward. Tables show those as one row, whose intervals cover the seeds too.
func (e Experiment) Repeat(n int) (Experiment, error) {
	const most = 1000
	switch {
	case n < 2 || n > most:
		return e, advice.Errorf("%v is %d; give 2 to %d seeds", advice.Name("repeats"), n, most)
	case e.Analyze != nil:
		return e, advice.Errorf("the tables of %s are about single runs, so %v does not apply; "+
			"use it on another experiment, or on none", e.Name, advice.Name("repeats"))
	}
	var rows []Row
	for _, row := range e.Rows {
		repeats, err := row.atSeeds(n)
		if err != nil {
			return e, fmt.Errorf("%s: %w", row.Name, err)
		}
		rows = append(rows, repeats...)
	}
	if len(rows) == len(e.Rows) {
		return e, advice.Errorf("no row has a seed, so %v would have no effect; a command takes one as {seed}",
			advice.Name("repeats"))
	}
	e.Rows = rows
	return e, nil
}

// atSeeds returns the row's repeats, or the row alone if no seed has an effect on it.
func (r Row) atSeeds(n int) ([]Row, error) {
	own, hasSeed := lo.Find(r.Parameters(), func(p results.Setting) bool { return isSeed(p.Name) })
	if isRandom := hasSeed && r.idle(own.Name) == nil; !isRandom {
		return []Row{r}, nil
	}
	first, err := strconv.ParseUint(cmp.Or(own.Value, "1"), 10, 63)
	if err != nil || r.Repeat != "" || r.wordOf(seedParameter) >= 0 {
		return nil, advice.Errorf("%v needs one whole number as the first seed; do not vary it", advice.Name("repeats"))
	}
	return lo.RepeatByErr(n, func(i int) (Row, error) {
		seed := strconv.FormatUint(first+uint64(i), 10)
		row, err := r.With(results.Setting{Name: seedParameter, Value: seed})
		row.Repeat, row.Base = seedParameter+"="+seed, r.Base && i == 0
		row.Name += " " + row.Repeat
		return row, err
	})
}
