package reports

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/moby/sys/atomicwriter"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/pottsbench/pottsbench/bench/results"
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
	var files []string
	for _, stem := range stems {
		for _, format := range chartFormats {
			files = append(files, path.Join(folder, stem+"."+format))
		}
	}
	return files
}

func chartsOf(res *results.Results) ([]*chart, error) {
	var all []*chart
	taken := map[string]bool{}
	for _, info := range res.Datasets {
		rows, err := plottedRows(res, info.Name)
		if err != nil {
			return nil, err
		}
		if len(rows) == 0 {
			continue
		}
		ablations, err := ablationCharts(rows)
		if err != nil {
			return nil, err
		}
		ranking, err := rankingChart(rows)
		if err != nil {
			return nil, err
		}
		curves := precisionRecallChart(curvesName, "Boundary precision and recall.", rows, res.Quoted...)
		charts := []*chart{curves, objectsAndPartsChart(rows), ranking}
		charts = slices.DeleteFunc(charts, func(c *chart) bool { return c == nil })
		for _, c := range append(charts, ablations...) {
			c.Title.Text = chartTitle(info)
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
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return err
		}
		for _, format := range chartFormats {
			data, err := c.render(format)
			if err != nil {
				return fmt.Errorf("drawing %s.%s: %w", c.name, format, err)
			}
			if err := atomicwriter.WriteFile(filepath.Join(dir, c.name+"."+format), data, 0o644); err != nil {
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
