package potts

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"

	"gonum.org/v1/gonum/graph"

	"github.com/pottsbench/pottsbench/bench/pool"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Scan is the paper's multiresolution method: it solves replicas at every point
// of a grid of parameters, and marks where their agreement is flat or extreme.
type Scan struct {
	// Base sets what the axes do not.
	Base Params `json:"base" param:",inline"`
	// Axes holds one axis or two.
	Axes     []Axis `json:"axes"`
	Replicas int    `json:"replicas"`
}

// Diagram is a scan's result.
type Diagram struct {
	Scan Scan `json:"scan"`
	// Points lists the grid, with the last axis varying fastest.
	Points []Point `json:"points"`
	// Choice is the index of the point that [Auto] takes.
	Choice int `json:"choice"`
}

// Point is one setting of the parameters.
type Point struct {
	// Values has a value for each axis.
	Values []float64 `json:"values"`
	Agreement
	SquaredGradient Gradient `json:"squared_gradient"`
	// Plateau numbers, from 1, the plateau that holds the point; 0 is none.
	Plateau int `json:"plateau,omitempty"`
	// Trivial says that nearly all nodes are together, or nearly all alone.
	// Replicas agree there without having found anything.
	Trivial bool   `json:"trivial,omitempty"`
	Marks   []Mark `json:"marks,omitempty"`
	// Segmentation is set at marked points: the first replica, which is what
	// Segment gives there. A graph's labels are one row, in order of node ID.
	Segmentation raster.Segmentation `json:"-"`
}

// Validate checks the axes, and the parameters at every point.
func (s Scan) Validate() error {
	if len(s.Axes) < 1 || len(s.Axes) > 2 {
		return fmt.Errorf("a scan has %d axes: give one or two", len(s.Axes))
	}
	if len(s.Axes) == 2 && s.Axes[0].Parameter == s.Axes[1].Parameter {
		return fmt.Errorf("both axes are %s: give two different parameters", s.Axes[0].Parameter)
	}
	if s.Base.Consensus != (Consensus{}) {
		return errors.New("a scan compares the replicas themselves: turn the consensus off")
	}
	for _, axis := range s.Axes {
		if err := axis.validate(); err != nil {
			return err
		}
	}
	for _, p := range s.Settings() {
		if err := p.Validate(); err != nil {
			return err
		}
	}
	return within("replicas", float64(s.Replicas), 2, maxReplicas)
}

// Settings lists a valid scan's parameters, in the order of [Diagram.Points].
func (s Scan) Settings() []Params {
	settings := []Params{s.Base}
	for _, axis := range s.Axes {
		var wider []Params
		for _, p := range settings {
			for _, value := range axis.Values {
				*axis.Parameter.field(&p) = value
				wider = append(wider, p)
			}
		}
		settings = wider
	}
	return settings
}

// Name tells one of the Settings from the others, as in "gamma=0.1 vbar=15".
func (s Scan) Name(setting Params) string {
	var parts []string
	for _, axis := range s.Axes {
		parts = append(parts, fmt.Sprintf("%s=%g", axis.Parameter, *axis.Parameter.field(&setting)))
	}
	return strings.Join(parts, " ")
}

// Image scans an image. If progress is not nil it is called after each point,
// from any goroutine.
func (s Scan) Image(ctx context.Context, img *raster.RGB, progress func(done, total int)) (*Diagram, error) {
	on, err := s.imageSubject(ctx, img)
	if err != nil {
		return nil, err
	}
	return s.run(ctx, on, progress)
}

// Graph scans a graph over γ, T or both. See [Params.Communities].
func (s Scan) Graph(ctx context.Context, g graph.Undirected) (*Diagram, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	for _, axis := range s.Axes {
		if axis.Parameter != Gamma && axis.Parameter != Temperature {
			return nil, fmt.Errorf("a graph has no %s: scan over gamma or temperature", axis.Parameter)
		}
	}
	m, ids, err := graphModel(g)
	if err != nil {
		return nil, err
	}
	return s.run(ctx, subject{len(ids), func(Params) model { return m }}, nil)
}

// subject is what is scanned: some nodes, and their model at any setting.
type subject struct {
	nodes int
	model func(Params) model
}

func (s Scan) imageSubject(ctx context.Context, img *raster.RGB) (subject, error) {
	if err := s.Validate(); err != nil {
		return subject{}, err
	}
	features, err := s.Base.features(ctx, img)
	return subject{len(img.Pix), func(p Params) model { return p.imageModel(features) }}, err
}

func (s Scan) run(ctx context.Context, on subject, progress func(done, total int)) (*Diagram, error) {
	d, err := s.measure(ctx, on, progress)
	if err != nil {
		return nil, err
	}
	// Solving the marked points again spares keeping every point's labels.
	settings := s.Settings()
	return d, pool.Each(ctx, len(settings), func(ctx context.Context, i int) (err error) {
		if len(d.Points[i].Marks) > 0 {
			d.Points[i].Segmentation, err = settings[i].firstReplica(ctx, on.model(settings[i]))
		}
		return err
	})
}

