package main

import (
	"fmt"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/reports"
)

func outputFormat(c *cli.Context) reports.Format {
	if !c.IsSet("format") {
		return reports.Terminal
	}
	return reports.Format(c.String("format"))
}

// printTables writes tables to standard output in the format of --format.
func printTables(c *cli.Context, tables ...bench.Table) error {
	format := outputFormat(c)
	if format == reports.CSV { // which has no place for notes
		for _, t := range tables {
			for _, note := range t.Notes {
				notef(c, "%s", note)
			}
		}
	}
	return reports.Write(c.App.Writer, format, tables...)
}

// notef writes a line to standard error.
func notef(c *cli.Context, format string, args ...any) {
	fmt.Fprintln(c.App.ErrWriter, reports.Printable(fmt.Sprintf(format, args...)))
}

// warnf writes a warning to standard error.
func warnf(c *cli.Context, format string, args ...any) { notef(c, "warning: "+format, args...) }

// progress shows how far some work has come: as a bar with the time left on a
// terminal, and elsewhere as a line a minute.
type progress struct {
	c     *cli.Context
	label string

	mu       sync.Mutex
	bar      *progressbar.ProgressBar
	lastLine time.Time
}

func newProgress(c *cli.Context, label string) *progress {
	return &progress{c: c, label: reports.Printable(label), lastLine: time.Now()}
}

// update may be called from any goroutine.
func (p *progress) update(done, total int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if file, ok := p.c.App.ErrWriter.(*os.File); !ok || !term.IsTerminal(int(file.Fd())) {
		if time.Since(p.lastLine) >= time.Minute {
			notef(p.c, "%s: %d of %d", p.label, done, total)
			p.lastLine = time.Now()
		}
		return
	}
	if p.bar == nil {
		p.bar = progressbar.NewOptions(max(total, 1),
			progressbar.OptionSetWriter(p.c.App.ErrWriter),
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
