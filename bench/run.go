package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/pottsbench/pottsbench/bench/pool"
)

// Options says where and how an experiment runs. None changes a score.
type Options struct {
	// Data is the data folder, as for [datasets.Dataset.Open].
	Data string
	// Cache is a folder in which finished work is kept and found again, such as
	// [CacheDir] gives. With none, nothing is cached.
	Cache string
	// Out, if set, is the folder that gets each segmentation, and in which the
	// results are then to be saved.
	Out   string
	Shard Shard
	// Progress, if set, is told how many of the tasks are done, one call at a time.
	Progress func(done, total int)
}

// Run scores every row of an experiment on each of its images, in parallel. To
// limit the cores, pass a context from [pool.WithWorkers].
//
// Once work has begun the results are not nil, whatever the error. An image
// that cannot be read, segmented or scored is recorded as a [Failure], and the
// others go on. If ctx ends or the disk fills, the rest is left Pending.
func Run(ctx context.Context, e Experiment, options Options) (*Results, error) {
	p, err := newPlan(ctx, e, options)
	if err != nil {
		return nil, err
	}
	if e.Compute != nil {
		if options.Shard != (Shard{}) {
			return nil, fmt.Errorf("%s has no images to share out; run it whole", e.Name)
		}
		if p.results.Analysis, err = e.Compute(ctx); err != nil {
			return nil, err
		}
		return p.results, nil
	}
	err = p.run(ctx)
	if err == nil && options.Shard == (Shard{}) {
		err = e.Conclude(p.results)
	}
	return p.results, errors.Join(p.results.Err(), err)
}

// outcome is how one row fared on one image. It is zero while that is pending.
type outcome struct {
	result  *ImageResult
	failure error
}

func (p *plan) run(ctx context.Context) error {
	var mu sync.Mutex
	done := -1
	advance := func() {
		mu.Lock()
		defer mu.Unlock()
		if done++; p.options.Progress != nil {
			p.options.Progress(done, len(p.tasks))
		}
	}
	advance()
	outcomes := make([][]outcome, len(p.tasks))
	for i, t := range p.tasks {
		outcomes[i] = make([]outcome, len(t.rows))
	}
	err := pool.Each(ctx, len(p.tasks), func(ctx context.Context, i int) error {
		defer p.tasks[i].input.release()
		if err := p.do(ctx, p.tasks[i], outcomes[i]); err != nil {
			return err
		}
		advance()
		return nil
	})
	for i, t := range p.tasks {
		for k, o := range outcomes[i] {
			switch row := &p.results.Rows[t.rows[k]]; {
			case o.failure != nil:
				row.Failures = append(row.Failures, Failure{t.input.ID, o.failure.Error()})
			case o.result != nil:
				row.Images = append(row.Images, *o.result)
			default:
				row.Pending++
			}
		}
	}
	// The cause of an ended context may be a signal, which callers would not know for one.
	if err != nil {
		return cmp.Or(ctx.Err(), err)
	}
	return nil
}
