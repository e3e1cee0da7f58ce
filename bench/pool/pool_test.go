package pool

import (
	"context"
	"errors"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"
)

func TestNestedLoopsStayWithinTheLimit(t *testing.T) {
	const workers = 3
	var busy, calls atomic.Int32
	err := Each(WithWorkers(t.Context(), workers), 20, func(ctx context.Context, _ int) error {
		return Each(ctx, 20, func(context.Context, int) error {
			defer busy.Add(-1)
			if busy.Add(1) > workers {
				return errors.New("too many workers")
			}
			runtime.Gosched()
			calls.Add(1)
			return nil
		})
	})
	if err != nil || calls.Load() != 400 {
		t.Errorf("%d calls, error %v; want 400, none", calls.Load(), err)
	}
}

// The inner calls wait for one another, so this ends only if they run at once.
func TestLoneOuterItemLendsAllWorkers(t *testing.T) {
	var started sync.WaitGroup
	started.Add(4)
	err := Each(WithWorkers(t.Context(), 4), 1, func(ctx context.Context, _ int) error {
		return Each(ctx, 4, func(context.Context, int) error {
			started.Done()
			started.Wait()
			return nil
		})
	})
	if err != nil {
		t.Error(err)
	}
}

func TestErrorStopsTheLoop(t *testing.T) {
	failure, calls := errors.New("failure"), 0
	err := Each(WithWorkers(t.Context(), 1), 10, func(context.Context, int) error {
		calls++
		return failure
	})
	if !errors.Is(err, failure) || calls != 1 {
		t.Errorf("%d calls, error %v; want 1, %v", calls, err, failure)
	}
}

func TestPanicReachesTheCaller(t *testing.T) {
	defer func() {
		if p := recover(); p != "broken" {
			t.Errorf("recovered %v, want broken", p)
		}
	}()
	_ = Each(WithWorkers(t.Context(), 2), 2, func(context.Context, int) error { panic("broken") })
}
