package bench

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/external"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/metrics"
)

// asInFormat1 turns off what methods have gained since baselines of format 1 were recorded.
var asInFormat1 = results.Setting{Name: "unrefined", Value: "true"}

// Align returns an experiment as it must run to be checked against the baseline:
// under the void rule that was recorded, and with the measures that were. A
// baseline of format 1 is older than any [Row.Recent], so those rows are left out.
// It is also older than the refinement of large images, so methods that have that run without it.
func (b *Baseline) Align(e Experiment) Experiment {
	if e.Name != b.Experiment {
		return e
	}
	align := func(protocol *metrics.Options, recorded metrics.Options) {
		protocol.VoidRule = recorded.VoidRule
		protocol.Measures |= recorded.Measures
	}
	e = b.MatchNames(e)
	align(&e.Protocol, b.Protocol)
	e.Rows = slices.DeleteFunc(e.Rows, func(row Row) bool {
		return row.Recent && b.gate().IsFormat1() && !b.has(row.Name)
	})
	for i, row := range e.Rows {
		if then, err := row.With(asInFormat1); err == nil && b.gate().IsFormat1() {
			e.Rows[i] = then
		}
		recorded, has := b.gate().Recorded(row.Name)
		if !has || row.Protocol == (metrics.Options{}) {
			continue
		}
		// Naming the usual rule keeps a row's own protocol from becoming the zero one.
		align(&e.Rows[i].Protocol, recorded)
		e.Rows[i].Protocol.VoidRule = cmp.Or(e.Rows[i].Protocol.VoidRule, metrics.Ignore)
	}
	return e
}

func (b *Baseline) has(row string) bool {
	_, has := b.gate().Recorded(row)
	return has
}

// MatchNames returns the experiment with its rows named as the baseline knows them, where the baseline
// was recorded under [external.Command.FormerName], or with another system's separator in a path.
func (b *Baseline) MatchNames(e Experiment) Experiment {
	e.Rows = slices.Clone(e.Rows)
	var now, former namer
	rename := func(row *Row, like string) {
		for _, recorded := range b.Rows {
			isTaken := func(other Row) bool { return other.Name == recorded.Name }
			if withSlashes(recorded.Name) == withSlashes(like) && !b.has(row.Name) &&
				!slices.ContainsFunc(e.Rows, isTaken) {
				row.Name = recorded.Name
			}
		}
	}
	for i, row := range e.Rows {
		rename(&e.Rows[i], row.Name)
		command, isCommand := row.command()
		if !isCommand {
			continue
		}
		// The name is taken before any value fills the line.
		bare := external.Command{Line: command.Line}
		settings, isNamedSo := strings.CutPrefix(row.Name, now.name(bare.Line, bare.Name()))
		name := former.name(bare.Line, bare.FormerName()) + settings
		if isNamedSo {
			rename(&e.Rows[i], name)
		}
	}
	return e
}

func withSlashes(name string) string { return strings.ReplaceAll(name, `\`, "/") }

// namer numbers different command lines that have one name, as in seg and seg-2.
type namer []struct{ line, name string }

func (n *namer) name(line, name string) string {
	this := struct{ line, name string }{line, name}
	if !slices.Contains(*n, this) {
		*n = append(*n, this)
	}
	uses := 0
	for _, earlier := range (*n)[:slices.Index(*n, this)+1] {
		if earlier.name == name {
			uses++
		}
	}
	if uses > 1 {
		return fmt.Sprint(name, "-", uses)
	}
	return name
}
