package program

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/samber/lo"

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
	// Named are the files in the command line, other than code, that stayed unchanged.
	// Those that changed were taken for logs, and are Unwatched.
	Named     []depend.File
	Unwatched []string
	// Doubtful marks the output at which a batch was interrupted, which is always a
	// witness. Draft marks those that the interruption may have left incomplete.
	Doubtful, Draft bool
}

// entryKey covers the working folder, since two checkouts may differ in files that no line names.
func (r *Runner) entryKey(image Image) string { return cache.Key("output", r.key, r.folder, image.Key) }

// load misses an entry that was made with another version of a named file.
func (r *Runner) load(image Image) (entry, bool) {
	e, cached := cache.Get[entry](r.store, r.entryKey(image))
	return e, cached && lo.Every(r.named.Files(), e.Named)
}

// Cached returns an image's output from the cache, unverified, or nil. It is for counting work.
func (r *Runner) Cached(image Image) *Output {
	e, cached := r.load(image)
	if !cached {
		return nil
	}
	return &Output{Seconds: e.Seconds, files: e.Files}
}

// put caches an entry as part of this run's series.
func (m *run) put(image int, e entry) error {
	m.mu.Lock()
	e.Series, e.Named, e.Unwatched = m.series, m.named.Without(m.unwatched).Files(), m.unwatched
	m.mu.Unlock()
	return cache.Put(m.store, m.entryKey(m.Images[image]), e)
}

// refutedKey names a mark that the program has since given other output than a series holds.
func refutedKey(series string) string { return cache.Key("refuted", series) }

// findReusable applies the job's rule, says what came of that, and chooses the
// series of the run's own outputs.
func (m *run) findReusable(ctx context.Context) error {
	m.series = fmt.Sprintf("%016x", rand.Uint64())
	if m.Reuse == Never {
		return nil
	}
	witnesses := m.survey()
	var reason advice.Message
	switch {
	case len(witnesses) == 0:
	case m.Reuse == Trust:
		reason = advice.Sprintf(", on trust")
		m.trust()
	default:
		var err error
		if reason, err = m.verify(ctx, witnesses); err != nil {
			return err
		}
		for _, e := range m.reusable {
			m.series = e.Series // Any of them will do, since all are verified.
			m.store.Delete(refutedKey(e.Series))
		}
	}
	if m.Log != nil {
		m.Log(advice.Sprintf("%s: reused %d of %d outputs from the cache%v",
			m.Name, len(m.reusable), len(m.Images), reason))
	}
	return nil
}

// survey fills in the entry of each cached image, and returns the witnesses: the
// entries to verify. They are the doubtful ones, and one from each series that has
// none of those. That one is drawn afresh by each run, so that a change which
// spares some images cannot hide behind one of them for long.
func (m *run) survey() map[int]entry {
	witnesses, drawn := map[int]entry{}, map[string]int{}
	for _, i := range rand.Perm(len(m.Images)) {
		e, cached := m.load(m.Images[i])
		if !cached {
			continue
		}
		withoutFiles := e
		withoutFiles.Files = nil
		m.reusable[i] = withoutFiles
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

// trust takes all but drafts. It cannot tell a random program from a changed one, so it warns of what it knows.
func (m *run) trust() {
	maps.DeleteFunc(m.reusable, func(_ int, e entry) bool { return e.Draft })
	entries := lo.Values(m.reusable)
	refuted := lo.CountBy(entries, func(e entry) bool { return m.store.Has(refutedKey(e.Series)) })
	unwatched := lo.Uniq(lo.FlatMap(entries, func(e entry, _ int) []string { return e.Unwatched }))
	if refuted > 0 {
		m.warn("%d reused outputs of %s are from before it was seen to give other output. "+
			"Unless it is random, they are stale; run without %v", refuted, m.Name, advice.Name("reuse"))
	}
	if len(unwatched) > 0 {
		m.warn("a change to %s cannot be seen, since it changed while the reused outputs of %s were made. "+
			"Unless the program only writes it, run without %v", advice.List(unwatched), m.Name, advice.Name("reuse"))
		m.unwatched = append(m.unwatched, unwatched...) // No copy of the program is running yet.
	}
}

// verify runs the program on the witnesses. Where one's output is not as cached,
// its whole series is no longer reusable. The message ends a sentence on reuse.
func (m *run) verify(ctx context.Context, witnesses map[int]entry) (advice.Message, error) {
	reason := advice.Sprintf(", after the program gave the same output again on %d of them", len(witnesses))
	var mu sync.Mutex
	err := m.runBatches(ctx, slices.Sorted(maps.Keys(witnesses)), func(a *attempt, images []int) (err error) {
		mu.Lock()
		defer mu.Unlock()
		for _, i := range images {
			series := witnesses[i].Series
			switch output := a.output(i); {
			case output.err != nil:
				reason = advice.Sprintf(", because the program now fails on a cached image")
			case !m.samePrediction(i, output.files, witnesses[i].Files):
				reason = advice.Sprintf(", because the program now gives another output for a cached image. "+
					"Something that it uses has changed, or it is random; if it is random, %v trusts the cache",
					advice.Name("reuse"))
				err = cmp.Or(err, cache.Put(m.store, refutedKey(series), true))
			default:
				continue
			}
			maps.DeleteFunc(m.reusable, func(_ int, e entry) bool { return e.Series == series })
		}
		return err
	})
	// A log has just changed again. A file that has not was edited while those outputs were made.
	for _, file := range m.namedFiles() {
		before := len(m.reusable)
		maps.DeleteFunc(m.reusable, func(_ int, e entry) bool { return slices.Contains(e.Unwatched, file.Path) })
		if len(m.reusable) < before {
			reason = advice.Sprintf(", because %s changed while the others were made", file.Path)
		}
	}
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
func (m *run) reuse(image int) (*Output, error) {
	seen, allowed := m.reusable[image]
	if !allowed {
		return nil, nil
	}
	e, cached := m.load(m.Images[image])
	if !cached || e.Series != seen.Series { // Another process has replaced it meanwhile.
		return nil, nil
	}
	output := &Output{Seconds: e.Seconds, files: e.Files, run: m, image: image}
	if m.Reuse == Trust || e.Series == m.series && !e.Draft && slices.Equal(e.Named, m.namedFiles()) {
		return output, nil
	}
	// Verified outputs join one series, so that one image can vouch for them next time.
	return output, m.put(image, entry{Files: e.Files, Seconds: e.Seconds})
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
