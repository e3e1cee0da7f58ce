package external

import (
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pottsbench/pottsbench/bench/internal/depend"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

func TestWordsAreSplitOnceAndFilledInside(t *testing.T) {
	c := Command{Line: `run "a b" --x={x},{y} '{{x}}' ${x} {'k':1} {out}`}.With("x", "1 '2").With("y", "{out}")
	got, err := c.With(outFolder, "/t m p").words()
	want := []string{"run", "a b", "--x=1 '2,{out}", "{x}", "${x}", "{k:1}", "/t m p"}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestFilesFindsWhatTheWordsName(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{"a.py", "b.pt", "c d.cfg", "inner.sh", "pkg/m.py", "lib/x/y.txt",
		"lib/__pycache__/y.pyc", "w1.bin", "unnamed.py"} {
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, nil, 0o644); err != nil {
			t.Fatal(err)
		}
	}
	c := Command{Line: `absent a.py --weights={w} "c d.cfg" -c 'sh inner.sh' -m pkg.m {image} {out}`,
		Depends: []string{"lib", "*.bin"}}
	var got []string
	for _, path := range c.With("w", "b.pt").Files() {
		got = append(got, filepath.ToSlash(path))
	}
	if diff := cmp.Diff([]string{"a.py", "b.pt", "c d.cfg", "inner.sh", "lib/x/y.txt", "pkg/m.py", "w1.bin"},
		got); diff != "" {
		t.Error(diff)
	}
}

func FuzzCommand(f *testing.F) {
	f.Add(`python3 seg.py --sigma {sigma} "{image}" {out}`, "a b")
	f.Fuzz(func(t *testing.T, line, value string) {
		c := Command{Line: line}
		before, err := c.words()
		for _, name := range c.Parameters() {
			c = c.With(name, value)
		}
		after, _ := c.words()
		if err == nil && len(after) != len(before) {
			t.Errorf("the value %q changed the words from %q to %q", value, before, after)
		}
		if slices.Contains(c.Parameters(), outFolder) {
			t.Error("{out} is a parameter")
		}
	})
}

func touch(t *testing.T, names ...string) {
	t.Helper()
	for _, name := range names {
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o777), os.WriteFile(name, nil, 0o644)); err != nil {
			t.Fatal(err)
		}
	}
}

func TestDependsGoesToAnyDepthAndThroughLinks(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "src/model.py", "src/a/b/deep.py", "src/notes.txt", "elsewhere/linked.py")
	err := errors.Join(os.Symlink("../elsewhere", "src/link"), os.Symlink("..", "src/a/loop"))
	if err != nil || !depend.IsFile("src/link/linked.py") { // Wine makes no link, but reports no error.
		t.Skip("links cannot be made here:", err)
	}
	python := []string{"src/a/b/deep.py", "src/link/linked.py", "src/model.py"}
	all := append(slices.Clone(python), "src/notes.txt")
	for pattern, want := range map[string][]string{
		"src/**/*.py": python, "./src/**/*.py": python, "src": all, "src/**": all,
		"**/deep.py": {"src/a/b/deep.py"}, "s*/**/b": {"src/a/b/deep.py"},
	} {
		var got []string
		for _, path := range (Command{Line: "absent", Depends: []string{pattern}}).Files() {
			got = append(got, filepath.ToSlash(path))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(pattern, diff)
		}
	}
}

func TestACommandIsNamedAfterItsScript(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "seg.py", "cfg.py", "pkg/main.py", "tool")
	for line, want := range map[string][2]string{
		"python3 seg.py":                     {"seg", "seg"},
		"python3 -u seg.py cfg.py":           {"seg", "seg"},
		"env X=1 python3 -W ignore seg.py":   {"seg", "env"},
		"conda run -n torch python seg.py":   {"seg", "conda"},
		"nice -n 5 /usr/bin/python3 -m pkg":  {"pkg", "nice"},
		"env X=1 ./tool --config cfg.py":     {"tool", "env"},
		"./tool --fast --config cfg.py":      {"tool", "tool"},
		"python3 mistyped.py":                {"mistyped", "python3"},
		"python3 -c 'import seg; seg.run()'": {"python3", "python3"},
	} {
		c := Command{Line: line + " {image} {out}"}
		if got := [2]string{c.Name(), c.FormerName()}; got != want {
			t.Errorf("%s is named %q, want %q", line, got, want)
		}
	}
}

func TestABatchIsReadAfterTheProgramEnds(t *testing.T) {
	if _, err := exec.LookPath("sh"); err != nil {
		t.Skip("the program is a shell script")
	}
	c := Command{Line: `sh -c 'cp "$0"/* "$1"' {images} {out}`, Format: datasets.PredictionFormat{Kind: datasets.Labels}}
	batch, err := c.Run(t.Context(), 3, func(i int) (*raster.RGB, error) {
		if i == 1 {
			return nil, io.ErrUnexpectedEOF
		}
		return raster.New[raster.Color](4+i, 3), nil
	})
	if err != nil {
		t.Fatal(err)
	}
	defer batch.Close()
	if _, _, err := batch.Read(1, 5, 3); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("the unreadable image gives %v", err)
	}
	if got, _, err := batch.Read(2, 6, 3); err != nil || got.Labels.W != 6 {
		t.Errorf("got %+v, %v", got, err)
	}
}

