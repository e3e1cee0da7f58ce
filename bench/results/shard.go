package results

import (
	"fmt"
	"strconv"
	"strings"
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
