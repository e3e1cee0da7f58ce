package reports

import "github.com/pottsbench/pottsbench/bench/results"

// ScanTable is [results.ScanTable].
var ScanTable = results.ScanTable
