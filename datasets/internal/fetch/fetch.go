// Package fetch installs a data set's archives in a data folder, from its
// publisher, a mirror or local files. Archives are unpacked aside and checked,
// and only then moved into place.
package fetch

import (
	"cmp"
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
	// Size is a sentence on the size of the download, since not every server gives it.
	Size string
	// Site is the publisher's folder that holds the Archives. Where none is
	// known, Page is the web page on which a person can find them.
	Site, Page string
	Archives   []string
	// SHA256 holds the known digests of the publisher's archives, by name.
	SHA256 map[string]string
	// Folders has a line for each known folder: its name, its number of files, and the digest of their digests.
	Folders string
	// Fallbacks are the addresses of archives that are tried in turn if these fail. Bare
	// names come last, and are sought only on the user's mirror. StandIn is tried instead, if set.
	Fallbacks []string
	StandIn   *Source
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
	// downloads are the files that were begun for the stage. record has a line
	// for each archive in it, in the format of sha256sum.
	downloads, record []string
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
	return f, nil
}

// Logf writes a line for the user.
func (f *Fetcher) Logf(format string, args ...any) {
	if f.Log != nil {
		f.Log(fmt.Sprintf(format, args...))
	}
}

// work returns a path inside the [WorkFolder].
func (f *Fetcher) work(name string) string { return filepath.Join(f.dir, WorkFolder, name) }

// Run fetches under the lock, unless present says that another process just has.
func (f *Fetcher) Run(ctx context.Context, present func() bool) error {
	paths, addresses, err := f.origins()
	if err != nil {
		return err
	}
	if err := os.MkdirAll(f.work(""), 0o777); err != nil {
		return advice.Errorf("the data folder cannot be written (%w); choose another with %v", err, option.Data)
	}
	lock := flock.New(f.work("lock"), flock.SetPermissions(0o666))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		f.Logf("Waiting for another fetch into %s.", f.dir)
		_, err = lock.TryLockContext(ctx, 100*time.Millisecond)
	}
	if err != nil {
		return fmt.Errorf("locking %s: %w", f.work(""), err)
	}
	defer lock.Close()
	if present() {
		return nil
	}

	f.Logf("Licence: %s", strings.TrimSpace(f.source.Licence+" "+f.source.Size))
	return f.fetch(ctx, paths, addresses)
}

// RunDaily is [Fetcher.Run] for data that the caller can do without. If that leaves the
// data absent, an empty file keeps it from trying the same address again for a day.
func (f *Fetcher) RunDaily(ctx context.Context, announcement string, present func() bool) error {
	if present() {
		return nil
	}
	address := sha256.Sum256(fmt.Append(nil, f.URLs, f.Archives, os.Getenv("POTTSBENCH_MIRROR")))
	marker := f.work(fmt.Sprintf("%s-%.6x.failed", f.source.Name, address))
	if info, err := os.Stat(marker); err == nil && time.Since(info.ModTime()) < 24*time.Hour {
		return advice.Errorf("a download failed less than a day ago; to try again now, run %v",
			option.With(option.Fetch, f.source.Name))
	}
	f.Logf("%s", announcement)
	err := f.Run(ctx, present)
	if ctx.Err() == nil && !present() {
		_ = os.WriteFile(marker, nil, 0o666) // Without it, the next run merely tries again.
	}
	return err
}

// fetch installs local or remote archives. The caller holds the lock.
func (f *Fetcher) fetch(ctx context.Context, paths []string, addresses []*url.URL) error {
	f.downloads, f.record = nil, nil
	// A killed process may have left a stage.
	if err := cmp.Or(os.RemoveAll(f.work(stage)), os.MkdirAll(f.work(staged), 0o777)); err != nil {
		return err
	}
	defer os.RemoveAll(f.work(stage)) // The next fetch reports what stays.
	for _, path := range paths {
		if err := f.unpack(ctx, path, filepath.Base(path), false); err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	for _, address := range addresses {
		err := f.downloadAny(ctx, address)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			return f.fallBack(ctx, err)
		}
	}
	err := f.install()
	// Downloads outlive any failure but their own, so that they need not be repeated.
	if err == nil || errors.Is(err, errWrongContent) {
		for _, path := range f.downloads {
			download.Discard(path)
		}
	}
	return err
}

// fallBack fetches the next archive that could take the place of one that failed. Where the
// user has named a folder, that means only another name in it, which cures an absent or damaged file.
func (f *Fetcher) fallBack(ctx context.Context, cause error) error {
	next := f.source.StandIn
	if others := f.source.Fallbacks; next == nil && len(others) > 0 {
		site, name := path.Split(others[0])
		next = new(f.source)
		next.Site, next.Archives, next.Fallbacks = site, []string{name}, others[1:]
	}
	ownMirror := len(f.URLs) > 0 || os.Getenv("POTTSBENCH_MIRROR") != ""
	fileIsBad := errors.Is(cause, download.ErrNotThere) || errors.Is(cause, archive.ErrDamaged)
	anotherMayDo := fileIsBad && !slices.ContainsFunc(f.URLs, isArchiveName)
	if next == nil || ownMirror && !anotherMayDo || !ownMirror && next.Site == "" {
		return advice.Errorf("%w\nnothing was installed; run it again to resume, "+
			"or use a mirror (%v) or a downloaded file (%v)", cause, option.URL, option.Archive)
	}
	f.Logf("%v; trying %s in its place. %s", cause, next.Archives[0], next.Size)
	f.source = *next
	addresses, _ := f.addresses() // The user's addresses were checked for the first source.
	if err := f.fetch(ctx, nil, addresses); err != nil {
		return errors.Join(cause, err)
	}
	return nil
}

// downloadAny downloads what an address stands for. One that does not end like
// an archive may be a folder without its last slash, or a link that serves an
// archive under no name. The likelier is tried first.
func (f *Fetcher) downloadAny(ctx context.Context, address *url.URL) error {
	first, second := []*url.URL{address}, f.inFolder(address)
	if isArchiveName(address.Path) || len(second) == 0 {
		return f.downloadAll(ctx, first)
	}
	if address.RawQuery == "" {
		first, second = second, first
	}
	unpacked := len(f.record)
	err := f.downloadAll(ctx, first)
	if len(f.record) > unpacked || !errors.Is(err, download.ErrNotThere) {
		return err
	}
	if other := f.downloadAll(ctx, second); other != nil {
		return errors.Join(err, other)
	}
	return nil
}

func (f *Fetcher) downloadAll(ctx context.Context, addresses []*url.URL) error {
	for _, address := range addresses {
		if err := f.download(ctx, address); err != nil {
			return fmt.Errorf("%s: %w", redacted(address), err)
		}
	}
	return nil
}

func (f *Fetcher) download(ctx context.Context, address *url.URL) error {
	client := download.Client{
		MaxBytes: maxArchiveBytes, Stall: 30 * time.Second, Attempts: 5, Backoff: 500 * time.Millisecond,
		Progress: f.Progress, Logf: f.Logf,
	}
	part := f.work(fmt.Sprintf("%s-%.6x.part", f.source.Name, sha256.Sum256([]byte(address.String()))))
	f.downloads = append(f.downloads, part)
	fromPublisher := f.source.Site != "" && strings.HasPrefix(address.String(), f.source.Site)
	for retried := false; ; retried = true {
		f.Logf("Downloading %s", redacted(address))
		if err := client.Get(ctx, address.String(), part); err != nil {
			return err
		}
		err := f.unpack(ctx, part, path.Base(redacted(address)), fromPublisher)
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
