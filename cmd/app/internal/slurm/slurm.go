// Package slurm submits a run as a Slurm array of shards, and a job that merges them.
package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/pottsbench/pottsbench/datasets/advice"
)

// Run is what to submit. Relative paths in it start from the working folder, in
// which the jobs run too.
type Run struct {
	Shards int
	// MaxRunning, if above 0, is the most shards that run at once.
	MaxRunning int
	// Options are the user's for sbatch, as they would be typed.
	Options []string
	// Out is the absolute path of the folder that the merge writes.
	Out string
	// ShardArgs and MergeArgs are the arguments of the two commands, but for those
	// that name the shards. With Workers at 0, each job uses the cores that Slurm gave it.
	ShardArgs, MergeArgs []string
	Workers              int
	// Stderr gets what sbatch says.
	Stderr io.Writer

	// Submit sets the array's id, and a folder that holds the jobs' scripts and logs. A copy
	// of the program is there too, so that a rebuild cannot change the code under waiting jobs.
	Array, Dir string
}

// Validate refuses options for sbatch that would break a run.
func (r *Run) Validate() error {
	_, _, err := r.directives(".")
	return err
}

// Available fails on a machine from which nothing can be submitted.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return advice.Errorf("sbatch is not on the PATH; use %v on a login node, or %v with another scheduler",
			advice.Name("slurm"), advice.Name("shard"))
	}
	return nil
}

// Submit queues the array.
func (r *Run) Submit(ctx context.Context) (err error) {
	if r.Dir, err = os.MkdirTemp(r.Out, "slurm-"); err != nil {
		return err
	}
	array := fmt.Sprintf("--array=1-%d", r.Shards)
	if r.MaxRunning > 0 {
		array += fmt.Sprintf("%%%d", r.MaxRunning)
	}
	if err = r.writeFiles(); err == nil {
		r.Array, err = r.sbatch(ctx, shardScript, array)
	}
	if err != nil {
		return errors.Join(err, r.explainArraySize(ctx), os.RemoveAll(r.Dir))
	}
	return nil
}

var maxArraySize = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)

// explainArraySize is nil unless the cluster's limit is why the array was refused.
func (r *Run) explainArraySize(ctx context.Context) error {
	config, _ := exec.CommandContext(ctx, "scontrol", "show", "config").Output() // Without it nothing matches.
	match := maxArraySize.FindSubmatch(config)
	if match == nil {
		return nil
	}
	// An array's indices must lie below the limit, and ours start at 1.
	limit, _ := strconv.Atoi(string(match[1]))
	switch {
	case r.Shards < limit:
		return nil
	case limit < 2:
		return advice.Errorf("this cluster's MaxArraySize is %d, which allows no arrays; submit each part yourself, "+
			"with %v",
			limit, advice.Name("shard"))
	}
	return advice.Errorf("this cluster's MaxArraySize is %d, which allows at most %d shards; use %v",
		limit, limit-1, advice.Set("slurm", strconv.Itoa(limit-1)))
}

// afterShards holds the merge until the shards end in any way, so that it names
// one that died instead of waiting for ever.
func (r *Run) afterShards() string { return "--dependency=afterany:" + r.Array }

// Merge queues the merge, and returns its job's id.
func (r *Run) Merge(ctx context.Context) (string, error) {
	id, err := r.sbatch(ctx, mergeScript, r.afterShards())
	if err != nil {
		return "", fmt.Errorf("%w\nthe array is queued; when it ends, run: sh %s", err, shellQuote(r.in(mergeScript)))
	}
	return id, nil
}

// MergeAndWait queues the merge, waits for it, and copies what it printed.
func (r *Run) MergeAndWait(ctx context.Context, stdout io.Writer) error {
	_, err := r.sbatch(ctx, mergeScript, r.afterShards(), "--wait")
	if ctx.Err() != nil {
		return fmt.Errorf("%w; the jobs go on, unless you scancel them", ctx.Err())
	}
	// These are absent if the merge never ran, as err then says.
	tables, _ := os.ReadFile(r.in(mergeOutput))
	log, _ := os.ReadFile(r.in(mergeLog))
	fmt.Fprintf(stdout, "%s", tables)
	fmt.Fprintf(r.Stderr, "%s", log)
	if err != nil {
		return fmt.Errorf("the merge failed (%w); see the logs in %s", err, r.Dir)
	}
	return nil
}

func (r *Run) in(name string) string { return filepath.Join(r.Dir, name) }

// sbatch submits a script and returns the job's id.
func (r *Run) sbatch(ctx context.Context, script string, options ...string) (string, error) {
	command := exec.CommandContext(ctx, "sbatch",
		slices.Concat([]string{"--parsable"}, options, []string{r.in(script)})...)
	command.Stderr = r.Stderr
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("sbatch %s: %w", script, err)
	}
	// The last line is "ID" or "ID;CLUSTER"; a site's wrapper may print others first.
	lines := strings.Split(string(bytes.TrimSpace(out)), "\n")
	id, _, _ := strings.Cut(lines[len(lines)-1], ";")
	if id == "" || strings.Trim(id, "0123456789") != "" {
		return "", fmt.Errorf("sbatch %s printed %q, which is no job id", script, out)
	}
	return id, nil
}