func TestAnAbsolutePathIsFoundWholeInsideAWord(t *testing.T) {
	weights := filepath.ToSlash(filepath.Join(t.TempDir(), "net.pt"))
	touch(t, weights)
	for _, word := range []string{weights, "--weights=" + weights, "--models=fast," + weights + ",slow"} {
		got := Command{Line: "absent '" + word + "'"}.Files()
		if diff := cmp.Diff([]string{weights}, got); diff != "" {
			t.Error(word, diff)
		}
	}
}

// The Python of Microsoft's Store is such an executable. A named pipe stands in for it.
func TestAnExecutableThatIsNoOrdinaryFileHasNoDigest(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "seg.py")
	if _, err := exec.LookPath("mkfifo"); err != nil {
		t.Skip("a named pipe cannot be made here")
	}
	if err := exec.CommandContext(t.Context(), "mkfifo", "-m", "755", "python").Run(); err != nil {
		t.Fatal(err)
	}
	c := Command{Line: "./python seg.py {image} {out}"}
	if _, err := c.Run(t.Context(), 0, nil); err != nil || !slices.Equal(c.Files(), []string{"seg.py"}) {
		t.Errorf("the files are %q, and the error is %v", c.Files(), err)
	}
}

func TestFilesAreFoundHoweverTheLineSpellsThem(t *testing.T) {
	t.Chdir(t.TempDir())
	t.Setenv("HOME", "home")
	t.Setenv("USERPROFILE", "home")
	touch(t, "seg.py", "w.pt", "x.pt", "runs[1]/w.pt", "home/h.pt", "pkg/exp/model.py", "pkg/exp/.pottsbench",
		"ck/epoch=3-step=5.ckpt", "lr=1,bs=8.pt", "my code/net.py")
	for line, want := range map[string][]string{
		"-um seg":                             {"seg.py"},
		"-mseg":                               {"seg.py"},
		"-Bmseg":                              {"seg.py"},
		"--module seg":                        {"seg.py"},
		"-c 'python3 -m seg; echo'":           {"seg.py"},
		"--method seg -sigma seg":             nil,
		"-m pkg.exp.model":                    {"pkg/exp/model.py"},
		"models=[w.pt,x.pt]":                  {"w.pt", "x.pt"},
		"'models={a:w.pt}'":                   {"w.pt"},
		"-c 'net <w.pt runs[1]/w.pt&'":        {"runs[1]/w.pt", "w.pt"},
		"-c 'net ck/epoch=3-step=5.ckpt x'":   {"ck/epoch=3-step=5.ckpt"},
		"ck/epoch=3-step=5.ckpt,lr=1,bs=8.pt": {"ck/epoch=3-step=5.ckpt", "lr=1,bs=8.pt"},
		`-c 'python3 "my code/net.py"'`:       {"my code/net.py"},
		"-c 'true&&./seg.py|cat'":             {"./seg.py"},
		"--weights=~/h.pt":                    {"home/h.pt"},
		"-c 'net ~/h.pt'":                     {"home/h.pt"},
	} {
		var got []string
		for _, path := range (Command{Line: "absent " + line}).Files() {
			got = append(got, filepath.ToSlash(path))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(line, diff)
		}
	}
	if err := refuseWindowsPaths("net ~/h.pt"); err != nil {
		t.Error(err)
	}
}

func TestTheExecutableBehindAWrapperIsWatched(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("these wrappers are Unix programs")
	}
	bin := t.TempDir()
	t.Setenv("PATH", bin)
	for _, name := range []string{"env", "timeout", "seg", "test"} {
		if err := os.WriteFile(filepath.Join(bin, name), nil, 0o755); err != nil {
			t.Fatal(err)
		}
	}
	for line, want := range map[string][]string{
		"seg --split test":                   {"seg"},
		"absent --split test":                nil,
		"env X=1 timeout 9 seg --split test": {"env", "seg", "timeout"},
	} {
		var got []string
		for _, path := range (Command{Line: line}).Files() {
			got = append(got, filepath.Base(path))
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Error(line, diff)
		}
	}
}

func TestAnInterpretersScriptIsCodeWhateverItsName(t *testing.T) {
	t.Chdir(t.TempDir())
	touch(t, "job.sbatch", "run.log")
	for _, line := range []string{"bash job.sbatch run.log", "absent python3 -u job.sbatch --log run.log"} {
		code, named, err := Command{Line: line}.files()
		if err != nil || !slices.Contains(code, "job.sbatch") || !slices.Equal(named, []string{"run.log"}) {
			t.Errorf("%s: the code is %q, the other files are %q, and the error is %v", line, code, named, err)
		}
	}
}
