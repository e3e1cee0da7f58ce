package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// nearby is how close two F's must be for one to pass for the other.
const nearby = 0.02

// roundingError keeps a difference of exactly nearby from failing in binary.
const roundingError = 1e-9

// reaches allows for the paper's rounding to two decimals.
func reaches(f, published float64) bool { return f >= published-0.005 }

// pooledTable is one of the paper's tables beside each setting's F on all the
// images, or on the one to which a user has bound the row.
func (r paperRun) pooledTable(name, title string, rows []PublishedRow) table.Table {
	t := table.Table{
		Name: name, Title: title + ": F as published, beside F as measured",
		Columns: []string{"row", "gamma", "vbar", "measured on"},
	}
	for _, v := range rows[0].variants() {
		switch v {
		case labels:
			t.Columns = append(t.Columns, "Potts published")
		case labelsNoDots:
			t.Columns = append(t.Columns, "no-dots published")
		}
		t.Columns = append(t.Columns, v.String())
	}
	t.Columns = append(t.Columns, "gPb published", "gPb")
	for _, p := range rows {
		var scores []table.Cell
		images := 0
		for _, v := range p.variants() {
			if v.Extractor == bench.LabelEdges {
				scores = append(scores, printed(p.published(v)))
			}
			row := r.row(p, v)
			scores = append(scores, measured(r.boundOrPooledF(p, row)))
			if row != nil {
				images = max(images, len(row.Images))
			}
		}
		if images == 0 {
			continue
		}
		on := fmt.Sprintf("%d pooled", images)
		if id := r.results.Bind[p.Name]; id != "" {
			on = "image " + id
		}
		t.Add(slices.Concat(
			[]table.Cell{table.Text(p.Name), exact(p.Gamma), exact(p.VBar), table.Text(on)},
			scores,
			[]table.Cell{printed(p.GPB), measured(r.boundOrPooledF(p, r.gpb))},
		)...)
	}
	t.Notef("Each published F is of one image, which the paper does not name, " +
		"so a pooled F is no reproduction of it. A row that is bound to an image is measured on that alone.")
	r.noteDotSize(&t, rows)
	return t
}

func (r paperRun) boundOrPooledF(p PublishedRow, row *results.RowResult) float64 {
	if id := r.results.Bind[p.Name]; id != "" {
		return imageF(row, id)
	}
	return pooled(row, metrics.ODS)
}

func (r paperRun) spreadTable() table.Table {
	t := table.Table{Name: "spread", Title: "Each row's setting on every image", Columns: []string{
		"row", "boundaries", "published F", "pooled F", "best F", "best image",
		"median F", "median image", "worst F", "worst image", "reach published", "of",
	}}
	f := func(image results.ImageResult) float64 { return metrics.ODS.Best(image.Counts) }
	for _, p := range r.Rows() {
		for _, v := range p.variants() {
			row := r.row(p, v)
			if row == nil || len(row.Images) == 0 {
				continue
			}
			ranked := slices.Clone(row.Images)
			slices.SortStableFunc(ranked, func(a, b results.ImageResult) int { return cmp.Compare(f(b), f(a)) })
			cells := []table.Cell{
				table.Text(p.Name), table.Text(v.String()), printed(p.published(v)), measured(pooled(row, metrics.ODS)),
			}
			for _, image := range []results.ImageResult{ranked[0], ranked[len(ranked)/2], ranked[len(ranked)-1]} {
				cells = append(cells, measured(f(image)), table.Text(image.ID))
			}
			reaching := lo.CountBy(ranked, func(i results.ImageResult) bool { return reaches(f(i), p.published(v)) })
			t.Add(append(cells, table.Count(reaching), table.Count(len(ranked)))...)
		}
	}
	t.Notef("An image reaches a published F if its own, rounded to two decimals, is as high. " +
		"Of two middle images the median is the worse.")
	return t
}

// candidates returns the images that could be p's, to judge by gPb's F.
func (r paperRun) candidates(p PublishedRow) []string {
	if r.gpb == nil {
		return nil
	}
	return lo.FilterMap(r.gpb.Images, func(image results.ImageResult, _ int) (string, bool) {
		return image.ID, math.Abs(metrics.ODS.Best(image.Counts)-p.GPB) <= nearby+roundingError
	})
}

