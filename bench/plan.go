package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/cputime"
	"github.com/pottsbench/pottsbench/bench/internal/fingerprint"
	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// plan is a run's work, laid out before any of it is done.
type plan struct {
	experiment Experiment
	options    Options
	// results has a row for each of rows, as yet without images.
	results *results.Results
	rows    []Row
	groups  []*group
	// tasks are this shard's, image by image, so that few images are in memory.
	tasks []*task
	meter cputime.Meter
	store cache.Store
	// sets holds the data sets that were opened, whether or not any of their images was chosen.
	sets         []*datasets.Set
	readsFolders bool
}

// group is the rows of one data set that share a prediction for each image.
type group struct {
	source source.Source
	// identity is equal for rows that may share. It is empty for one that may not.
	identity string
	rows     []int
}

// task is one source on one image: the unit of parallel work and of sharding.
type task struct {
	*group
	source.Request
	// keyErr says why the request has no key.
	keyErr error
	// outcomes has one for each of the group's rows.
	outcomes []outcome
}

func newPlan(ctx context.Context, e Experiment, options Options) (*plan, error) {
	if err := errors.Join(e.validate(), options.Shard.Validate()); err != nil {
		return nil, err
	}
	if !e.HasRows() && options.Shard != (results.Shard{}) {
		return nil, fmt.Errorf("%s has no images to share out; run it whole", e.Name)
	}
	p := &plan{experiment: e, options: options, results: &results.Results{
		Program: thisProgram(), Experiment: e.Name, About: e.About, Protocol: e.Protocol.WithDefaults(),
		Bind: e.Bind, ImageFormat: e.ImageFormat, Shard: options.Shard, Notes: slices.Clone(e.Notes),
	}}
	if p.results.Program.Digest == "" && (options.Cache != "" || options.Shard != results.Shard{}) {
		return nil, advice.Errorf("the running executable cannot be read, and the cache and shards need its digest; "+
			"make it readable, or use %v", advice.Name("no-cache"))
	}
	if options.Cache != "" {
		p.store = cache.Store(cacheFolder(options.Cache))
	}
	if e.HasRows() {
		if err := p.addTasks(ctx); err != nil {
			return nil, err
		}
	}
	if options.Planned != nil {
		return p, options.Planned(p.results)
	}
	return p, nil
}

func (p *plan) addTasks(ctx context.Context) error {
	var all []*task
	for _, d := range p.experiment.Datasets() {
		tasks, err := p.addDataset(ctx, d)
		if err != nil {
			return err
		}
		all = append(all, tasks...)
	}
	p.describeSources()
	if err := p.checkSelection(len(all)); err != nil {
		return err
	}
	err := pool.Each(ctx, len(all), func(_ context.Context, i int) error {
		t := all[i]
		t.Number = i + 1
		t.Key, t.keyErr = t.Source.Key(t.Input)
		t.keyErr = cmp.Or(t.Input.DigestErr, t.keyErr)
		return nil
	})
	if err != nil {
		return err
	}
	p.results.Plan = p.digest(all)
	for i, t := range all {
		if shard := p.options.Shard; shard.Count == 0 || i%shard.Count == shard.Index-1 {
			p.tasks = append(p.tasks, t)
		}
	}
	slices.SortStableFunc(p.tasks, func(a, b *task) int { return cmp.Compare(a.Input.Sample.ID, b.Input.Sample.ID) })
	return nil
}

// addDataset adds the rows that use d, and returns their tasks, source by source.
func (p *plan) addDataset(ctx context.Context, d datasets.Dataset) ([]*task, error) {
	rows := slices.DeleteFunc(slices.Clone(p.experiment.Rows), func(row Row) bool {
		return !sameDataset(p.experiment.datasetOf(row), d)
	})
	chosen, err := p.choose(d, rows)
	if err != nil || len(chosen.samples) == 0 {
		return nil, err
	}
	chosen.name = p.results.AddDataset(d, chosen.set, chosen.samples, chosen.predictions)
	p.readsFolders = p.readsFolders || len(chosen.predictions) > 0
	inputs := make([]*source.Input, len(chosen.samples))
	err = pool.Each(ctx, len(inputs), func(_ context.Context, i int) error {
		inputs[i] = source.NewInput(chosen.samples[i], p.experiment.ImageFormat)
		return nil
	})
	if err != nil {
		return nil, err
	}
	var groups []*group
	for _, row := range rows {
		if groups, err = p.addToGroup(groups, row, chosen, inputs); err != nil {
			return nil, fmt.Errorf("%s: %w", row.Name, err)
		}
	}
	var tasks []*task
	for _, g := range groups {
		for _, in := range p.covered(p.rows[g.rows[0]], inputs) {
			request := source.Request{Source: g.source, Input: in}
			tasks = append(tasks, &task{group: g, Request: request, outcomes: make([]outcome, len(g.rows))})
		}
	}
	return tasks, nil
}

