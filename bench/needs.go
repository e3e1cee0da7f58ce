package bench

import (
	"slices"

	"github.com/pottsbench/pottsbench/datasets"
)

// NeedsGPB reports whether a row scores gPb's results on a data set. See [datasets.Dataset.EnsureGPB].
func (e Experiment) NeedsGPB(d datasets.Dataset) bool {
	return slices.ContainsFunc(e.Rows, func(r Row) bool { return r.source == FromGPB && sameDataset(e.datasetOf(r), d) })
}
