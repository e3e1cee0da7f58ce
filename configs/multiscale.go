package configs

import (
	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/baselines"
	"github.com/pottsbench/pottsbench/bench/potts/multiscale"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/metrics"
)

func init() {
	usual := colorPotts(0.01, 15, paperTrials)
	gpb := bench.GPB()
	gpb.Base = true

	quick := multiscale.Default()
	quick.Replicas = 2
	replicas := bench.Vary("replicas", []int{1, 2, 6}, func(p *multiscale.Params, v int) { p.Replicas = v })
	zoom := bench.Vary("unzoomed-replicas", []int{2, 6},
		func(p *multiscale.Params, v int) { p.Replicas, p.MinZoom, p.MaxZoom = v, 1, 1 })
	omit := bench.Vary("omit", multiscale.Cues(), func(p *multiscale.Params, v string) { p.Omit = []string{v} })
	blind := bench.Vary("omit", multiscale.TreeCues(), func(l *multiscale.Learned, v string) { l.Omit = []string{v} })
	second := bench.Vary("second_replicas", []int{1, 8}, func(l *multiscale.Learned, v int) { l.SecondReplicas = v })

	register(
		bench.Experiment{
			Name: "leaderboard", About: "every method, beside gPb and the humans",
			Dataset: datasets.BSDS500("val"), Protocol: metrics.Options{Measures: metrics.NewMeasureSet(metrics.Fop)},
			Rows: []bench.Row{
				bench.Human(),
				{Name: "potts-learned", Method: multiscale.DefaultLearned(), Recent: true},
				{Name: "potts-multiscale", Method: multiscale.Default()},
				gpb,
				{Name: "mean-shift", Method: baselines.DefaultMeanShift()},
				{Name: "felzenszwalb", Method: baselines.DefaultFelzenszwalb()},
				{Name: "canny", Method: baselines.DefaultCanny()},
				{Name: "potts no-dots", Method: usual, MinSize: dotSize},
				{Name: "potts", Method: usual},
				{Name: "grid", Method: baselines.DefaultGrid()},
			},
		},
		bench.Experiment{
			Name:    "ablate-multiscale",
			About:   "potts-multiscale with other numbers of replicas, at one zoom, and without each cue",
			Dataset: datasets.BSDS500("train"), Limit: 100, // train, because it chooses the cues
			Rows:     bench.OneAtATime(bench.Row{Method: quick}, replicas, zoom, omit),
			Protocol: metrics.Options{Thresholds: 49},
		},
		bench.Experiment{
			Name: "ablate-learned", About: "potts-learned with one second replica, and without each cue (not refitted)",
			Dataset: datasets.BSDS500("train"), Limit: 50, // The model was fitted on these, so the scores flatter.
			Rows:     bench.OneAtATime(bench.Row{Method: multiscale.DefaultLearned()}, second, blind),
			Protocol: metrics.Options{Thresholds: 49},
		},
	)
	registerMethod(Method{
		Name: "potts-learned", About: "the most accurate: potts-multiscale, and a second pass by boosted trees",
		Default: multiscale.DefaultLearned(),
	})
}
