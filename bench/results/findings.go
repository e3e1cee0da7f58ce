package results

import (
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Findings is what an experiment's Study gives. A report shows it all, but the
// results file keeps only the tables.
type Findings struct {
	Tables   []table.Table
	Pictures []Picture
	Diagrams []NamedDiagram
}

// Picture is an image for a report. Its name becomes its file's.
type Picture struct {
	Name  string
	Image *raster.RGB
}

// NamedDiagram is a scan for a report. Its name becomes that of its plots' folder.
type NamedDiagram struct {
	Name string
	*potts.Diagram
}
