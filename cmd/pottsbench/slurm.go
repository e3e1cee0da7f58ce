package main

import (
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/datasets"
)

func clusterFlags() []cli.Flag {
	const category = "clusters"
	return []cli.Flag{
		&cli.StringFlag{Category: category, Name: "shard", Usage: "do only part `I/N` of the work, I from 1; then see merge"},
		&cli.IntFlag{Category: category, Name: "slurm", Usage: "submit a Slurm array of `N` shards, and a job that merges them", DefaultText: "run here"},
		&cli.StringSliceFlag{Category: category, Name: "sbatch", Usage: "pass `OPTIONS` to sbatch, as in --sbatch='-p short --time=30'"},
		&cli.BoolFlag{Category: category, Name: "wait", Usage: "with --slurm, wait for the merge and print its tables"},
	}
}

// reservedOption finds sbatch options that would break the array or its merge.
var reservedOption = regexp.MustCompile(`(^|\s)(--array|--wrap|--wait|--test-only|-a|-W)($|[\s=\d])`)

func readClusterFlags(c *cli.Context, e bench.Experiment) (bench.Shard, error) {
	slurm, shard := c.IsSet("slurm"), c.IsSet("shard")
	var err error
	switch {
	case slurm && shard:
		err = errors.New("--slurm makes the shards itself; leave out --shard")
	case !slurm && (c.IsSet("sbatch") || c.IsSet("wait")):
		err = errors.New("--sbatch and --wait need --slurm N")
	case slurm && c.Int("slurm") < 1:
		err = fmt.Errorf("--slurm is %d; give the number of shards, 1 or more", c.Int("slurm"))
	case (slurm || shard) && e.Compute != nil:
		err = fmt.Errorf("%s has no images to share out; run it whole", e.Name)
	case (slurm || shard) && !c.IsSet("out") && !c.Bool("dry-run"):
		err = errors.New("shards must be saved to be merged; add --out DIR")
	case shard:
		return bench.ParseShard(c.String("shard"))
	}
	for _, options := range c.StringSlice("sbatch") {
		if !strings.HasPrefix(options, "-") || strings.ContainsAny(options, "\r\n") {
			err = fmt.Errorf("--sbatch %q: write options on one line, as in --sbatch='-p short --time=30'", options)
		} else if found := reservedOption.FindStringSubmatch(options); found != nil {
			err = fmt.Errorf("--sbatch: %s is not yours to set here; use --slurm N, --wait or --dry-run", found[2])
		}
	}
	return bench.Shard{}, err
}

// refuseOtherShard catches shards that were all given the same --out.
func refuseOtherShard(options bench.Options) error {
	old, _ := bench.Load(options.Out)
	if old != nil && old.Shard.Count > 0 && old.Shard.Count == options.Shard.Count && old.Shard != options.Shard {
		return fmt.Errorf("%s holds shard %v; give each shard its own --out", options.Out, old.Shard)
	}
	return nil
}

// slurmRun is one submission. Its folder holds a copy of the program, so that a
// rebuild cannot change the code under waiting jobs, and their scripts and logs.
type slurmRun struct {
	dir string
	c   *cli.Context
}

func submit(c *cli.Context, e bench.Experiment, options bench.Options) error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on the PATH; use --slurm on a login node, or --shard with another scheduler")
	}
	// Compute nodes often have no network, and a mistake is best found before the queue.
	if err := ensureData(c, e); err != nil {
		return err
	}
	if _, err := bench.DryRun(c.Context, e, options); err != nil {
		return err
	}
	dir, err := os.MkdirTemp(absolute(options.Out), "slurm-")
	if err != nil {
		return err
	}
	s := slurmRun{dir, c}
	var array string
	if err = s.writeFiles(e, options); err == nil {
		array, err = s.sbatch("shard.sh", fmt.Sprintf("--array=1-%d", c.Int("slurm")))
	}
	if err != nil {
		return errors.Join(err, os.RemoveAll(dir))
	}
	notef(c, "Submitted the array %s of %d shards. Scripts and logs are in %s", array, c.Int("slurm"), dir)
	// afterany, so that the merge names any shard that died instead of waiting for ever.
	after := "--dependency=afterany:" + array
	if c.Bool("wait") {
		return s.mergeAndWait(after)
	}
	mergeJob, err := s.sbatch("merge.sh", after)
	if err != nil {
		return fmt.Errorf("%w\nthe array is queued; when it ends, run: sh %s", err, shellQuote(filepath.Join(dir, "merge.sh")))
	}
	jobs := bench.Table{Name: "jobs", Title: "Slurm jobs", Columns: []string{"job", "id"}}
	jobs.Add(bench.Text("shards"), bench.Text(array))
	jobs.Add(bench.Text("merge"), bench.Text(mergeJob))
	jobs.Notef("The merge will write %s", filepath.Join(options.Out, bench.ResultsFile))
	return printTables(c, jobs)
}

