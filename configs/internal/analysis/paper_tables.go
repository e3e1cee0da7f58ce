package analysis

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/bench"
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
			reaching := slices.DeleteFunc(ranked, func(image results.ImageResult) bool {
				return !reaches(f(image), p.published(v))
			})
			t.Add(append(cells, table.Count(len(reaching)), table.Count(len(row.Images)))...)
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
	var ids []string
	for _, image := range r.gpb.Images {
		if math.Abs(metrics.ODS.Best(image.Counts)-p.GPB) <= nearby+roundingError {
			ids = append(ids, image.ID)
		}
	}
	return ids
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
