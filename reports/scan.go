package reports

import (
	"fmt"
	"strings"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts"
)

// scanQuantity is one of the things that a scan measures.
type scanQuantity struct {
	symbol, file string
	decimals     int
	of           func(potts.Point) potts.Spread
}

func scanQuantities(d *potts.Diagram) []scanQuantity {
	quantities := []scanQuantity{
		{"I_N", "nmi", 3, func(p potts.Point) potts.Spread { return p.Normalized }},
		{"V", "variation", 3, func(p potts.Point) potts.Spread { return p.Variation }},
		{"H", "entropy", 3, func(p potts.Point) potts.Spread { return p.Entropy }},
		{"I", "mutual", 3, func(p potts.Point) potts.Spread { return p.Mutual }},
		{"q", "communities", 1, func(p potts.Point) potts.Spread { return p.Communities }},
		{"energy", "energy", 0, func(p potts.Point) potts.Spread { return p.Energy }},
	}
	if d.Points[0].Susceptibility != nil {
		quantities = append(quantities, scanQuantity{"chi", "susceptibility", 3, func(p potts.Point) potts.Spread { return *p.Susceptibility }})
	}
	return quantities
}

// ScanTable lists a scan's points, with the replicas' means, their standard
// deviations, and the marks.
func ScanTable(d *potts.Diagram) bench.Table {
	t := bench.Table{Name: "scan", Title: fmt.Sprintf("Agreement of %d replicas (trials each: %d)", d.Scan.Replicas, d.Scan.Base.Trials)}
	for _, axis := range d.Scan.Axes {
		t.Columns = append(t.Columns, string(axis.Parameter))
	}
	quantities := scanQuantities(d)
	for _, q := range quantities {
		t.Columns = append(t.Columns, q.symbol, q.symbol+" sd")
	}
	t.Columns = append(t.Columns, "gradient²", "plateau", "marks")
	for _, p := range d.Points {
		var row []bench.Cell
		for _, value := range p.Values {
			row = append(row, bench.Number(value, -1))
		}
		for _, q := range quantities {
			row = append(row, bench.Number(q.of(p).Mean, q.decimals), bench.Number(q.of(p).SD, q.decimals))
		}
		var plateau bench.Cell
		if p.Plateau > 0 {
			plateau = bench.Count(p.Plateau)
		}
		t.Add(append(row, bench.Number(p.SquaredGradient.Sum(), 3), plateau, bench.Text(scanMarks(p)))...)
	}
	t.Notef("H, I and V are in bits. gradient² adds the squared gradients of I_N, V and chi, with each axis scaled to 0..1.")
	if d.Points[0].Susceptibility == nil {
		t.Notef("chi is I_N less its value at 4 trials, so it needs 5 trials or more.")
	}
	return t
}

func scanMarks(p potts.Point) string {
	var words []string
	if p.Trivial {
		words = append(words, "trivial")
	}
	for _, mark := range p.Marks {
		words = append(words, string(mark))
	}
	return strings.Join(words, ", ")
}
