package datasets

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/internal/archive"
)

var errWrongContent = errors.New("nothing was installed")

// stage is where archives are unpacked and checked, on the data folder's own
// file system so that installing them is a rename.
type stage struct {
	dir       string
	downloads []string
	// record has a line for each archive, in the format of sha256sum.
	record []string
}

// newStage also clears what a killed process left. The caller holds the lock.
func newStage(work string) (*stage, error) {
	s := &stage{dir: filepath.Join(work, "stage")}
	s.remove()
	return s, os.Mkdir(s.dir, 0o777)
}

func (s *stage) remove() { _ = os.RemoveAll(s.dir) } // the next newStage reports what stays

// files is the folder that holds what all archives have unpacked to.
func (s *stage) files() string { return filepath.Join(s.dir, "files") }

// unpackLimits leaves room for MSRC's truth, which shrinks a hundredfold.
func unpackLimits(archiveBytes int64) archive.Limits {
	return archive.Limits{FileBytes: 256 << 20, TotalBytes: min(256<<20+20*archiveBytes, 2*maxArchiveBytes), Entries: 100_000}
}

func (f *fetcher) unpack(ctx context.Context, s *stage, path, name string) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if info.Size() > maxArchiveBytes {
		return fmt.Errorf("the archive is past the limit of %d GiB, so it is not the data set", maxArchiveBytes>>30)
	}
	digest, err := FileDigest(path)
	if err != nil {
		return err
	}
	if len(f.SHA256) > 0 && !slices.ContainsFunc(f.SHA256, func(want string) bool { return strings.EqualFold(want, digest) }) {
		return fmt.Errorf("its SHA-256 is %s, which no --sha256 gives; check both", digest)
	}
	// A folder of its own, so that a damaged archive leaves nothing among the good.
	dir, err := os.MkdirTemp(s.dir, "archive")
	if err != nil {
		return err
	}
	leftOut, err := archive.Unpack(ctx, path, dir, unpackLimits(info.Size()))
	if err != nil {
		return err
	}
	if len(leftOut) > 0 {
		f.logf("Links and devices were left out: %s.", some(leftOut))
	}
	f.logf("SHA-256 of %s: %s", name, digest)
	s.record = append(s.record, digest+"  "+name)
	if err := os.MkdirAll(s.files(), 0o777); err != nil {
		return err
	}
	return merge(dir, s.files())
}

// install moves the one top folder that holds the data set into the data folder.
// That is a single rename, unless a folder of that name is there already.
func (f *fetcher) install(s *stage) error {
	found, err := locate(s.files())
	if err != nil {
		return err
	}
	var root string
	half := filepath.Join(s.files(), f.top)
	switch {
	case f.count(found) > 0:
		root = f.copies(found)[0]
	case f.name == bsds300 && (hasSplits(filepath.Join(half, "images")) || isFolder(filepath.Join(half, "human", "color"))):
		root = half
	default:
		l, _ := list(s.files()) // locate has listed it
		names := baseNames(slices.Concat(l.folders, l.files))
		return fmt.Errorf("the archive does not hold %s in the publisher's layout (its top has: %s), so %w; check the file", f.name, some(names), errWrongContent)
	}

	// An archive made from inside the top folder is given the usual one.
	from, to := s.files(), filepath.Join(f.dir, f.top)
	if inside, _ := filepath.Rel(s.files(), root); !slices.Contains([]string{".", "data", "ucm2"}, inside) {
		top, _, _ := strings.Cut(filepath.ToSlash(inside), "/")
		from, to = filepath.Join(from, top), filepath.Join(f.dir, top)
	}
	record := s.record
	if earlier, err := os.ReadFile(f.recordPath(to)); err == nil {
		record = slices.Concat(strings.Split(strings.TrimSpace(string(earlier)), "\n"), record)
		slices.Sort(record)
	}
	if err := os.WriteFile(f.recordPath(from), []byte(strings.Join(slices.Compact(record), "\n")+"\n"), 0o666); err != nil {
		return err
	}
	if err := merge(from, to); err != nil {
		return fmt.Errorf("installing %s: %w", f.name, err)
	}
	if root == half && f.state().Images == 0 {
		f.logf("That is half of %s: install both %s.", f.name, strings.Join(f.archives, " and "))
	}
	return nil
}

func (f *fetcher) recordPath(top string) string { return filepath.Join(top, f.name+".sha256") }

// merge moves from to to. Where both are folders it moves each entry, so that
// every file appears whole and nothing else in to is lost. Records go last,
// since they say that the rest is there.
func merge(from, to string) error {
	if !isFolder(from) || !isFolder(to) {
		return os.Rename(from, to)
	}
	entries, err := os.ReadDir(from)
	if err != nil {
		return err
	}
	isRecord := func(e fs.DirEntry) bool { return extension(e.Name()) == ".sha256" }
	for _, records := range []bool{false, true} {
		for _, entry := range entries {
			if isRecord(entry) != records {
				continue
			}
			if err := merge(filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name())); err != nil {
				return err
			}
		}
	}
	return nil
}
