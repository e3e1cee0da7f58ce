package reports

import (
	"image/color"
	"math"
	"slices"
	"strconv"

	"github.com/samber/lo"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/palette/moreland"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/pottsbench/pottsbench/bench/potts"
)

// SaveScanPlots writes a curve, or for two axes a heat map, of each quantity and
// of the squared gradients into dir, as SVG, PDF and PNG.
func SaveScanPlots(dir string, d *potts.Diagram) error { return saveCharts(dir, scanCharts(d)) }

// ScanPlotFiles lists what [SaveScanPlots] may write into dir, with forward slashes.
func ScanPlotFiles(dir string) []string {
	heated := potts.Point{Agreement: potts.Agreement{Susceptibility: &potts.Spread{}}} // It has every quantity.
	quantities := plottedQuantities(&potts.Diagram{Points: []potts.Point{heated}})
	return chartFiles(dir, lo.Map(quantities, func(q potts.Quantity, _ int) string { return q.Name }))
}

func plottedQuantities(d *potts.Diagram) []potts.Quantity {
	gradient := func(symbol, file string, of func(potts.Gradient) float64) potts.Quantity {
		return potts.Quantity{Symbol: "squared gradient of " + symbol, Name: "gradient-" + file,
			Of: func(p potts.Point) potts.Spread { return potts.Spread{Mean: of(p.SquaredGradient)} }}
	}
	quantities := append(d.Quantities(),
		gradient("I_N", "nmi", func(g potts.Gradient) float64 { return g.Normalized }),
		gradient("V", "variation", func(g potts.Gradient) float64 { return g.Variation }),
		gradient("H", "entropy", func(g potts.Gradient) float64 { return g.Entropy }),
		gradient("energy", "energy", func(g potts.Gradient) float64 { return g.Energy }),
		gradient("I_N, V and chi, summed", "sum", potts.Gradient.Sum))
	if d.Points[0].Susceptibility != nil {
		quantities = append(quantities, gradient("chi", "susceptibility", func(g potts.Gradient) float64 {
			return g.Susceptibility
		}))
	}
	return quantities
}

func scanCharts(d *potts.Diagram) []*chart {
	drawing := scanCurve
	if len(d.Scan.Axes) == 2 {
		drawing = scanHeatMap
	}
	return lo.Map(plottedQuantities(d), func(q potts.Quantity, _ int) *chart { return drawing(d, q) })
}

// scanCurve draws the means, with bars of one standard deviation.
func scanCurve(d *potts.Diagram, q potts.Quantity) *chart {
	axis := d.Scan.Axes[0]
	c := newChart(q.Name, string(axis.Parameter), q.Symbol, 360, 250)
	line, _ := seriesStyle(0)
	points := make(plotter.XYs, len(d.Points))
	for i, p := range d.Points {
		x, s := p.Values[0], q.Of(p)
		points[i] = plotter.XY{X: x, Y: s.Mean}
		c.Add(&plotter.Line{XYs: plotter.XYs{{X: x, Y: s.Mean - s.SD}, {X: x, Y: s.Mean + s.SD}},
			LineStyle: draw.LineStyle{Color: line.Color, Width: 0.6}})
	}
	c.Add(&plotter.Line{XYs: points, LineStyle: line})
	drawScanMarks(c, d, points)
	if axis.Parameter.Logarithmic() {
		c.X.Scale, c.X.Tick.Marker = plot.LogScale{}, axisTicks(axis, func(i int) float64 { return axis.Values[i] })
	}
	room := max(0.06*(c.Y.Max-c.Y.Min), 0.01) // keeps the marks off the axis
	c.Y.Min, c.Y.Max = c.Y.Min-room, c.Y.Max+room
	return c
}

// scanHeatMap gives every point a cell of the same size.
func scanHeatMap(d *potts.Diagram, q potts.Quantity) *chart {
	across, up := d.Scan.Axes[0], d.Scan.Axes[1]
	c := newChart(q.Name, string(across.Parameter), string(up.Parameter), 380, 290)
	c.Title.Text = q.Symbol
	means := lo.Map(d.Points, func(p potts.Point, _ int) float64 { return q.Of(p).Mean })
	low, high := slices.Min(means), slices.Max(means)
	shades := moreland.SmoothBlueRed()
	shades.SetMax(1)
	cell := func(at plotter.XY, share float64) *plotter.Polygon {
		shade, _ := shades.At(0.1 + 0.8*share) // in range, and light enough for the marks
		return &plotter.Polygon{Color: shade, XYs: []plotter.XYs{{
			{X: at.X - 0.5, Y: at.Y - 0.5}, {X: at.X + 0.5, Y: at.Y - 0.5}, {X: at.X + 0.5, Y: at.Y + 0.5},
			{X: at.X - 0.5, Y: at.Y + 0.5},
		}}}
	}
	points := make(plotter.XYs, len(d.Points))
	for i, mean := range means {
		points[i] = plotter.XY{X: float64(i / len(up.Values)), Y: float64(i % len(up.Values))}
		c.Add(cell(points[i], (mean-low)/max(high-low, math.SmallestNonzeroFloat64)))
	}
	for share := 1.0; share >= 0; share -= 0.25 {
		c.explain(strconv.FormatFloat(low+share*(high-low), 'g', 3, 64), cell(plotter.XY{}, share))
	}
	drawScanMarks(c, d, points)
	index := func(i int) float64 { return float64(i) }
	c.X.Tick.Marker, c.Y.Tick.Marker = axisTicks(across, index), axisTicks(up, index)
	return c
}

// axisTicks marks every value, and labels as many as fit.
func axisTicks(axis potts.Axis, position func(i int) float64) plot.ConstantTicks {
	const mostLabels = 8
	ticks := make(plot.ConstantTicks, len(axis.Values))
	for i, value := range axis.Values {
		ticks[i].Value = position(i)
		if i%((len(ticks)+mostLabels-1)/mostLabels) == 0 {
			ticks[i].Label = strconv.FormatFloat(value, 'g', 4, 64)
		}
	}
	return ticks
}

func drawScanMarks(c *chart, d *potts.Diagram, points plotter.XYs) {
	mark := func(label string, shape draw.GlyphDrawer, radius vg.Length, has func(potts.Point) bool) {
		scatter := &plotter.Scatter{GlyphStyle: draw.GlyphStyle{Color: color.Black, Radius: radius, Shape: shape}}
		scatter.XYs = lo.Filter(points, func(_ plotter.XY, i int) bool { return has(d.Points[i]) })
		if len(scatter.XYs) > 0 {
			c.Add(scatter)
			c.explain(label, scatter)
		}
	}
	marked := func(marks ...potts.Mark) func(potts.Point) bool {
		return func(p potts.Point) bool { return lo.Some(p.Marks, marks) }
	}
	mark("on a plateau", draw.CircleGlyph{}, 1.8, func(p potts.Point) bool { return p.Plateau > 0 })
	mark("its best point", draw.SquareGlyph{}, 4.5, marked(potts.PlateauCentre))
	mark("max I_N or min V", draw.TriangleGlyph{}, 5, marked(potts.AgreementMaximum, potts.VariationMinimum))
	mark("min I_N or max V", draw.CrossGlyph{}, 4.5, marked(potts.AgreementMinimum, potts.VariationMaximum))
	mark("min gradient", draw.PlusGlyph{}, 4.5, marked(potts.GradientMinimum))
	mark("chosen", draw.RingGlyph{}, 7, marked(potts.Chosen))
}
