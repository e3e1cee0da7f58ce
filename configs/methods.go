// Package configs holds the experiments and the named methods that the
// pottsbench command knows. To add one, write a file here that passes it to
// register or registerMethod. A program of your own passes them to app.App instead.
package configs

import (
	"cmp"
	"slices"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/baselines"
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/bench/potts/multiscale"
	"github.com/pottsbench/pottsbench/datasets/advice"
)

// dotSize is the size, in pixels, below which a piece is one of the "small
// dots" of the paper's Appendix A. It was chosen on train, by ablate-dots.
const dotSize = 200

// paperTrials is the number of trials wherever the paper's settings are scored.
const paperTrials = 4

func init() {
	registerMethod(
		Method{
			Name: "potts", About: "the paper's Potts model",
			Default: potts.Default(), MinSize: dotSize,
			FromPotts: func(p potts.Params) bench.Method { return p },
		},
		Method{
			Name: "potts-auto", About: "the Potts model, with parameters chosen by the agreement of replicas",
			Default: potts.NewAuto(potts.Default()), MinSize: dotSize,
			FromPotts: func(p potts.Params) bench.Method { return potts.NewAuto(p) },
			Chooses:   []string{"gamma", "vbar"},
		},
		Method{Name: "potts-multiscale", About: "a hierarchy of regions from Potts replicas",
			Default: multiscale.Default()},
		Method{Name: "felzenszwalb", About: "baseline: Felzenszwalb and Huttenlocher's graph segmenter",
			Default: baselines.DefaultFelzenszwalb()},
		Method{Name: "mean-shift", About: "baseline: mean shift in position and colour",
			Default: baselines.DefaultMeanShift()},
		Method{Name: "canny", About: "baseline: Canny's edge detector, as a soft map",
			Default: baselines.DefaultCanny()},
		Method{Name: "grid", About: "baseline: equal cells, the floor", Default: baselines.DefaultGrid()},
	)
}

// colorPotts returns the Potts model on colour weights.
func colorPotts(gamma, vbar float64, trials int) potts.Params {
	p := potts.Default()
	p.Gamma, p.VBar, p.Trials = gamma, vbar, trials
	return p
}

// fourierPotts returns the Potts model on Fourier weights.
func fourierPotts(gamma, vbar float64, block, trials int) potts.Params {
	p := colorPotts(gamma, vbar, trials)
	p.Weights, p.BlockSize = potts.Fourier, block
	return p
}

// Method is a segmenter that the command line can name.
type Method struct {
	Name  string
	About string
	// Default is the method with its default parameters.
	Default bench.Method
	// MinSize is the default of [bench.Row.MinSize].
	MinSize int
	// FromPotts, if set, builds the method from the Potts model's parameters.
	FromPotts func(potts.Params) bench.Method
	// Chooses names those of them whose values it chooses by itself. Both are
	// for Go programs; the command line uses [bench.Row.With].
	Chooses []string
}

// Row returns the method, at its defaults, as a row of an experiment.
func (m Method) Row() bench.Row {
	return bench.Row{Name: m.Name, Method: m.Default, MinSize: m.MinSize}
}

var (
	experiments []bench.Experiment
	methods     []Method
)

func register(e ...bench.Experiment) { experiments = append(experiments, e...) }

func registerMethod(m ...Method) { methods = append(methods, m...) }

// Experiments returns every experiment, in order of name.
func Experiments() []bench.Experiment {
	return slices.SortedFunc(slices.Values(experiments), func(a, b bench.Experiment) int {
		return cmp.Compare(a.Name, b.Name)
	})
}

// Methods returns every named method, in order of name.
func Methods() []Method {
	return slices.SortedFunc(slices.Values(methods), func(a, b Method) int { return cmp.Compare(a.Name, b.Name) })
}

// FindExperiment returns the experiment with that name. Its slices and maps
// are shared: replace them rather than change them.
func FindExperiment(name string) (bench.Experiment, error) {
	return advice.Find("experiment", name, Experiments(), func(e bench.Experiment) string { return e.Name })
}

// FindMethod returns the method with that name.
func FindMethod(name string) (Method, error) {
	return advice.Find("method", name, Methods(), func(m Method) string { return m.Name })
}
