package configs

import (
	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/baselines"
	"github.com/pottsbench/pottsbench/bench/potts/multiscale"
	"github.com/pottsbench/pottsbench/datasets"
)

func init() {
	usual := colorPotts(0.01, 15, paperTrials)
	register(
		bench.Experiment{
			Name: "demo", About: "a quick tour on synthetic scenes; needs no data",
			Dataset: datasets.Scenes(10),
			Notes: []string{"The demo's scenes are easy, so their scores say little. " +
				"For real images, try pottsbench run paper-tables, then pottsbench run leaderboard --limit 10."},
			Rows: []bench.Row{
				{Name: "potts gamma=0.01", Method: colorPotts(0.01, 15, 1), Base: true},
				{Name: "potts gamma=0.01 no-dots", Method: colorPotts(0.01, 15, 1), MinSize: dotSize},
				{Name: "potts gamma=1 no-dots", Method: colorPotts(1, 15, 1), MinSize: dotSize},
				{Name: "potts-multiscale", Method: multiscale.Default()},
				{Name: "felzenszwalb", Method: baselines.DefaultFelzenszwalb()},
				{Name: "grid", Method: baselines.DefaultGrid()},
			},
		},
		bench.Experiment{
			Name: "bsds300", About: "the paper's most used setting, beside gPb and the humans",
			Dataset: datasets.BSDS300("test"), PerImage: true,
			Rows: []bench.Row{
				{Name: "potts", Method: usual},
				{Name: "potts canny", Method: usual, Extractor: bench.CannyEdges},
				{Name: "potts no-dots", Method: usual, MinSize: dotSize},
				bench.GPB(),
				bench.Human(),
			},
		},
	)
}
