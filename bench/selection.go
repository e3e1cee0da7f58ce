package bench

import (
	"cmp"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// selection is the images of one data set that a run scores.
type selection struct {
	// name is the data set's in the results.
	name    string
	set     *datasets.Set
	samples []datasets.Sample
	// files holds the source of each row that reads files, by the row's name.
	files map[string]*source.Files
	// predictions lists the paths that those read.
	predictions []string
}

// choose opens a data set, and picks the images on which its rows are scored.
func (p *plan) choose(d datasets.Dataset, rows []Row) (selection, error) {
	set, err := openFor(rows, d, p.options.Data)
	if errors.Is(err, datasets.ErrMissing) && !sameDataset(d, p.experiment.Dataset) {
		p.note(advice.Sprintf("Some rows are left out: %v", err))
		return selection{}, nil
	} else if err != nil {
		return selection{}, err
	}
	p.sets = append(p.sets, set)
	chosen := selection{set: set, samples: p.experiment.wanted(set, rows)}
	if len(chosen.samples) > 0 {
		err = chosen.pairFiles(rows)
	}
	return chosen, err
}

// Open returns the images of the experiment's own Dataset that its IDs and Limit
// choose, from the data folder. It is for work other than scoring rows, such as a fit.
func (e Experiment) Open(data string) (*datasets.Set, error) {
	set, err := e.Dataset.Open(data)
	if err != nil {
		return nil, err
	}
	if err := cmp.Or(e.validateLimit(), e.checkIDs(set)); err != nil {
		return nil, err
	}
	set.Samples = e.wanted(set, nil)
	return set, nil
}

// wanted applies the experiment's ids and limit, and the rows' bounds.
func (e Experiment) wanted(set *datasets.Set, rows []Row) []datasets.Sample {
	samples := slices.Clone(set.Samples)
	if len(e.IDs) > 0 {
		known := slices.DeleteFunc(slices.Clone(e.IDs), func(id string) bool { return !hasID(set, id) })
		if len(known) == 0 {
			return nil
		}
		samples, _ = set.Select(known) // It refuses only unknown ids.
	}
	var bound []string
	allBound := true
	for _, row := range rows {
		if row.Bound != "" {
			bound = append(bound, e.Bind[row.Bound])
		}
		allBound = allBound && (row.Bound != "" || row.role() != results.Contender)
	}
	if allBound && len(bound) > 0 {
		samples = slices.DeleteFunc(samples, func(s datasets.Sample) bool { return !slices.Contains(bound, s.ID) })
	}
	if limit := e.Limit; limit > 0 {
		samples = samples[:min(limit, len(samples))]
	}
	return samples
}

func hasID(set *datasets.Set, id string) bool {
	_, exact := slices.BinarySearchFunc(set.Samples, id, func(s datasets.Sample, id string) int {
		return strings.Compare(s.ID, id)
	})
	if exact {
		return true
	}
	_, err := set.Select([]string{id}) // It also knows an id in another Unicode form.
	return err == nil
}

// checkIDs refuses ids that name no image of any of the sets.
func (e Experiment) checkIDs(sets ...*datasets.Set) error {
	unknown := slices.Clone(e.IDs)
	var names []string
	for _, set := range sets {
		unknown = slices.DeleteFunc(unknown, func(id string) bool { return hasID(set, id) })
		names = append(names, set.Name)
	}
	if len(unknown) == 0 {
		return nil
	}
	slices.Sort(names)
	return advice.Errorf("no image in %s has the id %.2000s; an id is a file's name without its extension, "+
		"and %v chooses another split", strings.Join(names, " or "), words.Some(unknown), advice.Name("split"))
}

// checkSelection refuses ids and bindings that name no image, and a run with nothing to do.
func (p *plan) checkSelection(tasks int) error {
	e := p.experiment
	if err := e.checkIDs(p.sets...); err != nil {
		return err
	}
	chosen := p.results.Dataset(e.Dataset.String()).IDs
	for _, name := range slices.Sorted(maps.Keys(e.Bind)) {
		if id := e.Bind[name]; id != "" && !slices.Contains(chosen, id) && e.needsBinding(name) {
			return advice.Errorf("%s is bound to image %s, which is not among the chosen images of %s; "+
				"check the id, and that the data folder has that image; if it has, add it with %v or drop %v",
				name, id, e.Dataset, advice.Name("ids"), advice.Name("limit"))
		}
	}
	if tasks == 0 {
		return errors.New(strings.Join(append([]string{"there is nothing to score"}, p.results.Notes...), ": "))
	}
	return nil
}

// needsBinding is false for a name whose bound rows have all been left out.
func (e Experiment) needsBinding(name string) bool {
	anyBound := slices.ContainsFunc(e.Rows, func(row Row) bool { return row.Bound != "" })
	return !anyBound || slices.ContainsFunc(e.Rows, func(row Row) bool { return row.Bound == name })
}

// noteTrainingImages warns of a row that is scored on images that its model was fitted on.
func (p *plan) noteTrainingImages(row Row, inputs []*source.Input) error {
	// Digests are compared by their start, which is all that a model may record.
	const compared = 12
	fitted, ok := row.Method.(interface{ TrainingImages() ([]string, error) })
	if row.Close == CloseLearned {
		fitted, ok = row.Close, true
	}
	if !ok {
		return nil
	}
	digests, err := fitted.TrainingImages()
	start := func(digest string) string { return digest[:min(compared, len(digest))] }
	training := lo.KeyBy(digests, start)
	seen := lo.CountBy(inputs, func(in *source.Input) bool { return training[start(in.ImageDigest)] != "" })
	if seen > 0 {
		p.note(advice.Sprintf("Warning: %s was fitted on %d of these %d images, so it scores higher here "+
			"than it would on new ones", row.Name, seen, len(inputs)))
	}
	return err
}
