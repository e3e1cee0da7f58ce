package outdir

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"
)

// staged opens a folder, and stages some files.
func staged(t *testing.T, dir string, files map[string]string) (folder *Folder, stage string) {
	t.Helper()
	folder, err := Open(dir, Results, false)
	must(t, err)
	t.Cleanup(folder.Close)
	stage, err = folder.Stage()
	must(t, err)
	for name, text := range files {
		write(t, stage, name, text)
	}
	return folder, stage
}

func replaceAll(t *testing.T, dir string, files map[string]string) {
	t.Helper()
	folder, stage := staged(t, dir, files)
	must(t, folder.Publish(stage, folder.Written(Results)))
	must(t, folder.Finish(nil))
}

// contents leaves out the manifest, the stages and what is unpublished.
func contents(t *testing.T, dir string) map[string]string {
	t.Helper()
	files := map[string]string{}
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() && !strings.HasPrefix(name, manifestFile) &&
			!strings.HasPrefix(name, "unpublished-") {
			files[name] = read(dir, name)
		}
		return err
	}))
	return files
}

func wantContents(t *testing.T, dir string, want map[string]string) {
	t.Helper()
	if got := contents(t, dir); !maps.Equal(got, want) {
		t.Errorf("%s holds %v, want %v", filepath.Base(dir), got, want)
	}
}

func symlink(t *testing.T, target, name string) {
	t.Helper()
	// Wine makes no link, but reports no error.
	if err := os.Symlink(target, name); err != nil || !Exists(name) {
		t.Skip("this system allows no links:", err)
	}
}

var (
	oldFiles = map[string]string{"a": "old", "sub/b": "old", "gone/c": "old"}
	newFiles = map[string]string{"a": "new", "sub/b": "new", "more/d": "new"}
)

func TestAFileThatCannotBeMovedLeavesAllOldAndKeepsAllNew(t *testing.T) {
	for failing := 1; failing <= len(oldFiles)+len(newFiles); failing++ {
		dir := t.TempDir()
		replaceAll(t, dir, oldFiles)
		folder, stage := staged(t, dir, newFiles)
		moves := 0
		folder.move = func(from, to string) error {
			// A kill at this moment would leave what is there now.
			if now := fmt.Sprint(contents(t, dir)); strings.Contains(now, "old") && strings.Contains(now, "new") {
				t.Errorf("the folder is mixed: %s", now)
			}
			if moves++; moves == failing {
				return fs.ErrPermission
			}
			return move(from, to)
		}
		err := folder.Publish(stage, folder.Written(Results))
		must(t, folder.Finish(nil))
		folder.Close()
		kept, _ := filepath.Glob(filepath.Join(dir, "unpublished-*"))
		if !errors.Is(err, fs.ErrPermission) || len(kept) != 1 || !strings.Contains(err.Error(), kept[0]) {
			t.Fatalf("move %d: got %v, and the folders %v", failing, err, kept)
		}
		wantContents(t, dir, oldFiles)
		wantContents(t, kept[0], newFiles)

		// The old files are still known as ours.
		replaceAll(t, dir, newFiles)
		wantContents(t, dir, newFiles)
	}
}

func TestOldFilesThatCannotBePutBackAreKept(t *testing.T) {
	dir := t.TempDir()
	replaceAll(t, dir, map[string]string{"a": "old"})
	folder, stage := staged(t, dir, map[string]string{"a": "new"})
	folder.move = func(from, to string) error {
		if to == filepath.Join(dir, "a") {
			return fs.ErrPermission
		}
		return move(from, to)
	}
	err := folder.Publish(stage, nil)
	folder.Close()
	kept, _ := filepath.Glob(filepath.Join(dir, "unpublished-*"))
	if err == nil || len(kept) != 2 || read(kept[0], "a") == read(kept[1], "a") {
		t.Errorf("got %v, and the folders %v", err, kept)
	}
}

func TestCtrlCDoesNotStopPublishing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent Ctrl-C on Windows")
	}
	dir := t.TempDir()
	replaceAll(t, dir, oldFiles)
	folder, stage := staged(t, dir, newFiles)
	self, err := os.FindProcess(os.Getpid())
	must(t, err)
	folder.move = func(from, to string) error {
		must(t, self.Signal(os.Interrupt))
		time.Sleep(50 * time.Millisecond) // The signal arrives on another thread.
		return move(from, to)
	}
	must(t, folder.Publish(stage, folder.Written(Results)))
	wantContents(t, dir, newFiles)
}

// A link between two spellings stands for a file system that ignores case.
func TestAFreshFileIsNotRemovedUnderItsOldSpelling(t *testing.T) {
	dir := t.TempDir()
	replaceAll(t, dir, map[string]string{"Photo/labels": "same"})
	if !Exists(filepath.Join(dir, "photo")) {
		symlink(t, "Photo", filepath.Join(dir, "photo"))
	}
	replaceAll(t, dir, map[string]string{"photo/labels": "same"})
	if read(dir, "photo/labels") != "same" {
		t.Error("the fresh file is gone")
	}
}

func TestAnotherFileOfTheSameSpellingIsNotOurs(t *testing.T) {
	dir := t.TempDir()
	replaceAll(t, dir, map[string]string{"Photo": "same"})
	if Exists(filepath.Join(dir, "photo")) {
		t.Skip("names ignore case here")
	}
	write(t, dir, "photo", "same")
	if folder, _ := staged(t, dir, nil); folder.Claim("photo") == nil {
		t.Error("the user's copy may be replaced")
	}
}

func TestAnInputIsNeitherRemovedNorReplaced(t *testing.T) {
	dir, input := t.TempDir(), filepath.Join(t.TempDir(), "input")
	replaceAll(t, dir, map[string]string{"sub/read": "1", "sub/beside": "2", "other/old": "1"})
	must(t, os.Link(filepath.Join(dir, "sub/read"), input))
	folder, stage := staged(t, dir, nil)
	folder.force = true
	folder.Protect(input)
	if folder.Claim("sub/read") == nil {
		t.Error("the input may be replaced")
	}
	must(t, folder.Publish(stage, folder.Written(Results)))
	wantContents(t, dir, map[string]string{"sub/read": "1", "sub/beside": "2"})
}

func TestPathsAreComparedBeforeTheyExist(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, ".", "real/a", "")
	write(t, ".", "real/b", "")
	symlink(t, "real", "link")
	symlink(t, "link/new/c", "dangling")
	symlink(t, "loop", "loop")
	for paths, want := range map[[2]string]bool{
		{"real/a", "link/a"}: true, {"real/new/c", "./link/new/C"}: true, {"dangling", "real/new/c"}: true,
		{"real/a", "real/b"}: false, {"real/c", "c"}: false, {"loop", "c"}: false, {"", ""}: false,
	} {
		if got := Same(paths[0], paths[1]); got != want {
			t.Errorf("Same%q is %v", paths, got)
		}
	}
	for file, want := range map[string]string{"link": ".", "dangling": "new/c", "real/../c": "", "really": ""} {
		if got, _ := Within("real", file); got != want {
			t.Errorf("%s has the name %q in the folder, want %q", file, got, want)
		}
	}
}