func (r paperRun) candidateTable() table.Table {
	t := table.Table{
		Name:    "candidates",
		Title:   fmt.Sprintf("Candidate images: those whose gPb F is within %g of the row's published one", nearby),
		Columns: []string{"row", "image", "gPb published", "gPb", "Potts published", "no-dots published"},
	}
	for _, v := range Variants() {
		t.Columns = append(t.Columns, v.String())
	}
	for _, p := range r.Rows() {
		var noDots table.Cell
		if p.NoDots != 0 {
			noDots = printed(p.NoDots)
		}
		for _, id := range r.candidates(p) {
			cells := []table.Cell{
				table.Text(p.Name), table.Text(id), printed(p.GPB), measured(imageF(r.gpb, id)),
				printed(p.Potts), noDots,
			}
			for _, v := range Variants() {
				cells = append(cells, measured(imageF(r.row(p, v), id)))
			}
			t.Add(cells...)
		}
	}
	t.Notef(gpbCaveat + " A good match identifies nothing.")
	return t
}

// imageOf returns the image on which a published row is measured: the one that
// it is bound to, or else our guess.
func (r paperRun) imageOf(p PublishedRow) Guess {
	id := r.results.Bind[p.Name]
	if id == "" || id == p.Likely.Image {
		return p.Likely
	}
	return Guess{Image: id, Basis: fromUser, Reason: "bound to the row for this run"}
}

// likelyF is a variant's F on the row's image, or NaN if that was not scored.
func (r paperRun) likelyF(p PublishedRow, v Variant) float64 {
	return imageF(r.row(p, v), r.imageOf(p).Image)
}

// onTheirImages keeps the rows that have some Potts F on their own image.
func (r paperRun) onTheirImages(rows []PublishedRow) []PublishedRow {
	return lo.Filter(rows, func(p PublishedRow, _ int) bool {
		return slices.ContainsFunc(p.Columns(), func(v Variant) bool { return !math.IsNaN(r.likelyF(p, v)) })
	})
}

// likelyTables returns the paper's two tables, as prefix-1 and prefix-2, and the guesses behind them.
func (r paperRun) likelyTables(prefix string) []table.Table {
	return withoutEmpty(
		r.likelyTable(prefix+"-1", "Table I", r.TableI),
		r.likelyTable(prefix+"-2", "Table II", r.TableII),
		r.guessTable(),
	)
}

// likelyTable is one of the paper's tables, with our F after each of its own.
func (r paperRun) likelyTable(name, title string, rows []PublishedRow) table.Table {
	t := table.Table{
		Name: name, Title: title + " on each row's likely image: F as published and as measured",
		Columns: []string{"row", "gamma", "vbar", "image", "basis"},
	}
	methods := []string{"Potts", "gPb"}
	if rows[0].NoDots != 0 {
		methods = []string{"Potts", "no-dots", "gPb"}
	}
	for _, method := range methods {
		t.Columns = append(t.Columns, method+" published", method, method+" difference")
	}
	compared := func(published, f float64) []table.Cell {
		return []table.Cell{printed(published), measured(f), table.Change(f-published, 3)}
	}
	for _, p := range r.onTheirImages(rows) {
		guess := r.imageOf(p)
		cells := []table.Cell{
			table.Text(p.Name), exact(p.Gamma), exact(p.VBar), table.Text(guess.Image), table.Text(string(guess.Basis)),
		}
		for _, v := range p.Columns() {
			cells = append(cells, compared(p.published(v), r.likelyF(p, v))...)
		}
		t.Add(append(cells, compared(p.GPB, imageF(r.gpb, guess.Image))...)...)
	}
	t.Notef("The paper names no image. Potts is scored by its label boundaries. " + gpbCaveat)
	r.noteDotSize(&t, rows)
	return t
}

// inBrief gives a [paperRun.likelyTable] one column for each method, as the paper has.
func inBrief(full table.Table) table.Table {
	const kept, firstF, step = 4, 6, 3 // Each F stands between the published one and their difference.
	t := table.Table{Name: full.Name, Columns: slices.Clone(full.Columns[:kept]), Notes: full.Notes}
	title, _, _ := strings.Cut(full.Title, ":")
	t.Title = title + ": F as measured (and as published)"
	for _, row := range full.Rows {
		t.Add(slices.Clone(row[:kept])...)
	}
	for c := firstF; c < len(full.Columns); c += step {
		t.Columns = append(t.Columns, full.Columns[c])
		for r, row := range full.Rows {
			both := table.Cell{Text: row[c].Text + " (" + row[c-1].Text + ")", Values: row[c].Values}
			t.Rows[r] = append(t.Rows[r], both)
		}
	}
	return t
}

