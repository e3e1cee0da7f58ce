package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// judgeLikelyImages is the verdict's first half: can the published rows be
// reached on the images that they probably show?
func (r paperRun) judgeLikelyImages(t *table.Table) {
	var missed []string
	judged := 0
	byBasis := map[Basis][]string{}
	for _, p := range r.Rows() {
		shortfall := r.shortfall(p)
		if math.IsNaN(shortfall) {
			continue
		}
		judged++
		basis := r.imageOf(p).Basis
		byBasis[basis] = append(byBasis[basis], p.Name)
		if shortfall > nearby+roundingError {
			missed = append(missed, fmt.Sprintf("%s by %.3f", p.Name, shortfall))
		}
	}
	if judged == 0 {
		t.Notef("No published row is judged: none was scored on its likely image. " +
			"The experiment paper-tables runs just those.")
		return
	}
	reached := judged - len(missed)
	finding := "Most of the published rows measured here can be reached on their likely images"
	if reached <= len(missed) {
		finding = "The published rows are not, on the whole, reached on their likely images"
	}
	t.Notef("%s: in %d of %d, our F passes the published one or is within %g of it.", finding, reached, judged, nearby)
	if len(missed) > 0 {
		t.Notef("Falling short: %s.", strings.Join(missed, ", "))
	}
	if rows := byBasis[FromText]; len(rows) > 0 {
		t.Notef("Images guessed from the paper's text: %s.", strings.Join(rows, ", "))
	}
	if rows := byBasis[FromScores]; len(rows) > 0 {
		t.Notef("Images chosen because their scores fit: %s. "+
			"Such a match shows that the figure can be reached, and is no independent check.", strings.Join(rows, ", "))
	}
	if rows := byBasis[fromUser]; len(rows) > 0 {
		t.Notef("Images given for this run: %s.", strings.Join(rows, ", "))
	}
}

// shortfall is the most by which our F lies below one of the row's published
// ones, on its likely image. It is NaN unless all of them were measured.
func (r paperRun) shortfall(p PublishedRow) float64 {
	shortfall := math.Inf(-1)
	for _, v := range p.Columns() {
		shortfall = max(shortfall, p.published(v)-r.likelyF(p, v))
	}
	return shortfall
}

// judgeCandidates says how each published Potts F fares under either extractor:
// on the row's bound image, or else on its candidates.
func (r paperRun) judgeCandidates(t *table.Table) {
	var tallies []string
	for _, p := range r.Rows() {
		judged := withDots
		if p.NoDots != 0 { // Table II's claim rests on its second column.
			judged = withoutDots
		}
		published := p.published(judged[0])
		best := func(id string) float64 {
			// An absent score is NaN, which cmp.Compare puts lowest.
			scores := []float64{imageF(r.row(p, judged[0]), id), imageF(r.row(p, judged[1]), id)}
			return slices.MaxFunc(scores, cmp.Compare)
		}
		if id := r.results.Bind[p.Name]; id != "" {
			if f := best(id); !math.IsNaN(f) {
				t.Notef("Row %s, bound to image %s: "+
					"with the better extractor F is %.3f, %+.3f from the published %.2f.",
					p.Name, id, f, f-published, published)
			}
			continue
		}
		scored := slices.DeleteFunc(r.candidates(p), func(id string) bool { return math.IsNaN(best(id)) })
		if total := len(scored); total > 0 {
			reaching := slices.DeleteFunc(scored, func(id string) bool { return !reaches(best(id), published) })
			tallies = append(tallies, fmt.Sprintf("%s, %d of %d", p.Name, len(reaching), total))
		}
	}
	if len(tallies) > 0 {
		t.Notef("Candidate images on which either extractor reaches the published F (for Table II, without dots): %s.",
			strings.Join(tallies, "; "))
	}
}

// judgeClaim is the verdict's second half: is the method at least as accurate
// as gPb over all the images, as the paper claims?
func (r paperRun) judgeClaim(t *table.Table, againstGPB, againstHumans []results.Contrast) {
	if len(againstHumans) > 0 {
		best := highest(againstHumans)
		t.Notef("The humans score F %.3f against each other; the best Potts variant, %.3f.",
			best.Score-best.Change.Value, best.Score)
	}
	if len(againstGPB) == 0 {
		for _, note := range r.results.Notes { // One of them says how to fetch gPb's results.
			t.Notef("%s.", strings.TrimSuffix(note, "."))
		}
		t.Notef("No verdict on the general claim: it needs both gPb's scores and those of a Potts setting, on BSDS300.")
		return
	}
	best := highest(againstGPB)
	t.Notef("On %s the best of %d Potts variants, picked with hindsight, is %s: F %.3f against gPb's %.3f. "+
		"Wins: %d; losses: %d.",
		countImages(best.Images), len(againstGPB), best.Row.Name,
		best.Score, best.Score-best.Change.Value, best.Wins, best.Losses)
	if best.Images < metrics.MinIntervalImages {
		t.Notef("No verdict on the general claim: an interval needs %d images or more.", metrics.MinIntervalImages)
		return
	}
	below, above := 0, 0
	for _, c := range againstGPB {
		if c.Significant() && c.Change.Value < 0 {
			below++
		} else if c.Significant() {
			above++
		}
	}
	signed := func(v float64) string { return table.Change(v, best.Change.Decimals()).Text }
	t.Notef("Its difference from gPb is %s (95%% interval %s to %s, not corrected for that choice). "+
		"After Holm's correction, %d of the variants are significantly below gPb and %d above.",
		signed(best.Change.Value), signed(best.Change.Low), signed(best.Change.High), below, above)
	scope := best.Row.Dataset
	if expected := r.results.Dataset(scope).Expected; best.Images < expected {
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
}

func highest(contrasts []results.Contrast) results.Contrast {
	return slices.MaxFunc(contrasts, func(a, b results.Contrast) int { return cmp.Compare(a.Score, b.Score) })
}
