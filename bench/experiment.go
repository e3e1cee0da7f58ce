package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/metrics"
)

// Experiment is some methods, to be scored on some images.
type Experiment struct {
	Name string
	// About is one line for lists and titles.
	About   string
	Dataset datasets.Dataset
	// ImageFormat says how methods see images of more than 8 bits.
	ImageFormat datasets.ImageFormat
	Rows        []Row
	// IDs, if any, are the only images used. Limit, if above 0, keeps the first
	// so many of each data set, in the byte order of their ids.
	IDs   []string
	Limit int
	// Protocol is how to score. The zero value is that of BSDS500.
	Protocol metrics.Options
	// PerImage asks for each image's scores to be printed as well.
	PerImage bool
	// Notes are sentences that go wherever the scores go.
	Notes []string

	// Analyze, if set, makes further tables. It runs on the results of a whole
	// run or merge, which may lack rows or images that a user left out.
	Analyze func(*results.Results) ([]table.Table, error)
	// Overview, if set, runs after Analyze. It is for rows that must not be ranked, such as
	// those on different images: people see its tables, and no pooled scores or plots.
	Overview func(*results.Results) ([]table.Table, error)
	// Bind ties names that Analyze knows to ids of Dataset's images. A name
	// with an empty id is one that a user may bind.
	Bind map[string]string

	// Compute, if set, is the whole of an experiment that has no images.
	Compute func(context.Context) ([]table.Table, error)
	// Study, if set, is the whole of an experiment that has no rows, but reads
	// Dataset by itself, and may draw.
	Study func(context.Context, Options) (results.Findings, error)

	// Tables names all that Analyze, Compute or Study may give. With it, a
	// mistyped name can be refused before the work.
	Tables []string
}

// HasRows reports whether the experiment scores images, rather than being one computation.
func (e Experiment) HasRows() bool { return e.Compute == nil && e.Study == nil }

func (e Experiment) validate() error {
	switch {
	case !e.HasRows() && len(e.Rows) > 0 || e.Compute != nil && e.Study != nil:
		return errors.New("an experiment has only one of Rows, Compute and Study")
	case e.HasRows() && len(e.Rows) == 0:
		return errors.New("the experiment has no rows")
	}
	names := map[string]bool{}
	for _, row := range e.Rows {
		if err := row.Validate(); err != nil {
			return err
		}
		if names[row.Name] {
			return fmt.Errorf("two rows are named %q; give each its own name", row.Name)
		}
		if reflect.ValueOf(e.datasetOf(row)).IsZero() {
			return fmt.Errorf("%s: no Dataset is set", row.Name)
		}
		if row.Bound != "" && e.Bind[row.Bound] == "" {
			return fmt.Errorf("%s: Bind gives no image for %q", row.Name, row.Bound)
		}
		names[row.Name] = true
	}
	return errors.Join(e.validateLimit(), e.Protocol.Validate(), e.ImageFormat.Validate())
}

func (e Experiment) validateLimit() error {
	if e.Limit < 0 {
		return fmt.Errorf("the limit is %d; give a number of images, or 0 for all", e.Limit)
	}
	return nil
}

func (e Experiment) datasetOf(row Row) datasets.Dataset {
	if reflect.ValueOf(row.Dataset).IsZero() {
		return e.Dataset
	}
	return row.Dataset
}

// ProtocolOf returns the protocol by which a row is scored, with its defaults filled in.
func (e Experiment) ProtocolOf(row Row) metrics.Options {
	return cmp.Or(row.Protocol, e.Protocol).WithDefaults()
}

// WithProtocol returns the experiment with a change made to its protocol, and
// to that of each row that has its own.
func (e Experiment) WithProtocol(change func(*metrics.Options)) Experiment {
	change(&e.Protocol)
	e.Rows = slices.Clone(e.Rows)
	for i := range e.Rows {
		if e.Rows[i].Protocol != (metrics.Options{}) {
			change(&e.Rows[i].Protocol)
		}
	}
	return e
}

// Datasets returns each data set that the experiment uses, once.
func (e Experiment) Datasets() []datasets.Dataset {
	var all []datasets.Dataset
	if e.Study != nil && !reflect.ValueOf(e.Dataset).IsZero() {
		all = append(all, e.Dataset)
	}
	for _, row := range e.Rows {
		d := e.datasetOf(row)
		if !slices.ContainsFunc(all, func(other datasets.Dataset) bool { return sameDataset(d, other) }) {
			all = append(all, d)
		}
	}
	return all
}

func sameDataset(a, b datasets.Dataset) bool { return reflect.DeepEqual(a, b) }

// Only returns the experiment with just the rows named. In a name, * stands
// for any text. A name that fits no row is an error.
func (e Experiment) Only(names ...string) (Experiment, error) {
	for _, name := range names {
		if !slices.ContainsFunc(e.Rows, func(row Row) bool { return fits(name, row.Name) }) {
			known := lo.Map(e.Rows, func(row Row, _ int) string { return row.Name })
			return e, fmt.Errorf("%s has no row %q%s (its rows are: %s)",
				e.Name, name, advice.Suggest(name, known), strings.Join(known, "; "))
		}
	}
	e.Rows = slices.DeleteFunc(slices.Clone(e.Rows), func(row Row) bool {
		return !slices.ContainsFunc(names, func(name string) bool { return fits(name, row.Name) })
	})
	return e, nil
}

func fits(pattern, name string) bool {
	literal := regexp.QuoteMeta(strings.ToValidUTF8(pattern, "?"))
	return regexp.MustCompile("(?is)^" + strings.ReplaceAll(literal, `\*`, ".*") + "$").MatchString(name)
}

// Conclude sets the results' Analysis and Overview. [Run] calls it; after [Merge], call it.
func (e Experiment) Conclude(r *results.Results) (err error) {
	if e.Analyze != nil {
		r.Analysis, err = e.Analyze(r)
	}
	if e.Overview != nil && err == nil {
		r.Overview, err = e.Overview(r)
	}
	if err != nil {
		return fmt.Errorf("analysing %s: %w", e.Name, err)
	}
	return nil
}
