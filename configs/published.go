package configs

import (
	_ "embed"
	"encoding/csv"
	"strconv"
	"strings"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/metrics"
)

// publishedCSV has a split, method, variant, kind and source, and then a column for
// each measure. A source is a paper, or the public repository that records the scores.
//
//go:embed published.csv
var publishedCSV string

// Published returns the published scores of well-known methods on BSDS500. None
// was measured by this program.
func Published() []results.Published {
	lines, _ := csv.NewReader(strings.NewReader(publishedCSV)).ReadAll() // A test checks the file.
	var all []results.Published
	for _, line := range lines[1:] {
		p := results.Published{Dataset: "bsds500/" + line[0], Method: line[1], Variant: line[2], Kind: line[3],
			Source: line[4], Scores: map[metrics.Measure]float64{}}
		for c, field := range line {
			if score, err := strconv.ParseFloat(field, 64); err == nil {
				p.Scores[metrics.Measure(lines[0][c])] = score
			}
		}
		all = append(all, p)
	}
	return all
}
