package program

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Job is the images that a program must run on, and what to do with its outputs.
type Job struct {
	Images []Image
	Reuse  Reuse
	// Use is called once for each image, in parallel on the context's workers. An
	// image on which the program failed has an output too, which cannot be read.
	// An error from Use stops the job.
	Use func(ctx context.Context, image int, output *Output) error
	// Fingerprint reads an image's files, and returns text that is equal for equal
	// predictions. Bytes cannot tell that, since some formats hold a date.
	Fingerprint func(image int, files Files) (string, error)
	// Log, if set, is told how much is reused, and what becomes of a batch that is cut short.
	Log func(advice.Message)
	// Finish has Use called for the finished outputs even once the context has
	// ended. It is for a caller that has no cache to keep them in.
	Finish bool
}

// run is a job in progress. Copies of the program run beside the workers that
// use their outputs, so that neither number limits the other.
type run struct {
	*Runner
	Job
	// series labels the outputs that this run makes, and verified those that it has verified. See reuse.go.
	series, verified string
	version          atomic.Int64
	// reusable holds, by image, the cached entries that the run may use. They lack their files.
	reusable map[int]entry
	// running holds a token for each copy that runs.
	running chan struct{}
	// ready hands work to the workers, until the context called using ends.
	ready chan func(context.Context) error
	using context.Context

	// These decide when a program that keeps failing is given up.
	succeeded    atomic.Bool
	loneFailures atomic.Int64
	// delivered counts the outputs, and salvaged those of them that are from a batch that was cut short.
	delivered, salvaged atomic.Int64
	// keptFolders counts the failures whose files have been kept.
	keptFolders atomic.Int64
	// failedBatch reports the first batch that fails.
	failedBatch sync.Once

	// unreadable lists the images whose output was cached, but could not be read. The runner's lock guards it.
	unreadable []int
}

// Run gets each image's output, from the program or from the cache, and uses it.
func (r *Runner) Run(ctx context.Context, job Job) error {
	using, stopUsing := context.WithCancel(lo.Ternary(job.Finish, context.WithoutCancel(ctx), ctx))
	// By default each worker has a copy, but a batched program is likely to fill a GPU or all the cores by itself.
	copies := cmp.Or(r.Copies, lo.Ternary(r.Batched, 1, pool.Workers(ctx)))
	m := &run{
		Runner: r, Job: job, running: make(chan struct{}, copies),
		ready: make(chan func(context.Context) error), using: using, reusable: map[int]entry{},
	}
	making, stopMaking := context.WithCancel(ctx)
	var makeErr error
	var maker sync.WaitGroup
	maker.Go(func() {
		makeErr = m.makeOutputs(making)
		close(m.ready)
	})
	// Deferring these ends the program even if Use panics.
	defer m.noteSalvaged()
	defer m.forgetUnreadable()
	defer maker.Wait()
	defer stopMaking()
	defer stopUsing()
	return pool.Each(using, len(job.Images), func(ctx context.Context, _ int) error {
		select {
		case use, more := <-m.ready:
			if !more {
				return makeErr
			}
			return use(ctx)
		case <-ctx.Done():
			return ctx.Err()
		}
	})
}

func (m *run) log(format string, args ...any) {
	if m.Log != nil {
		m.Log(advice.Sprintf(format, args...))
	}
}

// makeOutputs delivers an output for every image, unless it returns an error.
func (m *run) makeOutputs(ctx context.Context) error {
	if err := m.findReusable(ctx); err != nil {
		return err
	}
	var missing []int
	var used sync.WaitGroup
	defer used.Wait()
	for i := range m.Images {
		output, err := m.reuse(i)
		if err != nil {
			return err
		}
		if output == nil {
			missing = append(missing, i)
		} else if err := m.deliver(output, &used); err != nil {
			return err
		}
	}
	return m.runBatches(ctx, missing, m.keepAndDeliver)
}

// deliver waits for a worker to take an output. The group is done when that has used it.
func (m *run) deliver(output *Output, used *sync.WaitGroup) error {
	used.Add(1)
	use := func(ctx context.Context) error {
		defer used.Done()
		m.delivered.Add(1)
		if output.salvaged {
			m.salvaged.Add(1)
		}
		return m.Use(ctx, output.image, output)
	}
	select {
	case m.ready <- use:
		return nil
	case <-m.using.Done():
		used.Done()
		return m.using.Err()
	}
}

// keepAndDeliver caches all of an attempt's outputs before it delivers any, so
// that Ctrl-C during the scoring loses none.
func (m *run) keepAndDeliver(a *attempt, images []int) error {
	for _, i := range images {
		if o := a.output(i); o.err == nil && !a.codeTouched { // Reading the output reports a failure.
			if err := m.keep(a, o); err != nil {
				return err
			}
		}
	}
	var used sync.WaitGroup
	defer used.Wait()
	for _, i := range images {
		if a.isKept(i) && a.wroteAll() { // It may be a draft, until a later run has verified it.
			continue
		}
		if err := m.deliver(a.output(i), &used); err != nil {
			return err
		}
	}
	return nil
}

