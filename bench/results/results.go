// Package results holds what a run found: raw counts for each row and image. It
// saves, loads and merges them, and pools them into scores, contrasts and tables.
// It runs nothing; package bench does that.
package results

import (
	"errors"
	"fmt"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/metrics"
)

// Results is what a run or an evaluation found: raw counts for each row and
// image, and all that is needed to tell what they are counts of. Every table
// and plot follows from it. docs/formats.md describes its JSON form.
type Results struct {
	Program    Program `json:"program"`
	Experiment string  `json:"experiment"`
	About      string  `json:"about,omitempty"`
	// Protocol has its defaults filled in.
	Protocol metrics.Options `json:"protocol"`
	Datasets []DatasetInfo   `json:"datasets"`
	Rows     []RowResult     `json:"rows"`
	// Bind and ImageFormat are the experiment's.
	ImageFormat datasets.ImageFormat `json:"image_format,omitzero"`
	Bind        map[string]string    `json:"bind,omitempty"`
	// Plan is a digest of the whole run's work, which its shards share.
	Plan string `json:"plan,omitempty"`
	// Shard is zero unless these are the results of one shard.
	Shard Shard `json:"shard,omitzero"`
	// Analysis holds the experiment's own tables.
	Analysis []table.Table `json:"analysis,omitempty"`
	// Quoted are those of [ReadQuoted], which go beside the rows in [Results.Standings] and in the plot.
	Quoted []Published `json:"quoted,omitempty"`
	// Overview is set where the rows are not to be ranked against each other. See [Results.ForPeople].
	Overview []table.Table `json:"overview,omitempty"`
	// Notes are doubts and caveats, which go wherever the scores go.
	Notes []string `json:"notes,omitempty"`
	// Pictures and Diagrams are those of [Findings].
	Pictures []Picture      `json:"-"`
	Diagrams []NamedDiagram `json:"-"`

	path   string                   // of the file that the results were loaded from or saved to
	sets   map[string]*datasets.Set // those opened so far, by name
	inputs []string
}

// Program identifies the code that made some results.
type Program struct {
	Version string `json:"version"`
	// Digest is the SHA-256 of the executable, or empty if it could not be read.
	Digest string `json:"digest,omitempty"`
}

// Inputs lists the files that the run reads: images, truth, predictions, scripts
// and models. Results that were loaded from a file know only the last two.
func (r *Results) Inputs() []string {
	inputs := slices.Clone(r.inputs)
	for _, row := range r.Rows {
		for _, file := range row.Files {
			inputs = append(inputs, file.Path)
		}
	}
	return inputs
}

// AddDataset records the chosen samples of a data set, and the files that are read
// for them besides their own. It returns the name under which rows refer to them.
func (r *Results) AddDataset(d datasets.Dataset, set *datasets.Set, chosen []datasets.Sample, reads []string) string {
	info := describeSet(d, set, chosen)
	for r.sets[info.Name] != nil { // Two folders have one name.
		info.Name += "'"
	}
	r.remember(info.Name, set)
	r.Datasets, r.inputs = append(r.Datasets, info), append(r.inputs, reads...)
	for _, sample := range chosen {
		r.inputs = append(r.inputs, sample.Files()...)
	}
	return info.Name
}

func (r *Results) remember(name string, set *datasets.Set) {
	if r.sets == nil {
		r.sets = map[string]*datasets.Set{}
	}
	r.sets[name] = set
}

// DatasetInfo says which images of a data set were asked for.
type DatasetInfo struct {
	Name string `json:"name"`
	// IDs are the chosen images, of the Expected in the whole data set.
	IDs       []string `json:"ids"`
	Expected  int      `json:"expected"`
	Synthetic bool     `json:"synthetic,omitempty"`
	Credit    string   `json:"credit,omitempty"`
	Notes     []string `json:"notes,omitempty"`
	// Folder lets a report find a user's own images again.
	Folder *Folder `json:"folder,omitempty"`
	// SameAs names the public data set whose truth that folder holds, if any.
	SameAs string `json:"same_as,omitempty"`
	// Format is how the truth of any other data set was read, if not as usual.
	Format datasets.TruthFormat `json:"format,omitzero"`
}

