package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// Paper is what Hu, Ronhovde and Nussinov report on the two benchmarks.
type Paper struct {
	TableI, TableII []PublishedRow
	MSR             MSRPictures
	// DotSize is the size, in pixels, below which a piece is a "small dot".
	DotSize int
}

// PublishedRow is a row of Table I or II: F on one image, which the paper does not name.
type PublishedRow struct {
	Name        string
	Gamma, VBar float64
	// These are the published F. Only Table II has NoDots.
	Potts, NoDots, GPB float64
	Likely             Guess
}

// Guess is the image that a published row probably shows.
type Guess struct {
	Image, Subject string
	Basis          Basis
	// Reason is a phrase that gives the evidence.
	Reason string
}

// Basis is the kind of evidence that ties an image to a published row.
type Basis string

// The bases.
const (
	// FromText means that the paper describes something seen in the image.
	FromText Basis = "text"
	// FromScores means that the image was picked because its scores fit.
	FromScores Basis = "scores"
	// fromUser means that a user bound the row to another image than our guess.
	fromUser Basis = "given"
)

// Variant is a way to get boundaries from one Potts segmentation.
type Variant struct {
	Extractor bench.Extractor
	NoDots    bool
}

var (
	labels       = Variant{bench.LabelEdges, false}
	labelsNoDots = Variant{bench.LabelEdges, true}
	withDots     = []Variant{labels, {bench.CannyEdges, false}}
	withoutDots  = []Variant{labelsNoDots, {bench.CannyEdges, true}}
)

// Variants returns both extractors, with dots and then without.
func Variants() []Variant { return slices.Concat(withDots, withoutDots) }

func (v Variant) String() string {
	if v.NoDots {
		return v.Extractor.String() + " no-dots"
	}
	return v.Extractor.String()
}

// SettingName names the row that runs p's setting on every image.
func (p PublishedRow) SettingName(v Variant) string {
	return fmt.Sprintf("gamma=%g vbar=%g %v", p.Gamma, p.VBar, v)
}

// BoundName names the row that runs p's setting on p's own image.
func (p PublishedRow) BoundName(v Variant) string { return fmt.Sprintf("%s %v", p.Name, v) }

// Columns returns, for each Potts F that the row prints, the variant that
// measures it by label boundaries.
func (p PublishedRow) Columns() []Variant {
	if p.NoDots == 0 {
		return []Variant{labels}
	}
	return []Variant{labels, labelsNoDots}
}

// variants is like Columns, with both extractors.
func (p PublishedRow) variants() []Variant {
	if p.NoDots == 0 {
		return withDots
	}
	return Variants()
}

func (p PublishedRow) published(v Variant) float64 {
	if v.NoDots {
		return p.NoDots
	}
	return p.Potts
}

// Rows returns the rows of both tables.
func (p Paper) Rows() []PublishedRow { return slices.Concat(p.TableI, p.TableII) }

// Settings returns one published row for each pair of γ and V̄.
func (p Paper) Settings() []PublishedRow {
	return slices.CompactFunc(p.Rows(), func(a, b PublishedRow) bool { return a.Gamma == b.Gamma && a.VBar == b.VBar })
}

// paperRun is the results of an experiment on the paper. Any row may be absent.
type paperRun struct {
	Paper
	results *results.Results
	gpb     *results.RowResult
	// rowName names the row that measures a published one.
	rowName func(PublishedRow, Variant) string
}

// row returns nil if the results lack the row.
func (r paperRun) row(p PublishedRow, v Variant) *results.RowResult {
	return r.results.Row(r.rowName(p, v))
}

// OnLikelyImages analyses rows that are named by [PublishedRow.BoundName].
func (p Paper) OnLikelyImages(res *results.Results) ([]table.Table, error) {
	r := paperRun{p, res, res.Row(bench.GPB().Name), PublishedRow.BoundName}
	verdict := table.Table{Name: "verdict", Title: "Verdict"}
	r.judgeLikelyImages(&verdict)
	verdict.Notef("Single images say nothing of the paper's general claim. " +
		"The experiment paper tests that on every image.")
	return append(r.likelyTables("table"), verdict), nil
}

