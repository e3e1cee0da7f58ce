package fetch

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/archive"
	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
)

var (
	errWrongContent = errors.New("nothing was installed")
	errNotPublished = errors.New("it is not the archive that was published")
)

// The stage is where archives are unpacked and checked, on the data folder's own
// file system so that installing them is a rename. What all of them have unpacked to is staged.
const stage, staged = "stage", "stage/files"

func (f *Fetcher) unpack(ctx context.Context, path, name string, fromPublisher bool) error {
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if info.Size() > maxArchiveBytes {
		return fmt.Errorf("the archive is past the limit of %d GiB, so it is not the data set", maxArchiveBytes>>30)
	}
	digest, err := disk.Digest(path)
	if err != nil {
		return err
	}
	if err := f.verify(name, digest, fromPublisher); err != nil {
		return err
	}
	// A folder of its own, so that a damaged archive leaves nothing among the good.
	dir, err := os.MkdirTemp(f.work(stage), "archive")
	if err != nil {
		return err
	}
	total := min(256<<20+20*info.Size(), 2*maxArchiveBytes) // MSRC's truth shrinks a hundredfold, and needs the room.
	limits := archive.Limits{FileBytes: 256 << 20, TotalBytes: total, Entries: 100_000}
	leftOut, err := archive.Unpack(ctx, path, dir, limits)
	if err != nil {
		return err
	}
	if len(leftOut) > 0 {
		f.Logf("Links and devices were left out: %s.", advice.List(leftOut))
	}
	if vouchedFor := len(f.SHA256) > 0 || digest == f.source.SHA256[name]; !vouchedFor {
		if err := f.checkFolders(dir, fromPublisher); err != nil {
			return advice.Errorf("%w; to install it as it is, pass %v", err, option.With(option.SHA256, digest))
		}
	}
	f.Logf("SHA-256 of %s: %s", name, digest)
	f.record = append(f.record, digest+"  "+name)
	return merge(dir, f.work(staged))
}

// verify holds an archive to the user's digests or, without any, to the known
// one. A mirror may have packed the same files anew, so it gets only a notice.
func (f *Fetcher) verify(name, digest string, fromPublisher bool) error {
	known := f.source.SHA256[name]
	switch {
	case slices.ContainsFunc(f.SHA256, func(want string) bool { return strings.EqualFold(want, digest) }):
	case len(f.SHA256) > 0:
		return advice.Errorf("its SHA-256 is %s, which no %v gives; check both", digest, option.SHA256)
	case known == "":
	case known == digest:
		f.Logf("%s has the publisher's checksum.", name)
	case fromPublisher:
		return advice.Errorf("%w: its SHA-256 is %s, not %s; if you know that the publisher has changed it, pass %v",
			errNotPublished, digest, known, option.With(option.SHA256, digest))
	default:
		f.Logf("This %s is not byte for byte the publisher's, whose SHA-256 is %s.", name, known)
	}
	return nil
}

// install moves the one top folder that holds the data set into the data folder.
// That is a single rename, unless a folder of that name is there already.
func (f *Fetcher) install() error {
	root := f.source.Find(f.work(staged))
	if root == "" {
		names, _ := fs.Glob(os.DirFS(f.work(staged)), "*") // The pattern is valid.
		return fmt.Errorf("the archive does not hold %s (its top has: %s), so %w; "+
			"get one that has those files, in the publisher's layout",
			f.source.Name, advice.List(names), errWrongContent)
	}

	// An archive made from inside the top folder is given the usual one.
	from, to := f.work(staged), filepath.Join(f.dir, f.source.Top)
	inside, _ := filepath.Rel(f.work(staged), root) // Find looked only below it.
	if !slices.Contains([]string{".", "data", "ucm2"}, inside) {
		top, _, _ := strings.Cut(filepath.ToSlash(inside), "/")
		from, to = filepath.Join(from, top), filepath.Join(f.dir, top)
	}
	if !f.Force {
		if err := f.spareFiles(from, to); err != nil {
			return err
		}
	}
	record := f.record
	if earlier, err := os.ReadFile(f.recordPath(to)); err == nil {
		record = slices.Concat(strings.Split(strings.TrimSpace(string(earlier)), "\n"), record)
		slices.Sort(record)
	}
	lines := strings.Join(slices.Compact(record), "\n") + "\n"
	if err := os.WriteFile(f.recordPath(from), []byte(lines), 0o666); err != nil {
		return err
	}
	if err := merge(from, to); err != nil {
		return fmt.Errorf("installing %s: %w", f.source.Name, err)
	}
	return nil
}

