package metrics

import "github.com/pottsbench/pottsbench/datasets/raster"

// partition holds an annotator's regions as runs of pixels, without the void.
type partition struct {
	regions [][]run
	area    int
}

type run struct{ start, end int32 }

func newPartition(labels *raster.Labels) partition {
	labels, count := raster.Renumber(labels)
	p := partition{regions: make([][]run, count)}
	for start, end := 0, 0; start < len(labels.Pix); start = end {
		label := labels.Pix[start]
		for end < len(labels.Pix) && labels.Pix[end] == label {
			end++
		}
		if label != raster.Void {
			p.regions[label] = append(p.regions[label], run{int32(start), int32(end)})
			p.area += end - start
		}
	}
	return p
}

// labels paints the partition on n pixels. The void becomes the last of count regions.
func (p partition) labels(n int) (labels []int32, count int) {
	labels = make([]int32, n)
	for i := range labels {
		labels[i] = int32(len(p.regions))
	}
	for label, runs := range p.regions {
		for _, r := range runs {
			for i := r.start; i < r.end; i++ {
				labels[i] = int32(label)
			}
		}
	}
	return labels, len(p.regions) + 1
}

// denseLabels numbers a prediction's regions 0..count-1. In a prediction, void
// is a region like any other.
func denseLabels(labels *raster.Labels) (dense []int32, count int) {
	labels, count = raster.Renumber(labels)
	for i := range labels.Pix {
		labels.Pix[i]++
	}
	return labels.Pix, count + 1
}

// overlaps is a sparse contingency table: a row for each true region, which
// lists the predicted regions that it meets.
type overlaps [][]overlap

type overlap struct{ region, pixels int32 }

// tally sums the overlaps of one row by region.
type tally struct {
	place []int32 // 1 + each region's index in the row, or 0
}

func (t tally) add(row []overlap, o overlap) []overlap {
	if place := t.place[o.region]; place > 0 {
		row[place-1].pixels += o.pixels
		return row
	}
	t.place[o.region] = int32(len(row) + 1)
	return append(row, o)
}

func (t tally) finish(row []overlap) []overlap {
	for _, o := range row {
		t.place[o.region] = 0
	}
	return row
}

// overlapsWith tabulates the partition against labels on 0..count-1.
func (p partition) overlapsWith(labels []int32, count int) overlaps {
	table := make(overlaps, len(p.regions))
	sums := tally{make([]int32, count)}
	for i, runs := range p.regions {
		var row []overlap
		for _, r := range runs {
			for start, end := r.start, r.start; start < r.end; start = end {
				for end < r.end && labels[end] == labels[start] {
					end++
				}
				row = sums.add(row, overlap{labels[start], end - start})
			}
		}
		table[i] = sums.finish(row)
	}
	return table
}

// merge renames predicted region r to renamed[r], on 0..count-1, in place.
func (table overlaps) merge(renamed []int32, count int) {
	sums := tally{make([]int32, count)}
	for i, old := range table {
		row := old[:0]
		for _, o := range old {
			row = sums.add(row, overlap{renamed[o.region], o.pixels})
		}
		table[i] = sums.finish(row)
	}
}

// margins returns the areas of the true and the predicted regions, and their total.
func (table overlaps) margins(count int) (rows, columns []int, total int) {
	rows, columns = make([]int, len(table)), make([]int, count)
	for i, row := range table {
		for _, o := range row {
			rows[i] += int(o.pixels)
			columns[o.region] += int(o.pixels)
		}
		total += rows[i]
	}
	return rows, columns, total
}