// A receiver is given an attempt, and those of its images whose fate it settled.
type receiver func(a *attempt, images []int) error

// runBatches runs the program on some images, and passes each to receive once.
func (m *run) runBatches(ctx context.Context, images []int, receive receiver) error {
	copies := cap(m.running)
	// The next batch starts while the last is scored, so that a GPU does not wait. By
	// default, though, a copy that takes one image has a worker's core, and waits for it.
	size, inFlight := 1, copies
	if m.Batched {
		evenShare := (len(images) + copies - 1) / copies
		size, inFlight = cmp.Or(m.BatchSize, evenShare, 1), 2*copies
	} else if m.Copies > 0 {
		inFlight += pool.Workers(ctx)
	}
	batches := slices.Collect(slices.Chunk(images, size))
	return pool.Each(pool.WithWorkers(ctx, inFlight), len(batches), func(ctx context.Context, i int) error {
		return m.runBatch(ctx, batches[i], receive)
	})
}

// runBatch runs the program once. If it fails, it runs again on parts of what it
// did not finish, until the images at fault stand alone.
func (m *run) runBatch(ctx context.Context, images []int, receive receiver) error {
	a := m.try(ctx, images)
	if a.codeErr != nil {
		a.remove()
		return a.codeErr
	}
	settled, retries := m.settle(ctx, a)
	err := receive(a, settled)
	a.remove()
	for _, part := range retries {
		if err == nil && ctx.Err() == nil && len(part) > 0 {
			err = m.runBatch(ctx, part, receive)
		}
	}
	return cmp.Or(err, ctx.Err())
}

// settle divides an attempt's images into those whose output or failure stands,
// and batches to try again.
func (m *run) settle(ctx context.Context, a *attempt) (settled []int, retries [][]int) {
	// After this many images that fail alone, and no success, the program itself is at fault.
	const mostLoneFailures = 5
	switch {
	case a.err == nil:
		m.succeeded.Store(true)
		return a.asked, nil
	case len(a.given) <= 1 && ctx.Err() != nil:
		return nil, nil
	case len(a.given) <= 1:
		m.loneFailures.Add(1)
		return a.asked, nil
	}
	if ctx.Err() == nil {
		m.failedBatch.Do(a.reportFailure)
	}
	if a.salvage(ctx); len(a.kept) > 0 {
		m.succeeded.Store(true)
	}
	if ctx.Err() == nil && !m.succeeded.Load() && m.loneFailures.Load() >= mostLoneFailures {
		a.err = fmt.Errorf("%w, as it did on the first %d images that it was given alone", a.err, mostLoneFailures)
		return a.asked, nil
	}
	settled, unfinished := lo.FilterReject(a.asked, func(i, _ int) bool { return a.isKept(i) || a.unread[i] != nil })
	return settled, a.split(unfinished)
}

// reportFailure tells of a batch that failed, which would go unseen if all its parts then succeed.
func (a *attempt) reportFailure() {
	a.run.warn("%s did not finish a batch of %d images, and was run again on parts of it: %v",
		a.run.Name, len(a.given), a.err)
	err := fmt.Errorf("%s failed on a batch, which is tried again in parts", a.run.Name)
	for _, log := range a.logs {
		err = log.addTo(err)
	}
	for line := range strings.SplitSeq(err.Error(), "\n") {
		a.run.log("%s", line)
	}
}

// split returns the batches in which to try the unfinished images again.
//
// A program that goes in order has failed at the image that it wrote last, or at
// the next: by name, or as the folder lists them. Those suspects go apart. That spares
// a search, each step of which may take a whole time limit. The others are halved
// only if the program's output says nothing of where it failed.
func (a *attempt) split(unfinished []int) [][]int {
	untouched := func(i int) bool { return a.written[i] == nil || a.wroteAll() }
	var suspects []int
	for _, order := range [][]int{a.given, a.listedOrder()} {
		if next, found := lo.Find(order, untouched); found {
			suspects = slices.Compact(append(suspects, next))
		}
	}
	others, started := lo.FilterReject(lo.Without(unfinished, suspects...), func(i, _ int) bool { return untouched(i) })
	_, last := a.written.byAge()
	latest, earlier := lo.FilterReject(started, func(i, _ int) bool { return slices.Contains(last, i) })
	batches := append([][]int{earlier, latest}, lo.Chunk(suspects, 1)...)
	if len(a.written) > 0 && !a.wroteAll() {
		return append(batches, others)
	}
	return append(batches, others[:len(others)/2], others[len(others)/2:])
}
