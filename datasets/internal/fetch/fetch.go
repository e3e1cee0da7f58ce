// Package fetch installs a data set's archives in a data folder, from its
// publisher, a mirror or local files. Archives are unpacked aside and checked,
// and only then moved into place.
package fetch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/archive"
	"github.com/pottsbench/pottsbench/datasets/internal/download"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
)

const (
	maxArchiveBytes = 4 << 30
	// WorkFolder lies inside the data folder, and holds partial downloads and the lock.
	WorkFolder = ".fetch"
)

// Source describes something that can be fetched.
type Source struct {
	Name, Licence string
	// Site is the publisher's folder that holds the Archives. Where none is
	// known, Page is the web page on which a person can find them.
	Site, Page string
	Archives   []string
	// SHA256 holds the known digests of the publisher's archives, by name.
	SHA256 map[string]string
	// Top is the folder that the archives unpack into.
	Top string
	// Find returns the folder, at or below dir, that holds the data, or "".
	Find func(dir string) string
}

// Options has the fields of datasets.FetchOptions, which explains them.
type Options struct {
	URLs, Archives, SHA256 []string
	Offline, Force         bool
	Log                    func(line string)
	Progress               func(done, total int64)
}

// Fetcher fetches one source into one data folder.
type Fetcher struct {
	Options
	source Source
	dir    string
	client download.Client
}

// New checks the options, and adds those that the environment sets.
func New(source Source, dir string, options Options) (*Fetcher, error) {
	if len(options.URLs) > 0 && len(options.Archives) > 0 {
		return nil, advice.Errorf("%v and %v are two sources for the same data; pass one",
			advice.Name(option.URL.Name), advice.Name(option.Archive.Name))
	}
	for _, digest := range options.SHA256 {
		if len(digest) != 2*sha256.Size || strings.Trim(digest, "0123456789abcdefABCDEF") != "" {
			return nil, advice.Errorf("%v is %q; it must be 64 hexadecimal digits", option.SHA256, digest)
		}
	}
	f := &Fetcher{Options: options, source: source, dir: dir}
	if !slices.Contains([]string{"", "0", "f", "false"}, strings.ToLower(os.Getenv("POTTSBENCH_OFFLINE"))) {
		f.Offline = true
	}
	if f.Progress == nil {
		f.Progress = func(_, _ int64) {}
	}
	f.client = download.Client{
		MaxBytes: maxArchiveBytes, Stall: 30 * time.Second, Attempts: 5, Backoff: 500 * time.Millisecond,
		Progress: f.Progress,
		Retrying: func(cause error, wait time.Duration) { f.Logf("%v; trying again in %s.", cause, wait) },
	}
	return f, nil
}

// Logf writes a line for the user.
func (f *Fetcher) Logf(format string, args ...any) {
	if f.Log != nil {
		f.Log(fmt.Sprintf(format, args...))
	}
}

// Run fetches under the lock, unless present says that another process just has.
func (f *Fetcher) Run(ctx context.Context, present func() bool) error {
	paths, addresses, err := f.origins()
	if err != nil {
		return err
	}
	work := filepath.Join(f.dir, WorkFolder)
	lock, err := f.lock(ctx, work)
	if err != nil {
		return err
	}
	defer lock.Close()
	if present() {
		return nil
	}

	f.Logf("Licence: %s", f.source.Licence)
	s, err := newStage(work)
	if err != nil {
		return err
	}
	defer s.remove()
	for _, path := range paths {
		if err := f.unpack(ctx, s, path, filepath.Base(path), false); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	for _, address := range addresses {
		err := f.downloadAny(ctx, s, address)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return advice.Errorf("%w\nnothing was installed; run it again to resume, "+
				"or use a mirror (%v) or a downloaded file (%v)", err, option.URL, option.Archive)
		}
	}
	err = f.install(s)
	// Downloads outlive any failure but their own, so that they need not be repeated.
	if err == nil || errors.Is(err, errWrongContent) {
		for _, path := range s.downloads {
			download.Discard(path)
		}
	}
	return err
}

func (f *Fetcher) lock(ctx context.Context, work string) (*flock.Flock, error) {
	if err := os.MkdirAll(work, 0o777); err != nil {
		return nil, advice.Errorf("the data folder cannot be written (%w); choose another with %v", err, option.Data)
	}
	lock := flock.New(filepath.Join(work, "lock"), flock.SetPermissions(0o666))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		f.Logf("Waiting for another fetch into %s.", f.dir)
		_, err = lock.TryLockContext(ctx, 100*time.Millisecond)
	}
	if err != nil {
		return nil, fmt.Errorf("locking %s: %w", work, err)
	}
	return lock, nil
}

// downloadAny downloads what an address stands for. One that does not end like
// an archive may be a folder without its last slash, or a link that serves an
// archive under no name. The likelier is tried first.
func (f *Fetcher) downloadAny(ctx context.Context, s *stage, address *url.URL) error {
	first, second := []*url.URL{address}, f.inFolder(address)
	if isArchiveName(address.Path) || len(second) == 0 {
		return f.downloadAll(ctx, s, first)
	}
	if address.RawQuery == "" {
		first, second = second, first
	}
	unpacked := len(s.record)
	err := f.downloadAll(ctx, s, first)
	if len(s.record) > unpacked || !errors.Is(err, download.ErrNotThere) {
		return err
	}
	if other := f.downloadAll(ctx, s, second); other != nil {
		return errors.Join(err, other)
	}
	return nil
}

func (f *Fetcher) downloadAll(ctx context.Context, s *stage, addresses []*url.URL) error {
	for _, address := range addresses {
		if err := f.download(ctx, s, address); err != nil {
			return fmt.Errorf("%s: %w", redacted(address), err)
		}
	}
	return nil
}

func (f *Fetcher) download(ctx context.Context, s *stage, address *url.URL) error {
	name := fmt.Sprintf("%s-%.6x.part", f.source.Name, sha256.Sum256([]byte(address.String())))
	part := filepath.Join(f.dir, WorkFolder, name)
	s.downloads = append(s.downloads, part)
	fromPublisher := f.source.Site != "" && strings.HasPrefix(address.String(), f.source.Site)
	for retried := false; ; retried = true {
		f.Logf("Downloading %s", redacted(address))
		if err := f.client.Get(ctx, address.String(), part); err != nil {
			return err
		}
		err := f.unpack(ctx, s, part, path.Base(redacted(address)), fromPublisher)
		if err != nil && ctx.Err() == nil && !errors.As(err, new(*os.PathError)) {
			download.Discard(part)
		}
		// A cut that the server did not announce, or a file that changed under
		// a resumed download, shows only now.
		if retried || !errors.Is(err, archive.ErrDamaged) && !errors.Is(err, errNotPublished) {
			return err
		}
		f.Logf("The download is not what it should be; starting afresh.")
	}
}
