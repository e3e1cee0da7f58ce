package reports_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/baselines"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/reports"
)

const hostileName = `<img src=x onerror="document.title='run'"> γ & {{.}}`

// ranScenes runs an ablation and two other methods, and saves the results in dir.
func ranScenes(t *testing.T, dir string) *bench.Results {
	t.Helper()
	rows := bench.Grid(bench.Row{Method: baselines.Grid{Size: 40}},
		bench.Vary("size", []int{40, 20}, func(g *baselines.Grid, size int) { g.Size = size }))
	rows = append(rows, bench.Row{Name: hostileName, Method: baselines.DefaultCanny()})
	results := orPanic(bench.Run(t.Context(),
		bench.Experiment{Name: "</title>trial", Dataset: datasets.Scenes(3), Rows: rows}, bench.Options{Out: dir}))
	if err := results.Save(dir); err != nil {
		t.Fatal(err)
	}
	return results
}

func savedPage(
	ctx context.Context, dir string, results *bench.Results, gallery reports.Gallery,
) (page string, warnings []string) {
	warnings = orPanic(reports.Save(ctx, dir, results, gallery))
	return string(orPanic(os.ReadFile(filepath.Join(dir, reports.PageFile)))), warnings
}

func TestPlotsAreWellFormed(t *testing.T) {
	dir := t.TempDir()
	if err := reports.SavePlots(dir, ranScenes(t, t.TempDir())); err != nil {
		t.Fatal(err)
	}
	for name, words := range map[string]string{"pr": "F=0.9", "scores": "γ & {{.}}",
		"ablation-size": "3 synthetic images"} {
		read := func(ext string) []byte { return orPanic(os.ReadFile(filepath.Join(dir, name+ext))) }
		if _, _, err := image.Decode(bytes.NewReader(read(".png"))); err != nil ||
			!bytes.HasPrefix(read(".pdf"), []byte("%PDF")) {
			t.Errorf("%s is not a PNG and a PDF: %v", name, err)
		}
		var text strings.Builder
		for svg := xml.NewDecoder(bytes.NewReader(read(".svg"))); ; {
			token, err := svg.Token()
			if errors.Is(err, io.EOF) {
				break
			}
			if data, ok := orPanic(token, err).(xml.CharData); ok {
				text.Write(data)
			}
		}
		if !strings.Contains(text.String(), words) {
			t.Errorf("%s.svg does not say %q", name, words)
		}
	}
}

func TestGalleryShowsThePixelsThatWereCounted(t *testing.T) {
	dir := t.TempDir()
	results := ranScenes(t, dir)
	page, _ := savedPage(t.Context(), dir, results, reports.Gallery{Rows: []string{"size=20"}, Images: 2})
	pictures := regexp.MustCompile(`base64,([^"]+)" alt="Hit, false and missed boundaries of (\S+) `).FindAllStringSubmatch(page, -1)
	if len(pictures) != 2 {
		t.Fatalf("%d pictures of matches, want 2", len(pictures))
	}
	var shown, all []float64
	for _, found := range pictures {
		picture, _, err := image.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(found[1])))
		paletted := orPanic(picture, err).(*image.Paletted)
		// The page's key must name the picture's colours.
		pixels := func(class string) int {
			var c color.RGBA
			_, rule, _ := strings.Cut(page, "."+class+" { ")
			orPanic(fmt.Sscanf(rule, "color: #%02x%02x%02x", &c.R, &c.G, &c.B))
			c.A = 255
			return bytes.Count(paletted.Pix, []byte{byte(slices.Index(paletted.Palette, color.Color(c)))})
		}
		want := results.Row("size=20").Image(found[2]).Counts.Boundaries
		if pixels("hit") != want.CntP[0] || pixels("false") != want.SumP[0]-want.CntP[0] || pixels("missed") == 0 {
			t.Errorf("%s shows %d hit, %d false and %d missed for %+v",
				found[2], pixels("hit"), pixels("false"), pixels("missed"), want)
		}
		shown = append(shown, want.Best().F)
	}
	for _, scored := range results.Row("size=20").Images {
		all = append(all, scored.Counts.Boundaries.Best().F)
	}
	if slices.Min(shown) != slices.Min(all) || slices.Max(shown) != slices.Max(all) {
		t.Errorf("of %v the gallery shows %v, not the worst and the best", all, shown)
	}
}

