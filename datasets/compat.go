package datasets

import (
	"github.com/pottsbench/pottsbench/datasets/internal/option"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Unsuppressed is the warning of [ReadPrediction] for a map with thick lines.
// A caller that suppresses or thins them itself may drop it.
const Unsuppressed = "the map looks thick (not suppressed), which lowers its score; " +
	"published figures use non-maximum suppression: pass --nms"

// ReadPrediction is [PredictionFormat.Read] for a w×h image, with the warnings
// as plain text.
func ReadPrediction(path string, w, h int, format PredictionFormat) (raster.Segmentation, []string, error) {
	prediction, err := format.Read(path, Truth{W: w, H: h})
	var warnings []string
	for _, warning := range prediction.Warnings {
		if warning.Names(option.NMS.Name) && !format.Suppressing {
			warning.Text = Unsuppressed
		}
		warnings = append(warnings, warning.Text)
	}
	return prediction.Segmentation, warnings, err
}
