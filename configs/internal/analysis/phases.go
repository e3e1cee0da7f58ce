package analysis

import (
	"context"
	"fmt"
	"slices"

	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// PhaseDiagram is the paper's scan of one image over γ and the temperature.
type PhaseDiagram struct {
	Name, Image string
	// Scan has the plain heat bath. It is run again with merges after each sweep.
	Scan potts.Scan
	// Published says where the paper finds each phase. A point takes the first that holds it.
	Published []Phase
	// Drawn are the points whose segmentations are pictured.
	Drawn []PhasePoint
}

// PhasePoint is a resolution γ and a temperature.
type PhasePoint struct{ Gamma, Temperature float64 }

// Phase is a rectangle of the diagram, its sides included.
type Phase struct {
	Name     string
	From, To PhasePoint
}

func (p Phase) holds(setting potts.Params) bool {
	return p.From.Gamma <= setting.Gamma && setting.Gamma <= p.To.Gamma &&
		p.From.Temperature <= setting.Temperature && setting.Temperature <= p.To.Temperature
}

// solves counts the calls that explore makes to done.
func (d PhaseDiagram) solves() int { return 2 * (len(d.Scan.Settings()) + len(d.Drawn)) }

// explore scans the image without merges in the heat bath, and then with them.
func (d PhaseDiagram) explore(ctx context.Context, img *raster.RGB, dotSize int, done func()) (results.Findings, error) {
	var found results.Findings
	for _, merges := range []bool{false, true} {
		scan, name := d.Scan, d.Name
		if merges {
			scan.Base.HeatMerges = true
			name += "-merges"
		}
		diagram, err := scan.Image(ctx, img, func(_, _ int) { done() })
		if err != nil {
			return found, err
		}
		found.Diagrams = append(found.Diagrams, results.NamedDiagram{Name: name, Diagram: diagram})
		for _, point := range d.Drawn {
			params := scan.Base
			params.Gamma, params.Temperature = point.Gamma, point.Temperature
			segmented, err := params.Segment(ctx, img)
			if err != nil {
				return found, err
			}
			found.Pictures = append(found.Pictures, results.Picture{
				Name:  fmt.Sprintf("%s_gamma=%g_temperature=%g", name, point.Gamma, point.Temperature),
				Image: paint(img, rankCommunities(segmented.Labels, dotSize)),
			})
			done()
		}
	}
	found.Tables = []table.Table{d.table(found.Diagrams[0].Diagram, found.Diagrams[1].Diagram)}
	return found, nil
}

func (d PhaseDiagram) table(plain, merged *potts.Diagram) table.Table {
	t := table.Table{
		Name:  "phases",
		Title: fmt.Sprintf("Phases of the %s, image %s: agreement of %d replicas", d.Name, d.Image, d.Scan.Replicas),
		Columns: []string{
			"gamma", "temperature", "published phase", "I_N", "H", "communities",
			"I_N merged", "H merged", "communities merged", "trivial",
		},
	}
	for i, setting := range d.Scan.Settings() {
		var phase table.Cell
		if at := slices.IndexFunc(d.Published, func(p Phase) bool { return p.holds(setting) }); at >= 0 {
			phase = table.Text(d.Published[at].Name)
		}
		cells := []table.Cell{exact(setting.Gamma), exact(setting.Temperature), phase}
		for _, point := range []potts.Point{plain.Points[i], merged.Points[i]} {
			cells = append(cells, measured(point.Normalized.Mean),
				table.Number(point.Entropy.Mean, 2), table.Number(point.Communities.Mean, 0))
		}
		t.Add(append(cells, trivialMark(plain.Points[i], merged.Points[i]))...)
	}
	t.Notef("Each replica takes %d heat-bath sweeps. In the merged columns, communities merge after each sweep "+
		"while that lowers the energy. H is in bits.", d.Scan.Base.Sweeps)
	t.Notef("The paper has I_N almost 1 in the easy phase, falling in the hard one, " +
		"and far below 1 in the unsolvable. It does not name its image.")
	t.Notef("At a trivial point nearly all pixels are together, or alone, so replicas agree without finding anything.")
	return t
}

func trivialMark(plain, merged potts.Point) table.Cell {
	switch {
	case plain.Trivial && merged.Trivial:
		return table.Text("both")
	case plain.Trivial:
		return table.Text("unmerged")
	case merged.Trivial:
		return table.Text("merged")
	}
	return table.Cell{}
}
