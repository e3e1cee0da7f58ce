package app

import (
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/cmd/app/internal/outdir"
	"github.com/pottsbench/pottsbench/cmd/app/internal/slurm"
	"github.com/pottsbench/pottsbench/datasets"
)

// clusterOptions share a run out among processes.
type clusterOptions struct {
	shard results.Shard
	slurm slurm.Run
	wait  bool
}

func (o *clusterOptions) declare(f *flagSet) {
	f.category = "clusters"
	f.parsed("shard", "do only part `I/N` of the work, I from 1; then see merge", func(text string) (err error) {
		o.shard, err = results.ParseShard(text)
		return err
	})
	f.count(&o.slurm.Shards, "slurm", "submit a Slurm array of `N` shards, and a job that merges them", "run here")
	f.count(&o.slurm.MaxRunning, "max-running", "with --slurm, run at most `N` shards at once", "no limit")
	f.texts(&o.slurm.Options, "sbatch", "pass `OPTIONS` to sbatch, as in --sbatch='-p short --time=30'")
	f.toggle(&o.wait, "wait", "with --slurm, wait for the merge and print its tables")
}

func (s *session) validateCluster(e bench.Experiment, o runOptions) error {
	onSlurm, isShard := o.cluster.slurm.Shards > 0, o.cluster.shard != results.Shard{}
	switch {
	case onSlurm && isShard:
		return errors.New("--slurm makes the shards itself; leave out --shard")
	case !onSlurm && (len(o.cluster.slurm.Options) > 0 || o.cluster.wait || o.cluster.slurm.MaxRunning > 0):
		return errors.New("--sbatch, --max-running and --wait need --slurm N")
	case !onSlurm && !isShard:
		return nil
	case !e.HasRows():
		return fmt.Errorf("%s has no images to share out; run it whole", e.Name)
	case s.out == "" && !o.dryRun:
		return errors.New("shards must be saved to be merged; add --out DIR")
	case isShard && o.tables.beside.wanted():
		return errors.New("--published and --beside are for a whole run; give them to merge")
	case isShard && !o.dryRun:
		return refuseOtherShard(s.out, o.cluster.shard)
	}
	return o.cluster.slurm.Validate()
}

// refuseOtherShard catches shards that were all given the same --out, or that of a whole run.
func refuseOtherShard(out string, shard results.Shard) error {
	switch old, _ := results.Load(out); {
	case old == nil:
	case old.Shard == results.Shard{}:
		return fmt.Errorf("%s holds the results of a whole run; give each shard its own --out", out)
	case old.Shard.Count == shard.Count && old.Shard != shard:
		return fmt.Errorf("%s holds shard %v; give each shard its own --out", out, old.Shard)
	}
	return nil
}

// markShard leaves a work folder beside a shard's earlier results, which only new results remove.
// So however early this run fails, even on a mistyped flag, merge does not take the earlier ones for its own.
func markShard(args []string) {
	shard, err := results.ParseShard(rawValue(args, "shard"))
	out := rawValue(args, "out")
	if err != nil || out == "" || !slices.Contains(args, "run") || slices.ContainsFunc(args, doesNoWork.MatchString) {
		return
	}
	if old, _ := results.Load(out); old != nil && old.Shard == shard {
		_, _ = outdir.Open(out, outdir.Results, false) // The run reports a folder that cannot be written.
	}
}

var doesNoWork = regexp.MustCompile(`^--?(h|help|dry-run(=[1tT].*)?)$`)

// submit hands the job to Slurm.
func (j *job) submit(args []string, o runOptions) error {
	if err := slurm.Available(); err != nil {
		return err
	}
	// Compute nodes often have no network, and a mistake is best found before the queue.
	if err := j.ensureData(j.experiment); err != nil {
		return err
	}
	if _, err := bench.DryRun(j.ctx, j.experiment, j.options); err != nil {
		return err
	}
	j.close()
	data, err := datasets.Dir(j.data)
	if err != nil {
		return err
	}
	// The shards and the merge get the user's flags. The folders are spelled
	// out, since a node may have another environment.
	dataFlag, cacheFlag := "--data="+absolute(data), "--no-cache"
	if j.options.Cache != "" {
		cacheFlag = "--cache=" + absolute(j.options.Cache)
	}
	run := o.cluster.slurm
	run.Out, run.Workers, run.Stderr = absolute(j.out), j.workers, j.stderr
	run.ShardArgs = slices.Concat([]string{dataFlag, cacheFlag, "--offline", fmt.Sprint("--reuse=", o.reuse)},
		j.line.wordsOf(o.experiment.flags), args)
	run.MergeArgs = append([]string{dataFlag, "--format=" + string(j.format), fmt.Sprint("--force=", j.force)},
		j.line.wordsOf(o.tables.flags)...)
	if err := run.Submit(j.ctx); err != nil {
		return err
	}
	j.notef("Submitted the array %s of %d shards. Scripts and logs are in %s", run.Array, run.Shards, run.Dir)
	if o.cluster.wait {
		return run.MergeAndWait(j.ctx, j.stdout)
	}
	merge, err := run.Merge(j.ctx)
	if err != nil {
		return err
	}
	jobs := table.Table{Name: "jobs", Title: "Slurm jobs", Columns: []string{"job", "id"}}
	jobs.Add(table.Text("shards"), table.Text(run.Array))
	jobs.Add(table.Text("merge"), table.Text(merge))
	jobs.Notef("The merge will write %s", filepath.Join(j.out, results.FileName))
	return j.printTables(jobs)
}
