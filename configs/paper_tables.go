package configs

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/metrics"
)

// nearby is how close two F's must be for one image to pass for another.
const nearby = 0.02

// paperRun is the results of the experiment "paper". Any row may be absent.
type paperRun struct {
	*bench.Results
	gpb *bench.RowResult
}

func analyzePaper(r *bench.Results) ([]bench.Table, error) {
	run := paperRun{r, r.Row(bench.GPB().Name)}
	var potts []*bench.RowResult
	for _, p := range distinctSettings() {
		for _, v := range variants {
			if row := r.Row(p.rowName(v)); row != nil {
				potts = append(potts, row)
			}
		}
	}
	againstGPB, gpbTable, err := against("against-gpb", run.gpb, potts)
	if err != nil {
		return nil, err
	}
	againstHumans, humanTable, err := against("against-humans", r.Row(bench.Human().Name), potts)
	if err != nil {
		return nil, err
	}
	tables := []bench.Table{
		run.publishedTable("table-1", "Table I", tableI), run.publishedTable("table-2", "Table II", tableII),
		run.spreadTable(), run.candidateTable(), run.msrTable(), gpbTable, humanTable,
	}
	tables = slices.DeleteFunc(tables, func(t bench.Table) bool { return len(t.Rows) == 0 })
	return append(tables, run.verdict(againstGPB, againstHumans)), nil
}

func against(name string, base *bench.RowResult, rows []*bench.RowResult) ([]bench.Contrast, bench.Table, error) {
	if base == nil {
		return nil, bench.Table{}, nil
	}
	contrasts, err := bench.Contrasts(metrics.ODS, base, rows...)
	t := bench.ContrastTable(metrics.ODS, base.Name, contrasts)
	t.Name, t.Title = name, "Potts against "+base.Name
	if base.HasCurve() {
		t.Notef("For wins and losses, %s is cut at its one best threshold for all images.", base.Name)
	}
	return contrasts, t, err
}

// imageF returns an image's best F, which is how the Berkeley benchmark scores
// a soft map on one image. It is NaN if the row or the image is absent.
func imageF(row *bench.RowResult, id string) float64 {
	if row == nil || row.Image(id) == nil {
		return math.NaN()
	}
	return row.Image(id).Counts.Boundaries.Best().F
}

// pooled is NaN if the row is absent or has no such score.
func pooled(row *bench.RowResult, measure metrics.Measure) float64 {
	if row != nil {
		if value, err := measure.Of(row.Counts()); err == nil {
			return value
		}
	}
	return math.NaN()
}

func measured(f float64) bench.Cell { return bench.Number(f, 3) }

func printed(f float64) bench.Cell { return bench.Number(f, 2) }

// publishedTable is one of the paper's tables, with our F beside each of its own.
func (r paperRun) publishedTable(name, title string, rows []publishedRow) bench.Table {
	t := bench.Table{Name: name, Title: title + ": F as published, beside F as measured", Columns: []string{"row", "gamma", "vbar", "measured on"}}
	for _, v := range rows[0].variants() {
		switch v {
		case withDots[0]:
			t.Columns = append(t.Columns, "Potts published")
		case withoutDots[0]:
			t.Columns = append(t.Columns, "no-dots published")
		}
		t.Columns = append(t.Columns, v.String())
	}
	t.Columns = append(t.Columns, "gPb published", "gPb")
	for _, p := range rows {
		var cells []bench.Cell
		images := 0
		for _, v := range p.variants() {
			if v.extractor == bench.LabelEdges {
				cells = append(cells, printed(p.published(v)))
			}
			row := r.Row(p.rowName(v))
			cells = append(cells, measured(r.f(p, row)))
			if row != nil {
				images = max(images, len(row.Images))
			}
		}
		on := fmt.Sprintf("%d pooled", images)
		if id := r.Bind[p.name]; id != "" {
			on = "image " + id
		}
		if images > 0 {
			t.Add(slices.Concat([]bench.Cell{bench.Text(p.name), bench.Number(p.gamma, -1), bench.Number(p.vbar, -1), bench.Text(on)},
				cells, []bench.Cell{printed(p.gpb), measured(r.f(p, r.gpb))})...)
		}
	}
	t.Notef("Each published F is of one image, which the paper does not name, so a pooled F is no reproduction of it. "+
		"If you know the image, pass --bind %s=ID for the exact row.", rows[0].name)
	if rows[0].noDots != 0 {
		t.Notef("The paper gives no size for its dots. Ours, chosen on train, is below %d pixels.", dotSize)
	}
	return t
}

// f is a row's F on the image that p is bound to, or else pooled.
func (r paperRun) f(p publishedRow, row *bench.RowResult) float64 {
	if id := r.Bind[p.name]; id != "" {
		return imageF(row, id)
	}
	return pooled(row, metrics.ODS)
}

