package potts

import (
	"cmp"
	"math"
	"slices"

	"github.com/samber/lo"
)

// Mark is a reason to look at a point of a scan.
type Mark string

// The marks. An extremum beats all its neighbours and is at no end of an axis.
const (
	Chosen           Mark = "chosen"
	PlateauCentre    Mark = "plateau"
	AgreementMaximum Mark = "max I_N"
	AgreementMinimum Mark = "min I_N"
	VariationMaximum Mark = "max V"
	VariationMinimum Mark = "min V"
	// GradientMinimum is a minimum of [Gradient.Sum].
	GradientMinimum Mark = "min gradient"
)

// Gradient holds the squared lengths of the means' gradients, with each axis
// scaled to run from 0 to 1. The paper seeks parameters where they vanish.
type Gradient struct {
	Entropy        float64 `json:"entropy"`
	Energy         float64 `json:"energy"`
	Normalized     float64 `json:"normalized"`
	Variation      float64 `json:"variation"`
	Susceptibility float64 `json:"susceptibility"`
}

// Sum adds those of I_N, V and χ, as the paper does.
func (g Gradient) Sum() float64 { return g.Normalized + g.Variation + g.Susceptibility }

const (
	// On a plateau I_N stays within flatness of its value at the best point, and
	// H within that share of its value there, or of one bit if that is more.
	flatness = 0.02
	// Below trivialBits of entropy, one community holds over 98% of the nodes.
	trivialBits = 0.1
	// Above trivialShare of the greatest entropy, nearly every node is alone.
	trivialShare = 0.9
	// noise is the least difference that makes an extremum.
	noise = 1e-9
)

func entropy(p *Point) float64    { return p.Entropy.Mean }
func energy(p *Point) float64     { return p.Energy.Mean }
func normalized(p *Point) float64 { return p.Normalized.Mean }
func variation(p *Point) float64  { return p.Variation.Mean }
func steepness(p *Point) float64  { return p.SquaredGradient.Sum() }

func susceptibility(p *Point) float64 { return lo.FromPtr(p.Susceptibility).Mean }

// mark fills in all that follows from the points' agreement.
func (d *Diagram) mark(nodes int) {
	for i := range d.Points {
		p := &d.Points[i]
		p.Trivial = entropy(p) < trivialBits || entropy(p) > trivialShare*math.Log2(float64(nodes))
		p.SquaredGradient = Gradient{
			Entropy: d.squaredGradient(i, entropy), Energy: d.squaredGradient(i, energy),
			Normalized: d.squaredGradient(i, normalized), Variation: d.squaredGradient(i, variation),
			Susceptibility: d.squaredGradient(i, susceptibility),
		}
	}
	d.markPlateaus()
	d.markExtrema(normalized, +1, AgreementMaximum)
	d.markExtrema(normalized, -1, AgreementMinimum)
	d.markExtrema(variation, +1, VariationMaximum)
	d.markExtrema(variation, -1, VariationMinimum)
	d.markExtrema(steepness, -1, GradientMinimum)
	d.Choice = d.choose()
	d.Points[d.Choice].Marks = append(d.Points[d.Choice].Marks, Chosen)
}

// step is a point's neighbours along one axis, and how far apart they are. At
// an end of the axis the point stands in for the missing one.
type step struct {
	before, after int
	span          float64
}

func (d *Diagram) steps(i int) []step {
	var steps []step
	stride := len(d.Points)
	for _, axis := range d.Scan.Axes {
		stride /= len(axis.Values)
		at := i / stride % len(axis.Values)
		low, high := max(at-1, 0), min(at+1, len(axis.Values)-1)
		distance := axis.coordinate(high) - axis.coordinate(low)
		steps = append(steps, step{i + (low-at)*stride, i + (high-at)*stride, distance})
	}
	return steps
}

func (d *Diagram) squaredGradient(i int, of func(*Point) float64) (sum float64) {
	for _, s := range d.steps(i) {
		slope := (of(&d.Points[s.after]) - of(&d.Points[s.before])) / s.span
		sum += float64(slope * slope)
	}
	return sum
}

// markExtrema marks maxima for sign +1, and minima for -1.
func (d *Diagram) markExtrema(of func(*Point) float64, sign float64, mark Mark) {
	for i := range d.Points {
		p := &d.Points[i]
		beats := func(j int) bool { return sign*(of(p)-of(&d.Points[j])) > noise }
		if !slices.ContainsFunc(d.steps(i), func(s step) bool { return !beats(s.before) || !beats(s.after) }) {
			p.Marks = append(p.Marks, mark)
		}
	}
}

// byAgreement lists the points from the highest I_N down.
func (d *Diagram) byAgreement() []int {
	order := lo.Range(len(d.Points))
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(normalized(&d.Points[b]), normalized(&d.Points[a]))
	})
	return order
}

// markPlateaus grows each plateau from its best point, and compares with that
// point rather than with a neighbour, so that a long gentle slope is no plateau.
func (d *Diagram) markPlateaus() {
	count := 0
	for _, seed := range d.byAgreement() {
		top := &d.Points[seed]
		if top.Plateau != 0 {
			continue
		}
		members := []int{seed}
		for next := 0; next < len(members); next++ {
			for _, s := range d.steps(members[next]) {
				for _, j := range []int{s.before, s.after} {
					if p := &d.Points[j]; p.Plateau == 0 && alike(top, p) && !slices.Contains(members, j) {
						members = append(members, j)
					}
				}
			}
		}
		if len(members) < 2 {
			continue
		}
		count++
		for _, i := range members {
			d.Points[i].Plateau = count
		}
		best := slices.DeleteFunc(members, func(i int) bool { return normalized(&d.Points[i]) < normalized(top)-noise })
		slices.Sort(best)
		centre := &d.Points[best[(len(best)-1)/2]]
		centre.Marks = append(centre.Marks, PlateauCentre)
	}
}

func alike(top, p *Point) bool {
	return top.Trivial == p.Trivial &&
		math.Abs(normalized(p)-normalized(top)) <= flatness &&
		math.Abs(entropy(p)-entropy(top)) <= flatness*max(entropy(top), 1)
}

// choose takes the plateau or maximum with the highest I_N, leaving out trivial
// points. If there is none near the highest I_N of all, it takes that point: a
// plateau far below is the paper's unsolvable phase.
func (d *Diagram) choose() int {
	const near = 0.1
	order := d.byAgreement()
	candidates := slices.DeleteFunc(slices.Clone(order), func(i int) bool { return d.Points[i].Trivial })
	if len(candidates) == 0 {
		return order[0]
	}
	best := &d.Points[candidates[0]]
	for _, i := range candidates {
		p := &d.Points[i]
		stable := slices.Contains(p.Marks, PlateauCentre) || slices.Contains(p.Marks, AgreementMaximum)
		if stable && normalized(p) >= normalized(best)-near {
			return i
		}
	}
	return candidates[0]
}