// Overview gives the paper's two tables in brief and the verdict of [Paper.OnLikelyImages].
// Then come the caveats, under the scores of any rows that a user has added or that failed.
func (p Paper) Overview(res *results.Results) ([]table.Table, error) {
	tables := slices.DeleteFunc(slices.Clone(res.Analysis), func(t table.Table) bool { return t.Name == "guesses" })
	for i, t := range tables[:len(tables)-1] { // The last is the verdict.
		tables[i] = inBrief(t)
		tables[i].Notes = t.Notes[i:] // Table II starts with the note of Table I.
	}
	others := *res
	others.Rows = slices.DeleteFunc(slices.Clone(res.Rows), func(row results.RowResult) bool {
		return len(row.Failures) == 0 && (row.Role() == results.Reference ||
			slices.ContainsFunc(p.Rows(), func(published PublishedRow) bool {
				return row.Name == published.BoundName(labels) || row.Name == published.BoundName(labelsNoDots)
			}))
	})
	scores, err := others.ScoreTable()
	scores.Name = "others"
	return append(tables, scores), err
}

// OnEveryImage analyses rows that are named by [PublishedRow.SettingName] and by [MSRPicture].
func (p Paper) OnEveryImage(res *results.Results) ([]table.Table, error) {
	r := paperRun{p, res, res.Row(bench.GPB().Name), PublishedRow.SettingName}
	againstGPB, gpbTable, gpbErr := r.against("against-gpb", r.gpb)
	againstHumans, humanTable, humanErr := r.against("against-humans", res.Row(bench.Human().Name))
	if err := cmp.Or(gpbErr, humanErr); err != nil {
		return nil, err
	}
	verdict := table.Table{Name: "verdict", Title: "Verdict"}
	r.judgeLikelyImages(&verdict)
	r.judgeCandidates(&verdict)
	r.judgeClaim(&verdict, againstGPB, againstHumans)
	return slices.Concat(
		withoutEmpty(r.pooledTable("table-1", "Table I", p.TableI), r.pooledTable("table-2", "Table II", p.TableII)),
		r.likelyTables("likely"),
		withoutEmpty(r.spreadTable(), r.candidateTable()),
		withoutEmpty(p.MSR.settingsTable(res), p.MSR.rivalsTable(res)),
		withoutEmpty(gpbTable, humanTable),
		[]table.Table{verdict},
	), nil
}

// against contrasts every variant of every setting with a base, which may be absent.
func (r paperRun) against(name string, base *results.RowResult) ([]results.Contrast, table.Table, error) {
	if base == nil {
		return nil, table.Table{}, nil
	}
	present := lo.Compact(lo.CrossJoinBy2(r.Settings(), Variants(), r.row))
	contrasts, err := results.Contrasts(metrics.ODS, base, present...)
	t := results.ContrastTable(metrics.ODS, base.Name, contrasts)
	t.Name, t.Title = name, "Potts against "+base.Name
	if base.HasCurve() {
		t.Notef("For wins and losses, %s is cut at its one best threshold for all images.", base.Name)
	}
	return contrasts, t, err
}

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
	noteList(t, "Falling short: %s.", missed)
	noteList(t, "Images guessed from the paper's text: %s.", byBasis[FromText])
	noteList(t, "Images chosen because their scores fit: %s. "+
		"Such a match shows that the figure can be reached, and is no independent check.", byBasis[FromScores])
	noteList(t, "Images given for this run: %s.", byBasis[fromUser])
}

// noteList adds a sentence that names the items, if there are any.
func noteList(t *table.Table, format string, items []string) {
	if len(items) > 0 {
		t.Notef(format, strings.Join(items, ", "))
	}
}

// shortfall is the most by which our F lies below one of the row's published
// ones, on its likely image. It is NaN unless all of them were measured.
func (r paperRun) shortfall(p PublishedRow) float64 {
	return slices.Max(lo.Map(p.Columns(), func(v Variant, _ int) float64 { return p.published(v) - r.likelyF(p, v) }))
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
			reaching := lo.CountBy(scored, func(id string) bool { return reaches(best(id), published) })
			tallies = append(tallies, fmt.Sprintf("%s, %d of %d", p.Name, reaching, total))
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
	below := lo.CountBy(againstGPB, func(c results.Contrast) bool { return c.Significant() && c.Change.Value < 0 })
	above := lo.CountBy(againstGPB, results.Contrast.Significant) - below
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
