package results

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/internal/source"
	"github.com/pottsbench/pottsbench/bench/internal/words"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/metrics"
)

// Published is a method's scores on a whole data set, as somebody else recorded them.
type Published struct {
	Dataset string `json:"dataset,omitempty"`
	Method  string `json:"method"`
	// Kind is "classic", "learned" or "deep", if known.
	Kind   string                      `json:"kind,omitempty"`
	Scores map[metrics.Measure]float64 `json:"scores"`
	Source string                      `json:"source"`
	// Variant tells apart one method's figures, such as those for one scale and for several.
	Variant string `json:"variant,omitempty"`
	// Best is the point of the ODS. It and the Curve come from result files, and have no thresholds.
	Best  metrics.Point   `json:"best,omitzero"`
	Curve []metrics.Point `json:"curve,omitempty"`
}

// Standings ranks the results' rows among their Quoted and among those of all that are for
// their data set. Figures that were not measured have columns of their own, such as
// "published ODS", which package reports joins to the others. It refuses results that cannot
// be compared with published ones, and may be given planned results, which have no images yet.
func (r *Results) Standings(all []Published) (table.Table, error) {
	if len(r.Datasets) != 1 || r.Shard != (Shard{}) {
		return table.Table{}, errors.New("published scores go beside a whole run on one data set, or its merge")
	}
	info := r.Datasets[0]
	info.Name = cmp.Or(info.SameAs, info.Name)
	if len(all) > 0 || len(r.Quoted) == 0 {
		if err := r.likePublished(info, all); err != nil {
			return table.Table{}, err
		}
	}
	others := slices.Clone(r.Quoted)
	for _, p := range all {
		if p.Method += " (published)"; p.Dataset == info.Name {
			others = append(others, p)
		}
	}

	measures := slices.DeleteFunc(metrics.Measures(), func(m metrics.MeasureInfo) bool {
		return m.Measure != metrics.ODS &&
			!slices.ContainsFunc(others, func(p Published) bool { return p.Scores[m.Measure] != 0 })
	})
	labels := labelsOf(measures)
	labels[slices.Index(labels, "F")] = "ODS"
	t := table.Table{Name: "published", Title: "Beside published scores on " + info.Name,
		Columns: append([]string{"method"}, labels...)}
	for _, label := range labels {
		t.Columns = append(t.Columns, "published "+label)
	}
	t.Columns = append(t.Columns, "kind", "source", "variant")

	blanks := make([]table.Cell, len(measures))
	for _, row := range r.Folded() {
		if _, err := row.Summaries(); err != nil {
			return t, err
		}
		t.Add(slices.Concat([]table.Cell{r.nameCell(row)}, row.measureCells(measures), blanks,
			[]table.Cell{{}, table.Text("measured here"), {}})...)
	}
	for _, p := range others {
		cells := slices.Concat([]table.Cell{table.Text(p.Method)}, blanks)
		for _, m := range measures {
			cells = append(cells, unlessZero(p.Scores[m.Measure], m.Decimals))
		}
		t.Add(append(cells, table.Text(p.Kind), table.Text(p.Source), table.Text(p.Variant))...)
	}
	// A line has its ODS in the first measured column or in the first published one.
	ods := func(line []table.Cell) []float64 { return slices.Concat(line[1].Values, line[1+len(measures)].Values) }
	slices.SortStableFunc(t.Rows, func(a, b []table.Cell) int { return slices.Compare(ods(b), ods(a)) })
	t.Notef("Published figures are quoted from their sources, and were not measured here. " +
		"The rows are in order of ODS.")
	if slices.Contains(labels, "AP") {
		t.Notef("AP is comparable only within a recipe: EDTER's adds a threshold 0, which can raise it by 0.02.")
	}
	if len(r.Quoted) > 0 {
		t.Notef("Result files do not say which images or protocol they are of: check that they match this run's.")
	}
	r.noteProtocols((*notes)(&t.Notes))
	if len(info.IDs) < info.Expected || r.Err() != nil {
		t.Notef("Warning: this run scored only part of the %d images, so its rank means little.", info.Expected)
	}
	return withoutBlankColumns(t), nil
}

// likePublished says why the results cannot go beside any of all, if so.
func (r *Results) likePublished(info DatasetInfo, all []Published) error {
	known := lo.Uniq(lo.Map(all, func(p Published, _ int) string { return p.Dataset }))
	if !slices.Contains(known, info.Name) {
		return fmt.Errorf("there are no published scores for the data set %q; name one of %s, "+
			"or a folder that has all of its truth files, unchanged", info.Name, words.Some(known))
	}
	if len(info.IDs) < info.Expected {
		return fmt.Errorf("published scores are of all %d images of %s, and these are of %d; score them all",
			info.Expected, info.Name, len(info.IDs))
	}
	if plain := (datasets.TruthFormat{}); info.Format != plain || info.Folder != nil && info.Folder.Format != plain {
		return errors.New("published scores are against the truth as it is, with no void label or the like; " +
			"leave that out")
	}
	for i := range r.Rows {
		row := &r.Rows[i]
		// Papers differ on the threshold 0, which moves only AP.
		protocol := r.ProtocolOf(row)
		if !protocol.SameProtocol(metrics.Options{ThresholdZero: protocol.ThresholdZero}) {
			return fmt.Errorf("published scores follow BSDS500's protocol, and these have %v; "+
				"leave the protocol as it is", protocol)
		}
		if len(row.Failures)+row.Pending > 0 {
			return fmt.Errorf("published scores are of every image, and %s lacks some; score them all", row.Name)
		}
	}
	return nil
}

