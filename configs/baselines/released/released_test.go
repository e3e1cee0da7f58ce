// Package released holds files that the releases wrote, and tests that today's
// program still accepts them. `make compat` runs the tests. The files beside the
// tests are from commit dc16b80, and a later release's are in a folder of its name.
//
// Never rewrite these files. To add one, list it in a test, and run that test with
// the release's program:
//
//	make bin/released/COMMIT/pottsbench
//	go test ./configs/baselines/released -run TEST -record -program "$PWD/bin/released/COMMIT/pottsbench"
package released

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	program  = flag.String("program", "", "the absolute path of the pottsbench to test")
	emulator = flag.String("emulator", "", "runs a program that is built for another processor")
	sources  = flag.String("sources", "", "the folder that holds each release's source, named by its commit")
	record   = flag.Bool("record", false, "have the program write the files that are missing")
)

const pottsFlags = "demo --limit 2 --methods potts*0.01* --gamma 0.05 --vbar 20 --cutoff 12 " +
	"--trials 2 --weights grey --length 8 --seed 7 --add mean-shift --max-dist 0.02 --tolerance 0.001"

// baselines are checked with the arguments that recorded them. Those of real
// images hold scores only.
var baselines = []struct {
	file, args string
	real       bool
}{
	{file: "regression.json", args: "regression"},
	{file: "demo.json", args: "demo --limit 2"},
	{file: "potts-flags.json", args: pottsFlags},
	{file: "ablate-weights.json", args: "ablate-weights --dataset scenes/1"},
	{file: "ablate-temperature.json", args: "ablate-temperature --dataset scenes/1"},
	{file: "regression-bsds300.json", args: "regression-bsds300", real: true},
	{file: "regression-msrc.json", args: "regression-msrc", real: true},
	{file: "bsds300.json", args: "bsds300 --limit 1", real: true},
	{file: "msrc.json", args: "msrc --limit 2", real: true},
	{file: "leaderboard.json", args: "leaderboard --limit 1", real: true},
	{file: "leaderboard-seed.json", args: "leaderboard --limit 1 --methods potts-* --seed 3", real: true},
	{file: "paper.json", args: "paper --limit 1", real: true},
}

func TestBaselinesPass(t *testing.T) {
	for _, baseline := range baselines {
		t.Run(baseline.file, func(t *testing.T) {
			if baseline.real {
				needRealImages(t)
			}
			check(t, baseline.file, baseline.args)
		})
	}
}

// Each of these baselines is named for its experiment.
func TestEachReleasesOwnBaselinesPass(t *testing.T) {
	if *sources == "" {
		t.Skip("there are no -sources; make compat takes them from git")
	}
	files, err := filepath.Glob(filepath.Join(*sources, "*", "configs", "baselines", "*.json"))
	if len(files) == 0 {
		t.Fatalf("%s holds no baselines: %v", *sources, err)
	}
	for _, file := range files {
		release, _, _ := strings.Cut(filepath.ToSlash(strings.TrimPrefix(file, *sources))[1:], "/")
		experiment := strings.TrimSuffix(filepath.Base(file), ".json")
		t.Run(release+"/"+experiment, func(t *testing.T) {
			if strings.Contains(experiment, "bsds") || strings.Contains(experiment, "msrc") {
				needRealImages(t)
			}
			line := "check " + experiment
			if release != "dc16b80" { // Its baselines hold no digests of counts.
				line += " --exact"
			}
			pottsbench(t, line, "--baseline", file)
		})
	}
}

func needRealImages(t *testing.T) {
	t.Helper()
	if os.Getenv("POTTSBENCH_DATA") == "" {
		t.Skip("POTTSBENCH_DATA is not set, so there are no real images")
	}
}

// check returns the verdict on a baseline, or with -record writes one that is missing.
func check(t *testing.T, file, line string, args ...string) string {
	t.Helper()
	args = append(args, "--baseline", file)
	if *record && !exists(file) {
		args = append(args, "--update")
	}
	return pottsbench(t, "check "+line, args...)
}

// Today's potts-multiscale refines the outlines of a large image, and the release's did not.
func TestTheScoresOfALargeImageStayAsRecorded(t *testing.T) {
	images, truths := t.TempDir(), t.TempDir()
	write(t, filepath.Join(images, "disc.pgm"), disc(2000, 1400, 400, 60, 180))
	write(t, filepath.Join(truths, "disc.pgm"), disc(2000, 1400, 400, 0, 1))
	const line = "demo --methods potts-multiscale --truth-kind labels --thresholds 5 --max-dist 0.001"
	verdict := check(t, "large.json", line, "--images", images, "--truth", truths)
	if strings.Contains(verdict, "has risen") {
		t.Errorf("the outlines were refined:\n%s", verdict)
	}
}

// A program that ignored an old baseline's scores would pass the test above.
func TestAFallBelowABaselineFails(t *testing.T) {
	released := contents(t, "potts-flags.json")
	raised := filepath.Join(t.TempDir(), "raised.json")
	perfect := regexp.MustCompile(`"ods": [0-9.]+`).ReplaceAll(released, []byte(`"ods": 1`))
	write(t, raised, perfect)
	cmd := command(t, "check "+pottsFlags+" --baseline", raised)
	output, _ := cmd.CombinedOutput()
	if cmd.ProcessState.ExitCode() != 1 || !bytes.Contains(output, []byte("fell by")) {
		t.Errorf("%v, want exit status 1 and a score that fell:\n%s", cmd.ProcessState, output)
	}
}

// disc returns a PGM image of a disc in the middle of a flat ground.
func disc(width, height, radius int, outside, inside byte) []byte {
	image := fmt.Appendf(nil, "P5 %d %d 255\n", width, height)
	for y := -height / 2; y < height/2; y++ {
		for x := -width / 2; x < width/2; x++ {
			value := outside
			if x*x+y*y < radius*radius {
				value = inside
			}
			image = append(image, value)
		}
	}
	return image
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func contents(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	must(t, err)
	return data
}

func write(t *testing.T, path string, data []byte) {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, data, 0o644))
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}

// command runs the program with the words of a line, and then with arguments
// that may hold spaces.
func command(t *testing.T, line string, args ...string) *exec.Cmd {
	t.Helper()
	if *program == "" {
		t.Skip("there is no -program to test; make compat builds one")
	}
	words := slices.Concat(strings.Fields(*emulator), []string{*program}, strings.Fields(line), args)
	cmd := exec.CommandContext(t.Context(), words[0], words[1:]...)
	cmd.Env = append(os.Environ(), "POTTSBENCH_OFFLINE=1")
	return cmd
}

func pottsbench(t *testing.T, line string, args ...string) string {
	t.Helper()
	return succeed(t, command(t, line, args...))
}

// succeed runs a command that must not fail, and returns its standard output.
func succeed(t *testing.T, cmd *exec.Cmd) string {
	t.Helper()
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	stdout, err := cmd.Output()
	if err != nil {
		t.Fatalf("%v: %v\n%s%s", cmd, err, stdout, &stderr)
	}
	return string(stdout)
}
