package gate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Verdict is what checking results against a [Baseline] found.
type Verdict struct {
	Experiment string
	Tolerance  Tolerance
	// Exact is set if no change at all was allowed.
	Exact bool
	Cases []Case
	// Error, if set, says why the check could not be finished.
	Error string
	// Spell writes the options that the tables' notes name.
	Spell advice.Speller

	pooled                table.Table
	improved, imageFailed bool
}

// Case is one thing checked: the protocol, or a row, pooled or on one image.
type Case struct {
	Row, Name string
	// Problems is empty if the case passed.
	Problems []string
	// Seconds is the method's time, for an image.
	Seconds float64
}

func (c Case) String() string {
	return fmt.Sprintf("%s, %s: %s", c.Row, c.Name, strings.Join(c.Problems, "; "))
}

func (v *Verdict) add(c Case) { v.Cases = append(v.Cases, c) }

// Failed returns the cases that have problems.
func (v *Verdict) Failed() []Case {
	return slices.DeleteFunc(slices.Clone(v.Cases), func(c Case) bool { return len(c.Problems) == 0 })
}

// Tables shows the pooled scores beside the baseline's, and each problem.
func (v *Verdict) Tables() []table.Table {
	failed, pooled, update := v.Failed(), v.pooled, advice.Name("update")
	rule := fmt.Sprintf("A score may fall by %g when pooled, and by %g on one image.",
		v.Tolerance.Pooled, v.Tolerance.Image)
	if v.Exact {
		rule = "No count and no label may change."
	}
	pooled.Notef("%d of %d cases passed. %s", len(v.Cases)-len(failed), len(v.Cases), rule)
	if len(failed) == 0 {
		pooled.Title = fmt.Sprintf("Check of %s: passed", v.Experiment)
		if v.improved {
			pooled.Notef("%s",
				advice.Sprintf("A score has risen past the tolerance: guard the gain with %v.", update).Spell(v.Spell))
		}
		return []table.Table{pooled}
	}
	pooled.Title = fmt.Sprintf("Check of %s: FAILED", v.Experiment)
	problems := table.Table{Name: "problems", Title: "Problems", Columns: []string{"method", "case", "problem"}}
	for _, c := range failed {
		for _, problem := range c.Problems {
			cause, _, _ := strings.Cut(problem, "\n") // A program's last words do not fit in a cell.
			problems.Add(table.Text(c.Row), table.Text(c.Name), table.Text(cause))
		}
	}
	if !v.imageFailed {
		problems.Notef("%s", advice.Sprintf("If the change is meant, record it with %v.", update).Spell(v.Spell))
	}
	return []table.Table{pooled, problems}
}
