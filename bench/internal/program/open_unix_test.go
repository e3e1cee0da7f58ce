//go:build unix

package program

import (
	"os"
	"path/filepath"
	"syscall"
	"testing"
)

func TestAMappedFileIsOpenEvenBehindALink(t *testing.T) {
	link := filepath.Join(t.TempDir(), "link")
	if err := os.Symlink(t.TempDir(), link); err != nil {
		t.Fatal(err)
	}
	t.Setenv("TMPDIR", link)
	w, path := withOutputs(t)
	file, err := os.OpenFile(path, os.O_RDWR, 0)
	if err != nil {
		t.Fatal(err)
	}
	mapped, err := syscall.Mmap(int(file.Fd()), 0, 4, syscall.PROT_WRITE, syscall.MAP_SHARED)
	if err != nil {
		t.Fatal(err)
	}
	file.Close()
	wantOpen(t, w, "maps/a b.npy")
	if err := syscall.Munmap(mapped); err != nil {
		t.Fatal(err)
	}
	wantOpen(t, w)
}
