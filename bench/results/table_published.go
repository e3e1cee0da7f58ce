package results

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/metrics"
)

// Published is a method's scores on a whole data set under BSDS500's protocol,
// as somebody else recorded them.
type Published struct {
	Dataset, Method string
	// Kind is "classic", "learned" or "deep".
	Kind   string
	Scores map[metrics.Measure]float64
	Source string
}

// Standings ranks the results' rows among the published ones for their data set.
// Published figures have columns of their own. It refuses results that cannot
// be compared with them, and may be given planned results, which have no images yet.
func (r *Results) Standings(all []Published) (table.Table, error) {
	if len(r.Datasets) != 1 || r.Shard != (Shard{}) {
		return table.Table{}, errors.New("published scores go beside a whole run on one data set")
	}
	info := r.Datasets[0]
	published := slices.DeleteFunc(slices.Clone(all), func(p Published) bool { return p.Dataset != info.Name })
	if len(published) == 0 {
		var known []string
		for _, p := range all {
			known = words.AppendNew(known, p.Dataset)
		}
		return table.Table{}, fmt.Errorf("there are no published scores for the data set %q; name one of %s",
			info.Name, words.Some(known))
	}
	if err := r.likePublished(info); err != nil {
		return table.Table{}, err
	}

	measures := slices.DeleteFunc(metrics.Measures(), func(m metrics.MeasureInfo) bool {
		return !slices.ContainsFunc(published, func(p Published) bool { return p.Scores[m.Measure] != 0 })
	})
	labels := labelsOf(measures)
	labels[slices.Index(labels, "F")] = "ODS"
	t := table.Table{Name: "published", Title: "Beside published scores on " + info.Name,
		Columns: append([]string{"method"}, labels...)}
	for _, label := range labels {
		t.Columns = append(t.Columns, "published "+label)
	}
	t.Columns = append(t.Columns, "kind", "source")

	blanks := make([]table.Cell, len(measures))
	for i := range r.Rows {
		row := &r.Rows[i]
		t.Add(slices.Concat([]table.Cell{table.Text(row.Name)}, row.measureCells(measures), blanks,
			[]table.Cell{{}, table.Text("measured here")})...)
	}
	for _, p := range published {
		cells := slices.Concat([]table.Cell{table.Text(p.Method + " (published)")}, blanks)
		for _, m := range measures {
			cells = append(cells, unlessZero(p.Scores[m.Measure], m.Decimals))
		}
		t.Add(append(cells, table.Text(p.Kind), table.Text(p.Source))...)
	}
	// The first number in a line is its ODS, measured or published.
	ods := func(line []table.Cell) float64 {
		if at := slices.IndexFunc(line, func(c table.Cell) bool { return c.Values != nil }); at >= 0 {
			return line[at].Values[0]
		}
		return math.Inf(-1)
	}
	slices.SortStableFunc(t.Rows, func(a, b []table.Cell) int { return cmp.Compare(ods(b), ods(a)) })
	t.Notef("Published figures are quoted from their sources, and were not measured here. " +
		"The rows are in order of ODS.")
	return withoutBlankColumns(t), nil
}

func (r *Results) likePublished(info DatasetInfo) error {
	if len(info.IDs) < info.Expected {
		return fmt.Errorf("published scores are of all %d images of %s, and these are of %d; score them all",
			info.Expected, info.Name, len(info.IDs))
	}
	if info.Format != (datasets.TruthFormat{}) {
		return errors.New("published scores are against the truth as it is, with no void label; leave that out")
	}
	for i := range r.Rows {
		row := &r.Rows[i]
		if protocol := r.ProtocolOf(row); !protocol.SameProtocol(metrics.Options{}.WithDefaults()) {
			return fmt.Errorf("published scores follow BSDS500's protocol, and these have %v; "+
				"leave the protocol as it is", protocol)
		}
		if len(row.Failures)+row.Pending > 0 {
			return fmt.Errorf("published scores are of every image, and %s lacks some; score them all", row.Name)
		}
	}
	return nil
}
