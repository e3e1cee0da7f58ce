package app

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

func (s *session) fetchCommand() *cli.Command {
	var o datasets.FetchOptions
	var f flagSet
	f.texts(&o.URLs, "url", "download from this `URL`: a mirror's archive, or its folder")
	f.texts(&o.Archives, "archive", "install this `FILE`, with no network")
	f.texts(&o.SHA256, "sha256", "accept only an archive with this `DIGEST`")
	f.toggle(&o.Force, "force", "download data that is installed already, and replace files that differ")
	s.dataFlag(&f)
	s.offlineFlag(&f)
	s.formatFlag(&f)
	return s.command("fetch", "download and install data sets", f,
		func(names []string) error { return s.fetch(names, o) })
}

func (s *session) fetch(names []string, options datasets.FetchOptions) error {
	if len(names) == 0 {
		return fmt.Errorf("name what to fetch: %s", strings.Join(datasets.Downloads(), ", "))
	}
	bar := s.watchFetch(&options)
	defer bar.close()
	t := table.Table{Name: "installed", Title: "Installed data",
		Columns: []string{"data set", "images", "expected", "folder"}}
	var failures []error
	for _, name := range names {
		installed, err := datasets.Fetch(s.ctx, name, s.data, options)
		if s.ctx.Err() != nil {
			return fmt.Errorf("%w; run it again to resume", s.ctx.Err())
		}
		if err != nil {
			failures = append(failures, err)
			continue
		}
		t.Add(table.Text(installed.Name), table.Count(installed.Images), table.Count(installed.Expected),
			table.Text(installed.Dir))
	}
	if len(t.Rows) > 0 {
		bar.close()
		failures = append(failures, s.printTables(t))
	}
	return errors.Join(failures...)
}

// watchFetch makes the options obey --offline, and report on standard error.
func (s *session) watchFetch(options *datasets.FetchOptions) *progress {
	bar := s.newProgress("megabytes")
	options.Offline = s.offline
	options.Log = func(line string) {
		bar.close()
		s.notef("%s", oneLine(line))
	}
	options.Progress = func(done, total int64) {
		if total > 0 {
			bar.update(int(done/1e6), int(total/1e6))
		}
	}
	return bar
}

// oneLine joins the lines of a failure, since a note would show their ends as escapes.
func oneLine(text string) string { return strings.ReplaceAll(text, "\n", "; ") }

// ensureData downloads the public data sets of which nothing is present, and gPb's results if a row needs them.
func (s *session) ensureData(e bench.Experiment) error {
	var options datasets.FetchOptions
	defer s.watchFetch(&options).close()
	for _, d := range e.Datasets() {
		if _, truth, _, _ := d.Folders(); truth != "" {
			continue // A user's own folder is opened by the run, which knows more about it.
		}
		if e.NeedsGPB(d) {
			if err := d.EnsureGPB(s.ctx, s.data, options); err != nil && s.ctx.Err() == nil {
				s.warnf("going on without gPb's results: %s", oneLine(advice.Explain(err).Spell(s.spell)))
			}
		}
		_, err := d.Ensure(s.ctx, s.data, options)
		if err != nil && (d.String() == e.Dataset.String() || s.ctx.Err() != nil) {
			return err
		}
		if err != nil && !options.Offline { // The run goes on without those rows, and says so.
			s.warnf("%s", oneLine(advice.Explain(err).Spell(s.spell)))
			options.Offline = true
		}
	}
	return nil
}
