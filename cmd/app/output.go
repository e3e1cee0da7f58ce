package app

import (
	"fmt"
	"io"
	"os"
	"runtime"
	"slices"
	"strconv"
	"sync"
	"time"

	"github.com/samber/lo"
	"github.com/schollz/progressbar/v3"
	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/reports"
)

// printTables writes tables to standard output in the format of --format.
func (s *session) printTables(tables ...table.Table) error {
	if s.format != reports.Terminal && s.format != reports.CSV {
		return reports.Write(s.stdout, s.format, tables...)
	}
	// Here a note that several tables share is printed once.
	var notes []string
	tables = slices.Clone(tables)
	for i, t := range tables {
		tables[i].Notes = lo.Without(t.Notes, notes...)
		notes = append(notes, tables[i].Notes...)
	}
	if s.format == reports.Terminal {
		return reports.WriteWithin(s.stdout, screenWidth(s.stdout), tables...)
	}
	for _, note := range notes { // CSV has no place for them.
		s.notef("%s", note)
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

// screenWidth returns COLUMNS, or else the width of the terminal, or 0 for a file or a pipe.
func screenWidth(w io.Writer) int {
	width, _ := strconv.Atoi(os.Getenv("COLUMNS")) // As in other programs, nonsense counts as unset.
	if file, ok := w.(*os.File); ok && width <= 0 {
		width, _, _ = term.GetSize(int(file.Fd()))
	}
	return max(width, 0)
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
	fileA, _ := a.(*os.File)
	fileB, _ := b.(*os.File)
	infoA, _ := fileA.Stat() // What is no file has no information, and so is the same as nothing.
	infoB, _ := fileB.Stat()
	// On Windows only ordinary files have an identity, and any two pipes would pass for one.
	return os.SameFile(infoA, infoB) && (runtime.GOOS != "windows" || infoA.Mode().IsRegular())
}

// tableOptions choose the tables that run and merge print.
type tableOptions struct {
	perImage *bool
	only     []string
	beside   besideOptions
	flags    []cli.Flag
}

func (o *tableOptions) declare(f *flagSet) {
	first := len(f.flags)
	f.toggle(nil, "per-image", "print each image's scores too").Action = func(_ *cli.Context, on bool) error {
		o.perImage = &on
		return nil
	}
	f.list(&o.only, "table", "print only the tables `A,B`, such as scores, changes or images")
	o.beside.declare(f)
	o.flags = slices.Clone(f.flags[first:])
}

func (o tableOptions) validate(names []string) error {
	if unknown := lo.Without(o.only, names...); len(unknown) > 0 {
		return advice.Unknown("--table", unknown[0], names)
	}
	return nil
}

// applyTo lets a job refuse a mistyped table before its work, if the experiment says which it has.
func (o tableOptions) applyTo(j *job) {
	j.beside = o.beside
	if e := j.experiment; len(e.Tables) > 0 || e.HasRows() && e.Analyze == nil {
		j.checks = append(j.checks, func(planned *results.Results) error { return o.validate(j.tableNames(planned)) })
	}
}

func (j *job) printResults(res *results.Results, o tableOptions) error {
	tables, err := res.Tables()
	if err != nil {
		return err
	}
	tables = j.forReader(res, tables, o.only...)
	perImage := lo.FromPtrOr(o.perImage, j.experiment.PerImage && len(o.only) == 0)
	if len(res.Rows) > 0 && (perImage || len(o.only) > 0) {
		images, err := res.ImageTable()
		if err != nil {
			return err
		}
		tables = slices.Insert(tables, 0, images)
	}
	if err := o.validate(namesOf(tables, tableName)); err != nil {
		return err
	}
	return j.printTables(lo.Filter(tables, func(t table.Table, _ int) bool {
		isAsked := len(o.only) == 0 || slices.Contains(o.only, t.Name)
		return isAsked || t.Name == "images" && perImage || t.Name == "published"
	})...)
}

// forReader returns the results' tables as they suit the reader of --format: a program or a person.
func (s *session) forReader(res *results.Results, tables []table.Table, asked ...string) []table.Table {
	if s.format == reports.CSV || s.format == reports.JSON {
		return tables
	}
	return res.ForPeople(tables, asked...)
}

func tableName(t table.Table) string { return t.Name }
