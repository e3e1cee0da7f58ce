package bench

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"path"
	"regexp"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/fingerprint"
	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/datasets"
)

// plan is a run's work, laid out before any of it is done.
type plan struct {
	options Options
	// results has a row for each of rows, as yet without images.
	results *Results
	rows    []Row
	// tasks are this shard's, image by image, so that few images are in memory.
	tasks []task
}

// group is the rows of one data set that share a segmentation of each image.
type group struct {
	source Source
	method Method
	digest string      // of the method
	store  cache.Store // empty if the method cannot be cached
	rows   []int
}

// task is the unit of parallel work and of sharding.
type task struct {
	*group
	input *input
}

func newPlan(ctx context.Context, e Experiment, options Options) (*plan, error) {
	if err := errors.Join(e.validate(), options.Shard.validate()); err != nil {
		return nil, err
	}
	p := &plan{options: options, results: newResults(e.Name, e.Protocol)}
	p.results.About, p.results.Bind, p.results.Shard = e.About, e.Bind, options.Shard
	p.results.sets = map[string]*datasets.Set{}
	if p.results.Program.Digest == "" && (options.Cache != "" || options.Shard != Shard{}) {
		return nil, errors.New("the running executable cannot be read, and the cache and shards need its digest; make it readable, or use --no-cache")
	}
	var all []task
	for _, d := range e.Datasets() {
		tasks, err := p.addDataset(ctx, e, d)
		if err != nil {
			return nil, err
		}
		all = append(all, tasks...)
	}
	if err := p.checkSelection(e, all); err != nil {
		return nil, err
	}
	p.results.Plan = p.digest(all)
	for i, t := range all {
		if options.Shard.holds(i) {
			p.tasks = append(p.tasks, t)
			t.input.users.Add(1)
		}
	}
	slices.SortStableFunc(p.tasks, func(a, b task) int { return cmp.Compare(a.input.ID, b.input.ID) })
	return p, nil
}

