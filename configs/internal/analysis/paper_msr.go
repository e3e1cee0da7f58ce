package analysis

import (
	"fmt"

	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// MSRPictures are the paper's results on images from Microsoft Research, which
// it shows without scores.
type MSRPictures struct {
	Pictures []MSRPicture
	// Rivals names the other methods that are scored on each picture's images.
	Rivals []string
}

// MSRPicture is one of the pictures, with the row of MSRC v2 that holds its subject.
type MSRPicture struct {
	Subject string
	MSRCRow int
	Params  potts.Params
}

// Variants returns those that are scored: label boundaries, with dots and without.
func (MSRPicture) Variants() []Variant { return []Variant{labels, labelsNoDots} }

// RowName names the row of a variant or a rival on this picture's images.
func (m MSRPicture) RowName(method string) string { return fmt.Sprintf("msr %s %s", m.Subject, method) }

func (m MSRPictures) settingsTable(res *results.Results) table.Table {
	t := table.Table{
		Name: "msr", Title: "The paper's MSR settings, on the rows of MSRC that hold their subjects",
		Columns: []string{
			"subject", "MSRC row", "images", "true boundary pixels", "weights", "gamma", "vbar",
			"F", "covering", "F no-dots", "covering no-dots",
		},
	}
	for _, picture := range m.Pictures {
		var scores []table.Cell
		var images []results.ImageResult
		for _, v := range picture.Variants() {
			row := res.Row(picture.RowName(v.String()))
			scores = append(scores, fAndCovering(row)...)
			if row != nil {
				images = row.Images
			}
		}
		if len(images) == 0 {
			continue
		}
		truePixels := 0
		for _, image := range images {
			truePixels += image.Counts.Boundaries.SumR
		}
		t.Add(append([]table.Cell{
			table.Text(picture.Subject), table.Count(picture.MSRCRow),
			table.Count(len(images)), table.Count(truePixels),
			table.Text(string(picture.Params.Weights)), exact(picture.Params.Gamma), exact(picture.Params.VBar),
		}, scores...)...)
	}
	t.Notef("The paper shows these as pictures, with no scores, so the protocol is ours. " +
		"It states a block size only for the car, which we use for the tree and the bench too.")
	return t
}

func (m MSRPictures) rivalsTable(res *results.Results) table.Table {
	t := table.Table{Name: "msr-rivals", Title: "Other methods on the same MSRC images", Columns: []string{"subject"}}
	for _, rival := range m.Rivals {
		t.Columns = append(t.Columns, rival+" F", rival+" covering")
	}
	for _, picture := range m.Pictures {
		cells := []table.Cell{table.Text(picture.Subject)}
		scored := false
		for _, rival := range m.Rivals {
			row := res.Row(picture.RowName(rival))
			cells = append(cells, fAndCovering(row)...)
			scored = scored || row != nil
		}
		if scored {
			t.Add(cells...)
		}
	}
	t.Notef("A hierarchy takes the threshold that is best for each subject's images. On few images that flatters it.")
	return t
}

func fAndCovering(row *results.RowResult) []table.Cell {
	return []table.Cell{measured(pooled(row, metrics.ODS)), measured(pooled(row, metrics.Covering))}
}
