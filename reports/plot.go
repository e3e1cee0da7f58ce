package reports

import (
	"bytes"
	"cmp"
	"fmt"
	"image/color"
	"io"
	"math"
	"path"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/samber/lo"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/metrics"
)

// chart is a plot with its legend beside it.
type chart struct {
	*plot.Plot
	name          string // of its files
	caption       string
	width, height vg.Length // without the legend
	legend        plot.Legend
	legendWidth   vg.Length
}

// SavePlots writes the results' plots into dir, each as SVG, PDF and PNG: pr,
// with the precision-recall curves; fop, with those for objects and parts; scores, which ranks several rows; and
// ablation-FACTOR for each factor. With several data sets, a name ends in the
// data set's.
func SavePlots(dir string, res *results.Results) error {
	charts, err := chartsOf(res)
	if err != nil {
		return err
	}
	return saveCharts(dir, charts)
}

// The names of the charts of one data set.
const curvesName, objectsAndPartsName, rankingName, ablationPrefix = "pr", "fop", "scores", "ablation-"

var chartFormats = []string{"svg", "pdf", "png"}

// uniqueStem returns the name of a chart's files, and adds it to those taken.
func uniqueStem(name string, res *results.Results, info results.DatasetInfo, taken map[string]bool) string {
	if len(res.Datasets) > 1 {
		name += "-" + info.Name
	}
	stem := unsafeInFileName.ReplaceAllString(strings.ToLower(name[:min(len(name), 100)]), "-")
	name = stem
	for n := 2; taken[name]; n++ {
		name = fmt.Sprint(stem, "-", n)
	}
	taken[name] = true
	return name
}

// chartNames lists the charts that [chartsOf] may draw once the rows have scores.
func chartNames(planned *results.Results) []string {
	var stems []string
	taken := map[string]bool{}
	for _, info := range planned.Datasets {
		names := []string{curvesName, rankingName}
		if planned.Protocol.Measures.Has(metrics.Fop) {
			names = append(names, objectsAndPartsName)
		}
		for _, row := range planned.Rows {
			for _, setting := range row.Settings {
				if name := ablationPrefix + setting.Name; row.Dataset == info.Name && !slices.Contains(names, name) {
					names = append(names, name)
				}
			}
		}
		for _, name := range names {
			stems = append(stems, uniqueStem(name, planned, info, taken))
		}
	}
	return stems
}

// chartFiles lists what [saveCharts] writes into a folder.
func chartFiles(folder string, stems []string) []string {
	return lo.CrossJoinBy2(stems, chartFormats, func(stem, format string) string {
		return path.Join(folder, stem+"."+format)
	})
}

func chartsOf(res *results.Results) ([]*chart, error) {
	if res.Overview != nil {
		return nil, nil
	}
	var all []*chart
	taken := map[string]bool{}
	for _, info := range res.Datasets {
		rows, err := foldedRows(res, info.Name)
		if err != nil {
			return nil, err
		}
		if len(rows) == 0 {
			continue
		}
		ablations, ablationErr := ablationCharts(rows)
		ranking, rankingErr := rankingChart(rows)
		if err := cmp.Or(ablationErr, rankingErr); err != nil {
			return nil, err
		}
		curves := precisionRecallChart(curvesName, "Boundary precision and recall.", rows, res.Quoted...)
		charts := lo.Compact([]*chart{curves, objectsAndPartsChart(rows), ranking}) // Those that do not apply are nil.
		isRepeated := slices.ContainsFunc(rows, func(row plottedRow) bool { return len(row.Repeats) > 1 })
		for _, c := range append(charts, ablations...) {
			c.Title.Text = chartTitle(info)
			if isRepeated && c.name == objectsAndPartsName {
				c.caption += " A row of several runs is shown by its first."
			} else if isRepeated {
				c.caption += " For a row of several runs, the marker is their mean, and any curve is the first run's."
			}
			c.name = uniqueStem(c.name, res, info, taken)
			all = append(all, c)
		}
	}
	return all, nil
}

