package bench_test

import (
	"fmt"

	"github.com/pottsbench/pottsbench/bench"
)

func printRows(rows []bench.Row) {
	for _, row := range rows {
		fmt.Printf("%s: %v %d base=%v\n", row.Name, row.Method, row.MinSize, row.Base)
	}
}

func ExampleGrid() {
	strength := bench.Vary("strength", []float64{0.1, 0.5}, func(f *faint, v float64) { f.Strength = v })
	printRows(bench.Grid(bench.Row{Method: faint{0.5}}, strength, bench.MinSizes(0, 9)))
	// Output:
	// strength=0.1 min-size=0: {0.1} 0 base=false
	// strength=0.1 min-size=9: {0.1} 9 base=false
	// strength=0.5 min-size=0: {0.5} 0 base=true
	// strength=0.5 min-size=9: {0.5} 9 base=false
}

func ExampleOneAtATime() {
	strength := bench.Vary("strength", []float64{0.1, 0.5}, func(f *faint, v float64) { f.Strength = v })
	printRows(bench.OneAtATime(bench.Row{Method: faint{0.5}}, strength, bench.MinSizes(0, 9)))
	printRows(bench.OneAtATime(bench.Row{Method: faint{0.9}}, strength))
	// Output:
	// strength=0.1: {0.1} 0 base=false
	// strength=0.5 min-size=0: {0.5} 0 base=true
	// min-size=9: {0.5} 9 base=false
	// base: {0.9} 0 base=true
	// strength=0.1: {0.1} 0 base=false
	// strength=0.5: {0.5} 0 base=false
}
