package results

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/samber/lo"
	"gonum.org/v1/gonum/floats"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// Contrast is how a row differs from a base on the images that both have.
type Contrast struct {
	Base, Row *RowResult
	Images    int
	// Score is the row's pooled score on those images.
	Score float64
	// Change is the row's score minus the base's, with a paired bootstrap
	// interval. Its P is corrected by Holm's method for all the rows contrasted.
	Change metrics.Difference
	// Wins and Losses count the images on which the row is better and worse,
	// by [metrics.Measure.PerImage]. Both are 0 for a measure that needs a curve.
	Wins, Losses int
}

// Significant reports whether the change holds at the 5% level. From
// [metrics.MinIntervalImages] images on, its interval then excludes 0. The
// converse holds if only one row was contrasted, since intervals are not corrected.
func (c Contrast) Significant() bool { return c.Change.P < significance }

const (
	significance         = 0.05
	lostToCorrectionMark = "no (Holm)"
)

// lostToCorrection reports whether the change would be significant in a table of its own, but is not here.
func (c Contrast) lostToCorrection() bool {
	excludesZero := c.Change.Low > 0 || c.Change.High < 0
	return c.Images >= metrics.MinIntervalImages && excludesZero && !c.Significant()
}

// Contrasts compares rows with base by one measure. It leaves out rows that
// share no image with base on which both have that measure.
func Contrasts(measure metrics.Measure, base *RowResult, rows ...*RowResult) ([]Contrast, error) {
	pairs := lo.Map(rows, func(row *RowResult, _ int) Contrast { return Contrast{Base: base, Row: row} })
	return contrastPairs(measure, pairs)
}

// contrastPairs completes contrasts that have only their Base and Row.
func contrastPairs(measure metrics.Measure, pairs []Contrast) (contrasts []Contrast, _ error) {
	hasMeasure := func(image ImageResult, _ int) bool { return measure.AppliesTo(image.Counts) }
	var p []float64
	for _, c := range pairs {
		shared := lo.Intersect(idsOf(lo.Filter(c.Base.Images, hasMeasure)), idsOf(lo.Filter(c.Row.Images, hasMeasure)))
		if len(shared) == 0 {
			continue
		}
		if err := c.complete(measure, c.Base.only(shared), c.Row.only(shared)); err != nil {
			return nil, fmt.Errorf("%s against %s: %w", c.Row.Name, c.Base.Name, err)
		}
		contrasts, p = append(contrasts, c), append(p, c.Change.P)
	}
	for i, corrected := range metrics.Holm(p) {
		contrasts[i].Change.P = corrected
	}
	return contrasts, nil
}

// perImage returns each image's value, as the mean over the row's runs.
func (r *RowResult) perImage(measure metrics.Measure) ([]float64, error) {
	means := make([]float64, len(r.Images))
	for _, counts := range r.countsOfRuns() {
		values, err := measure.PerImage(counts)
		if err != nil {
			return nil, err
		}
		floats.Add(means, values)
	}
	floats.Scale(1/float64(len(r.runs())), means)
	return means, nil
}

// complete takes the two rows cut down to the images on which both have the measure.
func (c *Contrast) complete(measure metrics.Measure, base, row RowResult) (err error) {
	c.Images, c.Score = len(row.Images), row.mean(func(run *RowResult) float64 { return measure.OrNaN(run.Counts()) })
	// Rows of the same folders, or of one method at the same seeds, differ only in how those were handled.
	paired := slices.EqualFunc(base.Repeats, row.Repeats, func(a, b RowResult) bool {
		return bytes.Equal(a.Params, b.Params)
	})
	c.Change, err = metrics.Bootstrap{}.Repeated(measure, base.countsOfRuns(), row.countsOfRuns(), paired)
	before, beforeErr := base.perImage(measure)
	after, afterErr := row.perImage(measure)
	gains := lo.ZipBy2(before, after, measure.Gain)
	c.Wins = lo.CountBy(gains, func(gain float64) bool { return gain > 0 })
	c.Losses = lo.CountBy(gains, func(gain float64) bool { return gain < 0 })
	return cmp.Or(err, beforeErr, afterErr)
}

