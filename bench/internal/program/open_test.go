package program

import (
	"os"
	"path/filepath"
	"slices"
	"testing"
)

// withOutputs returns a workspace with two files, and the path of one.
func withOutputs(t *testing.T) (w workspace, path string) {
	t.Helper()
	w, err := newWorkspace()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(w.remove)
	if err := (Files{{"done.npy", []byte("all")}, {"maps/a b.npy", []byte("half")}}).write(w, ""); err != nil {
		t.Fatal(err)
	}
	return w, filepath.Join(w.out(), "maps", "a b.npy")
}

func wantOpen(t *testing.T, w workspace, want ...string) {
	t.Helper()
	if got := openOutputs(w); !slices.Equal(got, want) {
		t.Errorf("the open files are %q, want %q", got, want)
	}
}

func TestAFileIsOpenUntilItsWriterClosesIt(t *testing.T) {
	w, path := withOutputs(t)
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	wantOpen(t, w, "maps/a b.npy")
	file.Close()
	wantOpen(t, w)
}
