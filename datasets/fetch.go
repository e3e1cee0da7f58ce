package datasets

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

	"github.com/pottsbench/pottsbench/datasets/internal/archive"
	"github.com/pottsbench/pottsbench/datasets/internal/download"
)

const (
	maxArchiveBytes = 4 << 30
	// workFolder, inside the data folder, holds partial downloads and the lock.
	workFolder = ".fetch"
)

// FetchOptions says where data comes from. The zero value downloads from the
// publisher, silently.
type FetchOptions struct {
	// URLs are a mirror's archives, or one folder that holds them under the
	// publisher's names. They default to the folder $POTTSBENCH_MIRROR.
	URLs []string
	// Archives are local files to install, or one folder that holds them.
	Archives []string
	// SHA256 lists the digests that an archive may have. If empty, any will do.
	SHA256 []string
	// Offline forbids the network, as does $POTTSBENCH_OFFLINE.
	Offline bool
	// Force downloads data that is installed already.
	Force bool

	// Log gets the licence notice and other lines for the user.
	Log func(line string)
	// Progress gets the bytes received of the present archive, and its size or -1.
	Progress func(done, total int64)
}

// Installed describes a data set's files after a [Fetch].
type Installed struct {
	Name, Dir string
	// Images is how many are usable, of the Expected.
	Images, Expected int
}

// Ensure is [Dataset.Open], but first fetches a public data set of which dir
// holds nothing. A partial copy is used as it is.
func (d Dataset) Ensure(ctx context.Context, dir string, options FetchOptions) (*Set, error) {
	set, missing := d.Open(dir)
	if !errors.Is(missing, ErrMissing) {
		return set, missing
	}
	f, err := newFetcher(d.download(), dir, options)
	if err != nil {
		return nil, err
	}
	if f.Offline && len(f.Archives) == 0 {
		return nil, fmt.Errorf("%w\nnothing was downloaded, since --offline or POTTSBENCH_OFFLINE is set; fetch takes --archive FILE", missing)
	}
	f.logf("There is no data for %s in %s, so it will be fetched.", d, f.dir)
	err = f.run(ctx, func() bool {
		_, err := d.Open(dir)
		return !errors.Is(err, ErrMissing)
	})
	if err != nil {
		return nil, err
	}
	return d.Open(dir)
}

// Fetch installs one of [Downloads] in the data folder, which [Dir] resolves.
// Nothing is installed until every archive has been unpacked and recognised.
// An interrupted download resumes, and processes that fetch at once take turns.
func Fetch(ctx context.Context, name, dir string, options FetchOptions) (Installed, error) {
	f, err := newFetcher(name, dir, options)
	if err != nil {
		return Installed{}, err
	}
	present := func() bool {
		if f.Force || len(f.Archives) > 0 || len(f.SHA256) > 0 {
			return false
		}
		state := f.state()
		return state.Images >= state.Expected || state.Images > 0 && isFile(f.recordPath(filepath.Join(f.dir, f.top)))
	}
	if present() {
		f.logf("%s is installed already; --force fetches it again.", f.name)
	} else if err := f.run(ctx, present); err != nil {
		return Installed{}, err
	}
	return f.state(), nil
}

type fetcher struct {
	FetchOptions
	source
	dir    string
	client download.Client
}

