package bench

import (
	"slices"

	"github.com/pottsbench/pottsbench/bench/external"
	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/cputime"
	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Source says where a row's predictions come from.
type Source string

// The sources.
const (
	FromMethod Source = "method" // Go code, or an [external.Command]
	FromGPB    Source = "gpb"    // the stored gPb-owt-ucm results
	FromHumans Source = "human"  // each annotator, against the others
	FromFiles  Source = "files"  // another program's output
)

// isReference is true of the yardsticks, which are the same in every run.
func (s Source) isReference() bool { return s == FromHumans || s == FromGPB }

// command returns the row's method if that is another program.
func (r Row) command() (external.Command, bool) {
	if command, ok := r.Method.(*external.Command); ok {
		return *command, true
	}
	command, ok := r.Method.(external.Command)
	return command, ok
}

func (r Row) reading(format datasets.PredictionFormat, suffix string) source.Reading {
	format.Suppressing = r.Suppression != nil
	return source.Reading{PredictionFormat: format, Suffix: suffix}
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
	return source.NewProgram(p, r.reading(command.Format, command.Suffix), store)
}

// pairFiles returns the source of a row of files, for the chosen samples of a set.
func (r Row) pairFiles(set *datasets.Set, chosen []datasets.Sample) (*source.Files, error) {
	reading := r.reading(r.files.PredictionFormat, r.files.Suffix)
	return source.PairFiles(reading, r.files.dirs(), r.files.Partial, set, chosen)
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

// noteTrainingImages warns of a row that is scored on images that its model was fitted on.
func (p *plan) noteTrainingImages(row Row, inputs []*source.Input) error {
	// Digests are compared by their start, which is all that a model may record.
	const compared = 12
	fitted, ok := row.Method.(interface{ TrainingImages() ([]string, error) })
	if !ok {
		return nil
	}
	digests, err := fitted.TrainingImages()
	training := map[string]bool{}
	for _, digest := range digests {
		training[digest[:min(compared, len(digest))]] = true
	}
	seen := 0
	for _, in := range inputs {
		if len(in.ImageDigest) >= compared && training[in.ImageDigest[:compared]] {
			seen++
		}
	}
	if seen > 0 {
		p.note(advice.Sprintf("Warning: %s was fitted on %d of these %d images, so it scores higher here "+
			"than it would on new ones", row.Name, seen, len(inputs)))
	}
	return err
}
