package bench

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/cputime"
	"github.com/pottsbench/pottsbench/bench/internal/fingerprint"
	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// plan is a run's work, laid out before any of it is done.
type plan struct {
	experiment Experiment
	options    Options
	// results has a row for each of rows, as yet without images.
	results *Results
	rows    []Row
	// tasks are this shard's, image by image, so that few images are in memory.
	tasks []*task
	meter cputime.Meter
}

func newPlan(ctx context.Context, e Experiment, options Options) (*plan, error) {
	if err := errors.Join(e.validate(), options.Shard.validate()); err != nil {
		return nil, err
	}
	if !e.HasRows() && options.Shard != (Shard{}) {
		return nil, fmt.Errorf("%s has no images to share out; run it whole", e.Name)
	}
	p := &plan{experiment: e, options: options, results: newResults(e.Name, e.Protocol)}
	p.results.About, p.results.Bind, p.results.ImageFormat = e.About, e.Bind, e.ImageFormat
	p.results.Shard = options.Shard
	if p.results.Program.Digest == "" && (options.Cache != "" || options.Shard != Shard{}) {
		return nil, advice.Errorf("the running executable cannot be read, and the cache and shards need its digest; "+
			"make it readable, or use %v", advice.Name("no-cache"))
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
	if err := p.checkSelection(len(all)); err != nil {
		return err
	}
	err := pool.Each(ctx, len(all), func(_ context.Context, i int) error {
		t := all[i]
		t.key, t.keyErr = t.predictor.key(t.input)
		t.keyErr = cmp.Or(t.input.digestErr, t.keyErr)
		return nil
	})
	if err != nil {
		return err
	}
	p.results.Plan = p.digest(all)
	for i, t := range all {
		if p.options.Shard.holds(i) {
			p.tasks = append(p.tasks, t)
		}
	}
	slices.SortStableFunc(p.tasks, func(a, b *task) int { return cmp.Compare(a.input.ID, b.input.ID) })
	for i, t := range p.tasks {
		t.index = i
	}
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
	p.results.Datasets = append(p.results.Datasets, chosen.info)
	for _, sample := range chosen.samples {
		p.results.inputs = append(p.results.inputs, sample.Files()...)
		for _, files := range chosen.files {
			p.results.inputs = append(p.results.inputs, files.paths[sample.ID]...)
		}
	}
	inputs := make([]*input, len(chosen.samples))
	err = pool.Each(ctx, len(inputs), func(_ context.Context, i int) error {
		inputs[i] = newInput(chosen.samples[i], p.experiment.ImageFormat)
		return nil
	})
	if err != nil {
		return nil, err
	}
	var groups []*group
	for _, row := range rows {
		if row.source == FromGPB && !p.anyGPB(chosen.samples) {
			continue
		}
		g, err := p.newGroup(row, chosen)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", row.Name, err)
		}
		at := slices.IndexFunc(groups, func(other *group) bool {
			return g.identity != "" && other.identity == g.identity
		})
		if at < 0 {
			at, groups = len(groups), append(groups, g)
		}
		groups[at].rows = append(groups[at].rows, len(p.rows))
		p.addRow(row, chosen.info.Name)
	}
	var tasks []*task
	for _, g := range groups {
		for _, in := range inputs {
			if p.covers(p.rows[g.rows[0]], in.Sample) {
				tasks = append(tasks, &task{group: g, input: in})
			}
		}
	}
	return tasks, nil
}

// newGroup returns a group, as yet without rows, for a row's source.
func (p *plan) newGroup(row Row, chosen selection) (*group, error) {
	g := &group{source: cmp.Or(row.source, FromMethod)}
	cacheable := true
	switch g.source {
	case FromGPB:
		g.predictor = gpbPredictor{}
	case FromHumans:
		g.predictor = humanPredictor{}
	case FromFiles:
		g.predictor = chosen.files[row.Name]
	default:
		var err error
		if g.predictor, cacheable, err = newMethodPredictor(row, &p.meter); err != nil {
			return nil, err
		}
		if cacheable {
			g.identity, _ = g.predictor.key(&input{}) // A method's key cannot fail.
			g.identity += p.experiment.Bind[row.Bound]
		}
	}
	if cacheable && p.options.Cache != "" {
		g.store = cache.Store(cacheFolder(p.options.Cache))
	}
	return g, nil
}

// covers reports whether a row is scored on a chosen sample.
func (p *plan) covers(row Row, sample datasets.Sample) bool {
	if row.Bound != "" && p.experiment.Bind[row.Bound] != sample.ID {
		return false
	}
	return row.source != FromGPB || sample.HasGPB()
}

// anyGPB also notes how to get the gPb results that are absent.
func (p *plan) anyGPB(samples []datasets.Sample) bool {
	absent := slices.DeleteFunc(slices.Clone(samples), datasets.Sample.HasGPB)
	if len(absent) > 0 {
		_, cure := absent[0].GPB()
		p.note(advice.Sprintf("gPb is not scored on %d of %d images: %v", len(absent), len(samples), cure))
	}
	return len(absent) < len(samples)
}

func (p *plan) note(message advice.Message) {
	p.results.Notes = appendNew(p.results.Notes, message.Spell(p.options.Spell))
}

func (p *plan) addRow(row Row, dataset string) {
	result := RowResult{
		Name: row.Name, Dataset: dataset, Source: cmp.Or(row.source, FromMethod),
		MinSize: row.MinSize, Extractor: row.Extractor, Settings: row.Settings, Base: row.Base,
	}
	if row.Suppression != nil {
		recipe := row.Suppression.WithDefaults()
		result.NMS, result.Suppression = true, &recipe
	}
	if protocol := p.experiment.ProtocolOf(row); protocol != p.results.Protocol {
		result.Protocol = &protocol
	}
	if row.files != nil {
		result.Params, _ = json.Marshal(row.files.recorded()) // A valid row's always encodes.
	}
	if reader, ok := row.Method.(interface{ Files() []string }); ok {
		p.results.inputs = append(p.results.inputs, reader.Files()...)
	}
	if row.Method != nil {
		result.Method, result.Params = fmt.Sprintf("%T", row.Method), paramsJSON(row.Method)
		if p.options.Out != "" {
			result.Saved = path.Join("segmentations", rowFolder(len(p.rows), row.Name))
		}
	}
	p.rows, p.results.Rows = append(p.rows, row), append(p.results.Rows, result)
}

func paramsJSON(method Method) json.RawMessage {
	data, err := json.Marshal(method)
	if err != nil {
		data, _ = json.Marshal(fmt.Sprintf("%+v", method)) // A string always encodes.
	}
	return data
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
			parts = append(parts, p.rows[row].Name, t.input.ID, p.scoreKey(t, row))
		}
	}
	return cache.Key(parts...)
}

// scoreKey names everything that a row's counts on a task's image depend on.
func (p *plan) scoreKey(t *task, index int) string {
	row := p.rows[index]
	refinement, _ := fingerprint.Of(Row{MinSize: row.MinSize, Extractor: row.Extractor, Suppression: row.Suppression})
	protocol, _ := fingerprint.Of(p.experiment.ProtocolOf(row))
	return cache.Key(t.key, t.input.imageDigest, t.input.truthKey, refinement, protocol)
}
