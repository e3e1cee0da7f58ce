package datasets

import (
	"github.com/pottsbench/pottsbench/datasets/internal/mapfile"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// WriteLabels writes labels to base+".png" as 16-bit grey, or to base+".npy" as
// 32-bit integers if they do not fit, and returns the path. It removes the other
// of the two, which would be stale. The PNG says that it holds labels, so
// [ReadPrediction] needs no telling.
//
// Like the other writers it makes the folder, and replaces a file atomically.
func WriteLabels(base string, labels *raster.Labels) (path string, err error) {
	return mapfile.WriteLabels(base, labels)
}

// WriteBoundaries writes strengths as an 8-bit grey PNG: white is boundary.
func WriteBoundaries(path string, strengths *raster.Map) error {
	return mapfile.WriteBoundaries(path, strengths)
}

// WriteImage writes an 8-bit colour PNG.
func WriteImage(path string, rgb *raster.RGB) error { return mapfile.WriteImage(path, rgb) }

// WriteHierarchy writes a MAT-file with the one variable ucm2, as in BSDS500.
func WriteHierarchy(path string, ucm2 *raster.Map) error { return mapfile.WriteHierarchy(path, ucm2) }
