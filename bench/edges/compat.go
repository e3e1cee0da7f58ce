// Package edges is the first release's name for datasets/raster/edges, which
// documents these names, and which new code should import instead.
package edges

import "github.com/pottsbench/pottsbench/datasets/raster/edges"

//revive:disable:exported

type Change = edges.Change

var (
	Blur           = edges.Blur
	Canny          = edges.Canny
	CannyStrengths = edges.CannyStrengths
	Cut            = edges.Cut
	FromHierarchy  = edges.FromHierarchy
	FromLabels     = edges.FromLabels
	RemoveSmall    = edges.RemoveSmall
	Suppress       = edges.Suppress
	Sweep          = edges.Sweep
	Thin           = edges.Thin
)
