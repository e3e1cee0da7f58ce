//go:build unix

// Command speed times whole command lines of pottsbench, for docs/performance.md.
// Run it as make bench or make bench-limits, which build its inputs in bin/.
package main

import (
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"time"
)

const today = "bin/pottsbench"

func main() {
	log.SetFlags(0)
	released := flag.String("against", "",
		"the released program to compare with; without one, time slow settings and large input")
	wanted := regexp.MustCompile("")
	flag.TextVar(wanted, "only", wanted, "time only the workloads whose names match this regular expression")
	flag.Parse()

	data := os.Getenv("POTTSBENCH_DATA")
	loads := everyday(data)
	header := "| workload | CPU, s | times faster | wall, s | times faster | MB | release's MB |\n" +
		"|---|---:|---:|---:|---:|---:|---:|"
	if *released == "" {
		loads, header = demanding(data), "| workload | CPU, s | MB |\n|---|---:|---:|"
	}
	fmt.Println(header)
	for _, load := range loads {
		switch {
		case !wanted.MatchString(load.name):
		case *released == "":
			now := measure(today, load)
			fmt.Printf("| %s | %.2f | %d |\n", load.name, now.cpu, now.megabytes)
		default:
			before, now := measure(*released, load), measure(today, load)
			fmt.Printf("| %s | %.2f | %.2f | %.2f | %.2f | %d | %d |\n", load.name,
				now.cpu, before.cpu/now.cpu, now.wall, before.wall/now.wall, now.megabytes, before.megabytes)
		}
	}
}

// cost is the time of one repeat in seconds, and the peak resident memory.
type cost struct {
	cpu, wall float64
	megabytes int64
}

// measure runs a workload with an empty cache and an empty output folder. It exits if that fails.
func measure(program string, load workload) cost {
	scratch, err := os.MkdirTemp("", "speed")
	if err != nil {
		log.Fatal(err)
	}

	cmd := exec.Command(program, load.args...)
	if load.args[0] == "segment" {
		cmd.Args = append(cmd.Args, "--out", filepath.Join(scratch, "out"))
	}
	cmd.Env = append(os.Environ(), "POTTSBENCH_OFFLINE=1", "POTTSBENCH_CACHE="+filepath.Join(scratch, "cache"))
	start := time.Now()
	output, err := cmd.CombinedOutput()
	wall := time.Since(start)
	if err := errors.Join(err, os.RemoveAll(scratch)); err != nil {
		log.Fatalf("%v: %v\n%s", cmd, err, output)
	}

	peak := cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS != "darwin" { // macOS counts bytes, and the others kibibytes
		peak *= 1024
	}
	cpu, repeats := cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime(), float64(load.repeats)
	return cost{cpu: cpu.Seconds() / repeats, wall: wall.Seconds() / repeats, megabytes: peak / 1e6}
}

// workload is a command line. Its times are divided by its repeats.
type workload struct {
	name    string
	args    []string
	repeats int
}

// segment runs a method on each image in turn, on one core.
func segment(name, flags string, images ...string) workload {
	return workload{name, slices.Concat(strings.Fields("segment --workers 1 "+flags), images), len(images)}
}

// eval scores a folder of predictions on two cores.
func eval(name, flags, predictions string) workload {
	return workload{name, append(strings.Fields("eval --workers 2 "+flags), "--pred", predictions), 1}
}

// photographs are every 20th image of BSDS500's val, in the order of their ids.
func photographs(data string) []string {
	var paths []string
	for _, id := range []string{"101085", "148026", "21077", "299086", "45096"} {
		paths = append(paths, filepath.Join(data, "BSR/BSDS500/data/images/val", id+".jpg"))
	}
	return paths
}

func gpb(data string) string { return filepath.Join(data, "BSR/BSDS500/ucm2/val") }

// everyday is the work that users wait for most often.
func everyday(data string) []workload {
	return []workload{
		segment("`potts-multiscale`, an image", "--method potts-multiscale", photographs(data)...),
		segment("`potts`, a trial", "--min-size 0", photographs(data)...),
		eval("`eval --nms`, 200 thick maps", "--truth bsds500/train --nms", "bin/thickmaps"),
		eval("`eval`, gPb's 100 hierarchies", "--truth bsds500/val", gpb(data)),
	}
}

// demanding shows how time and memory grow with the settings and the input.
func demanding(data string) []workload {
	images := photographs(data)
	var loads []workload
	for _, flags := range []string{
		"--gamma 0.0001", "--gamma 0.1", "--gamma 1", "--gamma 100", "--weights block", "--weights fourier --gamma 0.1",
	} {
		loads = append(loads, segment("`potts "+flags+"`", "--min-size 0 "+flags, images...))
	}
	return append(loads,
		segment("`potts-learned`, an image", "--method potts-learned", images...),
		segment("`potts --consensus 4`, one image", "--min-size 0 --consensus 4", images[0]),
		segment("`potts`, 12 megapixels", "--min-size 0", "bin/tiled.png"),
		segment("`potts-multiscale`, 12 megapixels", "--method potts-multiscale", "bin/tiled.png"),
		segment("`potts-learned`, 12 megapixels", "--method potts-learned", "bin/tiled.png"),
		eval("`eval --max-dist 0.05`, 2 thick maps",
			"--truth bsds500/train --max-dist 0.05 --ids 100075,100080", "bin/thickmaps"),
	)
}
