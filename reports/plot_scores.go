package reports

import (
	"cmp"
	"fmt"
	"image/color"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/samber/lo"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/metrics"
)

// rankingChart shows each row's F and its interval. It is nil for a lone method.
func rankingChart(rows []plottedRow) (*chart, error) {
	const mostRows = 40
	if lo.CountBy(rows, func(r plottedRow) bool { return r.Role() != results.Ceiling }) < 2 {
		return nil, nil
	}
	shown := bestFirst(rows)[:min(len(rows), mostRows)]
	c := newChart(rankingName, "Pooled F", "", 300, 70+18*vg.Length(len(shown)))
	c.caption = fmt.Sprintf("Pooled boundary F, with its 95%% bootstrap interval where there are %d images or more.",
		metrics.MinIntervalImages)
	if len(shown) < len(rows) {
		c.caption += fmt.Sprintf(" These are the best %d of %d rows.", len(shown), len(rows))
	}
	var names []string
	for _, row := range slices.Backward(shown) {
		interval, err := row.IntervalOfF()
		if err != nil {
			return nil, err
		}
		line, marker := seriesStyle(0)
		if row.Role() == results.Ceiling {
			line.Color, marker.Color = humanColor, humanColor
		}
		y := float64(len(names))
		if ends := interval.Values; ends != nil {
			c.Add(&plotter.Line{XYs: plotter.XYs{{X: ends[0], Y: y}, {X: ends[1], Y: y}}, LineStyle: line})
		}
		c.Add(&plotter.Scatter{XYs: plotter.XYs{{X: row.ODS.F, Y: y}}, GlyphStyle: marker})
		names = append(names, chartLabel(row.Name)+" ")
		c.width = max(c.width, 300+c.Y.Tick.Label.Width(names[len(names)-1]))
	}
	c.NominalY(names...)
	c.Y.Min, c.Y.Max = -0.6, float64(len(names))-0.4
	fitScores(&c.X)
	return c, nil
}

// fitScores widens an axis of scores, so that no marker sits at its end and a tiny difference looks tiny.
func fitScores(axis *plot.Axis) {
	room := max(0.08*(axis.Max-axis.Min), 0.01)
	axis.Min, axis.Max, axis.Tick.Marker = axis.Min-room, axis.Max+room, plot.TickerFunc(scoreTicks)
}

// ablationCharts plots F against each factor that takes several values.
func ablationCharts(rows []plottedRow) ([]*chart, error) {
	base, hasBase := lo.Find(rows, func(row plottedRow) bool { return row.Base })
	varied := lo.FilterMap(rows, func(row plottedRow, _ int) (*results.RowResult, bool) {
		return row.RowResult, row != base && len(row.Settings) > 0
	})
	changes := map[*results.RowResult]metrics.Interval{}
	if hasBase {
		contrasts, err := results.Contrasts(metrics.ODS, base.RowResult, varied...)
		if err != nil {
			return nil, err
		}
		for _, contrast := range contrasts {
			if contrast.Images >= metrics.MinIntervalImages {
				changes[contrast.Row] = contrast.Change.Interval
			}
		}
	}
	var charts []*chart
	for _, factor := range factorsOf(rows...) {
		if values := factorValues(rows, factor); len(values) > 1 || hasBase && len(varied) > 0 {
			charts = append(charts, ablationChart(factor, values, seriesOf(rows, factor), base, changes))
		}
	}
	return charts, nil
}

