package outdir

import (
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func write(t *testing.T, dir, name, text string) {
	t.Helper()
	path := filepath.Join(dir, name)
	must(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o644)))
}

func read(dir, name string) string {
	data, _ := os.ReadFile(filepath.Join(dir, name))
	return string(data)
}

// format1 is a sample of the manifest. The digest is that of the text "abc". Never change it.
const format1 = `pottsbench manifest, format 1
ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad results "old/a b.txt"
ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad results "edited.txt"
ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad segments "other.txt"
ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad results "../outside.txt"
`

func TestPublishRemovesOnlyOurOutdatedFiles(t *testing.T) {
	parent := t.TempDir()
	dir := filepath.Join(parent, "out")
	kept := map[string]string{"edited.txt": "abcd", "other.txt": "abc", "../outside.txt": "abc", "mine.txt": "abc"}
	for name, text := range kept {
		write(t, dir, name, text)
	}
	write(t, dir, "old/a b.txt", "abc")
	write(t, dir, manifestFile, format1)

	folder, err := Open(dir, Results, false)
	must(t, err)
	defer folder.Close()
	stage, err := folder.Stage()
	must(t, err)
	write(t, stage, "new.txt", "new")
	must(t, folder.Publish(stage, folder.Written(Results)))
	must(t, folder.Finish(nil))

	kept["new.txt"] = "new"
	for name, text := range kept {
		if got := read(dir, name); got != text {
			t.Errorf("%s holds %q, want %q", name, got, text)
		}
	}
	if _, err := os.Stat(filepath.Join(dir, "old")); err == nil || strings.Contains(read(dir, manifestFile), "old/") {
		t.Error("the outdated file, its folder or its record is left")
	}
}

func TestAFileThatAppearsDuringTheWorkLosesNothing(t *testing.T) {
	dir := t.TempDir()
	folder, err := Open(dir, Results, false)
	must(t, err)
	must(t, folder.Claim("a.txt"))
	stage, err := folder.Stage()
	must(t, err)
	write(t, stage, "a.txt", "ours")
	write(t, dir, "a.txt", "theirs")
	err = folder.Publish(stage, nil)
	folder.Close()
	kept, _ := filepath.Glob(filepath.Join(dir, "unpublished-*"))
	if err == nil || read(dir, "a.txt") != "theirs" || len(kept) != 1 || read(kept[0], "a.txt") != "ours" {
		t.Errorf("got %v, and the folders %v", err, kept)
	}
}

func TestALinkIsNeverOurs(t *testing.T) {
	dir := t.TempDir()
	write(t, dir, manifestFile, format1)
	write(t, dir, "truth.txt", "abc")
	symlink(t, "truth.txt", filepath.Join(dir, "edited.txt"))
	folder, err := Open(dir, Results, false)
	must(t, err)
	defer folder.Close()
	if folder.Claim("edited.txt") == nil {
		t.Error("the link may be replaced")
	}
}

func FuzzManifest(f *testing.F) {
	f.Add(format1)
	f.Fuzz(func(t *testing.T, text string) {
		m, _ := parseManifest(manifestFile, text)
		for name := range m {
			if !filepath.IsLocal(name) {
				t.Errorf("%q leads out of the folder", name)
			}
		}
	})
}