func TestGalleryLeavesOutWhatIsGoneOrChanged(t *testing.T) {
	dir := t.TempDir()
	results := ranScenes(t, dir)
	row := results.Row("size=20")
	orPanic(datasets.WriteLabels(filepath.Join(dir, row.Saved, "labels", row.Images[0].ID), flatLike(t, results, row)))
	if err := os.RemoveAll(filepath.Join(dir, results.Row("size=40").Saved)); err != nil {
		t.Fatal(err)
	}
	page, warnings := savedPage(t.Context(), t.TempDir(), orPanic(bench.Load(dir)), reports.Gallery{})
	if got := strings.Count(page, `class="result"`); got != 5 || len(warnings) != 1 ||
		!strings.Contains(page, "lacks 4 of") {
		t.Errorf("%d of 9 results are shown, want 5; warnings: %q", got, warnings)
	}
	if page, warnings = savedPage(t.Context(), dir, results, reports.Gallery{Omit: true}); strings.Contains(page,
		"image/jpeg") || len(warnings) > 0 {
		t.Errorf("an omitted gallery has pictures or warnings: %q", warnings)
	}
	if _, err := reports.Save(t.Context(), dir, results, reports.Gallery{Rows: []string{"size=21"}}); err == nil ||
		!strings.Contains(err.Error(), "size=20") {
		t.Errorf("an unknown row gives %v", err)
	}
}

func flatLike(t *testing.T, results *bench.Results, row *bench.RowResult) *raster.Labels {
	t.Helper()
	img := orPanic(orPanic(results.Sample("", row.Dataset, row.Images[0].ID)).Image())
	return raster.New[int32](img.W, img.H)
}

func TestGalleryOfAnEvaluationShrinksLargeImages(t *testing.T) {
	dir := t.TempDir()
	line, soft := raster.New[float64](1500, 40), raster.New[float64](1500, 40)
	for y := range line.H {
		line.Set(700, y, 1)
		soft.Set(701, y, 0.2+0.6*math.Sin(float64(y)/13))
	}
	truth, predictions := filepath.Join(dir, "truth"), filepath.Join(dir, "pred")
	if err := errors.Join(datasets.WriteBoundaries(filepath.Join(truth, "a.png"), line),
		datasets.WriteBoundaries(filepath.Join(predictions, "a.png"), soft)); err != nil {
		t.Fatal(err)
	}
	results := orPanic(bench.Evaluate(t.Context(),
		bench.Evaluation{Predictions: predictions, Truth: datasets.Folder("", truth)}))
	page, warnings := savedPage(t.Context(), dir, results, reports.Gallery{})
	found := regexp.MustCompile(`base64,([^"]+)" alt="Hit`).FindStringSubmatch(page)
	if found == nil {
		t.Fatalf("no picture; warnings: %q", warnings)
	}
	picture, _, err := image.Decode(base64.NewDecoder(base64.StdEncoding, strings.NewReader(found[1])))
	if orPanic(picture, err).Bounds().Dx() != 500 || picture.At(233, 5) == picture.At(0, 0) {
		t.Errorf("the picture is %v, or has lost its line", picture.Bounds())
	}
}

func TestRepeatsAreDrawnOnceAtTheirMean(t *testing.T) {
	dir := t.TempDir()
	results := orPanic(bench.Run(t.Context(), bench.Experiment{Dataset: datasets.Scenes(2), Rows: []bench.Row{
		{Name: "grid run=1", Repeat: "run=1", Method: baselines.Grid{Size: 40}},
		{Name: "grid run=2", Repeat: "run=2", Method: baselines.Grid{Size: 10}},
	}}, bench.Options{Out: dir}))
	orPanic(0, results.Save(dir))
	page, warnings := savedPage(t.Context(), dir, results, reports.Gallery{Rows: []string{"grid"}})
	if got := strings.Count(page, `class="result"`); got != 2 || len(warnings) > 0 {
		t.Errorf("the gallery has %d results for 2 images; warnings: %q", got, warnings)
	}
	scores := orPanic(results.ScoreTable())
	mean := scores.Rows[0][slices.Index(scores.Columns, "F")].Values[0]
	svg := string(orPanic(os.ReadFile(filepath.Join(dir, "plots", "pr.svg"))))
	if want := fmt.Sprintf("%.3f  grid", mean); strings.Count(svg, "grid") != 1 || !strings.Contains(svg, want) {
		t.Errorf("the legend is not just %q", want)
	}
}