func chartTitle(info results.DatasetInfo) string {
	count := fmt.Sprint(len(info.IDs))
	if info.Expected > len(info.IDs) {
		count += fmt.Sprint(" of ", info.Expected)
	}
	if info.Synthetic {
		count += " synthetic"
	}
	if count == "1" {
		return chartLabel(info.Name) + ", 1 image"
	}
	return fmt.Sprintf("%s, %s images", chartLabel(info.Name), count)
}

func saveCharts(dir string, charts []*chart) error {
	for _, c := range charts {
		for _, format := range chartFormats {
			data, err := c.render(format)
			if err != nil {
				return fmt.Errorf("drawing %s.%s: %w", c.name, format, err)
			}
			if err := datasets.WriteFile(filepath.Join(dir, c.name+"."+format), data); err != nil {
				return err
			}
		}
	}
	return nil
}

func (c *chart) render(format string) ([]byte, error) {
	const margin = 8
	width, height := c.width+c.legendWidth+2*margin, c.height+2*margin
	var canvas interface {
		vg.CanvasSizer
		io.WriterTo
	}
	switch format {
	case "svg":
		canvas = vgsvg.New(width, height)
	case "pdf":
		canvas = unicodePDF{vgpdf.New(width, height)}
	default:
		canvas = vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseWH(width, height), vgimg.UseDPI(150))}
	}
	page := draw.New(canvas)
	page.SetColor(color.White)
	page.Fill(page.Path())
	c.Draw(draw.Crop(page, margin, -margin-c.legendWidth, margin, -margin))
	c.legend.Draw(draw.Crop(page, c.width+2*margin, 0, 0, -margin-24))
	var out bytes.Buffer
	if _, err := canvas.WriteTo(&out); err != nil {
		return nil, err
	}
	if format == "svg" { // Arial has the same metrics, and is on more computers.
		return bytes.ReplaceAll(out.Bytes(), []byte("font-family:Liberation Sans;"),
			[]byte("font-family:Liberation Sans,Arial,sans-serif;")), nil
	}
	return out.Bytes(), nil
}

func newChart(name, xLabel, yLabel string, width, height vg.Length) *chart {
	sans := func(size vg.Length) font.Font { return font.Font{Typeface: "Liberation", Variant: "Sans", Size: size} }
	c := &chart{Plot: plot.New(), name: name, width: width, height: height, legend: plot.NewLegend()}
	c.Title.TextStyle.Font, c.Title.Padding = sans(12), 8
	c.X.Label.Text, c.Y.Label.Text = chartLabel(xLabel), chartLabel(yLabel)
	for _, axis := range []*plot.Axis{&c.X, &c.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = sans(11), sans(9)
		axis.Label.Padding, axis.Padding, axis.Tick.Length = 5, 0, 4
	}
	c.legend.TextStyle.Font, c.legend.Padding = sans(9), 5
	c.legend.Top, c.legend.Left = true, true
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = color.Gray{Y: 235}, color.Gray{Y: 235}
	c.Add(grid)
	return c
}

// explain adds a line to the legend.
func (c *chart) explain(label string, thumbnails ...plot.Thumbnailer) {
	c.legend.Add(label, thumbnails...)
	// A browser may set an SVG in a wider font.
	c.legendWidth = max(c.legendWidth, 1.15*c.legend.TextStyle.Width(label)+c.legend.ThumbnailWidth+14)
}

// chartLabel makes a user's name fit for a plot. A long one loses its middle.
func chartLabel(s string) string {
	const most = 44
	s = strings.ReplaceAll(s, "\u0304", "bar") // plots cannot place the accent of V̄
	runes := []rune(Printable(strings.ToValidUTF8(s, "?")))
	if len(runes) > most {
		runes = slices.Concat(runes[:most/2], []rune("…"), runes[len(runes)-most/2+1:])
	}
	return string(runes)
}

