package reports

import (
	"bytes"
	"cmp"
	"context"
	_ "embed" // for the files of the page
	"encoding/base64"
	"fmt"
	"html/template"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets"
)

// PageFile is the name of the HTML page in a report's folder.
const PageFile = "report.html"

const plotsFolder, picturesFolder = "plots", "pictures"

// Files lists what [Save] may write into dir, given the names of the tables. The
// results may be only planned. A study names its pictures as it works, so for a
// study the list has the pictures that dir holds now.
func Files(dir string, planned *results.Results, tables ...string) []string {
	files := slices.Concat([]string{PageFile}, TableFiles(tables...), chartFiles(plotsFolder, chartNames(planned)))
	if len(planned.Rows) > 0 {
		return files
	}
	pictures, _ := fs.Glob(os.DirFS(dir), pictureFile("*")) // The pattern is valid.
	return append(files, pictures...)
}

// IsReportFile reports whether a path, with forward slashes, is one at which [Save]
// puts the page, a table or a plot.
func IsReportFile(name string) bool {
	top, _, _ := strings.Cut(name, "/")
	return slices.Contains([]string{PageFile, markdownFile, latexFile, tablesFolder, plotsFolder}, top)
}

var (
	//go:embed html/page.html
	pageTemplate string
	//go:embed html/page.css
	pageStyle template.CSS
	//go:embed html/page.js
	pageScript template.JS
)

// Save writes a whole report into dir: the files of [SaveTables], those of
// [SavePlots] under plots/, and [PageFile], one self-contained page with the
// tables, the plots and a gallery.
//
// The gallery needs the data and the segmentations, so the results must have
// been saved or loaded. What it cannot find is left out, and is named on the
// page and in the warnings.
func Save(ctx context.Context, dir string, res *results.Results, gallery Gallery) (warnings []string, _ error) {
	tables, tablesErr := res.Tables()
	images, imagesErr := res.ImageTable() // This one is too long for people.
	charts, chartsErr := chartsOf(res)
	err := cmp.Or(gallery.Validate(res), tablesErr, imagesErr, chartsErr)
	if err != nil {
		return nil, err
	}
	p := page{Results: res, Tables: res.ForPeople(tables), Readings: gallery.firstReadings(res)}
	if err := cmp.Or(saveTables(dir, append(tables, images), p.Tables),
		saveCharts(filepath.Join(dir, plotsFolder), charts), p.addCharts(charts...), p.addFindings(dir)); err != nil {
		return nil, err
	}
	for i, t := range p.Tables {
		p.Tables[i] = withSharedColumns(t, false)
	}
	if p.Gallery, err = gallery.build(ctx, res); err != nil {
		return nil, err
	}
	html, err := p.render()
	if err != nil {
		return nil, err
	}
	return p.Gallery.Warnings, datasets.WriteFile(filepath.Join(dir, PageFile), html)
}

// page is what html/page.html shows.
type page struct {
	*results.Results
	Tables   []table.Table
	Plots    []pagePlot
	Gallery  pageGallery
	Readings []firstReading
}

type pagePlot struct {
	Caption string
	Source  template.URL
}

func (p *page) addCharts(charts ...*chart) error {
	for _, c := range charts {
		svg, err := c.render("svg")
		if err != nil {
			return err
		}
		p.Plots = append(p.Plots, pagePlot{c.caption, dataURL("image/svg+xml", svg)})
	}
	return nil
}

func pictureFile(stem string) string { return picturesFolder + "/" + stem + ".png" }

// addFindings shows a study's pictures and diagrams. It also writes the pictures into
// pictures/, and the plots of each diagram into a folder of plots/.
func (p *page) addFindings(dir string) error {
	for _, picture := range p.Pictures {
		path := filepath.Join(dir, pictureFile(unsafeInFileName.ReplaceAllString(picture.Name, "-")))
		if err := datasets.WriteImage(path, picture.Image); err != nil {
			return err
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return err
		}
		p.Plots = append(p.Plots, pagePlot{picture.Name, dataURL("image/png", data)})
	}
	for _, diagram := range p.Diagrams {
		charts := scanCharts(diagram.Diagram)
		charts[0].caption = diagram.Name + ": the agreement of the replicas"
		folder := filepath.Join(dir, plotsFolder, unsafeInFileName.ReplaceAllString(diagram.Name, "-"))
		if err := cmp.Or(saveCharts(folder, charts), p.addCharts(charts[0])); err != nil {
			return err
		}
	}
	return nil
}

// Credits lists the makers of the data, once each.
func (p *page) Credits() []string {
	return lo.Compact(lo.Uniq(lo.Map(p.Datasets, func(info results.DatasetInfo, _ int) string { return info.Credit })))
}

func (p *page) render() ([]byte, error) {
	t := template.Must(template.New("page").Funcs(template.FuncMap{
		"text":    Printable,
		"score":   func(v float64) string { return table.Number(v, 3).Text },
		"numeric": func(t table.Table, column int) bool { return widestCell(t, column) > 0 },
		"style":   func() template.CSS { return pageStyle },
		"script":  func() template.JS { return pageScript },
	}).Parse(pageTemplate))
	var out bytes.Buffer
	if err := t.Execute(&out, p); err != nil {
		return nil, fmt.Errorf("writing the page: %w", err)
	}
	// The template spells each + of base64 in five bytes, and + needs no escape.
	return bytes.ReplaceAll(out.Bytes(), []byte("&#43;"), []byte("+")), nil
}

func dataURL(mediaType string, data []byte) template.URL {
	return template.URL("data:" + mediaType + ";base64," + base64.StdEncoding.EncodeToString(data))
}
