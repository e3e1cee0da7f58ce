package results

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

const maxShards = 1_000_000

// Shard is part Index, from 1, of a run cut into Count parts. Each part has an
// even share of each method's images. The zero Shard is the whole run.
type Shard struct {
	Index int `json:"index"`
	Count int `json:"count"`
}

// ParseShard reads a shard written as "2/8".
func ParseShard(text string) (Shard, error) {
	index, count, _ := strings.Cut(text, "/")
	i, errIndex := strconv.Atoi(index)
	n, errCount := strconv.Atoi(count)
	if errIndex != nil || errCount != nil || n == 0 {
		return Shard{}, fmt.Errorf("%q is no shard; write I/N, as in 2/8", text)
	}
	return Shard{i, n}, Shard{i, n}.Validate()
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// Validate refuses a shard that cannot exist.
func (s Shard) Validate() error {
	if s != (Shard{}) && (s.Index < 1 || s.Index > s.Count || s.Count > maxShards) {
		return fmt.Errorf("there is no shard %v: I/N counts I from 1 to N, and N is at most %d", s, maxShards)
	}
	return nil
}

// Merge joins all the shards of one run into the results that an unsharded run
// gives, but for their Analysis: see bench.Experiment.Conclude. It refuses missing,
// repeated, unfinished and foreign shards.
func Merge(shards ...*Results) (*Results, error) {
	if err := checkShards(shards); err != nil {
		return nil, err
	}
	merged := *shards[0]
	merged.Shard, merged.path = Shard{}, ""
	merged.Rows, merged.Notes = slices.Clone(merged.Rows), notesOf(shards)
	for i := range merged.Rows {
		row := &merged.Rows[i]
		row.Images, row.Failures = nil, nil
		for _, shard := range shards {
			row.Images = append(row.Images, shard.Rows[i].Images...)
			row.Failures = append(row.Failures, shard.Rows[i].Failures...)
			if !slices.Equal(shard.Rows[i].Files, row.Files) {
				merged.Notes = words.AppendNew(merged.Notes, fmt.Sprintf("Warning: a file in the command line of %s "+
					"changed during some shards only. Unless it is a log, these scores mix two versions", row.Name))
			}
		}
		slices.SortFunc(row.Images, func(a, b ImageResult) int { return cmp.Compare(a.ID, b.ID) })
		slices.SortFunc(row.Failures, func(a, b Failure) int { return cmp.Compare(a.ID, b.ID) })
	}
	return &merged, merged.validate()
}

func checkShards(shards []*Results) error {
	if len(shards) == 0 {
		return errors.New("there are no shards to merge")
	}
	first := shards[0]
	seen := map[int]*Results{}
	for _, r := range shards {
		switch {
		case r.Shard == Shard{}:
			return advice.Errorf("%s is no shard but a whole run; merge takes the output of a run with %v",
				r.label(), advice.Set("shard", "I/N"))
		case foreign(first, r) != "":
			return fmt.Errorf("%s is foreign to %s: %s; run every shard with one executable and one command line",
				r.label(), first.label(), foreign(first, r))
		case seen[r.Shard.Index] != nil:
			return fmt.Errorf("shard %v is repeated, in %s and %s; name each shard once",
				r.Shard, seen[r.Shard.Index].label(), r.label())
		case r.pending() > 0:
			return fmt.Errorf("%s is unfinished; run shard %v again", r.label(), r.Shard)
		}
		seen[r.Shard.Index] = r
	}
	var missing []string
	for i := 1; i <= first.Shard.Count; i++ {
		if seen[i] == nil {
			missing = append(missing, Shard{i, first.Shard.Count}.String())
		}
	}
	if len(missing) > 0 {
		return advice.Errorf("missing shards: %s; run each with %v, then merge again",
			words.Some(missing), advice.Name("shard"))
	}
	return nil
}

// foreign says why two shards are not of one run, if they are not.
func foreign(a, b *Results) string {
	switch {
	case a.Experiment != b.Experiment:
		return fmt.Sprintf("it is of experiment %s, not %s", b.Experiment, a.Experiment)
	case a.Shard.Count != b.Shard.Count:
		return fmt.Sprintf("it is one of %d shards, not of %d", b.Shard.Count, a.Shard.Count)
	case a.Program != b.Program:
		return "another executable made it"
	case a.Protocol != b.Protocol:
		return "it was scored by another protocol"
	case a.Plan != b.Plan || len(a.Rows) != len(b.Rows) || !slices.EqualFunc(a.Rows, b.Rows, readSameFiles):
		return "its images, rows or parameters differ, or a file that a method reads"
	}
	return ""
}

// readSameFiles passes over a file that only one row lists, since a log may be among them.
func readSameFiles(a, b RowResult) bool {
	return !slices.ContainsFunc(a.Files, func(f File) bool {
		return slices.ContainsFunc(b.Files, func(g File) bool { return f.Path == g.Path && f.Digest != g.Digest })
	})
}

// label names the results in messages.
func (r *Results) label() string { return cmp.Or(r.path, r.Experiment) }

func (r *Results) pending() int {
	return lo.SumBy(r.Rows, func(row RowResult) int { return row.Pending })
}
