package reports

import (
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
)

// ScanTable is [results.ScanTable].
func ScanTable(d *potts.Diagram) table.Table { return results.ScanTable(d) }
