package program

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// remains is what is known of a batch that may not run to its end.
//
// Only a program's good end proves that its files are finished. A file that can be
// read may still be a draft, or an array that is half filled. Yet a batch may hold
// hours of work. So an output is kept on the assumption that the program was done
// with it when it turned to another image, and that assumption is tested three ways:
//
//   - While the program runs, outputs that it has left behind are copied. If one could
//     be read and changes later, the assumption is false, and nothing is kept.
//   - When the program is stopped, an output that it still holds open is not kept.
//   - Before the kept outputs are scored, the most doubtful is made again, and must be the same.
//
// The tests can miss a draft, so the results also say how many outputs were kept.
type remains struct {
	// samples are the copies, by image.
	samples     map[int]Files
	sampleBytes int
	// closed lists the outputs that no process held open just before the program was stopped.
	closed listing
	// kept ranks the outputs that are kept. The most doubtful has the highest rank, and none has 0.
	kept map[int]int
}

func (r *remains) isKept(image int) bool { return r.kept[image] > 0 }

func (l listing) lastWrite(image int) time.Time {
	byTime := func(f, g writtenFile) int { return f.ModTime().Compare(g.ModTime()) }
	return slices.MaxFunc(l[image], byTime).ModTime()
}

// byAge parts the images that the program has left behind, oldest first, from those that it wrote last.
func (l listing) byAge() (earlier, last []int) {
	images := slices.SortedFunc(maps.Keys(l), func(i, j int) int {
		return cmp.Or(l.lastWrite(i).Compare(l.lastWrite(j)), cmp.Compare(i, j))
	})
	// A file system's clock is coarse, so several can be last.
	return lo.FilterReject(images, func(i, _ int) bool {
		return l.lastWrite(i).Before(l.lastWrite(images[len(images)-1]))
	})
}

// takeSample copies the newest output that the program has left behind, of those not yet copied.
func (a *attempt) takeSample(written listing) {
	// A program writes all its outputs in one way, so the first few show it.
	const mostBytes = 32 << 20
	if a.sampleBytes > mostBytes {
		return
	}
	earlier, _ := written.byAge()
	image, _, found := lo.FindLastIndexOf(earlier, func(i int) bool { return a.samples[i] == nil })
	if !found {
		return
	}
	a.samples[image], _ = a.load(image, written[image]) // A file may have been moved meanwhile.
	a.sampleBytes += lo.SumBy(a.samples[image], func(file File) int { return len(file.Data) })
}

// noteClosed is called just before what is left of the program is killed.
func (a *attempt) noteClosed() {
	if len(a.given) == 1 {
		return
	}
	a.closed = a.listOutput()
	for _, name := range openOutputs(a.workspace) {
		if image, known := a.byStem[anyStem.FindString(name)]; known {
			delete(a.closed, image)
		}
	}
}

// wroteAll reports whether every image has output. A program that then ends badly may have been reworking its files.
func (a *attempt) wroteAll() bool { return len(a.written) == len(a.given) }

// leavesDrafts reports whether the program came back to a sampled output, and changed its prediction.
func (a *attempt) leavesDrafts() bool {
	for image, sample := range a.samples {
		final, _ := a.load(image, a.written[image])
		if sample.key() != final.key() && a.run.readable(image, sample) && !a.run.samePrediction(image, sample, final) {
			return true
		}
	}
	return false
}

// salvage decides what is kept of a batch that crashed, hung or was interrupted.
func (a *attempt) salvage(ctx context.Context) {
	m, interrupted := a.run, ctx.Err() != nil
	switch {
	case len(a.written) == 0, interrupted && m.store == "" && !m.Finish:
		// There is nothing to keep, or nowhere to keep it.
	case !interrupted && (m.store == "" || m.Reuse == Never || a.wroteAll()):
		// A run that reuses nothing must be exact. And if every image has output, any may be the one at fault.
	case a.leavesDrafts():
		m.log("%s: none of the %d outputs of a batch that was cut short is kept, because the program goes back to "+
			"files that it has written; let it move each file into {out} when it is complete", m.Name, len(a.written))
	default:
		a.keepFinished()
		if m.Finish { // No later run will verify these.
			m.warn("%s was interrupted, so this output may be unfinished", m.Name)
		}
		if !interrupted && len(a.kept) > 0 && a.refuted(ctx) {
			a.kept = nil
		}
		m.log("%s: kept %d of the %d outputs of a batch that was cut short", m.Name, len(a.kept), len(a.written))
	}
}

// refuted makes the most doubtful output again, and reports whether that fails or
// differs. If Ctrl-C prevents this, the run that reuses the output does it.
func (a *attempt) refuted(ctx context.Context) bool {
	witness := lo.MaxBy(lo.Keys(a.kept), func(i, j int) bool { return a.kept[i] > a.kept[j] })
	again := a.run.try(ctx, []int{witness})
	defer again.remove()
	first, second := a.output(witness), again.output(witness)
	return ctx.Err() == nil && (second.err != nil || !a.run.samePrediction(witness, first.files, second.files))
}

// keepFinished ranks the outputs that the program had left behind and closed.
func (a *attempt) keepFinished() {
	// A file that was written this shortly before the last may have been cut short.
	const recent = 5 * time.Second
	earlier, last := a.written.byAge()
	if len(earlier) == 0 {
		return
	}
	end := a.written.lastWrite(last[0])
	a.seconds = max(end.Sub(a.started).Seconds(), 0) / float64(len(a.written))
	// The newest output is the most doubtful. If all are there, though, the
	// program may be in a second pass, which the oldest is likeliest to have missed.
	if a.wroteAll() {
		slices.Reverse(earlier)
	}
	a.kept = map[int]int{}
	for rank, i := range earlier {
		if !slices.EqualFunc(a.closed[i], a.written[i], sameState) {
			continue
		}
		if end.Sub(a.written.lastWrite(i)) < recent {
			if files, err := a.load(i, a.written[i]); err != nil || !a.run.readable(i, files) {
				continue
			}
		}
		a.kept[i] = rank + 1
	}
}

func sameState(f, g writtenFile) bool {
	return f.name == g.name && f.Size() == g.Size() && f.ModTime().Equal(g.ModTime())
}

func (m *run) readable(image int, files Files) bool {
	_, err := m.Fingerprint(image, files)
	return err == nil
}

// noteSalvaged has the results say how many outputs rest on the assumption.
func (m *run) noteSalvaged() {
	if count := m.salvaged.Load(); count > 0 {
		m.warn("the scores of %s rest on %s kept from a batch that was cut short. None showed a sign of being "+
			"unfinished, but that is no proof; to do without them, use %v",
			m.Name, words.Counted(int(count), "output"), advice.Name("no-cache"))
	}
}