func (s Scan) measure(ctx context.Context, on subject, progress func(done, total int)) (*Diagram, error) {
	settings := s.Settings()
	d := &Diagram{Scan: s, Points: make([]Point, len(settings))}
	var done atomic.Int64
	err := pool.Each(ctx, len(settings), func(ctx context.Context, i int) (err error) {
		p, point := settings[i], &d.Points[i]
		for _, axis := range s.Axes {
			point.Values = append(point.Values, *axis.Parameter.field(&p))
		}
		point.Agreement, err = p.agreement(ctx, on.model(p), s.Replicas)
		if progress != nil {
			progress(int(done.Add(1)), len(settings))
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	d.mark(on.nodes)
	return d, nil
}

// Parameter names something that a [Scan] can vary.
type Parameter string

// The parameters γ, V̄, ℓ and T.
const (
	Gamma       Parameter = "gamma"
	VBar        Parameter = "vbar"
	Length      Parameter = "length"
	Temperature Parameter = "temperature"
)

// Logarithmic reports whether the parameter is a scale, so that ranges of it
// are geometric and gradients are taken against its logarithm.
func (p Parameter) Logarithmic() bool { return p == Gamma || p == Length }

// field returns nil for an unknown parameter.
func (p Parameter) field(of *Params) *float64 {
	fields := map[Parameter]*float64{Gamma: &of.Gamma, VBar: &of.VBar, Length: &of.Length, Temperature: &of.Temperature}
	return fields[p]
}

// Axis is the values that one parameter takes, in rising order.
type Axis struct {
	Parameter Parameter `json:"parameter"`
	Values    []float64 `json:"values"`
}

const maxAxisValues = 1000

// ParseAxis reads NAME=FROM:TO:COUNT, such as gamma=0.001:100:11, or
// NAME=A,B,C. A range includes both ends, and is rounded to six digits.
func ParseAxis(text string) (Axis, error) {
	name, values, _ := strings.Cut(text, "=")
	axis := Axis{Parameter: Parameter(strings.ToLower(strings.TrimSpace(name)))}
	separator := ","
	if strings.Contains(values, ":") {
		separator = ":"
	}
	for field := range strings.SplitSeq(values, separator) {
		value, err := strconv.ParseFloat(strings.TrimSpace(field), 64)
		if err != nil {
			return Axis{}, fmt.Errorf("%q: %q is not a number: write NAME=FROM:TO:COUNT or NAME=A,B,C", text, field)
		}
		axis.Values = append(axis.Values, value)
	}
	if v := axis.Values; separator == ":" {
		if len(v) != 3 || v[2] != math.Trunc(v[2]) || v[2] < 2 || v[2] > maxAxisValues {
			return Axis{}, fmt.Errorf("%q: write a range as FROM:TO:COUNT, with a whole COUNT from 2 to %d",
				text, maxAxisValues)
		}
		axis.Values = axis.Parameter.between(v[0], v[1], int(v[2]))
	}
	slices.Sort(axis.Values)
	if err := axis.validate(); err != nil {
		return Axis{}, fmt.Errorf("%q: %w", text, err)
	}
	return axis, nil
}

func (p Parameter) between(from, to float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		share := float64(i) / float64(count-1)
		value := from + float64((to-from)*share)
		if p.Logarithmic() && from > 0 && to > 0 {
			value = from * math.Pow(to/from, share)
		}
		// The printed value then gives the same result when typed back.
		values[i], _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', 6, 64), 64)
	}
	return values
}

func (a Axis) validate() error {
	if a.Parameter.field(&Params{}) == nil {
		return fmt.Errorf("cannot scan over %q: use gamma, vbar, length or temperature", a.Parameter)
	}
	if len(a.Values) < 2 || len(a.Values) > maxAxisValues {
		return fmt.Errorf("%s has %d values: give 2 to %d", a.Parameter, len(a.Values), maxAxisValues)
	}
	for i, value := range a.Values {
		switch {
		case math.IsNaN(value) || math.IsInf(value, 0):
			return fmt.Errorf("%s takes the value %v: give finite numbers", a.Parameter, value)
		case a.Parameter.Logarithmic() && value <= 0:
			return fmt.Errorf("%s is scanned on a logarithmic scale: give values above 0", a.Parameter)
		case i > 0 && value <= a.Values[i-1]:
			return fmt.Errorf("%s takes %v after %v: give different values, in rising order",
				a.Parameter, value, a.Values[i-1])
		}
	}
	return nil
}

// coordinate places the i-th value on 0..1.
func (a Axis) coordinate(i int) float64 {
	first, value, last := a.Values[0], a.Values[i], a.Values[len(a.Values)-1]
	if a.Parameter.Logarithmic() {
		return math.Log(value/first) / math.Log(last/first)
	}
	return (value - first) / (last - first)
}

// Quantity is one of the things that a scan measures.
type Quantity struct {
	// Symbol heads its column, and Name is fit for a file.
	Symbol, Name string
	Decimals     int
	Of           func(Point) Spread
}

// Quantities lists what the diagram has at every point.
func (d *Diagram) Quantities() []Quantity {
	quantities := []Quantity{
		{"I_N", "nmi", 3, func(p Point) Spread { return p.Normalized }},
		{"V", "variation", 3, func(p Point) Spread { return p.Variation }},
		{"H", "entropy", 3, func(p Point) Spread { return p.Entropy }},
		{"I", "mutual", 3, func(p Point) Spread { return p.Mutual }},
		{"q", "communities", 1, func(p Point) Spread { return p.Communities }},
		{"energy", "energy", 0, func(p Point) Spread { return p.Energy }},
	}
	if d.Points[0].Susceptibility != nil {
		chi := Quantity{"chi", "susceptibility", 3, func(p Point) Spread { return *p.Susceptibility }}
		quantities = append(quantities, chi)
	}
	return quantities
}