// Folder holds the arguments of [datasets.Folder].
type Folder struct {
	Images string               `json:"images,omitempty"`
	Truth  string               `json:"truth"`
	Split  string               `json:"split,omitempty"`
	Format datasets.TruthFormat `json:"format,omitzero"`
}

// Dataset returns the data set that f describes.
func (f Folder) Dataset() (datasets.Dataset, error) {
	d := datasets.Folder(f.Images, f.Truth).WithTruthFormat(f.Format)
	if f.Split == "" {
		return d, nil
	}
	return d.WithSplit(f.Split)
}

// describeSet returns the information on some chosen samples of a data set.
func describeSet(d datasets.Dataset, set *datasets.Set, chosen []datasets.Sample) DatasetInfo {
	info := DatasetInfo{
		Name: set.Name, Expected: set.Expected, Synthetic: set.Synthetic, Credit: set.Credit,
		Notes: slices.Clone(set.Notes), IDs: lo.Map(chosen, func(s datasets.Sample, _ int) string { return s.ID }),
	}
	images, truth, split, format := d.Folders()
	if truth != "" {
		info.Folder = &Folder{source.FullPath(images), source.FullPath(truth), split, format}
		info.SameAs = set.SameAs()
	} else {
		info.Format = format
	}
	return info
}

// ForPeople arranges the results' tables for reading. An Overview comes first. It takes the
// place of the tables of the same names, and of the pooled scores unless those are asked for.
func (r *Results) ForPeople(tables []table.Table, asked ...string) []table.Table {
	return slices.Concat(r.Overview, slices.DeleteFunc(slices.Clone(tables), func(t table.Table) bool {
		return slices.ContainsFunc(r.Overview, func(lead table.Table) bool {
			return t.Name == lead.Name || t.Name == "scores" && !slices.Contains(asked, t.Name)
		})
	}))
}

// Row returns the row with that name, or nil.
func (r *Results) Row(name string) *RowResult {
	for i := range r.Rows {
		if r.Rows[i].Name == name {
			return &r.Rows[i]
		}
	}
	return nil
}

// Dataset returns the information on the data set with that name.
func (r *Results) Dataset(name string) DatasetInfo {
	return lo.FindOrElse(r.Datasets, DatasetInfo{Name: name}, func(info DatasetInfo) bool { return info.Name == name })
}

// ProtocolOf returns the protocol by which a row was scored.
func (r *Results) ProtocolOf(row *RowResult) metrics.Options {
	if row.Protocol != nil {
		return *row.Protocol
	}
	return r.Protocol
}

// Err names each image that failed, on a line of its own. It is nil if none did.
// Since a mistake is often made in every file, only the first few causes are given.
func (r *Results) Err() error {
	const inFull = 10
	var failures []Failure
	rows := map[Failure][]string{}
	for _, row := range r.Rows {
		for _, f := range row.Failures {
			if rows[f] == nil {
				failures = append(failures, f)
			}
			rows[f] = append(rows[f], row.Name)
		}
	}
	var errs []error
	for _, f := range failures[:min(inFull, len(failures))] {
		where := "image " + f.ID
		if len(rows[f]) == 1 && len(r.Rows) > 1 {
			where += " (" + rows[f][0] + ")"
		}
		errs = append(errs, fmt.Errorf("%s: %s", where, f.Error))
	}
	others := lo.Uniq(lo.Map(lo.Drop(failures, inFull), func(f Failure, _ int) string { return f.ID }))
	if len(others) > 0 {
		errs = append(errs, fmt.Errorf("%d more images failed: %s", len(others), words.Many(others)))
	}
	return errors.Join(errs...)
}

// Finished reports whether every image was reached, whether or not it failed.
func (r *Results) Finished() bool { return r.pending() == 0 }

// Findings is what an experiment's Study gives. A report shows it all, but the
// results file keeps only the tables.
type Findings struct {
	Tables   []table.Table
	Pictures []Picture
	Diagrams []NamedDiagram
}

// Picture is an image for a report. Its name becomes its file's.
type Picture struct {
	Name  string
	Image *raster.RGB
}

// NamedDiagram is a scan for a report. Its name becomes that of its plots' folder.
type NamedDiagram struct {
	Name string
	*potts.Diagram
}
