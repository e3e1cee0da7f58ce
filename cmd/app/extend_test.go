package app

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/baselines"
	"github.com/pottsbench/pottsbench/datasets"
)

const checkout = "../.."

func readProjectFile(t *testing.T, name string) string {
	t.Helper()
	data, err := os.ReadFile(filepath.Join(checkout, name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// buildManualsProgram builds the manual's Go example as a module of its own, outside the checkout.
func buildManualsProgram(t *testing.T) (executable string) {
	t.Helper()
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("there is no Go here to build it with, as under Wine")
	}
	program := regexp.MustCompile("(?s)```go\n(package main.*?)```").FindStringSubmatch(readProjectFile(t,
		"docs/programs.md"))[1]
	// Our own requirements stand in for go mod tidy, which would need the network.
	const ours = "github.com/pottsbench/pottsbench"
	module := strings.Replace(readProjectFile(t, "go.mod"), ours, "example.com/posterize", 1) +
		"\nrequire " + ours + " v0.0.0\nreplace " + ours + " => " + strconv.Quote(absolute(checkout)) + "\n"
	dir := t.TempDir()
	for name, text := range map[string]string{"main.go": program, "go.mod": module,
		"go.sum": readProjectFile(t, "go.sum")} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	executable = filepath.Join(dir, "posterize.exe")
	build := exec.CommandContext(t.Context(), "go", "build", "-o", executable)
	build.Dir, build.Env = dir, append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	return executable
}

func runProgram(t *testing.T, executable string, args ...string) string {
	t.Helper()
	out, err := exec.CommandContext(t.Context(), executable, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("%v: %v\n%s", args, err, out)
	}
	return string(out)
}

func TestAnOutsideProgramGetsEveryCommand(t *testing.T) {
	posterize, cache := buildManualsProgram(t), t.TempDir()
	printed := runProgram(t, posterize, "run", "steps", "--add=grid", "--cache", cache)
	if !regexp.MustCompile(`(?s)Change in F from step=64.*step=32.*grid`).MatchString(printed) {
		t.Errorf("got\n%s", printed)
	}

	// Pruning deletes an earlier build of the same program, and spares another program.
	runProcess(t, "run", "--dataset=scenes/1", "--add=grid", "--cache", cache)
	builds, err := bench.CachedBuilds(cache)
	if err != nil || len(builds) != 2 {
		t.Fatalf("got %v, %v", builds, err)
	}
	for _, build := range builds {
		if build.Related {
			if err := os.Rename(build.Dir, filepath.Join(cache, "build-"+strings.Repeat("0", 32))); err != nil {
				t.Fatal(err)
			}
		}
	}
	runProcess(t, "cache", "--prune", "--cache", cache)
	if left, _ := bench.CachedBuilds(cache); len(left) != 1 || left[0].Program != "example.com/posterize" {
		t.Errorf("after pruning the cache holds %+v", left)
	}
}

func TestSlurmRunsAnOutsideProgram(t *testing.T) {
	needSlurm(t)
	printed := runProgram(t, buildManualsProgram(t), "run", "steps", "--no-cache", "--slurm=2", "--wait", "--out",
		t.TempDir())
	if !strings.Contains(printed, "Change in F from step=64") || strings.Contains(printed, "warning") {
		t.Errorf("got\n%s", printed)
	}
}

func TestAProgramsOwnTablesSurviveAMerge(t *testing.T) {
	a := App{Name: "mine", Experiments: []bench.Experiment{{
		Name: "own", Dataset: datasets.Scenes(3), Rows: []bench.Row{{Name: "cells", Method: baselines.DefaultGrid()}},
		Analyze: func(r *bench.Results) ([]bench.Table, error) {
			return []bench.Table{{Name: "last", Title: "The last is " + r.Rows[0].Images[2].ID}}, nil
		},
	}}}
	shards := t.TempDir()
	var printed bytes.Buffer
	for _, args := range [][]string{
		{"run", "own", "--no-cache", "--shard=1/2", "--out", filepath.Join(shards, "1")},
		{"run", "own", "--no-cache", "--shard=2/2", "--out", filepath.Join(shards, "2")},
		{"merge", shards},
	} {
		if code := a.Run(t.Context(), args, &printed, &printed); code != 0 {
			t.Fatalf("%v exits with %d:\n%s", args, code, &printed)
		}
	}
	if strings.Count(printed.String(), "The last is scene-03") != 1 {
		t.Errorf("got\n%s", &printed)
	}
}
