package results

import (
	"fmt"
	"strings"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/table"
)

// ScanTable lists a scan's points, with the replicas' means, their standard
// deviations, and the marks.
func ScanTable(d *potts.Diagram) table.Table {
	t := table.Table{Name: "scan", Title: fmt.Sprintf("Agreement of %d replicas (trials each: %d)",
		d.Scan.Replicas, d.Scan.Base.Trials)}
	for _, axis := range d.Scan.Axes {
		t.Columns = append(t.Columns, string(axis.Parameter))
	}
	quantities := d.Quantities()
	for _, q := range quantities {
		t.Columns = append(t.Columns, q.Symbol, q.Symbol+" sd")
	}
	t.Columns = append(t.Columns, "gradient²", "plateau", "marks")
	for _, p := range d.Points {
		row := lo.Map(p.Values, func(value float64, _ int) table.Cell { return table.Number(value, -1) })
		for _, q := range quantities {
			row = append(row, table.Number(q.Of(p).Mean, q.Decimals), table.Number(q.Of(p).SD, q.Decimals))
		}
		marks := lo.Map(p.Marks, func(mark potts.Mark, _ int) string { return string(mark) })
		if p.Trivial {
			marks = append([]string{"trivial"}, marks...)
		}
		plateau := unlessZero(float64(p.Plateau), 0)
		t.Add(append(row, table.Number(p.SquaredGradient.Sum(), 3), plateau, table.Text(strings.Join(marks, ", ")))...)
	}
	t.Notef("H, I and V are in bits. gradient² adds the squared gradients of I_N, V and chi, " +
		"with each axis scaled to 0..1.")
	if d.Points[0].Susceptibility == nil {
		t.Notef("chi is I_N less its value at 4 trials, so it needs 5 trials or more.")
	}
	return t
}
