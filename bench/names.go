package bench

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/external"
)

// MatchNames returns the experiment with its commands' rows named as the baseline
// knows them, where the baseline was recorded under [external.Command.FormerName].
func (b *Baseline) MatchNames(e Experiment) Experiment {
	e.Rows = slices.Clone(e.Rows)
	var now, former namer
	for i, row := range e.Rows {
		command, isCommand := row.command()
		if !isCommand {
			continue
		}
		// The name is taken before any value fills the line.
		bare := external.Command{Line: command.Line}
		settings, isNamedSo := strings.CutPrefix(row.Name, now.name(bare.Line, bare.Name()))
		name := former.name(bare.Line, bare.FormerName()) + settings
		taken := slices.ContainsFunc(e.Rows, func(other Row) bool { return other.Name == name })
		if isNamedSo && !taken && b.row(row.Name) == nil && b.row(name) != nil {
			e.Rows[i].Name = name
		}
	}
	return e
}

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
