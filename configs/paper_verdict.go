package configs

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench"
)

// verdict judges the paper's claim that its method is at least as accurate as gPb.
func (r paperRun) verdict(againstGPB, againstHumans []bench.Contrast) bench.Table {
	t := bench.Table{Name: "verdict", Title: "Verdict"}
	r.judgeRows(&t)
	if len(againstHumans) > 0 {
		best := highest(againstHumans)
		t.Notef("The humans score F %.3f against each other; the best Potts variant, %.3f.", best.Score-best.Change.Value, best.Score)
	}
	if len(againstGPB) == 0 {
		for _, note := range r.Notes { // among them, how to fetch gPb's results
			t.Notef("%s.", strings.TrimSuffix(note, "."))
		}
		t.Notef("No verdict: it needs both gPb's scores and those of a Potts setting, on BSDS300.")
		return t
	}
	best := highest(againstGPB)
	t.Notef("On %d images the best of %d Potts variants, picked with hindsight, is %s: F %.3f against gPb's %.3f. Wins: %d; losses: %d.",
		best.Images, len(againstGPB), best.Row.Name, best.Score, best.Score-best.Change.Value, best.Wins, best.Losses)
	below, above := 0, 0
	for _, c := range againstGPB {
		if c.Significant() && c.Change.Value < 0 {
			below++
		} else if c.Significant() {
			above++
		}
	}
	if best.Images > 1 {
		t.Notef("Its difference from gPb is %+.3f (95%% interval %+.3f to %+.3f). Of the variants, %d are significantly below gPb and %d above.",
			best.Change.Value, best.Change.Low, best.Change.High, below, above)
	}
	scope := best.Row.Dataset
	if expected := r.Dataset(scope).Expected; best.Images < expected {
		scope = fmt.Sprintf("these %d of the %d images of %s", best.Images, expected, scope)
	}
	const claim = "The claim that the Potts method is at least as accurate as gPb"
	switch {
	case above > 0:
		t.Notef("%s holds on %s.", claim, scope)
	case below == len(againstGPB):
		t.Notef("%s is not reproduced on %s.", claim, scope)
	default:
		t.Notef("%s is neither confirmed nor refuted on %s.", claim, scope)
	}
	return t
}

func highest(contrasts []bench.Contrast) bench.Contrast {
	return slices.MaxFunc(contrasts, func(a, b bench.Contrast) int { return cmp.Compare(a.Score, b.Score) })
}

// judgeRows says how each published Potts F fares, under either extractor.
func (r paperRun) judgeRows(t *bench.Table) {
	var tallies []string
	for _, p := range publishedRows {
		judged := withDots
		if p.noDots != 0 { // Table II's claim rests on its second column
			judged = withoutDots
		}
		published := p.published(judged[0])
		best := func(id string) float64 {
			// An absent score is NaN, which cmp.Compare puts lowest.
			return slices.MaxFunc([]float64{imageF(r.Row(p.rowName(judged[0])), id), imageF(r.Row(p.rowName(judged[1])), id)}, cmp.Compare)
		}
		if id := r.Bind[p.name]; id != "" {
			if f := best(id); !math.IsNaN(f) {
				t.Notef("Row %s, bound to image %s: with the better extractor F is %.3f, %+.3f from the published %.2f.", p.name, id, f, f-published, published)
			}
			continue
		}
		scored := slices.DeleteFunc(r.candidates(p), func(id string) bool { return math.IsNaN(best(id)) })
		if total := len(scored); total > 0 {
			reaching := slices.DeleteFunc(scored, func(id string) bool { return !reaches(best(id), published) })
			tallies = append(tallies, fmt.Sprintf("%s, %d of %d", p.name, len(reaching), total))
		}
	}
	if len(tallies) > 0 {
		t.Notef("Candidate images on which either extractor reaches the published F (for Table II, without dots): %s. "+
			"As the paper names no image, this reproduces no row.", strings.Join(tallies, "; "))
	}
}
