package program

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/pottsbench/pottsbench/bench/pool"
)

// A receiver is given an attempt, and those of its images whose fate it settled.
type receiver func(a *attempt, images []int) error

// runBatches runs the program on some images, and passes each to receive once.
func (m *run) runBatches(ctx context.Context, images []int, receive receiver) error {
	if len(images) == 0 {
		return nil
	}
	copies, size := cap(m.running), 1
	if m.Batched {
		size = cmp.Or(m.BatchSize, (len(images)+copies-1)/copies)
	}
	// The next batch starts while the last is scored, so that a GPU does not wait. By
	// default, though, a copy that takes one image has a worker's core, and waits for it.
	inFlight := copies
	if m.Batched {
		inFlight = 2 * copies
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
	a.salvage(ctx.Err() != nil)
	if len(a.finished) > 0 {
		m.succeeded.Store(true)
	}
	if ctx.Err() == nil && !m.succeeded.Load() && m.loneFailures.Load() >= mostLoneFailures {
		a.err = fmt.Errorf("%w, as it did on the first %d images that it was given alone", a.err, mostLoneFailures)
		return a.asked, nil
	}
	unfinished := slices.DeleteFunc(slices.Clone(a.given), func(i int) bool { return a.finished[i] })
	settled = slices.DeleteFunc(slices.Clone(a.asked), func(i int) bool { return !a.finished[i] && a.unread[i] == nil })
	return settled, a.split(unfinished)
}

// split returns the batches in which to try the unfinished images again.
//
// A program that goes in order has failed at the image that it wrote last, or at
// the next: by name, or as the folder lists them. Those suspects go apart. That spares
// a search, each step of which may take a whole time limit. The others are halved
// only if the program's output says nothing of where it failed.
func (a *attempt) split(unfinished []int) [][]int {
	started := func(i int) bool { return a.written[i] != nil && !a.wroteAll }
	batches := [][]int{slices.DeleteFunc(slices.Clone(unfinished), func(i int) bool { return !started(i) })}
	others := slices.DeleteFunc(unfinished, started)
	var suspects []int
	for _, order := range [][]int{a.given, a.listedOrder()} {
		if at := slices.IndexFunc(order, func(i int) bool { return !started(i) }); at >= 0 {
			suspects = slices.Compact(append(suspects, order[at]))
		}
	}
	others = slices.DeleteFunc(others, func(i int) bool { return slices.Contains(suspects, i) })
	batches = slices.AppendSeq(batches, slices.Chunk(suspects, 1))
	if len(a.written) > 0 && !a.wroteAll {
		return append(batches, others)
	}
	return append(batches, others[:len(others)/2], others[len(others)/2:])
}
