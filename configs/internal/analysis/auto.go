package analysis

import (
	"cmp"
	"math"
	"slices"

	"github.com/samber/lo"
	"gonum.org/v1/gonum/stat"

	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/metrics"
)

// Auto asks whether the agreement of replicas picks good parameters.
type Auto struct {
	// Row names the row of the method that chooses.
	Row string
	// Settings names the rows of the settings that it chooses from. They are
	// also the names of the I_N that it reports for each image.
	Settings []string
	// Trained names the setting that is best on the train split.
	Trained string
}

// Analyze sets the automatic choice beside the fixed settings that it chose from.
func (a Auto) Analyze(res *results.Results) ([]table.Table, error) {
	settings := lo.Compact(lo.Map(a.Settings, func(name string, _ int) *results.RowResult { return res.Row(name) }))
	if res.Row(a.Row) == nil || len(settings) < 2 {
		return nil, nil
	}
	rows := sharedImages(slices.Insert(settings, 0, res.Row(a.Row)))
	auto, fixed := rows[0], rows[1:]
	if len(auto.Images) == 0 {
		return nil, nil
	}
	contrasts, err := results.Contrasts(metrics.ODS, auto, a.rivals(fixed)...)
	if err != nil {
		return nil, err
	}
	t := results.ContrastTable(metrics.ODS, auto.Name, contrasts)
	t.Name = "auto"
	noteCorrelation(&t, auto, fixed)
	return []table.Table{t}, nil
}

// rivals returns the other ways to choose: on train, and with hindsight.
func (a Auto) rivals(fixed []*results.RowResult) []*results.RowResult {
	var rivals []*results.RowResult
	for _, row := range fixed {
		if row.Name == a.Trained {
			rivals = append(rivals, &results.RowResult{Name: row.Name + " (chosen on train)", Images: row.Images})
		}
	}
	highest := func(score func(*results.RowResult) float64) *results.RowResult {
		return slices.MaxFunc(fixed, func(a, b *results.RowResult) int { return cmp.Compare(score(a), score(b)) })
	}
	best := highest(func(row *results.RowResult) float64 { return pooled(row, metrics.ODS) })
	bestForAll := &results.RowResult{Name: best.Name + " (best on these images: an oracle)", Images: best.Images}
	bestForEach := &results.RowResult{Name: "best setting for each image (oracle)"}
	for _, image := range best.Images {
		row := highest(func(row *results.RowResult) float64 { return imageF(row, image.ID) })
		bestForEach.Images = append(bestForEach.Images, *row.Image(image.ID))
	}
	return append(rivals, bestForAll, bestForEach)
}

// noteCorrelation says how well the settings' I_N, as auto measured it, ranks them by F.
func noteCorrelation(t *table.Table, auto *results.RowResult, fixed []*results.RowResult) {
	var correlations []float64
	for _, image := range auto.Images {
		var agreement, scores []float64
		for _, row := range fixed {
			if normalized, scanned := image.Measures[row.Name]; scanned {
				agreement = append(agreement, normalized)
				scores = append(scores, imageF(row, image.ID))
			}
		}
		if rho, defined := metrics.Spearman(agreement, scores); defined {
			correlations = append(correlations, rho)
		}
	}
	images := len(correlations)
	if images < 2 {
		return
	}
	mean, sd := stat.MeanStdDev(correlations, nil)
	const finding = "Over the %d settings, the rank correlation of I_N with F is %.2f in the mean of %d images"
	if images < metrics.MinIntervalImages {
		t.Notef(finding+", which are too few to give its error.", len(fixed), mean, images)
		return
	}
	t.Notef(finding+" (standard error %.2f).", len(fixed), mean, images, sd/math.Sqrt(float64(images)))
}