func ablationChart(
	factor string, values []string, series []ablationSeries, base plottedRow,
	changes map[*results.RowResult]metrics.Interval,
) *chart {
	c := newChart(ablationPrefix+factor, factor, "Pooled F", 340, 250)
	c.caption = fmt.Sprintf("Pooled boundary F against %s.", factor)
	left, right := -0.5, float64(len(values))-0.5
	if base.Base {
		c.caption += " The dashed line is the base."
		if len(changes) > 0 {
			c.caption += " A bar is the 95% paired interval of the change from it."
		}
		c.Add(&plotter.Line{XYs: plotter.XYs{{X: left, Y: base.ODS.F}, {X: right, Y: base.ODS.F}},
			LineStyle: draw.LineStyle{Color: color.Gray{Y: 120}, Width: 0.8, Dashes: []vg.Length{3, 3}}})
	}
	for i, s := range series {
		style, marker := seriesStyle(i)
		shift := (float64(i) - float64(len(series)-1)/2) * min(0.06, 0.5/float64(len(series)))
		var points plotter.XYs
		for _, row := range s.rows {
			at := plotter.XY{X: float64(slices.Index(values, row.valueOf(factor))) + shift, Y: row.ODS.F}
			points = append(points, at)
			if change, ok := changes[row.RowResult]; ok {
				c.Add(&plotter.Line{XYs: plotter.XYs{{X: at.X, Y: at.Y + change.Low - change.Value},
					{X: at.X, Y: at.Y + change.High - change.Value}},
					LineStyle: draw.LineStyle{Color: style.Color, Width: 0.8}})
			}
		}
		slices.SortStableFunc(points, func(a, b plotter.XY) int { return cmp.Compare(a.X, b.X) })
		if !slices.ContainsFunc(values, isWord) {
			c.Add(&plotter.Line{XYs: points, LineStyle: style})
		}
		markers := &plotter.Scatter{XYs: points, GlyphStyle: marker}
		if c.Add(markers); len(series) > 1 {
			c.explain(chartLabel(cmp.Or(s.name, "base")), markers)
		}
	}
	c.height = max(c.height, 40+15*vg.Length(len(series)))
	var ticks plot.ConstantTicks
	for i, label := range escapeAll(values, chartLabel) {
		c.width = max(c.width, 60+(c.X.Tick.Label.Width(label)+8)*vg.Length(len(values)))
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: label})
	}
	c.X.Tick.Marker = ticks
	c.X.Min, c.X.Max = left, right
	fitScores(&c.Y)
	return c
}

// factorsOf lists the factors that any of the rows sets.
func factorsOf(rows ...plottedRow) []string {
	settings := lo.FlatMap(rows, func(row plottedRow, _ int) []results.Setting { return row.Settings })
	return lo.Uniq(lo.Map(settings, func(s results.Setting, _ int) string { return s.Name }))
}

func (r plottedRow) valueOf(factor string) string {
	setting, _ := lo.Find(r.Settings, func(s results.Setting) bool { return s.Name == factor })
	return setting.Value
}

func rowsWith(factor string, rows []plottedRow) []plottedRow {
	return lo.Filter(rows, func(row plottedRow, _ int) bool { return slices.Contains(factorsOf(row), factor) })
}

// factorValues lists a factor's values: numbers ascending, words as they come.
func factorValues(rows []plottedRow, factor string) []string {
	values := lo.Uniq(lo.Map(rowsWith(factor, rows), func(r plottedRow, _ int) string { return r.valueOf(factor) }))
	if !slices.ContainsFunc(values, isWord) {
		slices.SortStableFunc(values, func(a, b string) int { return cmp.Compare(numberOf(a), numberOf(b)) })
	}
	return values
}

func isWord(value string) bool { return math.IsNaN(numberOf(value)) }

func numberOf(value string) float64 {
	if number, err := strconv.ParseFloat(value, 64); err == nil {
		return number
	}
	return math.NaN()
}

// ablationSeries is the rows that differ in one factor alone.
type ablationSeries struct {
	name string // their other settings
	rows []plottedRow
}

func seriesOf(rows []plottedRow, factor string) []ablationSeries {
	rows = rowsWith(factor, rows)
	// A base lists every factor that is varied around it, so only the other rows
	// say which factors are crossed with this one.
	crossed := factorsOf(lo.Reject(rows, func(row plottedRow, _ int) bool { return row.Base })...)
	nameOf := func(row plottedRow) string {
		return strings.Join(lo.FilterMap(row.Settings, func(s results.Setting, _ int) (string, bool) {
			return s.Name + "=" + s.Value, s.Name != factor && slices.Contains(crossed, s.Name)
		}), " ")
	}
	return lo.Map(lo.PartitionBy(rows, nameOf), func(alike []plottedRow, _ int) ablationSeries {
		return ablationSeries{nameOf(alike[0]), alike}
	})
}
