package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/words"
)

// Reading says what an image's files were taken for.
type Reading struct {
	// Prediction is a noun and then any steps, as in "soft map, inverted".
	Prediction string `json:"prediction"`
	// Truth is "regions" or "boundaries".
	Truth      string `json:"truth"`
	Annotators int    `json:"annotators"`
}

// ReadingOf says in one line how a row's files were taken, as in "200 soft maps,
// suppressed; truth is regions by 4 to 9 annotators". It is empty if the row read none.
func (r *Results) ReadingOf(row *RowResult) string {
	if len(row.Images) == 0 || row.Images[0].Reading == (Reading{}) {
		return ""
	}
	var truths, forms []string
	var annotators []int
	formOf := func(image ImageResult) string { return strings.Split(image.Reading.Prediction, ", ")[0] }
	for _, alike := range lo.PartitionBy(row.Images, formOf) {
		maps := 0
		for _, image := range alike {
			truths = words.AppendNew(truths, image.Reading.Truth)
			annotators = append(annotators, image.Reading.Annotators)
			maps += max(image.BestOf, 1)
		}
		forms = append(forms, words.Counted(maps, formOf(alike[0])))
	}
	parts := strings.Split(row.Images[0].Reading.Prediction, ", ")
	parts[0] = strings.Join(forms, " and ")
	if row.NMS {
		parts = append(parts, "suppressed")
	}
	if row.Close != "" {
		parts = append(parts, "closed by "+string(row.Close))
	}
	truth, people := strings.Join(truths, " or "), words.Counted(slices.Max(annotators), "annotator")
	if r.ProtocolOf(row).ThinTruth && truth == "boundaries" {
		truth = "thinned boundaries"
	}
	if least := slices.Min(annotators); least < slices.Max(annotators) {
		people = fmt.Sprint(least, " to ", people)
	}
	return fmt.Sprintf("%s; truth is %s by %s", strings.Join(parts, ", "), truth, people)
}
