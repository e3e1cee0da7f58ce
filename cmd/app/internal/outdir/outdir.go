// Package outdir gives every command one rule for its output folder: it replaces
// or removes only what pottsbench wrote there.
//
// A command claims the paths that it may write before it does any work. It then
// writes into a stage, a hidden folder inside the output folder, and publishes
// that by renaming. So a command that fails or is killed leaves the earlier
// output whole. A manifest records the digest of each published file, which tells
// our files from the user's, and from ours once the user has edited them. A file
// that the command reads is neither replaced nor removed, by any of its names.
package outdir

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Kind says what a file is part of, and so which later output outdates it.
type Kind string

// The kinds of output.
const (
	Results  Kind = "results"  // of run, eval, check or merge
	Report   Kind = "report"   // tables, plots and the page, whoever wrote them
	Segments Kind = "segments" // of segment
	Scan     Kind = "scan"
)

// Folder is an output folder. Its paths are relative, with forward slashes. It
// is safe for concurrent use.
type Folder struct {
	Dir string
	// Draft is a first stage, for a command that publishes once, with [Folder.Finish].
	Draft string
	kind  Kind
	force bool
	// work holds this process's stages.
	work string
	// keepWork is set once a stage there is the only copy of some output.
	keepWork atomic.Bool
	inputs   fileSet
	// move is a field so that tests can make it fail.
	move func(from, to string) error

	mu    sync.Mutex
	files manifest
	// spellings lists the names in files by their folded form.
	spellings map[string][]string
}

// Open makes the folder if need be. With force, a file that pottsbench did not
// write may be replaced; it is never merely removed.
func Open(dir string, kind Kind, force bool) (*Folder, error) {
	f := &Folder{Dir: dir, kind: kind, force: force, inputs: fileSet{}, move: move}
	err := os.MkdirAll(dir, 0o777)
	if err == nil {
		f.work, err = os.MkdirTemp(dir, workPrefix(kind))
	}
	if err == nil {
		f.Draft, err = f.Stage()
	}
	if err != nil {
		return nil, fmt.Errorf("cannot write to %s: %w; name another folder", dir, err)
	}
	f.files, err = readManifest(f.path(manifestFile))
	if errors.Is(err, fs.ErrNotExist) {
		f.files, err = manifest{}, nil
		recogniser{f}.recognise()
	}
	if err != nil {
		f.Close()
		return nil, err
	}
	f.spellings = lo.GroupBy(lo.Keys(f.files), fold)
	return f, nil
}

func workPrefix(kind Kind) string { return ".pottsbench-" + string(kind) + "-" }

// WorkFolders lists the folders in dir of the commands that are at work there, or that were killed.
func WorkFolders(dir string, kind Kind) []string {
	entries, _ := os.ReadDir(filepath.Clean(dir)) // A folder that cannot be listed shows none.
	return lo.FilterMap(entries, func(entry fs.DirEntry, _ int) (string, bool) {
		return filepath.Join(dir, entry.Name()), entry.IsDir() && strings.HasPrefix(entry.Name(), workPrefix(kind))
	})
}

// Close deletes what was staged and not published.
func (f *Folder) Close() {
	if !f.keepWork.Load() {
		_ = os.RemoveAll(f.work) // The next whole run deletes what stays.
	}
}

func (f *Folder) path(name string) string { return filepath.Join(f.Dir, filepath.FromSlash(name)) }

// Stage returns a new, empty folder to write into.
func (f *Folder) Stage() (string, error) { return os.MkdirTemp(f.work, "stage") }

// isOurs reports whether a file is there, and is as pottsbench wrote it. Where
// names ignore case, it may have been written under another spelling.
func (f *Folder) isOurs(name string) bool {
	if info, err := os.Lstat(f.path(name)); err != nil || !info.Mode().IsRegular() {
		return false
	}
	var digests []string
	f.mu.Lock()
	for _, recorded := range f.spellings[fold(name)] {
		if recorded == name || Same(f.path(recorded), f.path(name)) {
			digests = append(digests, f.files[recorded].digests...)
		}
	}
	f.mu.Unlock()
	if len(digests) == 0 {
		return false
	}
	digest, err := datasets.FileDigest(f.path(name))
	return err == nil && slices.Contains(digests, digest)
}

// IsPublished reports whether a file is part of any output folder, or is its manifest.
func IsPublished(file string) bool {
	file = Resolve(file)
	for dir := file; dir != filepath.Dir(dir); {
		dir = filepath.Dir(dir)
		recorded, err := readManifest(filepath.Join(dir, manifestFile))
		name, _ := filepath.Rel(dir, file) // Both are absolute.
		if _, listed := recorded[filepath.ToSlash(name)]; listed || err == nil && name == manifestFile {
			return Exists(file)
		}
	}
	return false
}

// Claim fails if an input, or anything that pottsbench did not write, is in the way of the paths.
func (f *Folder) Claim(names ...string) error {
	var foreign []string
	for _, name := range names {
		for parent := path.Dir(name); parent != "."; parent = path.Dir(parent) {
			if info, err := os.Stat(f.path(parent)); err == nil && !info.IsDir() {
				return fmt.Errorf("%s is a file, where the output needs a folder; move it, or name another folder",
					f.path(parent))
			}
		}
		info, err := os.Lstat(f.path(name))
		switch {
		case err != nil:
		case info.IsDir():
			return fmt.Errorf("%s is a folder, where the output needs a file; move it, or name another folder",
				f.path(name))
		case f.isInput(name):
			return fmt.Errorf("the output would replace %s, which this command reads; name another folder",
				f.path(name))
		case !f.force && !f.isOurs(name):
			foreign = append(foreign, f.path(name))
		}
	}
	if len(foreign) > 0 {
		return ErrInTheWay(foreign...)
	}
	return nil
}

// ErrInTheWay returns the error for files that pottsbench would replace, but did not write.
func ErrInTheWay(paths ...string) error {
	return advice.Errorf("the output would replace what pottsbench did not write, or what has changed since: %s; "+
		"move that, send the output elsewhere, or pass %v", advice.List(paths), advice.Name("force"))
}

// Written lists what pottsbench has written here, of some kinds.
func (f *Folder) Written(kinds ...Kind) []string {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.DeleteFunc(slices.Sorted(maps.Keys(f.files)), func(name string) bool {
		return !slices.Contains(kinds, f.files[name].kind)
	})
}

// Finish publishes the draft. Then it drops the files that are gone from the manifest, and
// the stages that killed commands left. It is for a command that has the folder to itself.
func (f *Folder) Finish(outdated []string) error {
	if err := f.Publish(f.Draft, outdated); err != nil {
		return err
	}
	for _, work := range lo.Without(WorkFolders(f.Dir, f.kind), filepath.Clean(f.work)) {
		_ = os.RemoveAll(work) // Another user's may be out of reach, and does no harm.
	}
	recorded, err := readManifest(f.path(manifestFile))
	if err != nil {
		return err
	}
	for name, file := range recorded {
		if _, err := os.Lstat(f.path(name)); errors.Is(err, fs.ErrNotExist) {
			delete(recorded, name)
		} else if len(file.digests) > 1 {
			// The newest is not the one that is there, if its publishing failed.
			digest, err := datasets.FileDigest(f.path(name))
			if err == nil && slices.Contains(file.digests, digest) {
				recorded[name] = published{file.kind, []string{digest}}
			}
		}
	}
	return datasets.WriteFile(f.path(manifestFile), append([]byte(manifestHeader), recorded.lines()...))
}
