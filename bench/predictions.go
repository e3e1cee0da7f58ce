package bench

import (
	"path/filepath"

	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Predictions is a folder of any program's output: a file for each image, named
// with its id, the suffix and an extension.
type Predictions struct {
	Dir    string `json:"predictions"`
	Suffix string `json:"suffix,omitempty"`
	datasets.PredictionFormat
	// Alternatives are further folders of boundary maps, for BestOf: an oracle,
	// by which each image takes the best of its maps.
	Alternatives []string `json:"alternatives,omitempty"`
	// Partial allows truth that has no prediction. Such images are left out of
	// every row on the data set, so that the rows can still be compared.
	Partial bool `json:"-"`
}

// Row returns a row that scores the files. It is named after the folder.
func (p Predictions) Row() Row {
	name := filepath.Base(source.FullPath(p.Dir))
	if name == Human().Name {
		name += " (files)"
	}
	if p.BestOf {
		name += " (oracle)"
	}
	return Row{Name: name, source: results.FromFiles, files: &p}
}

func (p Predictions) validate() error {
	switch {
	case p.Dir == "":
		return advice.Errorf("no folder of predictions is given; name one with %v", advice.Name("pred"))
	case len(p.Alternatives) > 0 && !p.BestOf:
		return advice.Errorf("several folders make one row only with %v", advice.Name("best-of"))
	}
	return p.Validate()
}
