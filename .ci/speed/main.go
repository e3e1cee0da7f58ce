//go:build unix

// Command speed times whole command lines of pottsbench, for docs/performance.md.
// Run it as make bench or make bench-limits, which build its inputs in bin/.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"syscall"
	"time"
)

const today = "bin/pottsbench"

func main() {
	log.SetFlags(0)
	released := flag.String("against", "",
		"the released program to compare with; without one, time slow settings and large input")
	only := flag.String("only", "", "time only the workloads whose names match this regular expression")
	flag.Parse()
	wanted, err := regexp.Compile(*only)
	if err != nil {
		log.Fatal(err)
	}

	data := os.Getenv("POTTSBENCH_DATA")
	loads, report := everyday(data), func(load workload) error { return printRatios(*released, load) }
	header := "| workload | CPU, s | times faster | wall, s | times faster | MB | release's MB |\n" +
		"|---|---:|---:|---:|---:|---:|---:|"
	if *released == "" {
		loads, report = demanding(data), printCost
		header = "| workload | CPU, s | MB |\n|---|---:|---:|"
	}
	fmt.Println(header)
	for _, load := range loads {
		if !wanted.MatchString(load.name) {
			continue
		}
		if err := report(load); err != nil {
			log.Fatal(err)
		}
	}
}

func printRatios(released string, load workload) error {
	before, err := measure(released, load)
	if err != nil {
		return err
	}
	now, err := measure(today, load)
	if err != nil {
		return err
	}
	fmt.Printf("| %s | %.2f | %.2f | %.2f | %.2f | %d | %d |\n", load.name,
		now.cpu, before.cpu/now.cpu, now.wall, before.wall/now.wall, now.megabytes, before.megabytes)
	return nil
}

func printCost(load workload) error {
	now, err := measure(today, load)
	if err != nil {
		return err
	}
	fmt.Printf("| %s | %.2f | %d |\n", load.name, now.cpu, now.megabytes)
	return nil
}

// cost is the time of one repeat in seconds, and the peak resident memory.
type cost struct {
	cpu, wall float64
	megabytes int64
}

// measure runs a workload with an empty cache and an empty output folder.
func measure(program string, load workload) (cost, error) {
	scratch, err := os.MkdirTemp("", "speed")
	if err != nil {
		return cost{}, err
	}
	defer os.RemoveAll(scratch)

	cmd := exec.Command(program, load.args...)
	if load.args[0] == "segment" {
		cmd.Args = append(cmd.Args, "--out", filepath.Join(scratch, "out"))
	}
	cmd.Env = append(os.Environ(), "POTTSBENCH_OFFLINE=1", "POTTSBENCH_CACHE="+filepath.Join(scratch, "cache"))
	start := time.Now()
	output, err := cmd.CombinedOutput()
	wall := time.Since(start)
	if err != nil {
		return cost{}, fmt.Errorf("%v: %w\n%s", cmd, err, output)
	}

	peak := cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
	if runtime.GOOS != "darwin" { // macOS counts bytes, and the others kibibytes
		peak *= 1024
	}
	cpu, repeats := cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime(), float64(load.repeats)
	return cost{cpu: cpu.Seconds() / repeats, wall: wall.Seconds() / repeats, megabytes: peak / 1e6}, nil
}
