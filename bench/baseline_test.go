package bench_test

import (
	"encoding/json"
	"slices"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/external"
)

func TestCommandsOfOneNameAreMatchedByTheirNumbers(t *testing.T) {
	var baseline bench.Baseline
	recorded := `{"rows": [{"name": "sh k=1"}, {"name": "sh-2"}, {"name": "sh k=2"}]}`
	if err := json.Unmarshal([]byte(recorded), &baseline); err != nil {
		t.Fatal(err)
	}
	first := external.Command{Line: "sh -e -u a/seg.sh {k} {image} {out}"}
	second := external.Command{Line: "sh -e -u b/seg.sh {image} {out}"}
	e := baseline.MatchNames(bench.Experiment{Rows: []bench.Row{
		{Name: "seg k=1", Method: first.With("k", "1")},
		{Name: "seg-2", Method: second},
		{Name: "seg k=2", Method: first.With("k", "2")},
	}})
	got := []string{e.Rows[0].Name, e.Rows[1].Name, e.Rows[2].Name}
	if want := []string{"sh k=1", "sh-2", "sh k=2"}; !slices.Equal(got, want) {
		t.Errorf("the rows are named %q, want %q", got, want)
	}
}
