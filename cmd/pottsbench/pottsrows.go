package main

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts"
)

// pottsRowFlags change an experiment's Potts rows. Its own --seed serves all methods.
func pottsRowFlags() []cli.Flag {
	flags := slices.DeleteFunc(pottsFlags(), func(f cli.Flag) bool { return f.Names()[0] == "seed" })
	for _, flag := range flags {
		const unchanged = "the row's"
		switch f := flag.(type) {
		case *cli.StringFlag:
			f.DefaultText = unchanged
		case *cli.IntFlag:
			f.DefaultText = unchanged
		case *cli.Float64Flag:
			if f.Name != "pbar" && f.Name != "consensus-gamma" { // these come with --consensus
				f.DefaultText = unchanged
			}
		}
	}
	return flags
}

// changePottsRows applies the Potts model's flags to the rows that run it, and
// says so in their names. Rows that become equal are kept once.
func changePottsRows(c *cli.Context, e *bench.Experiment) error {
	var changes []bench.Setting
	for _, flag := range pottsRowFlags() {
		if name := flag.Names()[0]; c.IsSet(name) {
			changes = append(changes, bench.Setting{Name: name, Value: c.String(name)})
		}
	}
	if len(changes) == 0 {
		return nil
	}
	if e.Analyze != nil {
		return fmt.Errorf("the tables of %s are about its own settings, so --%s does not apply; run bsds300 or msrc with it", e.Name, changes[0].Name)
	}
	var rows []bench.Row
	applied := false
	for _, row := range e.Rows {
		if base, ok := row.Method.(potts.Params); ok {
			params, err := pottsParams(c, base)
			if err != nil {
				return err
			}
			row, applied = renamed(row, changes), true
			row.Method = params
		}
		twin := slices.IndexFunc(rows, func(r bench.Row) bool { return r.Name == row.Name && reflect.DeepEqual(r.Method, row.Method) })
		if twin < 0 {
			rows = append(rows, row)
		} else if row.Base {
			rows[twin].Base = true
		}
	}
	if e.Rows = rows; !applied {
		return fmt.Errorf("--%s would have no effect: no row is the method potts; --add potts brings it in", changes[0].Name)
	}
	return nil
}

// renamed replaces or appends a word such as "gamma=0.1" for each change.
func renamed(row bench.Row, changes []bench.Setting) bench.Row {
	words := strings.Fields(row.Name)
	row.Settings = slices.Clone(row.Settings)
	for _, change := range changes {
		at := slices.IndexFunc(words, func(word string) bool { return strings.HasPrefix(word, change.Name+"=") })
		if at < 0 {
			at, words = len(words), append(words, "")
		}
		words[at] = change.Name + "=" + change.Value
		if i := slices.IndexFunc(row.Settings, func(s bench.Setting) bool { return s.Name == change.Name }); i >= 0 {
			row.Settings[i] = change
		}
	}
	row.Name = strings.Join(words, " ")
	return row
}
