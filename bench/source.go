package bench

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/pottsbench/pottsbench/bench/external"
	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/cputime"
	"github.com/pottsbench/pottsbench/bench/internal/refine"
	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// This file turns rows into sources. It is the only part of the runner that knows their kinds.

// GPB returns a row that scores the published gPb-owt-ucm results. Where they
// are absent, the results carry a note on how to fetch them instead.
func GPB() Row { return Row{Name: "gPb-owt-ucm", source: results.FromGPB} }

// Human returns a row that scores each annotator against the others. Images
// with one annotator have no such score.
func Human() Row { return Row{Name: "human", source: results.FromHumans} }

// validateSource refuses a row with no source or two, and a refinement that does not suit its source.
func (r Row) validateSource() error {
	reading, _ := r.reading()
	switch {
	case (r.Method == nil) == (r.source == ""):
		return errors.New("a row needs a Method, or must come from Predictions.Row, GPB or Human")
	case r.Method == nil && r.refinement().Reshapes():
		return errors.New("min-size and the extractor apply only to methods")
	case (r.Suppression != nil || r.Close != "") && r.role() != results.Contender:
		return errors.New("suppression and closing apply only to methods and files")
	case r.Close != "" && reading.BestOf:
		return advice.Errorf("%v is for one map of each image, and %v takes several; leave one out",
			advice.Name("close"), advice.Name("best-of"))
	case r.files == nil:
		return nil
	case r.Suppression != nil && r.files.Kind != "" && r.files.Kind != datasets.Boundaries:
		return advice.Errorf("%v is for boundary maps, and %v is %s; leave one out",
			advice.Name("nms"), advice.Name("kind"), r.files.Kind)
	}
	return r.files.validate()
}

func (r Row) role() results.Role { return r.source.Role() }

// command returns the row's method if that is another program.
func (r Row) command() (external.Command, bool) {
	if command, ok := r.Method.(*external.Command); ok {
		return *command, true
	}
	command, ok := r.Method.(external.Command)
	return command, ok
}

// reading says how the row's predictions are read, if they are another program's files.
func (r Row) reading() (reading source.Reading, readsFiles bool) {
	command, isCommand := r.command()
	switch {
	case isCommand:
		reading = source.Reading{Suffix: command.Suffix, PredictionFormat: command.Format}
	case r.files != nil:
		reading = source.Reading{Suffix: r.files.Suffix, PredictionFormat: r.files.PredictionFormat}
	default:
		return reading, false
	}
	reading.Suppressing = r.Suppression != nil
	return reading, true
}

// setReading is for a row that reads files. It leaves other rows that share them as they were.
func (r *Row) setReading(reading source.Reading) {
	reading.Suppressing = false // That follows from the row.
	if command, isCommand := r.command(); isCommand {
		command.Suffix, command.Format = reading.Suffix, reading.PredictionFormat
		r.Method = command
		return
	}
	r.files = new(*r.files)
	r.files.Suffix, r.files.PredictionFormat = reading.Suffix, reading.PredictionFormat
}

// openMethod returns the source of a row that has a method.
func (r Row) openMethod(store cache.Store, meter *cputime.Meter) (source.Source, error) {
	command, isCommand := r.command()
	if !isCommand {
		return source.NewMethod(r.Method, store, meter)
	}
	p, err := command.Program()
	if err != nil {
		return nil, err
	}
	p.Name = r.Name
	reading, _ := r.reading()
	return source.NewProgram(p, reading, store)
}

// openUnscored returns the row's source for images that have no truth.
func (r Row) openUnscored(samples []datasets.Sample, meter *cputime.Meter) (source.Source, error) {
	if folders, isFiles := r.folders(); isFiles {
		return folders.Pair(&datasets.Set{Samples: samples}, samples)
	}
	if err := r.validateMethod(); err != nil {
		return nil, err
	}
	return r.openMethod("", meter)
}

// folders returns where a row's files are, if it is a row of files.
func (r Row) folders() (_ source.Folders, isFiles bool) {
	f := r.files
	if f == nil {
		return source.Folders{}, false
	}
	reading, _ := r.reading()
	return source.Folders{Dir: f.Dir, Reading: reading, Alternatives: f.Alternatives, Partial: f.Partial}, true
}

// openFor lets the first row of files settle how the truth's names are read.
func openFor(rows []Row, d datasets.Dataset, data string) (*datasets.Set, error) {
	for _, row := range rows {
		if folders, isFiles := row.folders(); isFiles {
			return folders.Open(d, data)
		}
	}
	return d.Open(data)
}

// pairFiles finds the predictions of the rows of files, and drops the samples that a partial folder lacks.
func (s *selection) pairFiles(rows []Row) error {
	s.files = map[string]*source.Files{}
	var unpredicted []string
	for _, row := range rows {
		folders, isFiles := row.folders()
		if !isFiles {
			continue
		}
		files, err := folders.Pair(s.set, s.samples)
		if err != nil {
			return err
		}
		s.files[row.Name], unpredicted = files, append(unpredicted, files.Missing...)
		for _, paths := range files.Paths {
			s.predictions = append(s.predictions, paths...)
		}
	}
	s.samples = slices.DeleteFunc(s.samples, func(s datasets.Sample) bool { return slices.Contains(unpredicted, s.ID) })
	return nil
}

// covers reports whether the row's source has a prediction for a sample.
func (r Row) covers(sample datasets.Sample) bool {
	return r.source != results.FromGPB || sample.HasGPB()
}

// describeSource fills in what a row's results say of its source. What a method makes,
// or a refinement, is saved in a folder of that name. Other predictions are files already.
func (r Row) describeSource(result *results.RowResult, folder string) {
	result.Source = cmp.Or(r.source, results.FromMethod)
	if folders, isFiles := r.folders(); isFiles {
		result.Params, _ = json.Marshal(folders.Recorded()) // A valid row's always encodes.
		if r.refinement() != (refine.Steps{}) && !folders.BestOf {
			result.Saved = folder
		}
	}
	if r.Method != nil {
		result.Method, result.Params, result.Saved = fmt.Sprintf("%T", r.Method), paramsJSON(r.Method), folder
	}
}

func paramsJSON(method Method) json.RawMessage {
	data, err := json.Marshal(method)
	if err != nil {
		data, _ = json.Marshal(fmt.Sprintf("%+v", method)) // A string always encodes.
	}
	return data
}

// openSource returns a row's source. It is nil for one that has nothing for the chosen images.
func (p *plan) openSource(row Row, chosen selection) (source.Source, error) {
	switch row.source {
	case FromGPB:
		if missing := source.MissingGPB(chosen.samples); missing.Text != "" {
			p.note(missing)
		}
		if !slices.ContainsFunc(chosen.samples, datasets.Sample.HasGPB) {
			return nil, nil
		}
		return source.GPB{}, nil
	case FromHumans:
		return source.Annotators{}, nil
	case FromFiles:
		return chosen.files[row.Name], nil
	}
	return row.openMethod(p.store, &p.meter)
}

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

// NeedsGPB reports whether a row scores gPb's results on a data set. See [datasets.Dataset.EnsureGPB].
func (e Experiment) NeedsGPB(d datasets.Dataset) bool {
	return slices.ContainsFunc(e.Rows, func(r Row) bool {
		return r.source == results.FromGPB && sameDataset(e.datasetOf(r), d)
	})
}
