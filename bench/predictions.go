package bench

import (
	"path/filepath"
	"slices"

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
	name := filepath.Base(fullPath(p.Dir))
	if name == Human().Name {
		name += " (files)"
	}
	if p.BestOf {
		name += " (oracle)"
	}
	return Row{Name: name, source: FromFiles, files: &p}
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

// recorded is the form kept in results, which can be reported from any working folder.
func (p Predictions) recorded() Predictions {
	p.Dir, p.Alternatives = fullPath(p.Dir), slices.Clone(p.Alternatives)
	for i, dir := range p.Alternatives {
		p.Alternatives[i] = fullPath(dir)
	}
	return p
}

func fullPath(path string) string {
	if full, err := filepath.Abs(path); err == nil && path != "" {
		return full
	}
	return path
}

func (p Predictions) dirs() []string { return slices.Concat([]string{p.Dir}, p.Alternatives) }