// Okabe and Ito's colours, which readers with colour blindness can tell apart.
// Their green is kept for the human score.
var (
	seriesColors = []color.RGBA{{0, 114, 178, 255}, {213, 94, 0, 255}, {204, 121, 167, 255}, {230, 159, 0, 255},
		{86, 180, 233, 255}, {40, 40, 40, 255}}
	humanColor = color.RGBA{0, 158, 115, 255}
)

// polygon is a filled marker. Its first corner is so many turns from the east.
type polygon struct {
	corners int
	turns   float64
}

var (
	dot          = polygon{corners: 24}
	seriesShapes = []polygon{dot, {4, 0.125}, {3, 0.25}, {4, 0}, {3, 0.75}}
)

// DrawGlyph gives every shape the area of the circle of the style's radius.
func (p polygon) DrawGlyph(c *draw.Canvas, style draw.GlyphStyle, centre vg.Point) {
	step := 2 * math.Pi / float64(p.corners)
	radius := float64(style.Radius) * math.Sqrt(step/math.Sin(step))
	var outline vg.Path
	for i := range p.corners {
		sin, cos := math.Sincos(2*math.Pi*p.turns + step*float64(i))
		outline.Line(centre.Add(vg.Point{X: vg.Length(radius * cos), Y: vg.Length(radius * sin)}))
	}
	outline[0].Type = vg.MoveComp
	outline.Close()
	c.Fill(outline)
}

// seriesStyle tells series apart by colour, marker and dashes.
func seriesStyle(i int) (draw.LineStyle, draw.GlyphStyle) {
	ink := seriesColors[i%len(seriesColors)]
	line := draw.LineStyle{Color: ink, Width: 1.6}
	if i/len(seriesColors)%2 == 1 {
		line.Dashes = []vg.Length{5, 2}
	}
	return line, draw.GlyphStyle{Color: ink, Radius: 3.2, Shape: seriesShapes[i%len(seriesShapes)]}
}

// scoreTicks marks up to ten round values of a score.
func scoreTicks(low, high float64) (ticks []plot.Tick) {
	step, decimals := 100, 1 // in thousandths
	for _, finer := range []struct{ step, decimals int }{{50, 2}, {20, 2}, {10, 2}, {5, 3}} {
		if (high-low)*1000 <= 9*float64(finer.step) {
			step, decimals = finer.step, finer.decimals
		}
	}
	for i := 0; i <= 1000; i += step {
		if v := float64(i) / 1000; v >= low && v <= high {
			ticks = append(ticks, plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'f', decimals, 64)})
		}
	}
	return ticks
}

// unicodePDF draws text beyond ASCII as outlines, since vgpdf would garble it.
type unicodePDF struct{ *vgpdf.Canvas }

func (c unicodePDF) FillString(face font.Face, origin vg.Point, text string) {
	if !strings.ContainsFunc(text, func(r rune) bool { return r > unicode.MaxASCII }) {
		c.Canvas.FillString(face, origin, text)
		return
	}
	const em = 1000
	at := func(p fixed.Point26_6) vg.Point {
		return origin.Add(vg.Point{X: vg.Length(p.X), Y: -vg.Length(p.Y)}.Scale(face.Font.Size / (em * 64)))
	}
	for _, r := range text {
		// A character that the font lacks comes out as its box, or as a gap.
		index, _ := face.Face.GlyphIndex(nil, r)
		segments, _ := face.Face.LoadGlyph(nil, index, fixed.I(em), nil)
		var outline vg.Path
		var pen vg.Point
		for _, s := range segments {
			first := at(s.Args[0])
			switch s.Op {
			case sfnt.SegmentOpMoveTo:
				outline.Move(first)
			case sfnt.SegmentOpQuadTo:
				end := at(s.Args[1])
				outline.CubeTo(pen.Add(first.Sub(pen).Scale(2.0/3)), end.Add(first.Sub(end).Scale(2.0/3)), end)
			default: // a TrueType font has no cubic segments
				outline.Line(first)
			}
			pen = outline[len(outline)-1].Pos
		}
		if len(outline) > 0 {
			c.Fill(outline)
		}
		origin.X += face.Width(string(r))
	}
}
