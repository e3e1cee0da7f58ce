package metrics

import (
	"math"
	"slices"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

// regionScorer scores one predicted partition after another against all annotators.
type regionScorer struct {
	truth  *Truth
	counts *RegionCounts
	// covered is the most of each annotator's every region that any partition
	// has covered: its area times its intersection over union.
	covered [][]float64

	tables []overlaps // of the current partition with each annotator's
	areas  []int      // of the current partition's regions, without the void
}

func (t *Truth) newRegionScorer(s scale) *regionScorer {
	r := &regionScorer{truth: t, counts: newRegionCounts(s), tables: make([]overlaps, len(t.partitions))}
	for _, p := range t.partitions {
		r.counts.Area += p.area
		r.covered = append(r.covered, make([]float64, len(p.regions)))
	}
	return r
}

func (t *Truth) countRegions(seg raster.Segmentation, opts Options) *RegionCounts {
	levels := levelsOf(seg)
	if len(t.partitions) == 0 || seg.Hierarchy == nil && len(levels) == 0 {
		return nil
	}
	if seg.Hierarchy == nil {
		r := t.newRegionScorer(scale{n: len(levels)})
		for k, labels := range levels {
			r.load(denseLabels(labels))
			r.score(k)
		}
		return r.counts
	}
	s := scale{opts.Thresholds, true}
	r := t.newRegionScorer(s)
	tree := newRegionTree(seg.Hierarchy, s.cuts())
	r.load(tree.leaves())
	r.score(0)
	for k := 1; k < s.n; k++ {
		if renamed, count := tree.rise(k); count < len(r.areas) {
			r.merge(renamed, count)
			r.score(k)
			continue
		}
		for _, series := range [][]float64{r.counts.Covering, r.counts.ReverseCovering, r.counts.Rand, r.counts.VI} {
			series[k] = series[k-1]
		}
	}
	return r.counts
}

// humanRegions pools each annotator's region scores against the others.
func (t *Truth) humanRegions() *RegionCounts {
	if len(t.partitions) < 2 {
		return nil
	}
	pooled := newRegionCounts(scale{n: 1})
	var covered, reverse, rand, vi float64
	for a, p := range t.partitions {
		others := *t
		others.partitions = slices.Delete(slices.Clone(t.partitions), a, a+1)
		r := others.newRegionScorer(scale{n: 1})
		r.load(p.labels(t.w * t.h))
		r.score(0)
		pooled.Area += r.counts.Area
		covered += float64(r.counts.Covering[0] * float64(r.counts.Area))
		reverse += r.counts.ReverseCovering[0]
		rand += r.counts.Rand[0]
		vi += r.counts.VI[0]
	}
	n := float64(len(t.partitions))
	pooled.BestCovering = tidy(covered / float64(pooled.Area))
	pooled.Covering[0], pooled.ReverseCovering[0] = pooled.BestCovering, tidy(reverse/n)
	pooled.Rand[0], pooled.VI[0] = tidy(rand/n), tidy(vi/n)
	return pooled
}

// load makes labels, on 0..count-1, the current partition.
func (r *regionScorer) load(labels []int32, count int) {
	for a, p := range r.truth.partitions {
		r.tables[a] = p.overlapsWith(labels, count)
	}
	r.areas = make([]int, count)
	for i, label := range labels {
		if r.truth.labelled == nil || r.truth.labelled.Pix[i] {
			r.areas[label]++
		}
	}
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
	c, annotators := r.counts, float64(len(r.tables))
	c.Covering[k], c.BestCovering = tidy(covered/float64(c.Area)), tidy(bestCovered/float64(c.Area))
	c.ReverseCovering[k] = tidy(reverse / predictedArea)
	c.Rand[k], c.VI[k] = tidy(rand/annotators), tidy(vi/annotators)
}

// randIndex is the share of pixel pairs that both partitions join or both part.
func (table overlaps) randIndex(rows, columns []int, total int) float64 {
	if total < 2 {
		return 1
	}
	pairs := func(n int) int64 { return int64(n) * int64(n-1) / 2 }
	var disputed int64
	for i, row := range table {
		disputed += pairs(rows[i])
		for _, o := range row {
			disputed -= 2 * pairs(int(o.pixels))
		}
	}
	for _, n := range columns {
		disputed += pairs(n)
	}
	return 1 - float64(disputed)/float64(pairs(total))
}

// tidy keeps nine decimals, which is short in a file and hides the last bit of
// a logarithm, where processors differ.
func tidy(v float64) float64 { return math.Round(v*1e9) / 1e9 }
