package configs

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/metrics"
)

const autoRow = "potts-auto"

// trainedSetting is the best of the grid on train: run auto --split train --methods 'gamma*'.
const trainedSetting = "gamma=0.1 vbar=20"

func init() {
	auto := potts.NewAuto(potts.Default())
	rows := []bench.Row{{Name: autoRow, Method: auto, MinSize: dotSize}}
	for _, p := range auto.Scan.Settings() {
		name := auto.Scan.Name(p)
		rows = append(rows, bench.Row{Name: name, Method: p, MinSize: dotSize, Base: name == trainedSetting})
	}
	register(bench.Experiment{
		Name: "auto", About: "does the agreement of replicas pick good parameters?",
		Dataset: datasets.BSDS300("test"), Limit: 20, Rows: rows, Analyze: analyzeAuto,
	})
}

// analyzeAuto sets the automatic choice beside the fixed settings it chose from.
func analyzeAuto(r *bench.Results) ([]bench.Table, error) {
	auto := r.Row(autoRow)
	if auto == nil {
		return nil, nil
	}
	var fixed []*bench.RowResult
	for i := range r.Rows {
		if row := &r.Rows[i]; row != auto && len(row.Images) == len(auto.Images) && len(row.Failures)+len(auto.Failures)+row.Pending+auto.Pending == 0 {
			fixed = append(fixed, row)
		}
	}
	if len(fixed) < 2 || len(auto.Images) == 0 {
		return nil, nil
	}
	oracle := bench.RowResult{Name: "best setting for each image (oracle)"}
	var correlations []float64
	for i, image := range auto.Images {
		best, rho, ok := compareSettings(image, i, fixed)
		if oracle.Images = append(oracle.Images, best); ok {
			correlations = append(correlations, rho)
		}
	}
	t, err := autoTable(auto, &oracle, fixed)
	if len(correlations) > 1 {
		mean, sd := stat.MeanStdDev(correlations, nil)
		t.Notef("Over the %d settings, the rank correlation of I_N with F is %.2f in the mean of %d images (standard error %.2f).",
			len(fixed), mean, len(correlations), sd/math.Sqrt(float64(len(correlations))))
	}
	return []bench.Table{t}, err
}

// compareSettings returns the i-th image's best result, and the rank correlation
// of the settings' I_N, as auto measured it, with their F.
func compareSettings(auto bench.ImageResult, i int, fixed []*bench.RowResult) (best bench.ImageResult, rho float64, ok bool) {
	var agreement, scores []float64
	for j, row := range fixed {
		f := row.Images[i].Counts.Boundaries.Best().F
		if j == 0 || f > best.Counts.Boundaries.Best().F {
			best = row.Images[i]
		}
		agreement, scores = append(agreement, auto.Measures[row.Name]), append(scores, f)
	}
	rho, ok = metrics.Spearman(agreement, scores)
	return best, rho, ok
}

func autoTable(auto, oracle *bench.RowResult, fixed []*bench.RowResult) (bench.Table, error) {
	var rivals []*bench.RowResult
	var best bench.RowResult
	bestF := -1.0
	for _, row := range fixed {
		f, err := metrics.ODS.Of(row.Counts())
		if err != nil {
			return bench.Table{}, err
		}
		if f > bestF {
			best, bestF = bench.RowResult{Name: row.Name + " (best on these images: an oracle)", Images: row.Images}, f
		}
		if row.Base {
			rivals = append(rivals, &bench.RowResult{Name: row.Name + " (chosen on train)", Images: row.Images})
		}
	}
	contrasts, err := bench.Contrasts(metrics.ODS, auto, append(rivals, &best, oracle)...)
	if err != nil {
		return bench.Table{}, err
	}
	t := bench.ContrastTable(metrics.ODS, auto.Name, contrasts)
	t.Name = "auto"
	return t, nil
}
