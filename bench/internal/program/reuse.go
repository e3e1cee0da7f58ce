package program

import (
	"context"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"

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
// that one run made, or that one run verified. Those two stay apart, since an edit may fall between them.
type entry struct {
	Files   Files
	Seconds float64
	Series  string
	// Version counts the changes that had been seen in the program's output when this was made.
	Version int64
	// Named are the files in the command line, other than code, that stayed unchanged.
	// Those that changed were taken for logs, and are Unwatched.
	Named     []depend.File
	Unwatched []string
	// Salvaged marks an output that was kept from a batch that was cut short. Until
	// it is verified, Draft is set if it may await a second pass.
	Salvaged, Draft bool
	// Doubt is 0 once the output is verified. The highest in a series is its witness.
	Doubt int64
}

// entryKey covers the working folder, since two checkouts may differ in files that no line names.
func (r *Runner) entryKey(image Image) string { return cache.Key("output", r.key, r.folder, image.Key) }

// load misses an entry that was made with another version of a named file, or before that file was there.
func (r *Runner) load(image Image) (entry, bool) {
	e, cached := cache.Get[entry](r.store, r.entryKey(image))
	return e, cached && slices.Equal(r.named.Without(e.Unwatched).Files(), e.Named)
}

// Cached returns an image's output from the cache, unverified, or nil. It is for counting work.
func (r *Runner) Cached(image Image) *Output {
	e, cached := r.load(image)
	if !cached {
		return nil
	}
	return &Output{Seconds: e.Seconds, files: e.Files}
}

// keep caches an output that the program has just made.
func (m *run) keep(a *attempt, o *Output) error {
	e := entry{Files: o.files, Seconds: o.Seconds, Series: m.series, Salvaged: a.leftRunning}
	// The oldest outputs are likeliest to precede an edit, so doubt falls with each later launch and image.
	e.Doubt = math.MaxInt64 - a.started.UnixNano() - int64(o.image)
	if o.salvaged { // Outputs that are known to be finished cannot vouch for these.
		e.Series, e.Salvaged, e.Doubt, e.Draft = string(a.workspace), true, int64(a.kept[o.image]), a.wroteAll()
	}
	// A check verifies nothing beforehand, but it too may come upon a change.
	if m.Reuse == Never && m.contradictsCache(o) {
		if err := m.outdate(); err != nil {
			return err
		}
	}
	return m.put(o.image, e)
}

func (m *run) contradictsCache(o *Output) bool {
	old, cached := m.load(m.Images[o.image])
	return cached && m.isCurrent(old) && !m.samePrediction(o.image, old.Files, o.files)
}

// put caches an entry, with what this run knows of the program.
func (m *run) put(image int, e entry) error {
	m.mu.Lock()
	e.Version, e.Named, e.Unwatched = m.version.Load(), m.named.Without(m.unwatched).Files(), m.unwatched
	m.mu.Unlock()
	return cache.Put(m.store, m.entryKey(m.Images[image]), e)
}

// versionKey names the count of the changes that have been seen in the program's output.
func (r *Runner) versionKey() string { return cache.Key("version", r.key, r.folder) }

func (m *run) isCurrent(e entry) bool { return e.Version == m.version.Load() }

// outdate records a change in the program's output, which ends the reuse of all that was cached before.
func (m *run) outdate() error { return cache.Put(m.store, m.versionKey(), m.version.Add(1)) }

// findReusable applies the job's rule, says what came of that, and chooses the run's two series.
func (m *run) findReusable(ctx context.Context) error {
	m.series = fmt.Sprintf("%016x", rand.Uint64())
	version, _ := cache.Get[int64](m.store, m.versionKey())
	m.version.Store(version)
	if m.Reuse == Never {
		return nil
	}
	m.survey()
	var reason advice.Message
	switch {
	case len(m.reusable) == 0:
	case m.Reuse == Trust:
		cached := len(m.reusable)
		m.trust()
		reason = advice.Sprintf(", on trust")
		if len(m.reusable) < cached {
			reason.Text += "; the others may be drafts, since their batch was cut short after it had written them all"
		}
	default:
		var err error
		if reason, err = m.verify(ctx); err != nil {
			return err
		}
		for _, e := range m.reusable {
			m.verified = e.Series // Any of them will do, since all are verified.
		}
	}
	m.log("%s: reused %d of %d outputs from the cache%v", m.Name, len(m.reusable), len(m.Images), reason)
	return nil
}

// survey fills in the entry of each cached image.
func (m *run) survey() {
	for i, image := range m.Images {
		if e, cached := m.load(image); cached {
			e.Files = nil
			m.reusable[i] = e
		}
	}
}

// witnesses returns the images to verify: the most doubtful of each series. Among equals one is
// drawn afresh by each run, so that a change which spares some images cannot hide for long.
func (m *run) witnesses() []int {
	drawn := map[string]int{}
	for _, i := range rand.Perm(len(m.Images)) {
		e, cached := m.reusable[i]
		if earlier, found := drawn[e.Series]; cached && (!found || e.Doubt > m.reusable[earlier].Doubt) {
			drawn[e.Series] = i
		}
	}
	return slices.Sorted(maps.Values(drawn))
}

// trust takes all but drafts. It cannot tell a random program from a changed one, so it warns of what it knows.
func (m *run) trust() {
	maps.DeleteFunc(m.reusable, func(_ int, e entry) bool { return e.Draft })
	entries := lo.Values(m.reusable)
	outdated := lo.CountBy(entries, func(e entry) bool { return !m.isCurrent(e) })
	unwatched := lo.Uniq(lo.FlatMap(entries, func(e entry, _ int) []string { return e.Unwatched }))
	if outdated > 0 {
		m.warn("%d reused outputs of %s are from before it was seen to give other output. "+
			"Unless it is random, they are stale; run without %v", outdated, m.Name, advice.Name("reuse"))
	}
	if len(unwatched) > 0 {
		m.warn("a change to %s cannot be seen, since it changed while the reused outputs of %s were made. "+
			"Unless the program only writes it, run without %v", advice.List(unwatched), m.Name, advice.Name("reuse"))
		m.unwatched = lo.Union(m.unwatched, unwatched) // No copy of the program is running yet.
	}
}

// verify runs the program on the witnesses. If one's output is not as cached, nothing is reusable:
// the others may only have been spared by the change. The message ends a sentence on reuse.
func (m *run) verify(ctx context.Context) (advice.Message, error) {
	maps.DeleteFunc(m.reusable, func(_ int, e entry) bool { return !m.isCurrent(e) })
	witnesses := m.witnesses()
	if len(witnesses) == 0 {
		return advice.Sprintf(", because the program has given other output since they were made"), nil
	}
	var failed, changed atomic.Bool
	err := m.runBatches(ctx, witnesses, func(a *attempt, images []int) error {
		for _, i := range images {
			cached, _ := m.load(m.Images[i])
			if output := a.output(i); output.err != nil {
				failed.Store(true)
			} else if !m.samePrediction(i, output.files, cached.Files) {
				changed.Store(true)
			}
		}
		return nil
	})
	switch {
	case err != nil:
		return advice.Message{}, err
	case changed.Load():
		cause := "Something that it uses has changed"
		if slices.ContainsFunc(witnesses, func(i int) bool { return m.reusable[i].Salvaged }) {
			cause = "The batch that was cut short left drafts, or something that the program uses has changed"
		}
		clear(m.reusable)
		return advice.Sprintf(", because the program now gives another output for a cached image. %s, or it is random, "+
			"or it rounds otherwise in a batch of another size; in the last two cases, %v trusts the cache",
			cause, advice.Name("reuse")), m.outdate()
	case failed.Load():
		clear(m.reusable)
		return advice.Sprintf(", because the program now fails on a cached image"), nil
	}
	reason := advice.Sprintf(", after the program gave the same output again on %d of them", len(witnesses))
	// A log has just changed again. A file that has not was edited while those outputs were made.
	for _, file := range m.namedFiles() {
		before := len(m.reusable)
		maps.DeleteFunc(m.reusable, func(_ int, e entry) bool { return slices.Contains(e.Unwatched, file.Path) })
		if len(m.reusable) < before {
			reason = advice.Sprintf(", because %s changed while the others were made", file.Path)
		}
	}
	return reason, nil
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
	// Another process may have replaced it meanwhile. An equal image of this run only marks it as verified.
	if !cached || e.Series != seen.Series && e.Series != m.verified {
		return nil, nil
	}
	output := &Output{Seconds: e.Seconds, files: e.Files, run: m, image: image, salvaged: e.Salvaged}
	if m.Reuse == Trust || e.Series == m.verified && e.Doubt == 0 && slices.Equal(e.Named, m.namedFiles()) {
		return output, nil
	}
	// Verified outputs join one series, so that one image can vouch for them next time.
	return output, m.put(image, entry{Files: e.Files, Seconds: e.Seconds, Series: m.verified, Salvaged: e.Salvaged})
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
