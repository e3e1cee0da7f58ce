package app

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

var updateScripts = flag.Bool("update", false, "rewrite the expected output in testdata/script")

// TestMain puts this test binary on the PATH as pottsbench, and as segmenter.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"pottsbench": App{}.Main, "segmenter": segmenter})
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir:           "testdata/script",
		UpdateScripts: *updateScripts,
		Setup: func(env *testscript.Env) error {
			env.Setenv("POTTSBENCH_OFFLINE", "1")
			env.Setenv("POTTSBENCH_DATA", filepath.Join(env.WorkDir, "data"))
			env.Setenv("POTTSBENCH_CACHE", filepath.Join(env.WorkDir, "cache"))
			return nil
		},
		Condition: func(name string) (bool, error) {
			if name != "links" {
				return false, fmt.Errorf("unknown condition %s", name)
			}
			// The built-in condition believes Wine, which makes no link but reports no error.
			link := filepath.Join(t.TempDir(), "link")
			_ = os.Symlink("target", link)
			_, err := os.Lstat(link)
			return err == nil, nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "halves": writeHalves,
			"replace": replaceText, "crlf": writeCRLF},
	})
}

// exits CODE ARG... runs pottsbench, and wants that exit code.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	code := 0
	var exit *exec.ExitError
	if err := ts.Exec("pottsbench", args[1:]...); errors.As(err, &exit) {
		code = exit.ExitCode()
	} else {
		ts.Check(err)
	}
	if strconv.Itoa(code) != args[0] {
		ts.Fatalf("the exit code is %d, want %s", code, args[0])
	}
}

// halves ID... writes images/ID.png, 40×30 and dark on the left, and truth/ID.png.
func writeHalves(ts *testscript.TestScript, _ bool, ids []string) {
	for i, id := range ids {
		img, truth := raster.New[raster.Color](40, 30), raster.New[int32](40, 30)
		for p := range img.Pix {
			if p%40 >= 15+i {
				img.Pix[p], truth.Pix[p] = raster.Color{200, 200, 200}, 1
			}
		}
		_, err := datasets.WriteLabels(ts.MkAbs("truth/"+id), truth)
		ts.Check(err)
		ts.Check(datasets.WriteImage(ts.MkAbs("images/"+id+".png"), img))
	}
}

// replace FILE OLD NEW edits a file.
func replaceText(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(os.WriteFile(ts.MkAbs(args[0]), []byte(strings.ReplaceAll(ts.ReadFile(args[0]), args[1], args[2])), 0o644))
}

// crlf FILE... ends each line as Git does on Windows. With ! it undoes that.
func writeCRLF(ts *testscript.TestScript, undo bool, files []string) {
	from, to := "\n", "\r\n"
	if undo {
		from, to = to, from
	}
	for _, file := range files {
		replaceText(ts, false, []string{file, from, to})
	}
}
