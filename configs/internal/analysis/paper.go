package analysis

import (
	"fmt"
	"slices"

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
	againstGPB, gpbTable, err := r.against("against-gpb", r.gpb)
	if err != nil {
		return nil, err
	}
	againstHumans, humanTable, err := r.against("against-humans", res.Row(bench.Human().Name))
	if err != nil {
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
	var rows []*results.RowResult
	for _, p := range r.Settings() {
		for _, v := range Variants() {
			if row := r.row(p, v); row != nil {
				rows = append(rows, row)
			}
		}
	}
	contrasts, err := results.Contrasts(metrics.ODS, base, rows...)
	t := results.ContrastTable(metrics.ODS, base.Name, contrasts)
	t.Name, t.Title = name, "Potts against "+base.Name
	if base.HasCurve() {
		t.Notef("For wins and losses, %s is cut at its one best threshold for all images.", base.Name)
	}
	return contrasts, t, err
}