// spareFiles refuses to install from over to if that would replace a file with
// a different one, which may be the user's own work. Litter that is in the way
// is dropped from the stage instead.
func (f *Fetcher) spareFiles(from, to string) error {
	var differing []string
	err := fs.WalkDir(os.DirFS(from), ".", func(name string, entry fs.DirEntry, err error) error {
		ours, theirs := filepath.Join(from, name), filepath.Join(to, name)
		existing, _ := os.Lstat(theirs) // A broken link is in the way too.
		switch {
		case err != nil:
			return err
		case existing == nil, entry.IsDir() && disk.IsFolder(theirs):
		case ours == f.recordPath(from), sameBytes(ours, theirs):
		case !entry.IsDir() && disk.IsLitter(entry.Name()):
			return os.Remove(ours)
		default:
			differing = append(differing, theirs)
		}
		return nil
	})
	if err != nil || len(differing) == 0 {
		return err
	}
	return advice.Errorf("nothing was installed, since the archive would replace files that differ from its own: %s; "+
		"move them away, or run %v with %v", advice.List(differing),
		option.With(option.Fetch, f.source.Name), option.Force)
}

func sameBytes(a, b string) bool {
	digestA, errA := disk.Digest(a)
	digestB, errB := disk.Digest(b)
	return errA == nil && errB == nil && digestA == digestB
}

// Recorded reports whether an earlier fetch of the source ran to its end.
func (f *Fetcher) Recorded() bool {
	records, _ := fs.Glob(os.DirFS(f.dir), "*/"+f.recordPath("")) // The pattern is valid.
	return len(records) > 0
}

func (f *Fetcher) recordPath(top string) string { return filepath.Join(top, f.source.Name+".sha256") }

// merge moves from to to. Where both are folders it moves each entry, so that
// every file appears whole and nothing else in to is lost. Records go last,
// since they say that the rest is there.
func merge(from, to string) error {
	if !disk.IsFolder(from) || !disk.IsFolder(to) {
		return os.Rename(from, to)
	}
	entries, err := os.ReadDir(from)
	if err != nil {
		return err
	}
	isRecord := func(e fs.DirEntry, _ int) bool { return filepath.Ext(e.Name()) == ".sha256" }
	records, rest := lo.FilterReject(entries, isRecord)
	for _, entry := range append(rest, records...) {
		if err := merge(filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}

// checkFolders compares the files below dir with the known ones, folder by folder. A folder
// with too few files cannot be compared, so only the user's own archives may have one.
func (f *Fetcher) checkFolders(dir string, fromPublisher bool) error {
	listings := map[string]string{} // Each is what sha256sum prints for a folder's files.
	err := filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		isData := disk.Extension(path) == ".jpg" || disk.Extension(path) == ".mat"
		if err != nil || !isData || disk.IsLitter(entry.Name()) {
			return err
		}
		split := filepath.Dir(path)
		kind := strings.Replace(filepath.Base(filepath.Dir(split)), "ground_truth", "groundTruth", 1)
		digest, err := disk.Digest(path)
		listings[kind+"/"+filepath.Base(split)] += digest + "  " + entry.Name() + "\n"
		return err
	})
	if err != nil {
		return err
	}
	for line := range strings.Lines(f.source.Folders) {
		var folder, digest string
		var want int
		_, _ = fmt.Sscan(line, &folder, &want, &digest) // A test checks the lines.
		switch files := strings.Count(listings[folder], "\n"); {
		case fmt.Sprintf("%x", sha256.Sum256([]byte(listings[folder]))) == digest:
		case files >= want || files > 0 && fromPublisher:
			return fmt.Errorf("the files in the archive's folder %s differ from the published ones", folder)
		default:
			f.Logf("The archive lacks %d of the %d files of %s.", want-files, want, folder)
		}
	}
	return nil
}