func (s slurmRun) mergeAndWait(after string) error {
	_, err := s.sbatch("merge.sh", after, "--wait")
	if s.c.Err() != nil {
		return fmt.Errorf("%w; the jobs go on, unless you scancel them", s.c.Err())
	}
	tables, _ := os.ReadFile(filepath.Join(s.dir, "tables.out")) // absent if the merge never ran, as err then says
	log, _ := os.ReadFile(filepath.Join(s.dir, "merge.log"))
	fmt.Fprintf(s.c.App.Writer, "%s", tables)
	fmt.Fprintf(s.c.App.ErrWriter, "%s", log)
	if err != nil {
		return fmt.Errorf("the merge failed (%w); see the logs in %s", err, s.dir)
	}
	return nil
}

func (s slurmRun) writeFiles(e bench.Experiment, options bench.Options) error {
	self, err := os.Executable()
	if err != nil {
		return err
	}
	program, err := os.ReadFile(self)
	if err != nil {
		return err
	}
	data, err := datasets.Dir(options.Data)
	if err != nil {
		return err
	}
	in := func(name string) string { return shellQuote(filepath.Join(s.dir, name)) }
	common := []string{shellQuote("--data=" + absolute(data)), `--workers="${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}"`}
	if s.c.IsSet("workers") {
		common[1] = fmt.Sprint("--workers=", s.c.Int("workers"))
	}
	cache := "--no-cache"
	if options.Cache != "" {
		cache = shellQuote("--cache=" + absolute(options.Cache))
	}
	shard := slices.Concat([]string{in("pottsbench"), "run", shellQuote(e.Name), "--offline", cache,
		fmt.Sprintf(`--shard="$SLURM_ARRAY_TASK_ID/%d"`, s.c.Int("slurm")), "--out=" + in("shard-") + `"$SLURM_ARRAY_TASK_ID"`},
		common, repeatFlags(s.c, experimentFlags()))
	merge := slices.Concat([]string{in("pottsbench"), "merge", shellQuote(s.dir), shellQuote("--out=" + absolute(options.Out))},
		common, repeatFlags(s.c, tableFlags()), []string{">" + in("tables.out")})
	return errors.Join(
		os.Chmod(s.dir, 0o755),
		os.WriteFile(filepath.Join(s.dir, "pottsbench"), program, 0o755),
		os.WriteFile(filepath.Join(s.dir, "shard.sh"), s.script("shard", "shard-%a.log", shard), 0o644),
		os.WriteFile(filepath.Join(s.dir, "merge.sh"), s.script("merge", "merge.log", merge), 0o644))
}

// script puts the user's options last among the directives, where they win.
func (s slurmRun) script(name, log string, command []string) []byte {
	var out bytes.Buffer
	out.WriteString("#!/bin/sh\n")
	for _, options := range append([]string{"--job-name=pottsbench-" + name, "--output=" + log}, s.c.StringSlice("sbatch")...) {
		fmt.Fprintln(&out, "#SBATCH", options)
	}
	fmt.Fprintf(&out, "cd %s || exit 2\nexec %s\n", shellQuote(absolute(".")), strings.Join(command, " "))
	return out.Bytes()
}

// repeatFlags spells out those of the flags that the user set, for a shell.
func repeatFlags(c *cli.Context, flags []cli.Flag) []string {
	var words []string
	for _, flag := range flags {
		name := flag.Names()[0]
		if !c.IsSet(name) {
			continue
		}
		values := []string{c.String(name)}
		if repeatable(flag) {
			values = c.StringSlice(name)
		}
		for _, value := range values {
			words = append(words, shellQuote("--"+name+"="+value))
		}
	}
	return words
}

func shellQuote(word string) string { return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'" }

// sbatch submits a script and returns the job's id.
func (s slurmRun) sbatch(script string, options ...string) (string, error) {
	command := exec.CommandContext(s.c.Context, "sbatch", slices.Concat([]string{"--parsable"}, options, []string{script})...)
	command.Dir, command.Stderr = s.dir, s.c.App.ErrWriter
	out, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("sbatch %s: %w", script, err)
	}
	// The last line is "ID" or "ID;CLUSTER"; a site's wrapper may print others first.
	lines := strings.Split(strings.TrimSpace(string(out)), "\n")
	id, _, _ := strings.Cut(lines[len(lines)-1], ";")
	if id == "" || strings.Trim(id, "0123456789") != "" {
		return "", fmt.Errorf("sbatch %s printed %q, which is no job id", script, out)
	}
	return id, nil
}
