package outdir

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"os/signal"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/reports"
)

// Publish puts a stage's files in place of the earlier ones, and removes those of
// the outdated paths that are ours and are no input. If any file cannot be moved,
// the folder stays as it was, and the error says where the new output is kept.
func (f *Folder) Publish(stage string, outdated []string) error {
	// Not even a second Ctrl-C may stop the files half-way.
	ignored := make(chan os.Signal, 1)
	signal.Notify(ignored, os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer signal.Stop(ignored)

	if err := f.publish(stage, outdated); err != nil {
		return f.keep(stage, "the new output", err)
	}
	return os.RemoveAll(stage)
}

func (f *Folder) publish(stage string, outdated []string) error {
	staged := manifest{}
	err := fs.WalkDir(os.DirFS(stage), ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		digest, err := datasets.FileDigest(filepath.Join(stage, filepath.FromSlash(name)))
		staged.add(name, lo.Ternary(reports.IsReportFile(name), Report, f.kind), digest)
		return err
	})
	fresh := slices.Sorted(maps.Keys(staged))
	if err := cmp.Or(err, f.Claim(fresh...)); err != nil {
		return err
	}
	old := slices.Concat(fresh, f.removable(outdated, staged))
	// The record comes first, so that a kill leaves no file of ours unrecorded.
	if err := f.record(staged); err != nil {
		return err
	}
	err = f.swap(stage, old, fresh)
	for _, name := range old {
		f.removeEmptyParents(name)
	}
	return err
}

// removable returns the outdated files that may go. An input stays, and so do the
// others in its subfolder: a run on some of the predictions there outdates none.
func (f *Folder) removable(outdated []string, staged manifest) []string {
	holdsInput := map[string]bool{}
	for _, name := range outdated {
		if folder := path.Dir(name); folder != "." && f.isInput(name) {
			holdsInput[folder] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(outdated), func(name string) bool {
		_, replaced := staged[name]
		return replaced || holdsInput[path.Dir(name)] || f.isInput(name) || !f.isOurs(name)
	})
}

// swap takes every old file out before it brings any fresh one in. So the folder
// never holds both, even after a kill, and a fresh file cannot be taken for an old
// one whose name leads to the same place.
func (f *Folder) swap(stage string, old, fresh []string) error {
	aside, err := f.Stage()
	if err != nil {
		return err
	}
	takenOut, err := f.moveAll(f.Dir, aside, old)
	var broughtIn []string
	if err == nil {
		broughtIn, err = f.moveAll(stage, f.Dir, fresh)
	}
	if err == nil {
		_ = os.RemoveAll(aside) // Close tries again.
		return nil
	}
	_, undoErr := f.moveAll(f.Dir, stage, broughtIn)
	if undoErr == nil {
		_, undoErr = f.moveAll(aside, f.Dir, takenOut)
	}
	if undoErr != nil {
		return f.keep(aside, "the rest of the earlier output", errors.Join(err, undoErr))
	}
	return fmt.Errorf("%s is left as it was: %w; close or unlock that, or name another folder", f.Dir, err)
}

// moveAll stops at the first failure, and returns the names that it moved.
func (f *Folder) moveAll(from, to string, names []string) (moved []string, _ error) {
	for _, name := range names {
		source := filepath.Join(from, filepath.FromSlash(name))
		if from == f.Dir && !Exists(source) { // It was never there, or has gone under another of its names.
			continue
		}
		if err := f.move(source, filepath.Join(to, filepath.FromSlash(name))); err != nil {
			return moved, err
		}
		moved = append(moved, name)
	}
	return moved, nil
}

// Exists is true of a link to nothing too.
func Exists(file string) bool {
	_, err := os.Lstat(file)
	return err == nil
}

// move copies where it cannot rename, as when a subfolder is a link to another disk.
func move(from, to string) error {
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	if os.Rename(from, to) == nil {
		return nil
	}
	data, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if err := datasets.WriteFile(to, data); err != nil {
		return err
	}
	if err := os.Remove(from); err != nil {
		return errors.Join(err, os.Remove(to))
	}
	return nil
}

// UnpublishedPrefix starts the name of a folder that holds what could not be published.
const UnpublishedPrefix = "unpublished-"

// keep saves a stage from being deleted, and adds to the error where it is.
func (f *Folder) keep(stage, what string, cause error) error {
	kept := f.path(UnpublishedPrefix + strings.TrimPrefix(filepath.Base(stage), "stage"))
	if os.Rename(stage, kept) != nil {
		kept = stage
		f.keepWork.Store(true)
	}
	return fmt.Errorf("%w\n%s is in %s", cause, what, kept)
}

func (f *Folder) record(staged manifest) error {
	f.mu.Lock()
	defer f.mu.Unlock()
	for name, file := range staged {
		f.files.add(name, file.kind, file.digests[0])
		f.spellings[fold(name)] = lo.Uniq(append(f.spellings[fold(name)], name))
	}
	if !Exists(f.path(manifestFile)) { // A new manifest also takes the files of the first release.
		staged = f.files
	}
	return staged.appendTo(f.path(manifestFile))
}

func (f *Folder) removeEmptyParents(name string) {
	for parent := path.Dir(name); parent != "."; parent = path.Dir(parent) {
		// A link to a folder is the user's, and Remove would not spare it.
		if info, err := os.Lstat(f.path(parent)); err != nil || !info.IsDir() || os.Remove(f.path(parent)) != nil {
			return
		}
	}
}
