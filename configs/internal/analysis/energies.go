package analysis

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
)

// Energies is for ablations of the solver: it shows whether a better minimum is
// a better segmentation. Only rows that minimise the base row's energy are listed.
func Energies(res *results.Results) ([]table.Table, error) {
	at := slices.IndexFunc(res.Rows, func(row results.RowResult) bool { return row.Base })
	if at < 0 {
		return nil, nil
	}
	base := &res.Rows[at]
	t := table.Table{
		Name: "energies", Title: fmt.Sprintf("Energy beside that of %s (lower is a better minimum)", base.Name),
		Columns: []string{"method", "mean change, %", "images lower", "images higher"},
	}
	for _, row := range res.Rows {
		if row.Base || !sameModel(base, &row) {
			continue
		}
		var sum float64
		var images, lower, higher int
		for _, image := range row.Images {
			was := base.Image(image.ID)
			if was == nil || was.Energy == 0 {
				continue
			}
			images++
			sum += (image.Energy - was.Energy) / math.Abs(was.Energy)
			if image.Energy < was.Energy {
				lower++
			} else if image.Energy > was.Energy {
				higher++
			}
		}
		if images > 0 {
			t.Add(table.Text(row.Name), table.Change(100*sum/float64(images), 2),
				table.Count(lower), table.Count(higher))
		}
	}
	return []table.Table{t}, nil
}

// sameModel reports whether two rows have one energy function, however they minimise it.
func sameModel(a, b *results.RowResult) bool {
	modelA, isPottsA := modelOf(a)
	modelB, isPottsB := modelOf(b)
	return isPottsA && isPottsB && modelA == modelB
}

// modelOf returns a Potts row's parameters, less those of the solver.
func modelOf(row *results.RowResult) (model potts.Params, isPotts bool) {
	if row.Method != fmt.Sprintf("%T", model) || json.Unmarshal(row.Params, &model) != nil {
		return model, false
	}
	model.Q, model.MovesOnly, model.Trials, model.Seed = 0, false, 0, 0
	model.Temperature, model.Sweeps, model.Anneal, model.HeatMerges = 0, 0, false, false
	return model, true
}
