// Package analysis turns results into the tables that belong to one experiment:
// the paper's tables and verdict, and the studies of replicas, energies and
// ground truths. Package configs supplies the values.
//
// An analysis finds its rows by name. Users add and drop rows and images, so it
// passes over a row that it does not know, and does without one that is absent.
package analysis

import (
	"fmt"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// imageF returns an image's best F, which is how the Berkeley benchmark scores
// a soft map on one image. It is NaN if the row or the image is absent.
func imageF(row *results.RowResult, id string) float64 {
	if row == nil || row.Image(id) == nil {
		return math.NaN()
	}
	return metrics.ODS.Best(row.Image(id).Counts)
}

// pooled is NaN if the row is absent or has no such score.
func pooled(row *results.RowResult, measure metrics.Measure) float64 {
	if row == nil {
		return math.NaN()
	}
	return measure.OrNaN(row.Counts())
}

// sharedImages returns copies of the rows that hold only the images that all of
// them have, so that their pooled scores can be compared.
func sharedImages(rows []*results.RowResult) []*results.RowResult {
	lacking := func(image results.ImageResult) bool {
		return slices.ContainsFunc(rows, func(row *results.RowResult) bool { return row.Image(image.ID) == nil })
	}
	var copies []*results.RowResult
	for _, row := range rows {
		shared := *row
		shared.Images = slices.DeleteFunc(slices.Clone(row.Images), lacking)
		copies = append(copies, &shared)
	}
	return copies
}

// measured is the cell for a score of ours.
func measured(score float64) table.Cell { return table.Number(score, 3) }

// printed is the cell for a score that the paper prints, to two decimals.
func printed(score float64) table.Cell { return table.Number(score, 2) }

// exact is the cell for a parameter.
func exact(value float64) table.Cell { return table.Number(value, -1) }

func countImages(n int) string {
	if n == 1 {
		return "1 image"
	}
	return fmt.Sprintf("%d images", n)
}

func withoutEmpty(tables ...table.Table) []table.Table {
	return slices.DeleteFunc(tables, func(t table.Table) bool { return len(t.Rows) == 0 })
}
