package configs

import (
	"math"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/baselines"
	"github.com/pottsbench/pottsbench/bench/potts/multiscale"
	"github.com/pottsbench/pottsbench/configs/internal/analysis"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/metrics"
)

// msrcProtocol scores the wide unlabelled areas of MSRC's own truth as background.
var msrcProtocol = metrics.Options{VoidRule: metrics.Background}

// msrcRivals put the paper's scores in scale. The last is a control: one region
// for the whole image already covers much of MSRC's truth.
var msrcRivals = []bench.Row{
	{Name: "potts-multiscale", Method: multiscale.Default(), Recent: true},
	{Name: "felzenszwalb", Method: baselines.DefaultFelzenszwalb(), Recent: true},
	{Name: "one region", Method: baselines.Grid{Size: math.MaxInt32 / 2}, Recent: true},
}

func init() {
	usual := colorPotts(0.01, 15, paperTrials)
	flowers := colorPotts(0.001, 20, paperTrials)
	rows := slices.Concat([]bench.Row{
		{Name: "gamma=0.01 vbar=15", Method: usual},
		{Name: "gamma=0.01 vbar=15 no-dots", Method: usual, MinSize: dotSize},
		{Name: "gamma=0.001 vbar=20", Method: flowers},
		{Name: "gamma=0.001 vbar=20 no-dots", Method: flowers, MinSize: dotSize},
	}, msrcRivals)
	register(
		bench.Experiment{
			Name: "msrc", About: "the paper's two colour settings for Microsoft's images, beside other methods",
			Dataset: datasets.MSRC(), Protocol: msrcProtocol, Rows: rows, PerImage: true,
		},
		bench.Experiment{
			Name: "msrc-cleaned", About: "the rows of msrc by the published protocol: covering of the cleaned truth",
			Dataset: datasets.CleanedMSRC(), Rows: rows,
		},
		underBothTruths(rows),
	)
}

func underBothTruths(rows []bench.Row) bench.Experiment {
	const original, cleaned = "original", "cleaned"
	truths := analysis.Truths{Names: [2]string{original, cleaned}, Methods: rowNames(rows)}
	e := bench.Experiment{
		Name: "msrc-truths", About: "do msrc and msrc-cleaned rank the methods alike?",
		Dataset: datasets.CleanedMSRC(),
		Analyze: truths.Analyze, Tables: []string{"ranks"},
	}
	for _, row := range rows {
		onOriginal, onCleaned := row, row
		onOriginal.Name, onCleaned.Name = truths.RowName(row.Name, original), truths.RowName(row.Name, cleaned)
		onOriginal.Dataset, onOriginal.Protocol = datasets.MSRC(), msrcProtocol
		e.Rows = append(e.Rows, onOriginal, onCleaned)
	}
	return e
}

func rowNames(rows []bench.Row) []string {
	return lo.Map(rows, func(row bench.Row, _ int) string { return row.Name })
}
