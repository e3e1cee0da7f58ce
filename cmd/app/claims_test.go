package app

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Each file that a command writes is put in its way, and must be refused before the work.
func TestACommandClaimsEveryFileThatItWrites(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := datasets.WriteImage("photo.png", raster.New[raster.Color](12, 8)); err != nil {
		t.Fatal(err)
	}
	for i, line := range []string{
		"run --no-cache --dataset scenes/1 --add grid --vary size=8,16 --measures fop --out",
		"eval --no-cache --truth scenes/1 --kind labels --pred a/segmentations/1-grid-size-8/labels --out",
		"report a --out",
		"compare a --out",
		"segment --method potts-multiscale photo.png --out",
		"scan photo.png --over temperature=1,2 --sweeps 1 --replicas 2 --cutoff 2 --out",
	} {
		run := func(out string) (code int, stderr string) {
			var text strings.Builder
			return App{}.Run(t.Context(), slices.Concat(strings.Fields(line), []string{out}), io.Discard, &text),
				text.String()
		}
		written := string(rune('a' + i))
		if code, stderr := run(written); code != 0 {
			t.Fatalf("%s: %s", line, stderr)
		}
		err := fs.WalkDir(os.DirFS(written), ".", func(name string, entry fs.DirEntry, err error) error {
			if err != nil || entry.IsDir() || name == ".pottsbench" {
				return err
			}
			out := t.TempDir()
			foreign := filepath.Join(out, name)
			err = errors.Join(os.MkdirAll(filepath.Dir(foreign), 0o777), os.WriteFile(foreign, []byte("mine"), 0o644))
			if _, stderr := run(out); !strings.Contains(stderr, foreign) || strings.Contains(stderr, "unpublished") {
				t.Errorf("%s does not claim %s: %s", line, name, stderr)
			}
			return err
		})
		if err != nil {
			t.Fatal(err)
		}
	}
}
