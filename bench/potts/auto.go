package potts

import (
	"context"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Auto is the Potts method with parameters chosen for each image by a scan, and
// no ground truth: it takes the plateau or maximum where the replicas agree best.
type Auto struct {
	Scan Scan `json:"scan" param:",inline"`
}

// NewAuto scans γ and V̄ around the paper's settings, in four replicas.
func NewAuto(base Params) Auto {
	backgrounds := []float64{10, 15, 20, 30}
	switch {
	case base.FlipSign:
		backgrounds = []float64{100, 300, 700, 1200}
	case base.Weights == Fourier:
		backgrounds = []float64{-1200, -700, -300, -100}
	}
	return Auto{Scan{Base: base, Replicas: 4, Axes: []Axis{
		{Gamma, []float64{0.001, 0.01, 0.1, 1}},
		{VBar, backgrounds},
	}}}
}

// Validate checks the scan.
func (a Auto) Validate() error { return a.Scan.Validate() }

// Segment returns the segmentation at the chosen point, whose [Scan.Name] is
// its Note. Its Measures are the mean I_N at every point, under the same names.
func (a Auto) Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error) {
	on, err := a.Scan.imageSubject(ctx, img)
	if err != nil {
		return raster.Segmentation{}, err
	}
	d, err := a.Scan.measure(ctx, on, nil)
	if err != nil {
		return raster.Segmentation{}, err
	}
	settings := a.Scan.Settings()
	chosen := settings[d.Choice]
	seg, err := chosen.firstReplica(ctx, on.model(chosen))
	seg.Note = a.Scan.Name(chosen)
	if d.Points[d.Choice].Trivial {
		seg.Note += " (every setting was trivial)"
	}
	for i, point := range d.Points {
		seg.Measures = append(seg.Measures, raster.Measure{Name: a.Scan.Name(settings[i]), Value: point.Normalized.Mean})
	}
	return seg, err
}

// Adapt is [Params.Adapt], and gives the grid the scale of the kind of weight.
func (a *Auto) Adapt() {
	a.Scan.Base.Adapt()
	a.Scan.Axes = NewAuto(a.Scan.Base).Scan.Axes
}

// Idle is [Params.Idle], but also knows the parameters that the scan overrides.
func (a Auto) Idle(name string) error {
	base := a.Scan.Base
	for _, axis := range a.Scan.Axes {
		if string(axis.Parameter) == name {
			return advice.Errorf("the scan chooses %v by itself, so a value would have no effect; leave it out",
				advice.Name(name))
		}
		if axis.Parameter == Temperature && len(axis.Values) > 0 {
			base.Temperature = slices.Max(axis.Values)
		}
	}
	if name == "consensus" || slices.Contains(consensusParameters, name) {
		return advice.Errorf("a scan compares the replicas themselves, so %v would have no effect; leave it out",
			advice.Name(name))
	}
	return base.Idle(name)
}
