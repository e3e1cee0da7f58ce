package app

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/reports"
)

// printTables writes tables to standard output in the format of --format.
func (s *session) printTables(tables ...table.Table) error {
	if s.format == reports.CSV { // It has no place for notes.
		var printed []string
		for _, t := range tables {
			for _, note := range t.Notes {
				if !slices.Contains(printed, note) {
					s.notef("%s", note)
				}
				printed = append(printed, note)
			}
		}
	}
	return reports.Write(s.stdout, s.format, tables...)
}

// notef writes a line to standard error.
func (s *session) notef(format string, args ...any) {
	fmt.Fprintln(s.stderr, reports.Printable(advice.Sprintf(format, args...).Spell(s.spell)))
}

// warnf writes a warning to standard error.
func (s *session) warnf(format string, args ...any) { s.notef("warning: "+format, args...) }

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// progress shows how far some work has come: as a bar with the time left on a
// terminal, and elsewhere as a line a minute.
type progress struct {
	s     *session
	label string

	mu       sync.Mutex
	bar      *progressbar.ProgressBar
	lastLine time.Time
}

func (s *session) newProgress(label string) *progress {
	return &progress{s: s, label: reports.Printable(label), lastLine: time.Now()}
}

// update may be called from any goroutine.
func (p *progress) update(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if !isTerminal(p.s.stderr) {
		if time.Since(p.lastLine) >= time.Minute {
			p.s.notef("%s: %d of %d", p.label, done, total)
			p.lastLine = time.Now()
		}
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(max(total, 1),
			progressbar.OptionSetWriter(p.s.stderr),
			progressbar.OptionSetDescription(p.label),
			progressbar.OptionSetWidth(25),
			progressbar.OptionShowCount(),
			progressbar.OptionSetRenderBlankState(true),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set(done) // a bar that cannot be drawn is no reason to stop
}

// close takes the bar off the screen.
func (p *progress) close() {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}

// sameStream reports whether what is written to both ends up in one place.
func sameStream(a, b io.Writer) bool {
	fileA, isFileA := a.(*os.File)
	fileB, isFileB := b.(*os.File)
	if !isFileA || !isFileB {
		return false
	}
	infoA, errA := fileA.Stat()
	infoB, errB := fileB.Stat()
	if errA != nil || errB != nil {
		return false
	}
	// On Windows only ordinary files have an identity, and any two pipes would pass for one.
	return os.SameFile(infoA, infoB) && (runtime.GOOS != "windows" || infoA.Mode().IsRegular())
}
