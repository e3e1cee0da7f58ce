package reports

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Limits that keep a page near 10 MB.
const (
	defaultGalleryImages = 100
	galleryPairs         = 300 // of image and row
)

// Gallery chooses the pictures of a report. The zero value suits most.
type Gallery struct {
	// Data is the data folder, as for [datasets.Dataset.Open].
	Data string
	// Images is the most images shown of a data set; 0 means 100. They are
	// spread evenly from the worst to the best.
	Images int
	// Rows names the rows to show. Without it they are the base, gPb and the
	// best of the others, as many as keep the page small.
	Rows []string
	// Omit leaves the gallery out, and with it every picture of the data.
	Omit bool
}

type pageGallery struct {
	Rows     []shownRow
	Cards    []card
	Notes    []string
	Warnings []string
}

// Validate refuses a gallery that the results cannot fill.
func (g Gallery) Validate(res *results.Results) error {
	if g.Images < 0 {
		return fmt.Errorf("a gallery cannot show %d images", g.Images)
	}
	names := lo.FilterMap(res.Folded(), func(row *results.RowResult, _ int) (name string, shown bool) {
		return row.Name, row.Role() != results.Ceiling
	})
	for _, name := range g.Rows {
		if !slices.Contains(names, name) {
			return fmt.Errorf("the results have no row %q to show%s (they have: %s)",
				name, advice.Suggest(name, names), strings.Join(names, "; "))
		}
	}
	return nil
}

// shownRow is a row of the gallery, with its scores by image.
type shownRow struct {
	*results.RowResult
	scores map[string]results.ImageScore
}

func (g Gallery) build(ctx context.Context, res *results.Results) (pageGallery, error) {
	var gallery pageGallery
	if g.Omit {
		return gallery, nil
	}
	for _, info := range res.Datasets {
		rows, err := g.chooseRows(res, info, &gallery)
		if err != nil {
			return gallery, err
		}
		if len(rows) == 0 {
			continue
		}
		var samples []datasets.Sample
		var problems []error
		for _, id := range g.chooseImages(info, rows, &gallery) {
			sample, err := res.Sample(g.Data, info.Name, id)
			if problems = append(problems, err); err == nil {
				samples = append(samples, sample)
			}
		}
		cards := make([]card, len(samples))
		err = pool.Each(ctx, len(samples), func(ctx context.Context, i int) error {
			cards[i] = drawCard(ctx, res, samples[i], rows)
			return ctx.Err()
		})
		if err != nil {
			return gallery, err
		}
		drawn := map[string]bool{}
		for _, c := range cards {
			if problems = append(problems, c.problems...); len(c.Results) > 0 {
				gallery.Cards = append(gallery.Cards, c)
			}
			for _, result := range c.Results {
				drawn[result.Name] = true
			}
		}
		rows = slices.DeleteFunc(rows, func(row shownRow) bool { return !drawn[row.Name] })
		gallery.Rows = append(gallery.Rows, rows...)
		if problems = lo.Compact(problems); len(problems) > 0 {
			gallery.Warnings = append(gallery.Warnings, fmt.Sprintf("the gallery lacks %d of its pictures of %s; "+
				"the first cause: %v", len(problems), info.Name, problems[0]))
		}
	}
	return gallery, nil
}

func (g Gallery) mostImages() int { return cmp.Or(g.Images, defaultGalleryImages) }

// chooseRows returns a data set's rows for the gallery, best first.
func (g Gallery) chooseRows(res *results.Results, info results.DatasetInfo, gallery *pageGallery) ([]shownRow, error) {
	rows, err := foldedRows(res, info.Name)
	if err != nil {
		return nil, err
	}
	rows = slices.DeleteFunc(bestFirst(rows), func(row plottedRow) bool {
		// Neither the humans nor an oracle has one prediction to show.
		return row.Role() == results.Ceiling || row.RowResult.Images[0].BestOf > 0 ||
			len(g.Rows) > 0 && !slices.Contains(g.Rows, row.Name)
	})
	most := max(galleryPairs/len(res.Datasets)/max(min(len(info.IDs), g.mostImages()), 1), 3)
	if all := len(rows); len(g.Rows) == 0 && all > most {
		for i := all - 1; i >= 0 && len(rows) > most; i-- {
			if !rows[i].Base && rows[i].Role() != results.Reference {
				rows = slices.Delete(rows, i, i+1)
			}
		}
		gallery.Notes = append(gallery.Notes, fmt.Sprintf("Of the %d methods on %s, %d are shown; "+
			"pottsbench report --row NAME shows others.", all, info.Name, len(rows)))
	}
	var shown []shownRow
	for _, row := range rows {
		scores, err := row.Scores()
		if err != nil {
			return nil, err
		}
		s := shownRow{row.RowResult, map[string]results.ImageScore{}}
		for i, image := range row.RowResult.Images {
			counts := image.Counts.Boundaries
			if counts == nil {
				continue
			}
			// Here nothing is pooled, so an image is drawn at the listed threshold nearest its best.
			if res.Overview != nil {
				scores[i].Point = counts.Best()
				scores[i].Threshold = slices.MinFunc(counts.Thresholds(), func(a, b float64) int {
					return cmp.Compare(math.Abs(a-scores[i].Threshold), math.Abs(b-scores[i].Threshold))
				})
			}
			s.scores[image.ID] = scores[i]
		}
		shown = append(shown, s)
	}
	return shown, nil
}

// chooseImages keeps the data set's order.
func (g Gallery) chooseImages(info results.DatasetInfo, rows []shownRow, gallery *pageGallery) []string {
	ids := slices.DeleteFunc(slices.Clone(info.IDs), func(id string) bool {
		return !slices.ContainsFunc(rows, func(row shownRow) bool { return lo.HasKey(row.scores, id) })
	})
	most := g.mostImages()
	if len(ids) <= most {
		return ids
	}
	gallery.Notes = append(gallery.Notes, fmt.Sprintf("Of the %d images of %s, %d are shown, "+
		"spread evenly from the worst to the best for %s.", len(ids), info.Name, most, rows[0].Name))
	ranked := slices.SortedStableFunc(slices.Values(ids), func(a, b string) int {
		return cmp.Compare(rows[0].scores[a].F, rows[0].scores[b].F)
	})
	chosen := lo.Times(most, func(i int) string { return ranked[i*(len(ranked)-1)/max(most-1, 1)] })
	return slices.DeleteFunc(ids, func(id string) bool { return !slices.Contains(chosen, id) })
}