const summaryEnding, curveEnding = "_bdry.txt", "_bdry_thr.txt"

// ReadQuoted reads each NAME_bdry.txt, with its NAME_bdry_thr.txt if any, in some folders
// and up to two levels below them. An eval_bdry.txt is named for its folder. Files that
// would share a name are named by their paths.
func ReadQuoted(dirs ...string) (all []Published, _ error) {
	for _, dir := range dirs {
		quoted, err := readQuotedFolder(dir)
		if err != nil {
			return nil, err
		}
		all = lo.UniqBy(append(all, quoted...), func(p Published) string { return source.FullPath(p.Source) })
	}
	uses := lo.CountValuesBy(all, func(p Published) string { return p.Method })
	for i, p := range all {
		if uses[p.Method] > 1 {
			p.Method = filepath.ToSlash(strings.TrimSuffix(p.Source, summaryEnding))
		}
		all[i].Method = p.Method + " (quoted)"
	}
	return all, nil
}

func readQuotedFolder(dir string) (all []Published, _ error) {
	for _, level := range []string{"[^.]*", "[^.]*/[^.]*", "[^.]*/[^.]*/[^.]*"} { // Hidden files are litter.
		files, _ := fs.Glob(os.DirFS(dir), level+"_bdry*.txt") // The pattern is valid.
		for _, file := range files {
			name, isCurve := strings.CutSuffix(file, curveEnding)
			if isCurve && !slices.Contains(files, name+summaryEnding) {
				return nil, fmt.Errorf("%s has no scores beside it; add %s",
					filepath.Join(dir, file), name+summaryEnding)
			}
			if name, isSummary := strings.CutSuffix(file, summaryEnding); isSummary {
				quoted, err := readQuoted(dir, name)
				if err != nil {
					return nil, err
				}
				all = append(all, quoted)
			}
		}
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%s is no folder with a NAME%s; name the one that holds the results", dir, summaryEnding)
	}
	return all, nil
}

func readQuoted(dir, name string) (Published, error) {
	stem := filepath.Join(dir, name)
	if name == "eval" {
		name = filepath.Base(source.FullPath(dir))
	}
	p := Published{Method: strings.TrimSuffix(name, "/eval"), Source: stem + summaryEnding}
	best, numbers, err := readPoints(p.Source, 7)
	if len(best) > 2 {
		err = errors.New("it has several rows")
	}
	if err != nil {
		return p, fmt.Errorf("%s: %w; write one line: R, P and F of ODS, the same of OIS, and AP", p.Source, err)
	}
	p.Best = best[0]
	p.Scores = map[metrics.Measure]float64{metrics.ODS: best[0].F, metrics.OIS: best[1].F, metrics.AP: numbers[6]}
	if p.Curve, _, err = readPoints(stem+curveEnding, 3); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return p, fmt.Errorf("%s: %w; write R, P and F on each line", stem+curveEnding, err)
	}
	return p, nil
}

// readPoints reads rows of so many scores, after a threshold or not, in which each
// three are R, P and F. It returns those points, and the scores of the last row.
func readPoints(path string, width int) (points []metrics.Point, scores []float64, _ error) {
	const rounding = 0.002 // Some files have only three decimals.
	isNoShare := func(v float64) bool { return math.IsNaN(v) || v < 0 || v > metrics.AP.Info().Max }
	rows, err := datasets.ReadScores(path)
	for i, row := range rows {
		if len(row) != width && len(row) != width+1 {
			return nil, nil, fmt.Errorf("it has %d columns, not %d, or %d with a threshold first",
				len(row), width, width+1)
		}
		if scores = row[len(row)-width:]; slices.ContainsFunc(scores, isNoShare) {
			return nil, nil, fmt.Errorf("row %d is %g, but scores are fractions from 0 to 1", i+1, scores)
		}
		for k := 0; k+3 <= width; k += 3 {
			r, p, f := scores[k], scores[k+1], scores[k+2]
			if math.Abs(f*(r+p)-2*r*p) > rounding*(r+p) || f > r+p+rounding {
				return nil, nil, fmt.Errorf("in row %d, R %g and P %g do not give F %g, as if columns were swapped",
					i+1, r, p, f)
			}
			points = append(points, metrics.Point{Recall: r, Precision: p, F: f})
		}
	}
	return points, scores, err
}
