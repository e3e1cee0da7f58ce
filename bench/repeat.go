package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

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
	parameters := r.Parameters()
	at := slices.IndexFunc(parameters, func(p results.Setting) bool { return isSeed(p.Name) })
	if at < 0 || r.idle(parameters[at].Name) != nil {
		return []Row{r}, nil
	}
	first, err := strconv.ParseUint(cmp.Or(parameters[at].Value, "1"), 10, 63)
	if err != nil || r.Repeat != "" || r.wordOf(seedParameter) >= 0 {
		return nil, advice.Errorf("%v needs one whole number as the first seed; do not vary it", advice.Name("repeats"))
	}
	rows := make([]Row, n)
	for i := range rows {
		seed := strconv.FormatUint(first+uint64(i), 10)
		if rows[i], err = r.With(results.Setting{Name: seedParameter, Value: seed}); err != nil {
			return nil, err
		}
		rows[i].Repeat, rows[i].Base = seedParameter+"="+seed, r.Base && i == 0
		rows[i].Name += " " + rows[i].Repeat
	}
	return rows, nil
}
