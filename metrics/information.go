package metrics

import (
	"math"

	"github.com/samber/lo"
)

// Information holds the information measures of two partitions A and B, in
// bits, as Hu, Ronhovde and Nussinov use them to compare replicas.
type Information struct {
	// EntropyA is H(A) = -Σ (n_a/N) log₂(n_a/N), and EntropyB likewise.
	EntropyA, EntropyB float64
	// Mutual is I = Σ (n_ab/N) log₂(n_ab·N / (n_a·n_b)).
	Mutual float64
	// Variation is V = H(A) + H(B) - 2I.
	Variation float64
	// Normalized is I_N = 2I / (H(A) + H(B)), and 1 if both are one community.
	Normalized float64
}

// Compare returns the information measures of two labellings of the same items.
// Labels are any numbers that are not negative. It panics if the lengths differ.
func Compare(a, b []int32) Information {
	if len(a) != len(b) {
		panic("metrics: Compare needs labellings of equal length")
	}
	second := newPartition(b).withVoidAsRegion()
	table := newPartition(a).overlapsWith(second)
	return table.information(table.margins(second.regions))
}

func (table overlaps) information(rows, columns []int, total int) Information {
	term := func(n int) float64 {
		if n == 0 || n == total {
			return 0
		}
		p := float64(n) / float64(total)
		// Multiples of 2⁻⁴⁴ add exactly, so the order of the regions does not matter.
		return math.Round(float64(-p*math.Log2(p))*0x1p44) * 0x1p-44
	}
	a, b, joint := lo.SumBy(rows, term), lo.SumBy(columns, term), 0.0
	for _, row := range table {
		for _, o := range row {
			joint += term(int(o.pixels))
		}
	}
	mutual := min(max(a+b-joint, 0), a, b)
	info := Information{EntropyA: a, EntropyB: b, Mutual: mutual, Variation: a + b - 2*mutual, Normalized: 1}
	if a+b > 0 {
		info.Normalized = 2 * mutual / (a + b)
	}
	return info
}

// The two parts of [VI], in bits. They come with [Errors], and are taken at VI's threshold so that they sum to it.
const (
	VISplit Measure = "vi-split" // H(prediction | truth): true regions are cut up
	VIMerge Measure = "vi-merge" // H(truth | prediction): true regions are joined
)

var (
	splits = series{storage: underKey("vi_split"), max: maxVI, guide: &variations}
	merges = series{storage: underKey("vi_merge"), max: maxVI, guide: &variations}
)

var viPartsTally = tally{
	measures: []definition{errorsRequest, viPart(VISplit, "split", splits), viPart(VIMerge, "merge", merges)},
	series:   []series{splits, merges},
	axis:     alongRegions,
	ofPartition: func(tables []overlaps, areas []int) []float64 {
		var split, merge float64
		for _, table := range tables {
			info := table.information(table.margins(len(areas)))
			split, merge = split+info.EntropyB-info.Mutual, merge+info.EntropyA-info.Mutual
		}
		return []float64{split / float64(len(tables)), merge / float64(len(tables))}
	},
}

func viPart(m Measure, label string, s series) definition {
	return definition{MeasureInfo{
		Measure: m, Label: label, Decimals: 3, Max: maxVI, OwnScale: true, LowerIsBetter: true, PartOf: VI,
	}, s.scorer()}
}
