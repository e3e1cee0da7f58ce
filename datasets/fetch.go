package datasets

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/fetch"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
)

// FetchOptions says where data comes from. The zero value downloads from the
// publisher, silently.
type FetchOptions struct {
	// URLs are a mirror's archives, or one folder that holds them under the
	// publisher's names. They default to the folder $POTTSBENCH_MIRROR.
	URLs []string
	// Archives are local files to install, or one folder that holds them.
	Archives []string
	// SHA256 lists the digests that an archive may have. If empty, an archive
	// from the publisher must have its known digest, and any other will do.
	SHA256 []string
	// Offline forbids the network, as does $POTTSBENCH_OFFLINE.
	Offline bool
	// Force downloads data that is installed already, and replaces files that
	// differ from the archive's.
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
	dir, err := Dir(dir)
	if err != nil {
		return nil, err
	}
	f, err := d.kin().source.fetcher(dir, options)
	if err != nil {
		return nil, err
	}
	if f.Offline && len(f.Archives) == 0 {
		return nil, advice.Errorf("%w\nnothing was downloaded, since %v or POTTSBENCH_OFFLINE is set; "+
			"to install a file, use %v", missing, option.Offline, option.Archive)
	}
	f.Logf("There is no data for %s in %s, so it will be fetched.", d, dir)
	err = f.Run(ctx, func() bool {
		_, err := d.Open(dir)
		return !errors.Is(err, ErrMissing)
	})
	if err != nil {
		return nil, err
	}
	return d.Open(dir)
}

// EnsureGPB fetches gPb's results for a Berkeley data set that has none, unless
// it is offline. Their archive holds the images and truth too, so call it before
// [Dataset.Ensure]. For a day after a failure, it does not try the same address again.
func (d Dataset) EnsureGPB(ctx context.Context, dir string, options FetchOptions) error {
	dir, err := Dir(dir)
	if err != nil || d.kin().splits == nil {
		return err
	}
	// An archive that turns out to lack gPb's results is kept, so that Ensure need not fetch it again.
	archives := gpbSource.Source
	archives.Find = func(dir string) string { return cmp.Or(gpbSource.find(dir), bsds500Source.find(dir)) }
	f, err := fetch.New(archives, dir, fetch.Options(options))
	if err != nil || f.Offline && len(f.Archives) == 0 {
		return err
	}
	return f.RunDaily(ctx, "gPb's results are not in "+dir+", so they will be fetched with BSDS500.", func() bool {
		set, err := d.Open(dir)
		if err != nil && !errors.Is(err, ErrMissing) {
			return true // No download cures it, and Ensure reports it.
		}
		fetchedBefore := f.Recorded() && gpbSource.find(dir) != ""
		return fetchedBefore || err == nil && slices.ContainsFunc(set.Samples, Sample.HasGPB)
	})
}

// Fetch installs one of [Downloads] in the data folder, which [Dir] resolves.
// Nothing is installed until every archive has been unpacked and recognised, and
// no file is replaced by a different one without [FetchOptions.Force].
// An interrupted download resumes, and processes that fetch at once take turns.
func Fetch(ctx context.Context, name, dir string, options FetchOptions) (Installed, error) {
	s, nameErr := findSource(name)
	dir, dirErr := Dir(dir)
	if err := cmp.Or(nameErr, dirErr); err != nil {
		return Installed{}, err
	}
	f, err := s.fetcher(dir, options)
	if err != nil {
		return Installed{}, err
	}
	present := func() bool {
		if f.Force || len(f.Archives) > 0 || len(f.SHA256) > 0 {
			return false
		}
		_, images := s.fullest(dir)
		// Runs advise this fetch for any image that lacks gPb, so a part of those results is never enough.
		return images >= s.expected || images > 0 && f.Recorded() && s != gpbSource
	}
	if present() {
		f.Logf("%s is installed already; only a forced fetch downloads it again.", s.Name)
	} else if err := f.Run(ctx, present); err != nil {
		return Installed{}, err
	}
	if s.standIn != nil && s.find(dir) == "" {
		s = s.standIn
	}
	_, images := s.fullest(dir)
	if images == 0 && s.isHalf != nil {
		f.Logf("That is half of %s: install both %s.", s.Name, strings.Join(s.Archives, " and "))
	}
	return Installed{Name: s.Name, Dir: dir, Images: images, Expected: s.expected}, nil
}

func (s *source) fetcher(dir string, options FetchOptions) (*fetch.Fetcher, error) {
	archives := s.Source
	archives.Find = s.find
	if s.standIn != nil && s.standIn.find(dir) == "" {
		archives.StandIn = new(s.standIn.Source)
		archives.StandIn.Find = s.standIn.find
	}
	return fetch.New(archives, dir, fetch.Options(options))
}

// find returns the folder, at or below dir, that holds the source's data, or "".
func (s *source) find(dir string) string {
	root, _ := s.fullest(dir)
	if top := filepath.Join(dir, s.Top); root == "" && s.isHalf != nil && s.isHalf(top) {
		return top
	}
	return root
}
