package bench

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// selection is the images of one data set that a run scores.
type selection struct {
	info    DatasetInfo
	samples []datasets.Sample
	// files holds the source of each row that reads files, by the row's name.
	files map[string]*source.Files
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
	chosen := selection{samples: p.wanted(set, rows), files: map[string]*source.Files{}}
	var unpredicted []string
	for _, row := range rows {
		if row.files == nil || len(chosen.samples) == 0 {
			continue
		}
		files, err := row.pairFiles(set, chosen.samples)
		if err != nil {
			return chosen, err
		}
		chosen.files[row.Name] = files
		unpredicted = append(unpredicted, files.Missing...)
	}
	chosen.samples = slices.DeleteFunc(chosen.samples, func(s datasets.Sample) bool {
		return slices.Contains(unpredicted, s.ID)
	})

	chosen.info = describeSet(d, set, chosen.samples)
	for p.results.sets[chosen.info.Name] != nil { // Two folders have one name.
		chosen.info.Name += "'"
	}
	p.results.sets[chosen.info.Name] = set
	return chosen, nil
}

// openFor lets the names of the first row of files settle how the truth's are read.
func openFor(rows []Row, d datasets.Dataset, data string) (*datasets.Set, error) {
	if at := slices.IndexFunc(rows, func(row Row) bool { return row.files != nil }); at >= 0 {
		files := rows[at].files
		folders, err := rows[at].reading(files.PredictionFormat, files.Suffix).Folders(files.dirs()...)
		if err != nil {
			return nil, err
		}
		d = d.ForPredictions(folders[0], files.Suffix)
	}
	return d.Open(data)
}

// wanted applies the experiment's ids and limit, and the rows' bounds.
func (p *plan) wanted(set *datasets.Set, rows []Row) []datasets.Sample {
	samples := slices.Clone(set.Samples)
	if len(p.experiment.IDs) > 0 {
		known := slices.DeleteFunc(slices.Clone(p.experiment.IDs), func(id string) bool { return !hasID(set, id) })
		if len(known) == 0 {
			return nil
		}
		samples, _ = set.Select(known) // It refuses only unknown ids.
	}
	var bound []string
	allBound := true
	for _, row := range rows {
		if row.Bound != "" {
			bound = append(bound, p.experiment.Bind[row.Bound])
		}
		allBound = allBound && (row.Bound != "" || row.source.isReference())
	}
	if allBound && len(bound) > 0 {
		samples = slices.DeleteFunc(samples, func(s datasets.Sample) bool { return !slices.Contains(bound, s.ID) })
	}
	if limit := p.experiment.Limit; limit > 0 {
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

// checkSelection refuses ids that name no image, and a run with nothing to do.
func (p *plan) checkSelection(tasks int) error {
	e := p.experiment
	unknown := slices.Clone(e.IDs)
	for _, set := range p.results.sets {
		unknown = slices.DeleteFunc(unknown, func(id string) bool { return hasID(set, id) })
	}
	if len(unknown) > 0 {
		names := slices.Sorted(maps.Keys(p.results.sets))
		return advice.Errorf("no image in %s has the id %.2000s; an id is a file's name without its extension, "+
			"and %v chooses another split",
			strings.Join(names, " or "), listSome(unknown), advice.Name("split"))
	}
	chosen := p.results.Dataset(e.Dataset.String()).IDs
	for _, name := range slices.Sorted(maps.Keys(e.Bind)) {
		if id := e.Bind[name]; id != "" && !slices.Contains(chosen, id) && e.needsBinding(name) {
			return advice.Errorf("%s is bound to image %s, which is not among the chosen images of %s; check the id, "+
				"and add it with %v or drop %v",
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
