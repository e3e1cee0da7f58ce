package results

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/pottsbench/pottsbench/bench/internal/jsonfile"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/metrics"
)

// FileName is the name of the results in an output folder.
const FileName = "results.json"

// resultsHeader has the newest format that this program reads, and the one that it writes.
var resultsHeader = jsonfile.Header{Kind: "pottsbench results", Format: 1}

// pooledRow is written for scripts, and never read: scores come from counts.
type pooledRow struct {
	Name string `json:"name"`
	metrics.Summary
}

// Save writes the results as dir/results.json, atomically.
func (r *Results) Save(dir string) error {
	pooled := make([]pooledRow, len(r.Rows))
	for i := range r.Rows {
		summary, err := r.Rows[i].Summary()
		if err != nil {
			return err
		}
		pooled[i] = pooledRow{r.Rows[i].Name, summary}
	}
	r.path = filepath.Join(dir, FileName)
	return jsonfile.Write(r.path, struct {
		jsonfile.Header
		*Results
		Scores []pooledRow `json:"scores"`
	}{resultsHeader, r, pooled})
}

// Load reads a results file, or the one in a folder.
func Load(path string) (*Results, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, FileName)
	}
	r := &Results{path: path}
	if _, err := jsonfile.Read(path, resultsHeader, r); errors.Is(err, fs.ErrNotExist) {
		return nil, advice.Errorf("%w; run and eval write it when given %v", err, advice.Name("out"))
	} else if err != nil {
		return nil, err
	}
	if err := r.validate(); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w; make it again", path, err)
	}
	return r, nil
}

func (r *Results) validate() error {
	if err := errors.Join(r.Protocol.Validate(), r.Shard.Validate()); err != nil {
		return err
	}
	for i := range r.Rows {
		row := &r.Rows[i]
		if r.Row(row.Name) != row {
			return fmt.Errorf("two rows are named %q", row.Name)
		}
		if row.Saved != "" && !filepath.IsLocal(row.Saved) {
			return fmt.Errorf("%s: the folder %q lies outside the results' own", row.Name, row.Saved)
		}
		seen := map[string]bool{}
		for _, image := range row.Images {
			if seen[image.ID] || !filepath.IsLocal(image.ID) {
				return fmt.Errorf("%s: image %q is repeated, or its id is no file name", row.Name, image.ID)
			}
			seen[image.ID] = true
		}
		_, countsErr := row.Summary()
		_, labelsErr := metrics.Summarize(row.LabelCounts())
		if err := errors.Join(countsErr, labelsErr, r.ProtocolOf(row).Validate()); err != nil {
			return err
		}
	}
	for _, t := range r.Analysis {
		if slices.ContainsFunc(t.Rows, func(row []table.Cell) bool { return len(row) != len(t.Columns) }) {
			return fmt.Errorf("table %q is ragged", t.Name)
		}
	}
	return nil
}