// addToGroup adds a row to the plan, and to the group whose predictions it can share, or to a new one.
func (p *plan) addToGroup(groups []*group, row Row, chosen selection, inputs []*source.Input) ([]*group, error) {
	from, err := p.openSource(row, chosen)
	if from == nil || err != nil {
		return groups, err
	}
	identity := from.Describe().Identity
	if identity != "" {
		identity += p.experiment.Bind[row.Bound]
	}
	at := slices.IndexFunc(groups, func(g *group) bool { return identity != "" && g.identity == identity })
	if at < 0 {
		at, groups = len(groups), append(groups, &group{source: from, identity: identity})
		p.groups = append(p.groups, groups[at])
	}
	groups[at].rows = append(groups[at].rows, len(p.rows))
	p.addRow(row, chosen.name)
	return groups, p.noteTrainingImages(row, p.covered(row, inputs))
}

// describeSources puts what the sources say of themselves into the results.
func (p *plan) describeSources() {
	for _, g := range p.groups {
		description := g.source.Describe()
		for _, row := range g.rows {
			p.results.Rows[row].Files = description.Files
		}
		for _, note := range description.Notes {
			p.note(note)
		}
	}
}

// covered returns the inputs on which a row is scored.
func (p *plan) covered(row Row, inputs []*source.Input) []*source.Input {
	return slices.DeleteFunc(slices.Clone(inputs), func(in *source.Input) bool {
		return row.Bound != "" && p.experiment.Bind[row.Bound] != in.Sample.ID || !row.covers(in.Sample)
	})
}

func (p *plan) note(message advice.Message) {
	p.results.Notes = words.AppendNew(p.results.Notes, message.Spell(p.options.Spell))
}

func (p *plan) addRow(row Row, dataset string) {
	result := results.RowResult{
		Name: row.Name, Dataset: dataset,
		MinSize: row.MinSize, Extractor: row.Extractor, Settings: row.Settings, Base: row.Base,
		Repeat: row.Repeat, Close: row.Close,
	}
	if row.Suppression != nil {
		recipe := row.Suppression.WithDefaults()
		result.NMS, result.Suppression = true, &recipe
	}
	if protocol := p.experiment.ProtocolOf(row); protocol != p.results.Protocol {
		result.Protocol = &protocol
	}
	var folder string
	if p.options.Out != "" {
		folder = path.Join("segmentations", rowFolder(len(p.rows), row.Name))
	}
	row.describeSource(&result, folder)
	p.rows, p.results.Rows = append(p.rows, row), append(p.results.Rows, result)
}

var unsafeInFolderName = regexp.MustCompile(`[^a-z0-9]+`)

// rowFolder numbers the folders, since two names may differ only in what is dropped.
func rowFolder(index int, name string) string {
	name = strings.Trim(unsafeInFolderName.ReplaceAllString(strings.ToLower(name), "-"), "-")
	return fmt.Sprintf("%d-%.60s", index+1, name)
}

func (p *plan) digest(tasks []*task) string {
	bind, _ := fingerprint.Of(p.results.Bind)
	parts := []string{bind}
	for _, t := range tasks {
		for _, row := range t.rows {
			parts = append(parts, p.rows[row].Name, t.Input.Sample.ID, p.scoreKey(t.Key, t.Input, row))
		}
	}
	return cache.Key(parts...)
}

// scoreKey names everything that a row's counts depend on, given the key of a prediction.
func (p *plan) scoreKey(prediction string, in *source.Input, index int) string {
	row := p.rows[index]
	refinement, _ := fingerprint.Of(row.refinement())
	protocol, _ := fingerprint.Of(p.experiment.ProtocolOf(row))
	return cache.Key(prediction, in.ImageDigest, in.TruthKey, refinement, protocol)
}
