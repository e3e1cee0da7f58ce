package reports

import (
	"cmp"
	"fmt"
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/metrics"
)

// mostNamedRows is how many rows a precision-recall plot can tell apart.
const mostNamedRows = 16

// plottedRow is a row with its pooled boundary scores.
type plottedRow struct {
	*results.RowResult
	*metrics.BoundarySummary
	regions  *metrics.RegionSummary
	isQuoted bool
}

// foldedRows returns the rows that have boundary scores on a data set, with the repeats
// of a method as one row, at their mean scores.
func foldedRows(res *results.Results, dataset string) (rows []plottedRow, _ error) {
	for _, row := range res.Folded() {
		runs, err := row.Summaries()
		if err != nil {
			return nil, err
		}
		runs = slices.DeleteFunc(runs, func(run metrics.Summary) bool { return run.Boundaries == nil })
		if row.Dataset != dataset || len(runs) == 0 {
			continue
		}
		var mean metrics.Point
		for _, run := range runs {
			mean.Precision += run.Boundaries.ODS.Precision / float64(len(runs))
			mean.Recall += run.Boundaries.ODS.Recall / float64(len(runs))
			mean.F += run.Boundaries.ODS.F / float64(len(runs))
		}
		runs[0].Boundaries.ODS = mean
		rows = append(rows, plottedRow{row, runs[0].Boundaries, runs[0].Regions, false})
	}
	return rows, nil
}

func bestFirst(rows []plottedRow) []plottedRow {
	return slices.SortedStableFunc(slices.Values(rows), func(a, b plottedRow) int {
		return cmp.Compare(b.ODS.F, a.ODS.F)
	})
}

// objectsAndPartsChart is nil unless a row was scored for objects and parts.
func objectsAndPartsChart(rows []plottedRow) *chart {
	var scored []plottedRow
	for _, row := range rows {
		if row.regions != nil && row.regions.Fop != nil {
			row.BoundarySummary = &metrics.BoundarySummary{Curve: row.regions.Fop.Curve, ODS: row.regions.Fop.ODS}
			scored = append(scored, row)
		}
	}
	if len(scored) == 0 {
		return nil
	}
	return precisionRecallChart(objectsAndPartsName, "Precision and recall for objects and parts.", scored)
}

// precisionRecallChart draws quoted curves with dots, and names them all.
func precisionRecallChart(name, caption string, rows []plottedRow, quoted ...results.Published) *chart {
	for _, q := range quoted {
		rows = append(slices.Clip(rows), plottedRow{RowResult: &results.RowResult{Name: q.Method}, isQuoted: true,
			BoundarySummary: &metrics.BoundarySummary{Curve: q.Curve, ODS: q.Best}})
	}
	const legendLine = 14
	c := newChart(name, "Recall", "Precision", 380, max(390, legendLine*vg.Length(mostNamedRows+4+len(quoted))))
	c.caption = caption +
		" A marker is a method's best pooled F, which the legend gives; the pale curves are of equal F."
	addIsoF(c)
	var unnamed plotter.XYs
	var layers []plot.Plotter
	series, measured := 0, 0
	for _, row := range bestFirst(rows) {
		best := plotter.XYs{{X: row.ODS.Recall, Y: row.ODS.Precision}}
		line, marker := seriesStyle(series)
		if row.isQuoted {
			line.Dashes = []vg.Length{1.5, 2}
		} else if measured++; measured > mostNamedRows && row.Role() == results.Contender && !row.Base {
			unnamed = append(unnamed, best...)
			continue
		}
		if row.Role() == results.Ceiling {
			marker = draw.GlyphStyle{Color: humanColor, Radius: 5, Shape: dot}
		} else {
			series++
		}
		point := &plotter.Scatter{XYs: best, GlyphStyle: marker}
		curve := &plotter.Line{LineStyle: line}
		for _, p := range row.Curve {
			if p.F > 0 { // an empty map has no precision
				curve.XYs = append(curve.XYs, plotter.XY{X: p.Recall, Y: p.Precision})
			}
		}
		label := fmt.Sprintf("%.3f  %s", row.ODS.F, chartLabel(row.Name))
		if layers = append(layers, point); len(curve.XYs) < 2 {
			c.explain(label, point)
			continue
		}
		layers = append(layers, curve)
		c.explain(label, curve, point)
	}
	if len(unnamed) > 0 {
		rest := &plotter.Scatter{XYs: unnamed,
			GlyphStyle: draw.GlyphStyle{Color: color.Gray{Y: 160}, Radius: 2, Shape: dot}}
		layers = append(layers, rest)
		c.explain(fmt.Sprintf("%d more", len(unnamed)), rest)
	}
	slices.Reverse(layers) // the best on top
	c.Add(layers...)
	for _, axis := range []*plot.Axis{&c.X, &c.Y} {
		axis.Min, axis.Max, axis.Tick.Marker = 0, 1, plot.TickerFunc(scoreTicks)
	}
	return c
}

// addIsoF draws the curves P = F·R/(2R-F) for F = 0.1, 0.2, ..., 0.9.
func addIsoF(c *chart) {
	const steps = 60
	labels := &plotter.Labels{Offset: vg.Point{X: -2, Y: -1}}
	style := c.X.Tick.Label
	style.Font.Size, style.Color, style.XAlign, style.YAlign = 7, color.RGBA{90, 150, 120, 255}, text.XRight, text.YTop
	for tenths := 1; tenths <= 9; tenths++ {
		f := float64(tenths) / 10
		least := f / (2 - f)
		curve := &plotter.Line{LineStyle: draw.LineStyle{Color: color.RGBA{180, 222, 200, 255}, Width: 0.7}}
		for i := range steps + 1 {
			share := float64(i) / steps
			recall := least + (1-least)*share*share
			curve.XYs = append(curve.XYs, plotter.XY{X: recall, Y: min(f*recall/(2*recall-f), 1)})
		}
		c.Add(curve)
		labels.XYs = append(labels.XYs, plotter.XY{X: 1, Y: least})
		labels.Labels = append(labels.Labels, fmt.Sprint("F=", f))
		labels.TextStyle = append(labels.TextStyle, style)
	}
	c.Add(labels)
}
