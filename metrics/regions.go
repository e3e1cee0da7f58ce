package metrics

import (
	"math"
	"slices"

	"github.com/samber/lo"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// The region scores that are always counted.
var (
	coverings        = series{storage: inRegions(coveringField), max: 1, choose: highest, byArea: true}
	reverseCoverings = series{storage: inRegions(reverseCoveringField), max: 1}
	randIndices      = series{storage: inRegions(randField), max: 1, choose: highest}
	variations       = series{storage: inRegions(viField), max: maxVI, choose: lowest}

	regionSeries = []series{coverings, reverseCoverings, randIndices, variations}
)

func coveringField(r *RegionCounts) *[]float64        { return &r.Covering }
func reverseCoveringField(r *RegionCounts) *[]float64 { return &r.ReverseCovering }
func randField(r *RegionCounts) *[]float64            { return &r.Rand }
func viField(r *RegionCounts) *[]float64              { return &r.VI }

// regionScorer scores one predicted partition after another against all annotators.
type regionScorer struct {
	truth   *Truth
	counts  Counts
	tallies []*tally // the optional ones
	series  []series // all that it fills
	// covered is the most of each annotator's every region that any partition
	// has covered: its area times its intersection over union.
	covered [][]float64

	tables []overlaps // of the current partition with each annotator's
	areas  []int      // of the current partition's regions, without the void
}

func (t *Truth) newRegionScorer(s scale, asked MeasureSet) *regionScorer {
	r := &regionScorer{
		truth: t, counts: Counts{Regions: &RegionCounts{Soft: s.soft}},
		tallies: along(alongRegions, asked.tallies()), tables: make([]overlaps, len(t.partitions)),
	}
	r.series = slices.Concat(regionSeries, seriesOf(r.tallies))
	for _, series := range r.series {
		series.set(&r.counts, make([]float64, s.n))
	}
	for _, p := range t.partitions {
		r.counts.Regions.Area += p.area
		r.covered = append(r.covered, make([]float64, p.regions))
	}
	return r
}

func (t *Truth) countRegions(seg raster.Segmentation, opts Options) Counts {
	levels := levelsOf(seg)
	if len(t.partitions) == 0 || seg.Hierarchy == nil && len(levels) == 0 {
		return Counts{}
	}
	if seg.Hierarchy == nil {
		r := t.newRegionScorer(scale{n: len(levels)}, opts.Measures)
		for k, labels := range levels {
			r.load(newPartition(labels.Pix))
			r.score(k)
		}
		return r.counts
	}
	s := scale{n: opts.Thresholds, soft: true}
	r := t.newRegionScorer(s, opts.Measures)
	tree := newRegionTree(seg.Hierarchy, s.cuts())
	r.load(tree.leaves())
	r.score(0)
	for k := 1; k < s.n; k++ {
		renamed, count := tree.rise(k)
		if count == len(r.areas) {
			for _, series := range r.series {
				values := series.get(r.counts)
				values[k] = values[k-1]
			}
			continue
		}
		r.merge(renamed, count)
		r.score(k)
	}
	return r.counts
}

// humanRegions pools each annotator's region scores against the others.
func (t *Truth) humanRegions(asked MeasureSet) Counts {
	if len(t.partitions) < 2 {
		return Counts{}
	}
	var each []Counts
	pooled := Counts{Regions: &RegionCounts{}}
	for a, p := range t.partitions {
		others := *t
		others.partitions = slices.Delete(slices.Clone(t.partitions), a, a+1)
		r := others.newRegionScorer(scale{n: 1}, asked)
		r.load(p)
		r.score(0)
		pooled.Regions.Area += r.counts.Regions.Area
		each = append(each, r.counts)
	}
	for _, s := range slices.Concat(regionSeries, seriesOf(each[0].tallies())) {
		s.set(&pooled, []float64{tidy(s.curve(each)[0])})
	}
	pooled.Regions.BestCovering = pooled.Regions.Covering[0]
	return pooled
}

// load makes a prediction the current partition.
func (r *regionScorer) load(prediction partition) {
	prediction = prediction.withVoidAsRegion()
	for a, p := range r.truth.partitions {
		r.tables[a] = p.overlapsWith(prediction)
	}
	_, r.areas, _ = r.truth.labelled.overlapsWith(prediction).margins(prediction.regions)
}

// merge coarsens the current partition without a pass over the pixels.
func (r *regionScorer) merge(renamed []int32, count int) {
	for _, table := range r.tables {
		table.merge(renamed, count)
	}
	areas := make([]int, count)
	for region, area := range r.areas {
		areas[renamed[region]] += area
	}
	r.areas = areas
}

// score records the current partition's scores at threshold k.
func (r *regionScorer) score(k int) {
	var covered, bestCovered, rand, vi float64
	predictedIoU := make([]float64, len(r.areas))
	for a, table := range r.tables {
		rows, columns, total := table.margins(len(r.areas))
		for i, row := range table {
			var trueIoU float64
			for _, o := range row {
				iou := float64(o.pixels) / float64(rows[i]+columns[o.region]-int(o.pixels))
				trueIoU, predictedIoU[o.region] = max(trueIoU, iou), max(predictedIoU[o.region], iou)
			}
			share := float64(trueIoU * float64(rows[i]))
			r.covered[a][i] = max(r.covered[a][i], share)
			covered += share
			bestCovered += r.covered[a][i]
		}
		rand += table.randIndex(rows, columns, total)
		vi += table.information(rows, columns, total).Variation
	}
	var reverse, predictedArea float64
	for region, area := range r.areas {
		reverse += float64(predictedIoU[region] * float64(area))
		predictedArea += float64(area)
	}
	c, annotators := r.counts.Regions, float64(len(r.tables))
	c.Covering[k], c.BestCovering = tidy(covered/float64(c.Area)), tidy(bestCovered/float64(c.Area))
	c.ReverseCovering[k] = tidy(reverse / predictedArea)
	c.Rand[k], c.VI[k] = tidy(rand/annotators), tidy(vi/annotators)
	for _, t := range r.tallies {
		for i, value := range t.ofPartition(r.tables, r.areas) {
			t.series[i].get(r.counts)[k] = tidy(value)
		}
	}
}

// randIndex is the share of pixel pairs that both partitions join or both part.
func (table overlaps) randIndex(rows, columns []int, total int) float64 {
	if total < 2 {
		return 1
	}
	pairs := func(n int) int64 { return int64(n) * int64(n-1) / 2 }
	disputed := lo.SumBy(rows, pairs) + lo.SumBy(columns, pairs)
	for _, row := range table {
		for _, o := range row {
			disputed -= 2 * pairs(int(o.pixels))
		}
	}
	return 1 - float64(disputed)/float64(pairs(total))
}

// tidy keeps nine decimals, which is short in a file and hides the last bit of
// a logarithm, where processors differ.
func tidy(v float64) float64 { return math.Round(v*1e9) / 1e9 }
