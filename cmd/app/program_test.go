package app

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/metrics"
)

// pythonWithSkimage skips the test without one, but not in CI, which installs it.
func pythonWithSkimage(t *testing.T) string {
	t.Helper()
	for _, python := range []string{"python3", "/usr/bin/python3"} {
		if exec.CommandContext(t.Context(), python, "-c", "import skimage").Run() == nil {
			return python
		}
	}
	if os.Getenv("CI") != "" {
		t.Fatal("python3-skimage is missing")
	}
	t.Skip("install scikit-image (Debian's python3-skimage) to test a real script")
	return ""
}

// slicAblation returns the flags of the manual's ablation, on a copy of its script.
func slicAblation(t *testing.T) (flags []string, script string) {
	t.Helper()
	data := evalShared(t, "POTTSBENCH_DATA", ".")
	source, err := os.ReadFile("../../docs/examples/slic.py")
	if err != nil {
		t.Fatal(err)
	}
	script = filepath.Join(t.TempDir(), "slic.py")
	if err := os.WriteFile(script, source, 0o644); err != nil {
		t.Fatal(err)
	}
	return []string{
		"--data", data, "--dataset=bsds500/val", "--limit=2", "--thresholds=9", "--add=potts-multiscale",
		"--kind=labels",
		"--command", pythonWithSkimage(t) + " '" + script + "' {compactness} {images} {out}",
		"--vary=compactness=10,40",
	}, script
}

func TestAScikitImageScriptIsAblatedShardedAndGated(t *testing.T) {
	flags, script := slicAblation(t)
	cache, whole, shards := "--cache="+t.TempDir(), t.TempDir(), t.TempDir()
	with := func(words ...string) []string { return slices.Concat(words, flags) }
	if printed := runProcess(t, with("run", cache, "--out", whole)...); !strings.Contains(printed,
		"Change in F from slic compactness=10") {
		t.Errorf("no table of changes in\n%s", printed)
	}
	results, err := bench.Load(whole)
	if err != nil {
		t.Fatal(err)
	}
	var scores []float64
	for _, name := range []string{"slic compactness=40", "slic compactness=10", "potts-multiscale"} {
		f, err := metrics.ODS.Of(results.Row(name).Counts())
		if err != nil {
			t.Fatal(err)
		}
		scores = append(scores, f)
	}
	if scores[0] == scores[1] || min(scores[0], scores[1]) < 0.4 || max(scores[0], scores[1]) >= scores[2] {
		t.Errorf("the parameter should matter, and SLIC should lie between a grid and the Potts method: %v", scores)
	}

	for _, index := range []string{"1", "2"} {
		runProcess(t, with("run", "--no-cache", "--shard", index+"/2", "--out", filepath.Join(shards, index))...)
	}
	runProcess(t, "merge", shards, "--out", shards, flags[0], flags[1])
	wantSameResults(t, whole, shards)

	check := with("check", cache, "--baseline", filepath.Join(t.TempDir(), "baseline.json"))
	runProcess(t, append(check, "--update")...)
	runProcess(t, check...)
	source, _ := os.ReadFile(script)
	if err := os.WriteFile(script, bytes.Replace(source, []byte("n_segments=40"), []byte("n_segments=900"), 1),
		0o644); err != nil {
		t.Fatal(err)
	}
	worsened := process(t, check...)
	if printed, _ := worsened.CombinedOutput(); worsened.ProcessState.ExitCode() != 1 ||
		!bytes.Contains(printed, []byte("fell by")) {
		t.Errorf("the worsened script exits with %d:\n%s", worsened.ProcessState.ExitCode(), printed)
	}
}

func TestSlurmRunsAScikitImageScript(t *testing.T) {
	needSlurm(t)
	flags, _ := slicAblation(t)
	here, there := t.TempDir(), t.TempDir()
	runProcess(t, append([]string{"run", "--no-cache", "--out", here}, flags...)...)
	runProcess(t, append([]string{"run", "--no-cache", "--out", there, "--slurm=2", "--wait"}, flags...)...)
	wantSameResults(t, here, there)
}

func TestCtrlCLeavesNoChildRunning(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a process cannot be sent Ctrl-C on Windows")
	}
	// The script's own child ignores every signal that it can, and holds a pipe open while it lives.
	// With job control, it has a process group of its own too, as it would under timeout.
	dir := t.TempDir()
	pipe, script := filepath.Join(dir, "pipe"), filepath.Join(dir, "stubborn.sh")
	if err := exec.CommandContext(t.Context(), "mkfifo", pipe).Run(); err != nil {
		t.Fatal(err)
	}
	text := "set -m\ntrap '' INT TERM HUP\nsleep 120 >'" + pipe + "' &\nwait\n"
	if err := os.WriteFile(script, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	command := process(t, "run", "--dataset=scenes/1", "--no-cache", "--command", "bash '"+script+"' {image} {out}")
	if err := command.Start(); err != nil {
		t.Fatal(err)
	}
	reader, err := os.Open(pipe) // This waits until the child has started.
	if err != nil {
		t.Fatal(err)
	}
	defer reader.Close()
	if err := command.Process.Signal(syscall.SIGINT); err != nil {
		t.Fatal(err)
	}
	closed := make(chan struct{})
	go func() {
		_, _ = reader.Read(make([]byte, 1))
		close(closed)
	}()
	select {
	case <-closed:
	case <-time.After(time.Minute):
		t.Error("the child is still running")
	}
	if err := command.Wait(); err == nil || command.ProcessState.ExitCode() != 2 {
		t.Errorf("got %v", err)
	}
}

// The scripts' own tests ruin shell programs. These are the ways that need other tools.
func TestARuinedModuleOrMakefileIsSeen(t *testing.T) {
	python := pythonWithSkimage(t)
	const module = "from skimage import io\nimport numpy\ndef run(image, out):\n" +
		"    numpy.save(out + '/x.npy', io.imread(image)[..., 0] // 64)\n"
	for name, c := range map[string]struct{ line, file, ruin string }{
		"module":   {python + " -B main.py {image} {out}", "model.py", strings.Replace(module, "// 64", "* 0", 1)},
		"makefile": {"make -s IN={image} OUT={out}", "Makefile", "all:\n\tcp $(IN) $(OUT)\n"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			write := func(name, text string) {
				if err := os.WriteFile(name, []byte(text), 0o644); err != nil {
					t.Fatal(err)
				}
			}
			write("model.py", module)
			write("main.py", "import sys, model\nmodel.run(*sys.argv[1:])\n")
			write("Makefile", "all:\n\t"+python+" -B main.py $(IN) $(OUT)\n")
			flags := []string{"--dataset=scenes/1", "--kind=labels", "--cache=cache", "--command", c.line}
			pooledF := func() string {
				table, err := process(t, append([]string{"run", "--format=csv"}, flags...)...).Output()
				if err != nil {
					t.Fatal(err)
				}
				return strings.Split(strings.Split(string(table), "\n")[1], ",")[4]
			}
			check := append([]string{"check", "--baseline=b.json", "--exact"}, flags...)
			runProcess(t, append(check, "--update")...)
			before := pooledF()
			write(c.file, c.ruin)
			if after := pooledF(); after == before {
				t.Errorf("run still prints F = %s", after)
			}
			ruined := process(t, check...)
			if printed, _ := ruined.CombinedOutput(); ruined.ProcessState.ExitCode() != 1 {
				t.Errorf("check exits with %d:\n%s", ruined.ProcessState.ExitCode(), printed)
			}
		})
	}
}