// reaches allows for the paper's rounding to two decimals.
func reaches(f, published float64) bool { return f >= published-0.005 }

func (r paperRun) spreadTable() bench.Table {
	t := bench.Table{Name: "spread", Title: "Each row's setting on every image", Columns: []string{
		"row", "boundaries", "published F", "pooled F", "best F", "best image", "median F", "median image", "worst F", "worst image", "reach published", "of"}}
	for _, p := range publishedRows {
		for _, v := range p.variants() {
			row := r.Row(p.rowName(v))
			if row == nil || len(row.Images) == 0 {
				continue
			}
			ranked := slices.SortedStableFunc(slices.Values(row.Images), func(a, b bench.ImageResult) int {
				return cmp.Compare(b.Counts.Boundaries.Best().F, a.Counts.Boundaries.Best().F)
			})
			cells := []bench.Cell{bench.Text(p.name), bench.Text(v.String()), printed(p.published(v)), measured(pooled(row, metrics.ODS))}
			for _, image := range []bench.ImageResult{ranked[0], ranked[len(ranked)/2], ranked[len(ranked)-1]} {
				cells = append(cells, measured(image.Counts.Boundaries.Best().F), bench.Text(image.ID))
			}
			reaching := slices.DeleteFunc(ranked, func(image bench.ImageResult) bool {
				return !reaches(image.Counts.Boundaries.Best().F, p.published(v))
			})
			t.Add(append(cells, bench.Count(len(reaching)), bench.Count(len(row.Images)))...)
		}
	}
	t.Notef("An image reaches a published F if its own, rounded to two decimals, is as high. Of two middle images the median is the worse.")
	return t
}

// candidates returns the images that could be p's, to judge by gPb's F.
func (r paperRun) candidates(p publishedRow) []string {
	var ids []string
	if r.gpb != nil {
		for _, image := range r.gpb.Images {
			if math.Abs(image.Counts.Boundaries.Best().F-p.gpb) <= nearby+1e-9 {
				ids = append(ids, image.ID)
			}
		}
	}
	return ids
}

func (r paperRun) candidateTable() bench.Table {
	t := bench.Table{Name: "candidates", Title: fmt.Sprintf("Candidate images: those whose gPb F is within %g of the row's published one", nearby),
		Columns: []string{"row", "image", "gPb published", "gPb", "Potts published", "no-dots published"}}
	for _, v := range variants {
		t.Columns = append(t.Columns, v.String())
	}
	for _, p := range publishedRows {
		for _, id := range r.candidates(p) {
			cells := []bench.Cell{bench.Text(p.name), bench.Text(id), printed(p.gpb), measured(imageF(r.gpb, id)), printed(p.potts), {}}
			if p.noDots != 0 {
				cells[len(cells)-1] = printed(p.noDots)
			}
			for _, v := range variants {
				cells = append(cells, measured(imageF(r.Row(p.rowName(v)), id)))
			}
			t.Add(cells...)
		}
	}
	t.Notef("Here gPb takes each image's best threshold (an oracle), as in the benchmark's lists. " +
		"The paper quotes BSDS300's gPb, which is close to the gPb-owt-ucm scored here but not the same. A good match identifies nothing.")
	return t
}

func (r paperRun) msrTable() bench.Table {
	t := bench.Table{Name: "msr", Title: "The paper's MSR settings, on the rows of MSRC that hold their subjects", Columns: []string{
		"subject", "MSRC row", "images", "true boundary pixels", "weights", "gamma", "vbar", "F", "covering", "F no-dots", "covering no-dots"}}
	for _, m := range msrPictures {
		var scores []bench.Cell
		var images []bench.ImageResult
		for _, v := range msrVariants {
			row := r.Row(m.rowName(v))
			scores = append(scores, measured(pooled(row, metrics.ODS)), measured(pooled(row, metrics.Covering)))
			if row != nil {
				images = row.Images
			}
		}
		truePixels := 0
		for _, image := range images {
			truePixels += image.Counts.Boundaries.SumR
		}
		if len(images) > 0 {
			t.Add(append([]bench.Cell{bench.Text(m.subject), bench.Count(m.msrcRow), bench.Count(len(images)), bench.Count(truePixels),
				bench.Text(string(m.params.Weights)), bench.Number(m.params.Gamma, -1), bench.Number(m.params.VBar, -1)}, scores...)...)
		}
	}
	t.Notef("The paper shows these as pictures, with no scores, so the protocol is ours. "+
		"It states a block of %d×%[1]d for the car, which we use for the tree and the bench too.", msrBlock)
	t.Notef("MSRC often labels the subject alone and leaves the rest void. The truth then has few boundary pixels or none, and covering says more than F.")
	return t
}
