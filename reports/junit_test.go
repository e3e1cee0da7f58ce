package reports

import (
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
)

func TestJUnitHasTotalsAtItsTop(t *testing.T) {
	var out strings.Builder
	err := WriteJUnit(&out, &bench.Verdict{Experiment: "e", Error: "cut short", Cases: []bench.Case{
		{Row: "e", Name: "protocol", Seconds: 0.25},
		{Row: "grid", Name: "a", Seconds: 1, Problems: []string{"F fell"}},
	}})
	const totals = ` tests="3" failures="1" errors="1" time="1.250">`
	for _, want := range []string{"<testsuites" + totals, `<testsuite name="e"` + totals} {
		if err != nil || !strings.Contains(out.String(), want) {
			t.Errorf("%v: no %s in\n%s", err, want, &out)
		}
	}
	if !IsJUnit([]byte(strings.Replace(out.String(), totals, ">", 1))) {
		t.Error("a file without the totals, as the releases wrote it, is not recognised")
	}
}
