package program

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/depend"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Reuse says when a program's cached output stands in for running it.
type Reuse int

// The rules of reuse.
const (
	// Verify reuses output if the program still gives the same on one image.
	Verify Reuse = iota
	// Trust reuses output without running the program.
	Trust
	// Never runs the program on every image.
	Never
)

// entry is an output in the cache.
//
// The cache may hold outputs from before and after an unseen change to the program,
// so one image cannot vouch for them all. It vouches for its series: the outputs
// that one run made, and those that a later run made after verifying them.
type entry struct {
	Files   Files
	Seconds float64
	Series  string
	// Named are the files in the command line, other than code, that the program left unchanged.
	Named []depend.File
	// Doubtful marks the output at which a batch was interrupted. It is always verified.
	Doubtful bool
}

// entryKey covers the working folder, since two checkouts may differ in files that no line names.
func (r *Runner) entryKey(image Image) string { return cache.Key("output", r.key, r.folder, image.Key) }

// load misses an entry that was made with another version of a named file.
func (r *Runner) load(image Image, named []depend.File) (entry, bool) {
	e, cached := cache.Get[entry](r.store, r.entryKey(image))
	return e, cached && !slices.ContainsFunc(e.Named, func(f depend.File) bool { return !slices.Contains(named, f) })
}

// Cached returns an image's output from the cache, unverified, or nil. It is for counting work.
func (r *Runner) Cached(image Image) *Output {
	e, cached := r.load(image, r.namedFiles())
	if !cached {
		return nil
	}
	return &Output{Seconds: e.Seconds, files: e.Files}
}

// keep caches a new output, unless it is a failure.
func (m *run) keep(o *Output, doubtful bool) error {
	if o.err != nil {
		return nil
	}
	e := entry{o.files, o.Seconds, m.series, m.namedFiles(), doubtful}
	return cache.Put(m.store, m.entryKey(m.Images[o.image]), e)
}

// reusable is the cached outputs that a run may use.
type reusable struct {
	// series holds that of each image's entry.
	series map[int]string
	// named is how the named files were before the program ran.
	named []depend.File
}

// findReusable applies the job's rule, says what came of that, and chooses the
// series of the run's own outputs.
func (m *run) findReusable(ctx context.Context) (reusable, error) {
	found := reusable{series: map[int]string{}, named: m.namedFiles()}
	m.series = fmt.Sprintf("%016x", rand.Uint64())
	if m.Reuse == Never {
		return found, nil
	}
	witnesses := m.survey(found)
	var reason advice.Message
	switch {
	case len(witnesses) == 0:
	case m.Reuse == Trust:
		reason = advice.Sprintf(", on trust")
	default:
		var err error
		if reason, err = m.verify(ctx, witnesses, found.series); err != nil {
			return found, err
		}
		if len(found.series) > 0 {
			m.series = slices.Min(slices.Collect(maps.Values(found.series)))
		}
	}
	if m.Log != nil {
		m.Log(advice.Sprintf("%s: reused %d of %d outputs from the cache%v",
			m.Name, len(found.series), len(m.Images), reason))
	}
	return found, nil
}

// survey fills in the series of each cached image, and returns the witnesses: the
// entries to verify. They are the doubtful ones, and one from each series that has
// none of those. That one is drawn afresh by each run, so that a change which
// spares some images cannot hide behind one of them for long.
func (m *run) survey(found reusable) map[int]entry {
	witnesses, drawn := map[int]entry{}, map[string]int{}
	for _, i := range rand.Perm(len(m.Images)) {
		e, cached := m.load(m.Images[i], found.named)
		if !cached {
			continue
		}
		found.series[i] = e.Series
		earlier, hasWitness := drawn[e.Series]
		if hasWitness && e.Doubtful && !witnesses[earlier].Doubtful {
			delete(witnesses, earlier)
		}
		if !hasWitness || e.Doubtful {
			witnesses[i], drawn[e.Series] = e, i
		}
	}
	return witnesses
}

// verify runs the program on the witnesses. Where one's output is not as cached,
// its whole series is deleted from the map. The message ends a sentence on reuse.
func (m *run) verify(ctx context.Context, witnesses map[int]entry, series map[int]string) (advice.Message, error) {
	reason := advice.Sprintf(", after the program gave the same output again on %d of them", len(witnesses))
	var mu sync.Mutex
	err := m.runBatches(ctx, slices.Sorted(maps.Keys(witnesses)), func(a *attempt, images []int) error {
		mu.Lock()
		defer mu.Unlock()
		for _, i := range images {
			switch output := a.output(i); {
			case output.err != nil:
				reason = advice.Sprintf(", because the program now fails on a cached image")
			case !m.samePrediction(i, output.files, witnesses[i].Files):
				reason = advice.Sprintf(", because the program now gives another output for a cached image. "+
					"Something that it uses has changed, or it is random; if it is random, %v trusts the cache",
					advice.Name("reuse"))
			default:
				continue
			}
			maps.DeleteFunc(series, func(_ int, s string) bool { return s == witnesses[i].Series })
		}
		return nil
	})
	return reason, err
}

func (m *run) samePrediction(image int, a, b Files) bool {
	if a.key() == b.key() {
		return true
	}
	first, errFirst := m.Fingerprint(image, a)
	second, errSecond := m.Fingerprint(image, b)
	return errFirst == nil && errSecond == nil && first == second
}

// reuse returns an image's cached output, or nil if the program must make it.
func (m *run) reuse(image int, found reusable) (*Output, error) {
	series, allowed := found.series[image]
	if !allowed {
		return nil, nil
	}
	e, cached := m.load(m.Images[image], found.named)
	if !cached || e.Series != series { // Another process has replaced it meanwhile.
		return nil, nil
	}
	output, named := &Output{Seconds: e.Seconds, files: e.Files, run: m, image: image}, m.namedFiles()
	if m.Reuse == Trust || e.Series == m.series && !e.Doubtful && slices.Equal(e.Named, named) {
		return output, nil
	}
	// Verified outputs join one series, so that one image can vouch for them next time.
	return output, cache.Put(m.store, m.entryKey(m.Images[image]), entry{e.Files, e.Seconds, m.series, named, false})
}

func (m *run) noteUnreadable(image int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.unreadable = append(m.unreadable, image)
}

// forgetUnreadable lets the next run make a few unreadable outputs again, since a
// full disk may have spoilt them. If most are unreadable, the cure is more likely
// another way of reading them, and they stay.
func (m *run) forgetUnreadable() {
	if 2*len(m.unreadable) >= int(m.delivered.Load()) {
		return
	}
	for _, i := range m.unreadable {
		m.store.Delete(m.entryKey(m.Images[i]))
	}
}