// addDataset adds the rows that use d, and returns their tasks, method by method.
func (p *plan) addDataset(ctx context.Context, e Experiment, d datasets.Dataset) ([]task, error) {
	set, err := d.Open(p.options.Data)
	if errors.Is(err, datasets.ErrMissing) && !sameDataset(d, e.Dataset) {
		p.results.Notes = append(p.results.Notes, fmt.Sprint("Some rows are left out: ", err))
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	chosen := slices.DeleteFunc(slices.Clone(set.Samples), func(s datasets.Sample) bool {
		return len(e.IDs) > 0 && !slices.Contains(e.IDs, s.ID)
	})
	if e.Limit > 0 {
		chosen = chosen[:min(e.Limit, len(chosen))]
	}
	info := describeSet(set, chosen)
	info.Folder = folderOf(d)
	for p.results.sets[info.Name] != nil { // as with two folders
		info.Name += "'"
	}
	p.results.sets[info.Name] = set
	if len(chosen) == 0 {
		return nil, nil
	}
	p.results.Datasets = append(p.results.Datasets, info)
	inputs := make([]*input, len(chosen))
	err = pool.Each(ctx, len(chosen), func(_ context.Context, i int) error {
		inputs[i] = newInput(chosen[i])
		return nil
	})
	if err != nil {
		return nil, err
	}
	var groups []*group
	for _, row := range e.Rows {
		if sameDataset(e.datasetOf(row), d) && (row.source != FromGPB || p.anyGPB(chosen)) {
			groups = p.addRow(groups, row, info.Name)
		}
	}
	var tasks []task
	for _, g := range groups {
		for _, in := range inputs {
			if g.source != FromGPB || in.HasGPB() {
				tasks = append(tasks, task{g, in})
			}
		}
	}
	return tasks, nil
}

// anyGPB also notes how to get the gPb results that are absent.
func (p *plan) anyGPB(samples []datasets.Sample) bool {
	absent := slices.DeleteFunc(slices.Clone(samples), datasets.Sample.HasGPB)
	if len(absent) > 0 {
		_, cure := absent[0].GPB()
		p.results.Notes = append(p.results.Notes, fmt.Sprintf("gPb is not scored on %d of %d images: %v", len(absent), len(samples), cure))
	}
	return len(absent) < len(samples)
}

func (p *plan) addRow(groups []*group, row Row, dataset string) []*group {
	result := RowResult{
		Name: row.Name, Dataset: dataset, Source: cmp.Or(row.source, FromMethod),
		MinSize: row.MinSize, Extractor: row.Extractor, Settings: row.Settings, Base: row.Base,
	}
	if row.Method != nil {
		result.Method, result.Params = fmt.Sprintf("%T", row.Method), paramsJSON(row.Method)
		if p.options.Out != "" {
			result.Saved = p.folderFor(row.Name)
		}
	}
	index := len(p.rows)
	p.rows, p.results.Rows = append(p.rows, row), append(p.results.Rows, result)

	digest, complete := fingerprint.Of(row.Method)
	for _, g := range groups {
		if complete && g.digest == digest && g.source == result.Source {
			g.rows = append(g.rows, index)
			return groups
		}
	}
	g := &group{source: result.Source, method: row.Method, digest: digest, rows: []int{index}}
	if complete && p.options.Cache != "" {
		g.store = cache.Store(cacheFolder(p.options.Cache))
	}
	return append(groups, g)
}

func paramsJSON(method Method) json.RawMessage {
	data, err := json.Marshal(method)
	if err != nil {
		data, _ = json.Marshal(fmt.Sprintf("%+v", method)) // a string always encodes
	}
	return data
}

var unsafeInFolderName = regexp.MustCompile(`[^a-z0-9]+`)

// folderFor numbers the folders, since two names may differ only in what is dropped.
func (p *plan) folderFor(name string) string {
	name = strings.Trim(unsafeInFolderName.ReplaceAllString(strings.ToLower(name), "-"), "-")
	return path.Join("segmentations", fmt.Sprintf("%d-%.60s", len(p.rows)+1, name))
}

// checkSelection refuses ids that name no image, and a run with nothing to do.
func (p *plan) checkSelection(e Experiment, tasks []task) error {
	names := slices.Sorted(maps.Keys(p.results.sets))
	unknown := slices.Clone(e.IDs)
	for _, set := range p.results.sets {
		for _, s := range set.Samples {
			unknown = slices.DeleteFunc(unknown, func(id string) bool { return id == s.ID })
		}
	}
	if len(unknown) > 0 {
		return fmt.Errorf("no image in %s has the id %s; an id is a file's name without its extension, and --split chooses another split",
			strings.Join(names, " or "), listSome(unknown))
	}
	for _, name := range slices.Sorted(maps.Keys(e.Bind)) {
		if id := e.Bind[name]; id != "" && !slices.Contains(p.results.Dataset(e.Dataset.String()).IDs, id) {
			return fmt.Errorf("%s is bound to image %s, which is not among the chosen images of %s; check the id, and add it with --ids or drop --limit", name, id, e.Dataset)
		}
	}
	if len(tasks) == 0 && e.Compute == nil {
		return errors.New(strings.Join(append([]string{"there is nothing to score"}, p.results.Notes...), ": "))
	}
	return nil
}

func (p *plan) digest(tasks []task) string {
	bind, _ := fingerprint.Of(p.results.Bind)
	parts := []string{bind}
	for _, t := range tasks {
		for _, row := range t.rows {
			parts = append(parts, p.rows[row].Name, t.input.ID, p.scoreKey(t, row))
		}
	}
	return cache.Key(parts...)
}

// segmentKey need not name the code: each executable has its own cache folder.
func (t task) segmentKey() string {
	if t.source == FromGPB {
		return cache.Key(string(t.source), t.input.gpbDigest())
	}
	return cache.Key(string(t.source), t.digest, t.input.imageDigest)
}

func (p *plan) scoreKey(t task, row int) string {
	options, _ := fingerprint.Of([]any{p.rows[row].MinSize, p.rows[row].Extractor, p.results.Protocol})
	return cache.Key(t.segmentKey(), t.input.imageDigest, t.input.truthDigest, options)
}