// ContrastTable shows contrasts that [Contrasts] made with that measure, under
// a title that names the base.
func ContrastTable(measure metrics.Measure, base string, contrasts []Contrast) table.Table {
	info := measure.Info()
	t := table.Table{Name: changesTable(0), Title: fmt.Sprintf("Change in %s from %s", info.Label, base),
		Columns: []string{"method", "images", info.Label, "change", "95% interval", "p", "significant",
			"wins", "losses", "s/image", "time ratio"}}
	for _, c := range contrasts {
		var wins, losses, ratio table.Cell
		if !info.NeedsCurve {
			wins, losses = table.Count(c.Wins), table.Count(c.Losses)
		}
		if c.Base.Seconds() > 0 {
			ratio = unlessZero(c.Row.Seconds()/c.Base.Seconds(), 2)
		}
		t.Add(slices.Concat([]table.Cell{table.Text(c.Row.Name), table.Count(c.Images), score(c.Score)},
			c.changeCells(), []table.Cell{wins, losses, unlessZero(c.Row.Seconds(), 2), ratio})...)
	}
	over := "are from a paired bootstrap over images"
	if slices.ContainsFunc(contrasts, func(c Contrast) bool { return len(c.Base.Repeats)+len(c.Row.Repeats) > 1 }) {
		over = "cover the choice of images and, for a row of several runs, that of the runs"
	}
	t.Notef("Intervals %s. * marks p < 0.05 after Holm's correction for this table's rows.", over)
	if slices.ContainsFunc(contrasts, Contrast.lostToCorrection) {
		t.Notef("%q marks an interval that excludes 0 and a p that the correction lifts to 0.05 or more. "+
			"Each interval stands alone, and among several rows one may exclude 0 by luck.", lostToCorrectionMark)
	}
	if slices.ContainsFunc(contrasts, func(c Contrast) bool { return c.Images < metrics.MinIntervalImages }) {
		t.Notef("%s", noIntervalNote)
	}
	unmoved := lo.FilterMap(contrasts, func(c Contrast, _ int) (string, bool) {
		return c.Row.Name, c.Change.Value == 0 && c.Wins+c.Losses == 0 && len(c.Row.Settings) > 0
	})
	if len(unmoved) > 0 {
		t.Notef("On every image, %s is exactly the base's for %s. What was varied may have no effect on that score.",
			info.Label, words.Some(unmoved))
	}
	if info.LowerIsBetter {
		t.Notef("A lower %s is better.", info.Label)
	}
	// The least p that n images can give is 2^(1-n), before the correction.
	needed := 2 + int(math.Log2(float64(len(contrasts))/significance))
	if len(contrasts) > 0 && !slices.ContainsFunc(contrasts, func(c Contrast) bool { return c.Images >= needed }) {
		t.Notef("With fewer than %d images no change here can be significant, however large.", needed)
	}
	return withoutBlankColumns(t)
}

// changeCells returns the change, its interval, p and the verdict. None is
// rounded so far that it would seem to contradict another.
func (c Contrast) changeCells() []table.Cell {
	var interval, p, verdict table.Cell
	decimals := c.Change.Decimals()
	if c.Images >= metrics.MinIntervalImages {
		interval = table.Range(c.Change.Low, c.Change.High, decimals)
	}
	if c.Images > 1 {
		p, verdict = score(c.Change.P), table.Text("no")
	}
	switch {
	case c.Significant():
		verdict = table.Text("yes *")
	case c.lostToCorrection():
		verdict = table.Text(lostToCorrectionMark)
	}
	switch {
	case c.Change.P < 0.001:
		p.Text = "<0.001"
	case c.Significant() && p.Text == score(significance).Text:
		p.Text = "<" + p.Text
	}
	return []table.Cell{table.Change(c.Change.Value, decimals), interval, p, verdict}
}

// ChangeTables returns the changes in F from the Base row, for each data set that has one.
func (r *Results) ChangeTables() ([]table.Table, error) {
	if r.Shard != (Shard{}) {
		return nil, nil
	}
	var tables []table.Table
	for _, info := range r.Datasets {
		rows := slices.DeleteFunc(r.Folded(), func(row *RowResult) bool { return row.Dataset != info.Name })
		base, found := lo.Find(rows, func(row *RowResult) bool { return row.Base })
		if !found {
			continue
		}
		others := slices.DeleteFunc(rows, func(row *RowResult) bool {
			return row == base || !r.meantToCompare(base, row)
		})
		contrasts, err := Contrasts(metrics.ODS, base, others...)
		if err != nil {
			return nil, err
		}
		if len(contrasts) > 0 {
			t := ContrastTable(metrics.ODS, base.Name, contrasts)
			t.Name = changesTable(len(tables))
			tables = append(tables, t)
		}
	}
	return tables, nil
}

// meantToCompare reports whether two rows have one protocol, or differ in it on purpose:
// by the steps of a recipe, or as the values of an ablation.
func (r *Results) meantToCompare(a, b *RowResult) bool {
	p, q := r.ProtocolOf(a), r.ProtocolOf(b)
	q.NoThin, q.ThresholdZero = p.NoThin, p.ThresholdZero
	isVaried := func(row *RowResult) bool { return len(row.Settings) > 0 && row.Role() == Contender }
	return p.SameProtocol(q) || isVaried(a) && isVaried(b)
}
