package analysis

import (
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/bench/table"
)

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
	return slices.DeleteFunc(slices.Clone(rows), func(p PublishedRow) bool {
		return !slices.ContainsFunc(p.Columns(), func(v Variant) bool { return !math.IsNaN(r.likelyF(p, v)) })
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
