package bench

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/pottsbench/pottsbench/bench/internal/program"
	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Options says where and how an experiment runs. None changes a score.
type Options struct {
	// Data is the data folder, as for [datasets.Dataset.Open].
	Data string
	// Cache is a folder in which finished work is kept and found again, such as
	// [CacheDir] gives. With none, nothing is cached.
	Cache string
	// Reuse says when another program's cached output stands in for running it.
	Reuse Reuse
	// Out, if set, is the folder that gets each segmentation, and in which the
	// results are then to be saved.
	Out   string
	Shard results.Shard
	// Planned, if set, sees the results before any work is done, when they have
	// their data sets and rows but no images. Its error stops the run.
	Planned func(*results.Results) error
	// Progress, if set, is told how many of the tasks are done, one call at a time.
	Progress func(done, total int)
	// Log, if set, is told how much of each program's output was reused.
	Log func(advice.Message)
	// Spell writes the options that the results' notes, warnings and failures name.
	Spell advice.Speller
}

// Reuse is a rule for the cached output of an [external.Command]. No list of the
// files that a program reads can be complete, so its cached output may be stale.
type Reuse = program.Reuse

// The rules of reuse.
const (
	// ReuseVerified runs the program again on a cached image, and reuses its output only if that is the same.
	ReuseVerified = program.Verify
	// ReuseTrusted does not run the program on any cached image. It suits a program that is random.
	ReuseTrusted = program.Trust
	// ReuseNever runs the program on every image, as a check against a baseline must.
	ReuseNever = program.Never
)

// Run scores every row of an experiment on each of its images, in parallel. To
// limit the cores, pass a context from [pool.WithWorkers].
//
// Once work has begun the results are not nil, whatever the error. An image
// that cannot be read, segmented or scored is recorded as a [Failure], and the
// others go on. If ctx ends or the disk fills, the rest is left Pending.
func Run(ctx context.Context, e Experiment, options Options) (*results.Results, error) {
	p, err := newPlan(ctx, e, options)
	if err != nil {
		return nil, err
	}
	if !e.HasRows() {
		return p.compute(ctx)
	}
	if err := labelCache(options.Cache); err != nil {
		return nil, err
	}
	err = p.run(ctx)
	if err == nil && options.Shard == (results.Shard{}) {
		err = e.Conclude(p.results)
	}
	return p.results, errors.Join(p.results.Err(), err)
}

// compute does the work of an experiment that has no rows.
func (p *plan) compute(ctx context.Context) (*results.Results, error) {
	var findings results.Findings
	var err error
	if p.experiment.Study != nil {
		findings, err = p.experiment.Study(ctx, p.options)
	} else {
		findings.Tables, err = p.experiment.Compute(ctx)
	}
	if err != nil {
		return nil, err
	}
	p.results.Analysis, p.results.Pictures, p.results.Diagrams = findings.Tables, findings.Pictures, findings.Diagrams
	return p.results, nil
}

func (p *plan) run(ctx context.Context) error {
	err := p.work(ctx)
	if err == nil && p.options.Shard == (results.Shard{}) {
		p.tryCures(ctx)
	}
	p.describeSources()
	p.gather()
	if err != nil {
		// The cause of an ended context may be a signal, which callers would not know for one.
		return cmp.Or(ctx.Err(), err)
	}
	return nil
}

// work fills in the tasks' outcomes.
func (p *plan) work(ctx context.Context) error {
	var mu sync.Mutex
	done := 0
	advance := func(tasks int) {
		mu.Lock()
		defer mu.Unlock()
		done += tasks
		if p.options.Progress != nil {
			p.options.Progress(done, len(p.tasks))
		}
	}
	advance(0)
	requests := make([]source.Request, len(p.tasks))
	for i, t := range p.tasks {
		requests[i] = t.Request
	}
	schedule := source.Schedule{Meter: &p.meter, Reuse: p.options.Reuse, Log: p.options.Log}
	return schedule.Each(ctx, requests, func(ctx context.Context, i int, offer source.Offer) error {
		if err := p.do(ctx, p.tasks[i], offer); err != nil {
			return err
		}
		advance(1)
		return nil
	})
}

// DryRun counts the work that [Run] would do, and does none of it.
func DryRun(ctx context.Context, e Experiment, options Options) (table.Table, error) {
	p, err := newPlan(ctx, e, options)
	if err != nil {
		return table.Table{}, err
	}
	t := table.Table{Name: "work", Title: "Work for " + e.Name}
	if !e.HasRows() {
		t.Notef("It has no rows: it is one computation, which is never cached.")
		return t, nil
	}
	t.Title, t.Columns = "Work for "+p.results.Title(), []string{"method", "images", "cached", "to segment", "to score"}
	work := make([]rowWork, len(p.rows))
	for _, task := range p.tasks {
		if err := ctx.Err(); err != nil {
			return t, err
		}
		p.count(task, work)
	}
	var total rowWork
	estimate, estimated := 0.0, 0
	for i, w := range work {
		t.Add(table.Text(p.rows[i].Name), table.Count(w.images), table.Count(w.cached), table.Count(w.segment),
			table.Count(w.images-w.cached))
		total.images, total.cached, total.segment = total.images+w.images, total.cached+w.cached,
			total.segment+w.segment
		if w.cached > 0 {
			estimate += w.seconds / float64(w.cached) * float64(w.segment)
			estimated += w.segment
		}
	}
	t.Add(table.Text("total"), table.Count(total.images), table.Count(total.cached), table.Count(total.segment),
		table.Count(total.images-total.cached))
	t.Notef("Rows with equal methods share a segmentation, which is counted once.")
	if total.segment > 0 && estimated == total.segment {
		t.Notef("At the pace of the cached images, one worker would segment the rest in %v.",
			(time.Duration(estimate)+1)*time.Second)
	} else if total.segment > 0 && options.Cache != "" {
		p.note(advice.Sprintf("For an estimate of the time, first run with %v", advice.Set("limit", "2")))
	}
	for _, note := range p.results.Notes {
		t.Notes = append(t.Notes, words.Sentence(note))
	}
	return t, nil
}

type rowWork struct {
	images, cached, segment int
	seconds                 float64 // of the cached images
}

func (p *plan) count(t *task, work []rowWork) {
	offer := t.Source.Offer(t.Request)
	p.lookUp(t, offer)
	for k, o := range t.outcomes {
		w := &work[t.rows[k]]
		w.images++
		if o.scored != nil {
			w.cached++
			w.seconds += o.Result.Seconds
		}
	}
	if places := p.unfinished(t); len(places) > 0 && offer.IsCostly() {
		work[t.rows[places[0]]].segment++
	}
}
