package metrics

import "github.com/samber/lo"

// The optional measures of superpixels. They only improve as regions are split,
// so the best threshold would always be the finest. Where there are several
// thresholds they are taken at the one that is best for [Covering].
const (
	ASA               Measure = "asa" // achievable segmentation accuracy
	Undersegmentation Measure = "undersegmentation"
)

var (
	accuracies = series{
		storage: inRegions(func(r *RegionCounts) *[]float64 { return &r.ASA }), max: 1, guide: &coverings,
	}
	leakages = series{
		storage: inRegions(func(r *RegionCounts) *[]float64 { return &r.Undersegmentation }), max: 1, guide: &coverings,
	}

	asaTally = superpixelTally(MeasureInfo{Measure: ASA, Label: "ASA"}, accuracies, overlaps.achievableAccuracy)

	undersegmentationTally = superpixelTally(
		MeasureInfo{Measure: Undersegmentation, Label: "UE", LowerIsBetter: true}, leakages, overlaps.undersegmentation)
)

// superpixelTally keeps a score's mean over the annotators.
func superpixelTally(info MeasureInfo, s series, score func(table overlaps, count int) float64) tally {
	info.Decimals, info.Max, info.Needs = 3, 1, needsRegions
	info.Note = "ASA and UE are taken at the threshold that is best for covering, since the finest always wins."
	return tally{
		measures: []definition{{info, s.scorer()}}, series: []series{s}, axis: alongRegions,
		ofPartition: func(tables []overlaps, areas []int) []float64 {
			return []float64{lo.MeanBy(tables, func(table overlaps) float64 { return score(table, len(areas)) })}
		},
	}
}

// achievableAccuracy is the share of pixels that are right if each of count
// predicted regions takes the true region that it overlaps most.
func (table overlaps) achievableAccuracy(count int) float64 {
	largest := make([]int, count)
	var total int
	for _, row := range table {
		for _, o := range row {
			largest[o.region] = max(largest[o.region], int(o.pixels))
			total += int(o.pixels)
		}
	}
	return ratio(lo.Sum(largest), total)
}

// undersegmentation sums, over each overlapping pair, the smaller of the
// predicted region's parts inside and outside the true one, as a share of all pixels.
func (table overlaps) undersegmentation(count int) float64 {
	_, columns, total := table.margins(count)
	var leaked int
	for _, row := range table {
		for _, o := range row {
			inside := int(o.pixels)
			leaked += min(inside, columns[o.region]-inside)
		}
	}
	return ratio(leaked, total)
}
