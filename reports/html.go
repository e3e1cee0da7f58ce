package reports

import (
	"bytes"
	"context"
	"embed"
	"encoding/base64"
	"fmt"
	"html/template"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/moby/sys/atomicwriter"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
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

//go:embed html/page.html html/page.css html/page.js
var pageFiles embed.FS

// Save writes a whole report into dir: the files of [SaveTables], those of
// [SavePlots] under plots/, and [PageFile], one self-contained page with the
// tables, the plots and a gallery.
//
// The gallery needs the data and the segmentations, so the results must have
// been saved or loaded. What it cannot find is left out, and is named on the
// page and in the warnings.
func Save(ctx context.Context, dir string, res *results.Results, gallery Gallery) (warnings []string, _ error) {
	if err := gallery.Validate(res); err != nil {
		return nil, err
	}
	tables, err := res.Tables()
	if err != nil {
		return nil, err
	}
	images, err := res.ImageTable()
	if err != nil {
		return nil, err
	}
	if err := SaveTables(dir, tables...); err != nil {
		return nil, err
	}
	if err := saveTable(dir, images); err != nil { // This table is too long for the page.
		return nil, err
	}
	charts, err := chartsOf(res)
	if err != nil {
		return nil, err
	}
	if err := saveCharts(filepath.Join(dir, plotsFolder), charts); err != nil {
		return nil, err
	}

	p := page{Results: res}
	for _, t := range tables {
		p.Tables = append(p.Tables, newPageTable(withSharedColumns(t, false)))
	}
	for _, c := range charts {
		svg, err := c.render("svg")
		if err != nil {
			return nil, err
		}
		p.Plots = append(p.Plots, pagePlot{c.caption, dataURL("image/svg+xml", svg)})
	}
	findings, err := saveFindings(dir, res)
	if err != nil {
		return nil, err
	}
	p.Plots = append(p.Plots, findings...)
	if p.Gallery, err = gallery.build(ctx, res); err != nil {
		return nil, err
	}
	html, err := p.render()
	if err != nil {
		return nil, err
	}
	return p.Gallery.Warnings, atomicwriter.WriteFile(filepath.Join(dir, PageFile), html, 0o644)
}

// page is what html/page.html shows.
type page struct {
	*results.Results
	Tables  []pageTable
	Plots   []pagePlot
	Gallery pageGallery
}

type pageTable struct {
	table.Table
	Numeric []bool // by column
}

type pagePlot struct {
	Caption string
	Source  template.URL
}

func newPageTable(t table.Table) pageTable {
	numeric := make([]bool, len(t.Columns))
	for c := range numeric {
		numeric[c] = widestCell(t, c) > 0
	}
	return pageTable{t, numeric}
}

// Credits lists the makers of the data, once each.
func (p page) Credits() (credits []string) {
	for _, info := range p.Datasets {
		if info.Credit != "" && !slices.Contains(credits, info.Credit) {
			credits = append(credits, info.Credit)
		}
	}
	return credits
}

func (p page) render() ([]byte, error) {
	t, err := template.New("page.html").Funcs(template.FuncMap{
		"text":  Printable,
		"score": func(v float64) string { return table.Number(v, 3).Text },
		"style": func() (template.CSS, error) {
			css, err := pageFiles.ReadFile("html/page.css")
			return template.CSS(css), err
		},
		"script": func() (template.JS, error) {
			js, err := pageFiles.ReadFile("html/page.js")
			return template.JS(js), err
		},
	}).ParseFS(pageFiles, "html/page.html")
	if err != nil {
		return nil, err
	}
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
