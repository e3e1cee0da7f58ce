package source

import (
	"context"
	"slices"

	"github.com/pottsbench/pottsbench/bench/internal/cputime"
	"github.com/pottsbench/pottsbench/bench/internal/program"
	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Schedule says how requests are served.
type Schedule struct {
	// Meter counts the workers that are at work.
	Meter *cputime.Meter
	// Reuse, Log and Finish are as in [program.Job].
	Reuse  program.Reuse
	Log    func(advice.Message)
	Finish bool
}

// Work is given the offer for the request with that index. Its error stops the others.
type Work func(ctx context.Context, request int, offer Offer) error

// Each calls work for each request, in parallel. Programs go first, one after
// another, since each may need a whole GPU. The other requests follow, in order.
func (s Schedule) Each(ctx context.Context, requests []Request, work Work) error {
	var programs []*Program
	stages := map[*Program][]int{}
	for i, r := range requests {
		p, _ := r.Source.(*Program)
		if p != nil && !slices.Contains(programs, p) {
			programs = append(programs, p)
		}
		stages[p] = append(stages[p], i)
	}
	for _, p := range append(programs, nil) {
		var stage []Request
		for _, i := range stages[p] {
			requests[i].Input.acquire()
			stage = append(stage, requests[i])
		}
		serve := func(ctx context.Context, k int, offer Offer) error {
			defer stage[k].Input.release()
			s.Meter.Add(1)
			defer s.Meter.Add(-1)
			return work(ctx, stages[p][k], offer)
		}
		var err error
		if p != nil {
			err = p.run(ctx, s, stage, serve)
		} else {
			err = pool.Each(ctx, len(stage), func(ctx context.Context, k int) error {
				return serve(ctx, k, stage[k].Source.Offer(stage[k]))
			})
		}
		if err != nil {
			return err
		}
	}
	return nil
}
