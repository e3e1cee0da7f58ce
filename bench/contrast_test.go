package bench_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/metrics"
)

func TestAChangeIsPrintedAsItWasJudged(t *testing.T) {
	for _, c := range []struct {
		value, low, high, p float64
		want                string
	}{
		{0.02, 0.01, 0.03, 0.004, "+0.020 [0.010, 0.030] 0.004 yes *"},
		{0.003, 0.0002, 0.005, 0.0498, "+0.0030 [0.0002, 0.0050] <0.050 yes *"},
		{0.003, -0.00004, 0.005, 0.0502, "+0.00300 [-0.00004, 0.00500] 0.050 no"},
		{-0.003, -0.005, 0, 0.2, "-0.003 [-0.005, 0.000] 0.200 no"},
		{-0.02, -0.03, -0.01, 0.08, "-0.020 [-0.030, -0.010] 0.080 no (Holm)"},
	} {
		change := metrics.Difference{Interval: metrics.Interval{Value: c.value, Low: c.low, High: c.high}, P: c.p}
		table := bench.ContrastTable(metrics.ODS, "base", []bench.Contrast{
			{Base: &bench.RowResult{}, Row: &bench.RowResult{Name: "row"}, Images: 20, Change: change}})
		var cells []string
		for _, column := range []string{"change", "95% interval", "p", "significant"} {
			cells = append(cells, table.Rows[0][slices.Index(table.Columns, column)].Text)
		}
		if got := strings.Join(cells, " "); got != c.want {
			t.Errorf("got %q, want %q", got, c.want)
		}
		const mark = "no (Holm)"
		if strings.Contains(strings.Join(table.Notes, " "), mark) != strings.Contains(c.want, mark) {
			t.Errorf("%s: the notes are %q", c.want, table.Notes)
		}
	}
}