const gpbCaveat = "gPb takes each image's best threshold (an oracle), as in the benchmark's lists. " +
	"The paper quotes BSDS300's gPb, which is close to the gPb-owt-ucm scored here but not the same."

func (r paperRun) noteDotSize(t *table.Table, rows []PublishedRow) {
	if rows[0].NoDots != 0 {
		t.Notef("The paper gives no size for its dots. Ours, chosen on train, is below %d pixels.", r.DotSize)
	}
}

func (r paperRun) guessTable() table.Table {
	t := table.Table{
		Name: "guesses", Title: "Why each row has its image",
		Columns: []string{"row", "image", "subject", "basis", "reason"},
	}
	for _, p := range r.onTheirImages(r.Rows()) {
		guess := r.imageOf(p)
		t.Add(table.Text(p.Name), table.Text(guess.Image), table.Text(guess.Subject),
			table.Text(string(guess.Basis)), table.Text(guess.Reason))
	}
	return t
}

// MSRPictures are the paper's results on images from Microsoft Research, which
// it shows without scores.
type MSRPictures struct {
	Pictures []MSRPicture
	// Rivals names the other methods that are scored on each picture's images.
	Rivals []string
}

// MSRPicture is one of the pictures, with the row of MSRC v2 that holds its subject.
type MSRPicture struct {
	Subject string
	MSRCRow int
	Params  potts.Params
}

// Variants returns those that are scored: label boundaries, with dots and without.
func (MSRPicture) Variants() []Variant { return []Variant{labels, labelsNoDots} }

// RowName names the row of a variant or a rival on this picture's images.
func (m MSRPicture) RowName(method string) string { return fmt.Sprintf("msr %s %s", m.Subject, method) }

func (m MSRPictures) settingsTable(res *results.Results) table.Table {
	t := table.Table{
		Name: "msr", Title: "The paper's MSR settings, on the rows of MSRC that hold their subjects",
		Columns: []string{
			"subject", "MSRC row", "images", "true boundary pixels", "weights", "gamma", "vbar",
			"F", "covering", "F no-dots", "covering no-dots",
		},
	}
	for _, picture := range m.Pictures {
		rows := picture.rows(res, labels.String(), labelsNoDots.String())
		images := cmp.Or(rows[1], rows[0], &results.RowResult{}).Images
		if len(images) == 0 {
			continue
		}
		truePixels := lo.SumBy(images, func(image results.ImageResult) int { return image.Counts.Boundaries.SumR })
		t.Add(append([]table.Cell{
			table.Text(picture.Subject), table.Count(picture.MSRCRow),
			table.Count(len(images)), table.Count(truePixels),
			table.Text(string(picture.Params.Weights)), exact(picture.Params.Gamma), exact(picture.Params.VBar),
		}, fAndCovering(rows)...)...)
	}
	t.Notef("The paper shows these as pictures, with no scores, so the protocol is ours. " +
		"It states a block size only for the car, which we use for the tree and the bench too.")
	return t
}

func (m MSRPictures) rivalsTable(res *results.Results) table.Table {
	t := table.Table{Name: "msr-rivals", Title: "Other methods on the same MSRC images", Columns: []string{"subject"}}
	for _, rival := range m.Rivals {
		t.Columns = append(t.Columns, rival+" F", rival+" covering")
	}
	for _, picture := range m.Pictures {
		rows := picture.rows(res, m.Rivals...)
		if len(lo.Compact(rows)) > 0 {
			t.Add(append([]table.Cell{table.Text(picture.Subject)}, fAndCovering(rows)...)...)
		}
	}
	t.Notef("A hierarchy takes the threshold that is best for each subject's images. On few images that flatters it.")
	return t
}

// rows returns the row of each method on this picture's images, or nil where the results lack it.
func (m MSRPicture) rows(res *results.Results, methods ...string) []*results.RowResult {
	return lo.Map(methods, func(method string, _ int) *results.RowResult { return res.Row(m.RowName(method)) })
}

func fAndCovering(rows []*results.RowResult) []table.Cell {
	return lo.FlatMap(rows, func(row *results.RowResult, _ int) []table.Cell {
		return []table.Cell{measured(pooled(row, metrics.ODS)), measured(pooled(row, metrics.Covering))}
	})
}
