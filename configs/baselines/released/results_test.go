package released

import (
	"encoding/json"
	"fmt"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
)

// The commands that wrote the results. The eval scores the run's soft maps.
const (
	runLine  = "run demo --limit 3 --thresholds 5 --methods potts*gamma*,felzenszwalb,grid --add canny"
	evalLine = "eval --truth scenes/10 --partial --thresholds 5 --nms --name canny-nms --pred"
)

// results is the part of results.json that must never change. It is declared
// here, so that renaming a key in package bench cannot go unnoticed.
type results struct {
	Rows []struct {
		Name, Saved string
		Images      []struct {
			ID          string
			ImageDigest string `json:"image_digest"`
			TruthDigest string `json:"truth_digest"`
			Energy      float64
			Communities int
			Counts      struct {
				Boundaries struct {
					CntR, CntP, SumP []int
					SumR             int
				}
				Regions struct{ Covering, Rand, VI []float64 }
			}
		}
	}
	Scores []struct {
		Name       string
		Boundaries struct{ ODS struct{ F float64 } }
	}
}

func read(t *testing.T, folder string) results {
	t.Helper()
	data := contents(t, filepath.Join(folder, "results.json"))
	var r results
	if err := json.Unmarshal(data, &r); err != nil {
		t.Fatalf("%s: %v", folder, err)
	}
	return r
}

func wantSameResults(t *testing.T, released, today string) {
	t.Helper()
	was, is := read(t, released), read(t, today)
	// A row may now save what a release did not, such as suppressed maps. What it saved must not move.
	for i := range min(len(was.Rows), len(is.Rows)) {
		if was.Rows[i].Saved == "" {
			is.Rows[i].Saved = ""
		}
	}
	if diff := cmp.Diff(was, is, cmpopts.EquateApprox(0, 1e-9)); diff != "" {
		t.Errorf("%s (-) differs from today's results (+):\n%s", released, diff)
	}
}

// produce runs a command with --out, and returns that folder. With -record, it
// keeps the results under a name, unless that is taken.
func produce(t *testing.T, name string, cmd *exec.Cmd) string {
	t.Helper()
	out := t.TempDir()
	cmd.Args = append(cmd.Args, "--out", out)
	succeed(t, cmd)
	if *record && !exists(name) {
		write(t, filepath.Join(name, "results.json"), contents(t, filepath.Join(out, "results.json")))
	}
	return out
}

func TestTheSameCommandsGiveTheSameCounts(t *testing.T) {
	run := produce(t, "run", command(t, runLine))
	wantSameResults(t, "run", run)
	pottsbench(t, "compare run", run)

	rows := read(t, run).Rows
	cmd := command(t, evalLine, filepath.Join(rows[len(rows)-1].Saved, "boundaries"))
	cmd.Dir = run
	eval := produce(t, "eval", cmd)
	wantSameResults(t, "eval", eval)
	pottsbench(t, "compare eval", eval)
}

// An energy changes with almost any change of the labels, so these runs pin those.
func TestPottsGivesTheSameEnergies(t *testing.T) {
	for _, name := range []string{"ablate-weights", "ablate-temperature"} {
		wantSameResults(t, name, produce(t, name, command(t, "run --dataset scenes/1", name)))
	}
}

func TestShardsMerge(t *testing.T) {
	if *record {
		produce(t, "shard-1", command(t, runLine+" --shard 1/2"))
		produce(t, "shard-2", command(t, runLine+" --shard 2/2"))
	}
	merged := t.TempDir()
	pottsbench(t, "merge shard-1 shard-2 --out", merged)
	wantSameResults(t, "run", merged)
}

func TestResultsAreReported(t *testing.T) {
	for _, name := range []string{"run", "eval"} {
		out := t.TempDir()
		pottsbench(t, "report", name, "--out", out)
		wantScores(t, name, string(contents(t, filepath.Join(out, "report.html"))))
	}
}

func TestARunComparesWithAnEval(t *testing.T) {
	table := pottsbench(t, "compare run eval")
	wantScores(t, "run", table)
	wantScores(t, "eval", table)
}

// wantScores looks in a text for each row's name, and for the F that the release gave it.
func wantScores(t *testing.T, folder, text string) {
	t.Helper()
	for _, score := range read(t, folder).Scores {
		f := fmt.Sprintf("%.3f", score.Boundaries.ODS.F)
		if !strings.Contains(text, score.Name) || !strings.Contains(text, f) {
			t.Errorf("%s: the row %s, with an F of %s, is not shown", folder, score.Name, f)
		}
	}
}