func newFetcher(name, dir string, options FetchOptions) (*fetcher, error) {
	s, err := findSource(name)
	if err != nil {
		return nil, err
	}
	if dir, err = Dir(dir); err != nil {
		return nil, err
	}
	if len(options.URLs) > 0 && len(options.Archives) > 0 {
		return nil, errors.New("--url and --archive are two sources for the same data; pass one")
	}
	for _, digest := range options.SHA256 {
		if len(digest) != 2*sha256.Size || strings.Trim(digest, "0123456789abcdefABCDEF") != "" {
			return nil, fmt.Errorf("--sha256 is %q; it must be 64 hexadecimal digits", digest)
		}
	}
	f := &fetcher{FetchOptions: options, source: s, dir: dir}
	f.Offline = f.Offline || !slices.Contains([]string{"", "0", "f", "false"}, strings.ToLower(os.Getenv("POTTSBENCH_OFFLINE")))
	f.client = download.Client{
		MaxBytes: maxArchiveBytes, Stall: 30 * time.Second, Attempts: 5, Backoff: 500 * time.Millisecond,
		Progress: func(done, total int64) {
			if f.Progress != nil {
				f.Progress(done, total)
			}
		},
		Retrying: func(cause error, wait time.Duration) { f.logf("%v; trying again in %s.", cause, wait) },
	}
	return f, nil
}

func (f *fetcher) logf(format string, args ...any) {
	if f.Log != nil {
		f.Log(fmt.Sprintf(format, args...))
	}
}

func (f *fetcher) state() Installed {
	state := Installed{Name: f.name, Dir: f.dir, Expected: f.expected}
	if found, err := locate(f.dir); err == nil {
		state.Images = f.count(found)
	}
	return state
}

// run fetches under the lock, unless present says that another process just has.
func (f *fetcher) run(ctx context.Context, present func() bool) error {
	origins, err := f.origins()
	if err != nil {
		return err
	}
	work := filepath.Join(f.dir, workFolder)
	if err := os.MkdirAll(work, 0o777); err != nil {
		return fmt.Errorf("the data folder cannot be written (%w); choose another with --data", err)
	}
	lock := flock.New(filepath.Join(work, "lock"), flock.SetPermissions(0o666))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		f.logf("Waiting for another fetch into %s.", f.dir)
		_, err = lock.TryLockContext(ctx, 100*time.Millisecond)
	}
	if err != nil {
		return fmt.Errorf("locking %s: %w", work, err)
	}
	defer lock.Close()
	if present() {
		return nil
	}

	f.logf("Licence: %s", f.licence)
	s, err := newStage(work)
	if err != nil {
		return err
	}
	defer s.remove()
	for _, origin := range origins {
		if len(f.Archives) > 0 {
			err = inFile(origin, f.unpack(ctx, s, origin, filepath.Base(origin)))
		} else {
			err = f.downloadAny(ctx, s, origin)
		}
		if err != nil {
			return err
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

// downloadAny takes an address with no archive and no extension for a folder.
func (f *fetcher) downloadAny(ctx context.Context, s *stage, address string) error {
	err := f.download(ctx, s, address)
	u, _ := url.Parse(address) // origins has parsed it
	if errors.Is(err, download.ErrNotThere) && path.Ext(u.Path) == "" && u.RawQuery == "" {
		for _, address := range f.inFolder(u) {
			if err = f.download(ctx, s, address); err != nil {
				break
			}
		}
	}
	if err != nil && ctx.Err() == nil {
		return fmt.Errorf("%w\nnothing was installed; run it again to resume, or use a mirror (--url) or a downloaded file (--archive)", err)
	}
	return err
}

func (f *fetcher) download(ctx context.Context, s *stage, address string) error {
	part := filepath.Join(f.dir, workFolder, fmt.Sprintf("%s-%.6x.part", f.name, sha256.Sum256([]byte(address))))
	s.downloads = append(s.downloads, part)
	shown := redacted(address)
	for retried := false; ; retried = true {
		f.logf("Downloading %s", shown)
		if err := f.client.Get(ctx, address, part); err != nil {
			return inFile(shown, err)
		}
		err := f.unpack(ctx, s, part, path.Base(shown))
		if err != nil && ctx.Err() == nil && !errors.As(err, new(*os.PathError)) {
			download.Discard(part)
		}
		// A cut that the server did not announce, or a file that changed under
		// a resumed download, shows only now.
		if retried || !errors.Is(err, archive.ErrDamaged) {
			return inFile(shown, err)
		}
		f.logf("%v; starting afresh.", err)
	}
}
