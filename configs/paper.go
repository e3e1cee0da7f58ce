package configs

import (
	"fmt"
	"slices"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/potts"
	"github.com/pottsbench/pottsbench/datasets"
)

// publishedRow is a row of the paper's Table I or II: F on one unnamed image.
type publishedRow struct {
	name        string
	gamma, vbar float64
	potts       float64
	noDots      float64 // Table II only
	gpb         float64
}

var (
	tableI = []publishedRow{
		{name: "I-a", gamma: 0.001, vbar: 15, potts: 0.79, gpb: 0.78},
		{name: "I-b", gamma: 0.0001, vbar: 20, potts: 0.94, gpb: 0.91},
		{name: "I-c", gamma: 0.001, vbar: 20, potts: 0.82, gpb: 0.74},
		{name: "I-d", gamma: 0.01, vbar: 15, potts: 0.79, gpb: 0.83},
		{name: "I-e", gamma: 0.01, vbar: 15, potts: 0.75, gpb: 0.60},
	}
	tableII = []publishedRow{
		{name: "II-a", gamma: 0.01, vbar: 20, potts: 0.56, noDots: 0.85, gpb: 0.82},
		{name: "II-b", gamma: 0.01, vbar: 20, potts: 0.65, noDots: 0.73, gpb: 0.74},
	}
	publishedRows = slices.Concat(tableI, tableII)
)

// variant is a way to get boundaries from one Potts segmentation.
type variant struct {
	extractor bench.Extractor
	minSize   int
}

var (
	withDots    = []variant{{bench.LabelEdges, 0}, {bench.CannyEdges, 0}}
	withoutDots = []variant{{bench.LabelEdges, dotSize}, {bench.CannyEdges, dotSize}}
	variants    = slices.Concat(withDots, withoutDots)
)

func (v variant) String() string {
	if v.minSize > 0 {
		return v.extractor.String() + " no-dots"
	}
	return v.extractor.String()
}

func (p publishedRow) rowName(v variant) string {
	return fmt.Sprintf("gamma=%g vbar=%g %v", p.gamma, p.vbar, v)
}

// variants returns those for which the paper prints an F in this row.
func (p publishedRow) variants() []variant {
	if p.noDots == 0 {
		return withDots
	}
	return variants
}

func (p publishedRow) published(v variant) float64 {
	if v.minSize > 0 {
		return p.noDots
	}
	return p.potts
}

// msrPicture is one of the paper's pictures from Microsoft Research, with the
// row of MSRC v2 that holds its subject.
type msrPicture struct {
	subject string
	msrcRow int
	params  potts.Params
}

// msrBlock is the only block size that the paper states for these pictures.
const msrBlock = 5

var msrPictures = []msrPicture{
	{"flower", 10, colorPotts(0.001, 20, paperTrials)},
	{"picnic table", 14, colorPotts(0.01, 15, paperTrials)},
	{"sheep", 9, colorPotts(0.01, 15, paperTrials)},
	{"tree", 2, fourierPotts(0.01, -300, msrBlock, paperTrials)},
	{"car", 7, fourierPotts(0.1, -300, msrBlock, paperTrials)},
	{"bench", 14, fourierPotts(0.01, -400, msrBlock, paperTrials)},
}

func (m msrPicture) rowName(v variant) string { return fmt.Sprintf("msr %s %v", m.subject, v) }

var msrVariants = []variant{withDots[0], withoutDots[0]}

func init() {
	paper := bench.Experiment{
		Name: "paper", About: "the paper's tables and MSR settings, then Potts against gPb and the humans",
		Dataset: datasets.BSDS300("test"),
		Rows:    []bench.Row{bench.Human(), bench.GPB()},
		Analyze: analyzePaper,
		// If you know which image a row shows, give its id here or with --bind.
		Bind: map[string]string{"I-a": "", "I-b": "", "I-c": "", "I-d": "", "I-e": "", "II-a": "", "II-b": ""},
	}
	for _, p := range distinctSettings() {
		for _, v := range variants {
			paper.Rows = append(paper.Rows, bench.Row{
				Name: p.rowName(v), Method: colorPotts(p.gamma, p.vbar, paperTrials), MinSize: v.minSize, Extractor: v.extractor,
			})
		}
	}
	for _, m := range msrPictures {
		for _, v := range msrVariants {
			paper.Rows = append(paper.Rows, bench.Row{
				Name: m.rowName(v), Method: m.params, MinSize: v.minSize, Dataset: datasets.MSRC(m.msrcRow),
			})
		}
	}
	register(paper)
}

// distinctSettings returns one published row for each pair of γ and V̄.
func distinctSettings() []publishedRow {
	return slices.CompactFunc(slices.Clone(publishedRows), func(a, b publishedRow) bool { return a.gamma == b.gamma && a.vbar == b.vbar })
}
