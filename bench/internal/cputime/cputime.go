// Package cputime tells whether timed work got the processor time that it asked for.
package cputime

import (
	"sync"
	"time"
)

// Meter adds up the time that this process's workers have been at work. The
// zero value is ready, and safe for concurrent use.
type Meter struct {
	mu      sync.Mutex
	workers int
	since   time.Time
	asked   time.Duration
}

// Add counts workers in, or with a negative number, out. It returns the time asked for so far.
func (m *Meter) Add(workers int) time.Duration {
	m.mu.Lock()
	defer m.mu.Unlock()
	now := time.Now()
	m.asked += now.Sub(m.since) * time.Duration(m.workers)
	m.workers, m.since = m.workers+workers, now
	return m.asked
}

// Reading is the processor time asked for and got, up to some moment.
type Reading struct{ asked, got time.Duration }

// Read takes a reading now.
func (m *Meter) Read() Reading { return Reading{m.Add(0), used()} }

// ShareSince is the time got over the time asked for, since an earlier reading.
// Work that borrows idle cores gets more than 1.
func (r Reading) ShareSince(earlier Reading) float64 {
	return float64(r.got-earlier.got) / float64(max(r.asked-earlier.asked, 1))
}
