// Package pool shares one set of workers among nested parallel loops.
//
// Images, replicas and trials are all loops over [Each]. A loop always works
// on its caller's goroutine and borrows whichever workers are idle, so many
// images run one to a core, and the trials of a lone image spread over all.
package pool

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

type slotsKey struct{}

// slots holds a token for each busy worker.
type slots chan struct{}

// WithWorkers returns a context under which all loops together keep at most n
// goroutines busy. If n is below 1 it is the number of processors.
func WithWorkers(ctx context.Context, n int) context.Context {
	if n < 1 {
		n = runtime.GOMAXPROCS(0)
	}
	busy := make(slots, n)
	busy <- struct{}{} // the caller
	return context.WithValue(ctx, slotsKey{}, busy)
}

// Workers returns the most goroutines that loops under the context keep busy.
func Workers(ctx context.Context) int {
	if busy, ok := ctx.Value(slotsKey{}).(slots); ok {
		return cap(busy)
	}
	return runtime.GOMAXPROCS(0)
}

// Each calls work for every i in 0..n-1, starting them in order. After an error,
// or once ctx ends, it starts no more, waits for those running, and returns the
// first error. Loops inside work must be given work's context. A panic in work
// is raised again on the caller's goroutine.
func Each(ctx context.Context, n int, work func(ctx context.Context, i int) error) error {
	busy, ok := ctx.Value(slotsKey{}).(slots)
	if !ok {
		return Each(WithWorkers(ctx, 0), n, work)
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	l := &loop{n: int64(n), work: work, busy: busy, stop: stop}
	l.run(ctx)
	// Waiting is no work: lend this goroutine's slot to the loops still running.
	if l.borrowed.Load() {
		<-busy
		l.helpers.Wait()
		busy <- struct{}{}
	}
	if p := l.panicked.Load(); p != nil {
		panic(*p)
	}
	if l.done.Load() == l.n {
		return nil
	}
	return context.Cause(ctx)
}

type loop struct {
	n          int64
	work       func(ctx context.Context, i int) error
	busy       slots
	stop       context.CancelCauseFunc
	next, done atomic.Int64
	helpers    sync.WaitGroup
	borrowed   atomic.Bool
	panicked   atomic.Pointer[any]
}

func (l *loop) run(ctx context.Context) {
	defer func() {
		if p := recover(); p != nil {
			l.panicked.CompareAndSwap(nil, &p)
			l.stop(nil)
		}
	}()
	for ctx.Err() == nil {
		i := l.next.Add(1) - 1
		if i >= l.n {
			return
		}
		if i+1 < l.n {
			l.borrowWorker(ctx)
		}
		if err := l.work(ctx, int(i)); err != nil {
			l.stop(err)
			return
		}
		l.done.Add(1)
	}
}

func (l *loop) borrowWorker(ctx context.Context) {
	select {
	case l.busy <- struct{}{}:
		l.borrowed.Store(true)
		l.helpers.Go(func() {
			defer func() { <-l.busy }()
			l.run(ctx)
		})
	default:
	}
}
