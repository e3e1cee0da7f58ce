package analysis

import (
	"encoding/json"
	"fmt"
	"math"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
)

// Energies is for ablations of the solver: it shows whether a better minimum is
// a better segmentation. Only rows that minimise the base row's energy are listed.
func Energies(res *results.Results) ([]table.Table, error) {
	base, found := lo.Find(res.Rows, func(row results.RowResult) bool { return row.Base })
	if !found {
		return nil, nil
	}
	t := table.Table{
		Name: "energies", Title: fmt.Sprintf("Energy beside that of %s (lower is a better minimum)", base.Name),
		Columns: []string{"method", "mean change, %", "images lower", "images higher"},
	}
	baseModel, baseIsPotts := modelOf(&base)
	for _, row := range res.Rows {
		if model, isPotts := modelOf(&row); row.Base || !baseIsPotts || !isPotts || model != baseModel {
			continue
		}
		var changes []float64
		for _, image := range row.Images {
			if was := base.Image(image.ID); was != nil && was.Energy != 0 {
				changes = append(changes, (image.Energy-was.Energy)/math.Abs(was.Energy))
			}
		}
		lower := lo.CountBy(changes, func(change float64) bool { return change < 0 })
		higher := lo.CountBy(changes, func(change float64) bool { return change > 0 })
		if len(changes) > 0 {
			t.Add(table.Text(row.Name), table.Change(100*lo.Sum(changes)/float64(len(changes)), 2),
				table.Count(lower), table.Count(higher))
		}
	}
	return []table.Table{t}, nil
}

// modelOf returns a Potts row's parameters, less those of the solver. Rows that
// agree in them have one energy function, however they minimise it.
func modelOf(row *results.RowResult) (model potts.Params, isPotts bool) {
	if row.Method != fmt.Sprintf("%T", model) || json.Unmarshal(row.Params, &model) != nil {
		return model, false
	}
	model.Q, model.MovesOnly, model.Trials, model.Seed = 0, false, 0, 0
	model.Temperature, model.Sweeps, model.Anneal, model.HeatMerges = 0, 0, false, false
	return model, true
}
