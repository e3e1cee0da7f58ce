package outdir

import (
	"bytes"
	"encoding/json"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/reports"
)

// recogniser finds our files in a folder that has no manifest, as the first
// release and the Go packages write it. A name alone proves nothing: each file
// needs evidence in its content, or in that of the files written with it.
type recogniser struct{ *Folder }

func (r recogniser) recognise() {
	r.results()
	r.report()
	kind := Segments
	var scan struct {
		Format int
		potts.Diagram
	}
	if json.Unmarshal(r.read("scan.json"), &scan) == nil && scan.Format == 1 && scan.Scan.Validate() == nil {
		kind = Scan
		r.add(Scan, "scan.json")
	}
	r.segmentations(".", kind)
	for _, folder := range r.glob("segmentations/[0-9]*-*") {
		r.segmentations(folder, Results)
	}
}

// read is empty for a file that is absent.
func (r recogniser) read(name string) []byte {
	data, _ := os.ReadFile(r.path(name))
	return data
}

func (r recogniser) glob(pattern string) []string {
	names, _ := fs.Glob(os.DirFS(r.Dir), pattern) // The patterns are ours, and valid.
	return names
}

// add records those of the files that exist.
func (r recogniser) add(kind Kind, names ...string) {
	for _, name := range names {
		if digest, err := datasets.FileDigest(r.path(name)); err == nil {
			r.files.add(name, kind, digest)
		}
	}
}

func (r recogniser) results() {
	const unfinished = "unfinished/" + results.FileName
	if _, err := results.Load(r.path(unfinished)); err == nil {
		r.add(Results, unfinished)
	}
	res, err := results.Load(r.path(results.FileName))
	if err != nil {
		return
	}
	r.add(Results, results.FileName)
	r.plots("pr.svg", Results)
	// MATLAB writes files of the same names and layout, so only equal numbers count.
	scratch := filepath.Join(r.work, "berkeley")
	if len(res.Rows) == 0 || len(r.glob("eval_*.txt")) == 0 || reports.SaveBerkeley(scratch, &res.Rows[0]) != nil {
		return
	}
	for _, name := range slices.Concat(r.glob("eval_*.txt"), r.glob("*_ev1.txt")) {
		if ours, err := os.ReadFile(filepath.Join(scratch, name)); err == nil && bytes.Equal(ours, r.read(name)) {
			r.add(Results, name)
		}
	}
}

// The first release left the tables and plots of earlier experiments behind, so
// these are all the names that it knew.
var (
	releasedTable = regexp.MustCompile(`^tables/(scores|changes(-\d+)?|images|energies|auto|scan|plateaus|` +
		`table-[12]|spread|candidates|msr|against-(gpb|humans))\.csv$`)
	ownTabular      = regexp.MustCompile(`^(% .*\n)+\\begin\{tabular\}\{[lr]+\}\n\\toprule\n`)
	releasedHeading = regexp.MustCompile(`^(method|row|subject|gamma|vbar|length|temperature),`)
)

func (r recogniser) report() {
	if bytes.Contains(r.read(reports.PageFile), []byte(`<p class="note">Made by pottsbench `)) {
		r.add(Report, reports.PageFile)
	}
	if !bytes.Contains(r.read("tables.tex"), []byte("% Shrinks a table that is wider than the page.\n")) {
		return
	}
	r.add(Report, "tables.tex")
	if bytes.HasPrefix(r.read("tables.md"), []byte("### ")) {
		r.add(Report, "tables.md")
	}
	for _, name := range r.glob("tables/*.csv") {
		if releasedTable.MatchString(name) && releasedHeading.Match(r.read(name)) {
			r.add(Report, name)
			if tabular := strings.TrimSuffix(name, ".csv") + ".tex"; ownTabular.Match(r.read(tabular)) {
				r.add(Report, tabular)
			}
		}
	}
	r.plots("plots/*.svg", Report)
}

// plots finds the plots whose SVG has our list of fonts, with their two other forms.
func (r recogniser) plots(pattern string, kind Kind) {
	for _, name := range r.glob(pattern) {
		if bytes.Contains(r.read(name), []byte("font-family:Liberation Sans,Arial,sans-serif;")) {
			stem := strings.TrimSuffix(name, ".svg")
			r.add(kind, name, stem+".pdf", stem+".png")
		}
	}
}

// segmentations finds the images whose preview was drawn from the files beside it.
func (r recogniser) segmentations(folder string, kind Kind) {
	entries, _ := os.ReadDir(r.path(path.Join(folder, "preview"))) // An absent folder holds nothing.
	for _, entry := range entries {
		id := strings.TrimSuffix(entry.Name(), ".png")
		in := func(subfolder, ext string) string { return path.Join(folder, subfolder, id+ext) }
		preview, err := datasets.ReadImage(r.path(in("preview", ".png")))
		if err != nil {
			continue
		}
		// A file that is absent or of another size gives nothing.
		read := func(name string, format datasets.PredictionFormat) raster.Segmentation {
			prediction, _ := format.Read(r.path(name), datasets.Truth{W: preview.W, H: preview.H})
			return prediction.Segmentation
		}
		boundaries := read(in("boundaries", ".png"),
			datasets.PredictionFormat{Kind: datasets.Boundaries, Scale: 255}).Boundaries
		if boundaries == nil {
			continue
		}
		// A preview shows the borders of the labels or, without those, the boundaries.
		drawn := isDrawnOn(preview, func(i int) float64 { return boundaries.Pix[i] })
		for _, name := range []string{in("labels", ".png"), in("labels", ".npy")} {
			labels := read(name, datasets.PredictionFormat{}).Labels
			if labels != nil && hasBorders(preview, edges.FromLabels(labels)) {
				r.add(kind, name)
				drawn = true
			}
		}
		if !drawn {
			continue
		}
		r.add(kind, in("preview", ".png"), in("boundaries", ".png"))
		if read(in("ucm2", ".mat"), datasets.PredictionFormat{}).Hierarchy != nil {
			r.add(kind, in("ucm2", ".mat"))
		}
	}
}

func hasBorders(preview *raster.RGB, borders *raster.Mask) bool {
	return isDrawnOn(preview, func(i int) float64 { return lo.Ternary(borders.Pix[i], 1.0, 0) })
}

// isDrawnOn reports whether each pixel is at least as near to the ink as its strength says.
func isDrawnOn(preview *raster.RGB, strength func(i int) float64) bool {
	const inkRed, inkGreen, rounding = 255, 40, 2
	for i, pixel := range preview.Pix {
		leastRed, mostGreen := inkRed*strength(i), 255-(255-inkGreen)*strength(i)
		if float64(pixel[0]) < leastRed-rounding || float64(pixel[1]) > mostGreen+rounding {
			return false
		}
	}
	return true
}
