package analysis

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/results"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// Figures draws and measures results that the paper gives only as pictures.
type Figures struct {
	Dataset datasets.Dataset
	Animals []Animal
	Phases  PhaseDiagram
	// DotSize is the size, in pixels, below which a community counts as dust.
	DotSize int
}

// Study gives the tables "camouflage" and "phases", with their pictures and diagrams.
func (f Figures) Study(ctx context.Context, options bench.Options) (results.Findings, error) {
	samples, err := f.samples(options.Data)
	if err != nil {
		return results.Findings{}, err
	}
	done := f.counter(options.Progress)
	camouflage := newCamouflageTable(f.DotSize)
	var pictures []results.Picture
	for _, animal := range f.Animals {
		sightings, err := animal.search(ctx, samples[animal.Image], f.DotSize, done)
		if err != nil {
			return results.Findings{}, err
		}
		animal.addRows(&camouflage, sightings)
		for _, s := range sightings {
			name := fmt.Sprintf("%s_vbar=%g", animal.Name, s.vbar)
			pictures = append(pictures, results.Picture{Name: name, Image: s.picture})
		}
	}
	img, err := samples[f.Phases.Image].Image()
	if err != nil {
		return results.Findings{}, err
	}
	found, err := f.Phases.explore(ctx, img, f.DotSize, done)
	if err != nil {
		return results.Findings{}, err
	}
	found.Tables = slices.Insert(found.Tables, 0, camouflage)
	found.Pictures = slices.Concat(pictures, found.Pictures)
	return found, nil
}

// samples finds every image before any work, and returns them by id.
func (f Figures) samples(data string) (map[string]datasets.Sample, error) {
	set, err := f.Dataset.Open(data)
	if err != nil {
		return nil, err
	}
	samples := lo.KeyBy(set.Samples, func(s datasets.Sample) string { return s.ID })
	ids := lo.Map(f.Animals, func(a Animal, _ int) string { return a.Image })
	if absent := lo.Without(append(ids, f.Phases.Image), lo.Keys(samples)...); len(absent) > 0 {
		return nil, fmt.Errorf("this copy of %s lacks image %s or its truth; install the whole data set",
			set.Name, absent[0])
	}
	return samples, nil
}

// counter returns a function that reports one more solve done, from any goroutine.
func (f Figures) counter(progress func(done, total int)) func() {
	if progress == nil {
		return func() {}
	}
	done, total := 0, f.Phases.solves()+lo.SumBy(f.Animals, func(a Animal) int { return len(a.VBars) })
	progress(done, total)
	var mu sync.Mutex
	return func() {
		mu.Lock()
		defer mu.Unlock()
		done++
		progress(done, total)
	}
}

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
func (d PhaseDiagram) explore(
	ctx context.Context, img *raster.RGB, dotSize int, done func(),
) (results.Findings, error) {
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
		phase, _ := lo.Find(d.Published, func(p Phase) bool { return p.holds(setting) })
		cells := []table.Cell{exact(setting.Gamma), exact(setting.Temperature), table.Text(phase.Name)}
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

// dot is the rank of every community that is too small to count.
const dot = -1

// rankCommunities numbers the communities from 0, the largest first. Those of
// fewer than dotSize pixels all become [dot].
func rankCommunities(communities *raster.Labels, dotSize int) *raster.Labels {
	ranked, count := raster.Renumber(communities)
	sizes := lo.CountValues(ranked.Pix)
	order := lo.Filter(lo.RangeFrom[int32](0, count), func(label int32, _ int) bool { return sizes[label] >= dotSize })
	slices.SortStableFunc(order, func(a, b int32) int { return cmp.Compare(sizes[b], sizes[a]) })
	ranks := slices.Repeat([]int32{dot}, count)
	for rank, label := range order {
		ranks[label] = int32(rank)
	}
	return raster.Convert(ranked, func(label int32) int32 { return ranks[label] })
}

// tints are the colours of Okabe and Ito, which colour-blind readers can tell apart.
var tints = []raster.Color{
	{230, 159, 0}, {86, 180, 233}, {0, 158, 115}, {204, 121, 167}, {240, 228, 66}, {0, 114, 178}, {213, 94, 0},
}

// paint tints each ranked community, and darkens the dots. The image shows through.
func paint(img *raster.RGB, ranked *raster.Labels) *raster.RGB {
	picture := raster.New[raster.Color](img.W, img.H)
	for i, pixel := range img.Pix {
		var tint raster.Color
		if rank := ranked.Pix[i]; rank != dot {
			tint = tints[int(rank)%len(tints)]
		}
		grey := (int(pixel[0]) + int(pixel[1]) + int(pixel[2])) / 3
		for c := range tint {
			picture.Pix[i][c] = uint8((2*int(tint[c]) + grey) / 3)
		}
	}
	return picture
}

// outlined draws the mask's outline on the picture, in white, and returns the picture.
func outlined(picture *raster.RGB, mask *raster.Mask) *raster.RGB {
	sides := raster.Convert(mask, func(inside bool) int32 { return lo.Ternary[int32](inside, 1, 0) })
	for i, onOutline := range edges.FromLabels(sides).Pix {
		if onOutline {
			picture.Pix[i] = raster.Color{255, 255, 255}
		}
	}
	return picture
}
