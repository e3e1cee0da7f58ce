package analysis

import (
	"cmp"
	"math"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// Truths asks whether two ground truths of the same images rank some methods alike.
type Truths struct {
	Names   [2]string
	Methods []string
}

// RowName names the row of a method under one of the truths.
func (Truths) RowName(method, truth string) string { return method + " on " + truth }

// Analyze ranks the methods under each truth, by F and by covering.
func (c Truths) Analyze(res *results.Results) ([]table.Table, error) {
	var methods []string
	var rows []*results.RowResult
	for _, method := range c.Methods {
		first, second := res.Row(c.RowName(method, c.Names[0])), res.Row(c.RowName(method, c.Names[1]))
		if first != nil && second != nil {
			methods = append(methods, method)
			rows = append(rows, first, second)
		}
	}
	rows = sharedImages(rows)
	t := table.Table{Name: "ranks", Title: "Each method's score and rank under both truths"}
	if len(methods) < 2 || len(rows[0].Images) == 0 {
		t.Notef("Nothing is ranked: that needs two methods or more, each scored on the same images under both truths.")
		return []table.Table{t}, nil
	}
	t.Columns = []string{"method"}
	for _, method := range methods {
		t.Add(table.Text(method))
	}
	for _, measure := range []metrics.Measure{metrics.ODS, metrics.Covering} {
		var scores [2][]float64
		for i, row := range rows {
			scores[i%2] = append(scores[i%2], pooled(row, measure))
		}
		label := measure.Info().Label
		for truth, name := range c.Names {
			t.Columns = append(t.Columns, name+" "+label, name+" "+label+" rank")
			for i, score := range scores[truth] {
				t.Rows[i] = append(t.Rows[i], measured(score), rank(score, scores[truth]))
			}
		}
		if rho, defined := metrics.Spearman(scores[0], scores[1]); defined {
			agreeing, pairs := agreeingPairs(scores[0], scores[1])
			t.Notef("By %s on %s, the truths put %d of %d pairs of methods in the same order "+
				"(rank correlation %.2f).", label, countImages(len(rows[0].Images)), agreeing, pairs, rho)
		}
	}
	return []table.Table{t}, nil
}

// rank is 1 for the highest score. Equal scores share the better rank.
func rank(score float64, all []float64) table.Cell {
	if math.IsNaN(score) {
		return table.Cell{}
	}
	return table.Count(1 + lo.CountBy(all, func(other float64) bool { return other > score }))
}

func agreeingPairs(a, b []float64) (agreeing, pairs int) {
	for i := range a {
		for j := range i {
			pairs++
			if cmp.Compare(a[i], a[j]) == cmp.Compare(b[i], b[j]) {
				agreeing++
			}
		}
	}
	return agreeing, pairs
}
