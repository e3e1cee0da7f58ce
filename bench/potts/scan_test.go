package potts

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/graph/simple"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

func TestParseAxis(t *testing.T) {
	for text, want := range map[string]Axis{
		"gamma=0.001:100:6":  {Gamma, []float64{0.001, 0.01, 0.1, 1, 10, 100}},
		"vbar=-100:-300:3":   {VBar, []float64{-300, -200, -100}},
		"Temperature=0, 2.5": {Temperature, []float64{0, 2.5}},
	} {
		if got, err := ParseAxis(text); err != nil || !cmp.Equal(got, want) {
			t.Errorf("%s: %v, error %v; want %v", text, got, err, want)
		}
	}
	for text, want := range map[string]string{
		"gamma": "not a number", "cutoff=1,2": "cannot scan over", "gamma=0:1:5": "above 0",
		"gamma=1:2":    "FROM:TO:COUNT",
		"vbar=1:2:1e9": "COUNT", "vbar=1:2:NaN": "COUNT", "vbar=1,1": "different", "vbar=NaN,1": "finite",
		"vbar=3": "give 2 to",
	} {
		if _, err := ParseAxis(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: error %v, want one with %q", text, err, want)
		}
	}
}

func FuzzParseAxis(f *testing.F) {
	f.Add("gamma=0.001:100:11")
	f.Add("vbar=-1e308:1e308:3")
	f.Fuzz(func(t *testing.T, text string) {
		if axis, err := ParseAxis(text); err == nil && (len(axis.Values) < 2 || !slices.IsSorted(axis.Values)) {
			t.Errorf("accepted %v", axis)
		}
	})
}

// Replicas A = A' = {01|23} and B = {0|1|2|3}: H is 1, 1 and 2 bits; every pair
// has I = 1; the pairs' I_N are 1, 2/3, 2/3 and their V are 0, 1, 1.
func TestAgreementWorkedByHand(t *testing.T) {
	row := func(labels ...int32) *raster.Labels { return &raster.Labels{W: len(labels), H: 1, Pix: labels} }
	got, _ := describe([]raster.Segmentation{
		{Labels: row(0, 0, 1, 1), Energy: -1}, {Labels: row(1, 1, 0, 0), Energy: -2},
		{Labels: row(0, 1, 2, 3), Energy: -3},
	})
	sd := math.Sqrt(1.0 / 3)
	want := Agreement{
		Entropy: Spread{4.0 / 3, sd}, Communities: Spread{8.0 / 3, 2 * sd}, Energy: Spread{-2, 1},
		Mutual: Spread{1, 0}, Normalized: Spread{7.0 / 9, sd / 3}, Variation: Spread{2.0 / 3, sd},
	}
	if diff := cmp.Diff(want, got, cmpopts.EquateApprox(0, 1e-12)); diff != "" {
		t.Error(diff)
	}
}

func TestSusceptibilityIsTheGainOverFourTrials(t *testing.T) {
	p := with(func(p *Params) { p.Gamma, p.VBar, p.Cutoff = 1, 8, 8 })
	features, err := p.features(t.Context(), patches(30, 20))
	if err != nil {
		t.Fatal(err)
	}
	p.Trials = 4
	four, err1 := p.agreement(t.Context(), p.imageModel(features), 3)
	p.Trials = 12
	twelve, err2 := p.agreement(t.Context(), p.imageModel(features), 3)
	if err1 != nil || err2 != nil || four.Susceptibility != nil {
		t.Fatal(err1, err2, four.Susceptibility)
	}
	if want := twelve.Normalized.Mean - four.Normalized.Mean; want == 0 ||
		math.Abs(twelve.Susceptibility.Mean-want) > 1e-12 {
		t.Errorf("χ = %v, want %v", twelve.Susceptibility.Mean, want)
	}
}

func TestMarksAndChoice(t *testing.T) {
	d := &Diagram{Scan: Scan{Axes: []Axis{{VBar, []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}}}}}
	for _, hn := range [][2]float64{{0, 1}, {0, 1}, {1, 0.5}, {2, 0.9}, {2.01, 0.9}, {2, 0.9}, {3, 0.6}, {4, 0.7},
		{5, 0.65}, {10, 1}, {10, 1}} {
		d.Points = append(d.Points,
			Point{Agreement: Agreement{Entropy: Spread{Mean: hn[0]}, Normalized: Spread{Mean: hn[1]}}})
	}
	d.mark(1024)
	for i, want := range map[int]Mark{0: PlateauCentre, 2: AgreementMinimum, 4: Chosen, 7: AgreementMaximum,
		9: PlateauCentre} {
		if !slices.Contains(d.Points[i].Marks, want) {
			t.Errorf("point %d has marks %v, want %q", i, d.Points[i].Marks, want)
		}
	}
	if !d.Points[0].Trivial || !d.Points[10].Trivial || d.Points[7].Plateau != 0 ||
		d.Points[3].Plateau != d.Points[5].Plateau {
		t.Errorf("wrong plateaus: %+v", d.Points)
	}
	// H rises by 2 bits over a fifth of the axis.
	if got := d.Points[7].SquaredGradient.Entropy; math.Abs(got-100) > 1e-9 {
		t.Errorf("squared gradient %v, want 100", got)
	}
}

func TestALowPlateauIsNotChosen(t *testing.T) {
	d := &Diagram{Scan: Scan{Axes: []Axis{{Temperature, []float64{0, 1, 2}}}}}
	for _, agreement := range []float64{0.9, 0.5, 0.5} {
		d.Points = append(d.Points,
			Point{Agreement: Agreement{Entropy: Spread{Mean: 3}, Normalized: Spread{Mean: agreement}}})
	}
	if d.mark(1024); d.Points[1].Plateau == 0 || d.Choice != 0 {
		t.Errorf("chose point %d of %+v", d.Choice, d.Points)
	}
}

func TestAutoReturnsWhatTheChosenSettingGives(t *testing.T) {
	img, auto := patches(40, 24), NewAuto(with(func(p *Params) { p.Cutoff = 8 }))
	got, err := auto.Segment(t.Context(), img)
	if err != nil {
		t.Fatal(err)
	}
	settings := auto.Scan.Settings()
	chosen := slices.IndexFunc(settings, func(p Params) bool { return auto.Scan.Name(p) == got.Note })
	if chosen < 0 || len(got.Measures) != len(settings) {
		t.Fatalf("note %q and %d measures", got.Note, len(got.Measures))
	}
	if want := segment(t, settings[chosen], img); !cmp.Equal(got.Labels, want.Labels) ||
		slices.Max(got.Labels.Pix) == 0 {
		t.Errorf("the labels are trivial, or not those of %s", got.Note)
	}
}

func TestCommunitiesOfTwoTriangles(t *testing.T) {
	g := simple.NewUndirectedGraph()
	for _, e := range [][2]int64{{-5, 20}, {20, 7}, {7, -5}, {7, 8}, {8, 9}, {9, 100}, {100, 8}} {
		g.SetEdge(simple.Edge{F: simple.Node(e[0]), T: simple.Node(e[1])})
	}
	got, energy, err := with(func(p *Params) { p.Gamma, p.Trials = 1, 4 }).Communities(t.Context(), g)
	if want := [][]int64{{-5, 7, 20}, {8, 9, 100}}; err != nil || energy != -6 || !cmp.Equal(got, want) {
		t.Errorf("%v at energy %v, error %v; want %v at -6", got, energy, err, want)
	}
}
