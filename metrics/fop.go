package metrics

import (
	"cmp"
	"slices"

	"github.com/samber/lo"
)

// The optional measures of objects and parts.
const (
	Fop    Measure = "fop"     // objects-and-parts F, at the best common threshold
	FopOIS Measure = "fop-ois" // comes with Fop
)

var (
	fopPrecisions = series{storage: inRegions(func(r *RegionCounts) *[]float64 { return &r.FopPrecision }), max: 1}
	fopRecalls    = series{storage: inRegions(func(r *RegionCounts) *[]float64 { return &r.FopRecall }), max: 1}
)

var fopTally = tally{
	measures: []definition{
		{MeasureInfo{Measure: Fop, Label: "Fop", Decimals: 3, Max: 1, Needs: needsRegions}, fopODS},
		{MeasureInfo{Measure: FopOIS, Label: "Fop OIS", Decimals: 3, Max: 1, NeedsCurve: true}, fopOIS},
	},
	series:      []series{fopPrecisions, fopRecalls},
	axis:        alongRegions,
	ofPartition: objectsAndParts,
}

// The constants of objects-and-parts F, as in the published results of
// Pont-Tuset and Marques (CVPR 2013).
const (
	objectShare      = 0.9  // a region lies inside another if this much of it does
	partShare        = 0.25 // a part fills at least this much of the region that it lies inside
	partWorth        = 0.1
	candidatePercent = 99 // the largest regions, which cover this much of the image, are scored
)

// regionClass is what a region is to the other partition. Higher is better.
type regionClass uint8

const (
	noise regionClass = iota
	part
	object
)

// fopRegion is a predicted or a true region, as objects-and-parts F sees it.
type fopRegion struct {
	candidate bool
	class     regionClass
	// fragmentation is the share of the region that is filled by smaller
	// regions of the other partition which lie inside it.
	fragmentation float64
}

// newFopRegions marks the candidates among regions of the given areas.
func newFopRegions(areas []int) []fopRegion {
	order, total := lo.Range(len(areas)), lo.Sum(areas)
	slices.SortFunc(order, func(a, b int) int { return cmp.Or(areas[b]-areas[a], b-a) })
	regions, taken := make([]fopRegion, len(areas)), 0
	for _, i := range order {
		regions[i].candidate = 100*int64(taken) < candidatePercent*int64(total)
		taken += areas[i]
	}
	return regions
}

// meet records an overlap with another region, given as a share of each.
func (r *fopRegion) meet(other *fopRegion, ownShare, otherShare float64) {
	inside, holds := ownShare >= objectShare, otherShare >= objectShare
	if holds && !inside {
		r.fragmentation += ownShare
	}
	if !inside || !r.candidate || !other.candidate {
		return
	}
	if holds {
		r.class = object
	} else if otherShare >= partShare {
		r.class = max(r.class, part)
	}
}

// meanWorth scores the candidates, each of which has met that many partitions.
func meanWorth(regions []fopRegion, partitions int) float64 {
	var sum, candidates float64
	for _, r := range regions {
		if !r.candidate {
			continue
		}
		candidates++
		switch r.class {
		case object:
			sum++
		case part:
			sum += partWorth
		case noise:
			sum += r.fragmentation / float64(partitions)
		}
	}
	return sum / candidates
}

// objectsAndParts returns the precision and the recall of a partition whose regions
// have the given areas, from its overlaps with each annotator's.
func objectsAndParts(tables []overlaps, areas []int) []float64 {
	predicted := newFopRegions(areas)
	var allTrue []fopRegion
	for _, table := range tables {
		rows, columns, _ := table.margins(len(areas))
		truth := newFopRegions(rows)
		for i, row := range table {
			for _, o := range row {
				ofPredicted, ofTrue := ratio(int(o.pixels), columns[o.region]), ratio(int(o.pixels), rows[i])
				predicted[o.region].meet(&truth[i], ofPredicted, ofTrue)
				truth[i].meet(&predicted[o.region], ofTrue, ofPredicted)
			}
		}
		allTrue = append(allTrue, truth...)
	}
	return []float64{meanWorth(predicted, len(tables)), meanWorth(allTrue, 1)}
}

// FopSummary holds the objects-and-parts scores. Each F comes from the means of
// precision and of recall over images.
type FopSummary struct {
	Curve []Point `json:"curve"`
	// ODS is the curve's first best point. Nothing is interpolated.
	ODS Point `json:"ods"`
	// OIS gives each image its own best threshold. It has no Threshold.
	OIS Point `json:"ois"`
}

func (r *RegionCounts) fopAt(k int) Point {
	return newPoint(r.scale().at(k), r.FopRecall[k], r.FopPrecision[k])
}

func (r *RegionCounts) bestFop() Point { return r.fopAt(firstBest(len(r.FopRecall), r.fopAt)) }

func fopCurve(images []Counts) []Point {
	return lo.ZipBy3(images[0].Regions.scale().all(), fopRecalls.curve(images), fopPrecisions.curve(images), newPoint)
}

func pooledBestFop(images []Counts) Point {
	best := mapped(images, func(c Counts) Point { return c.Regions.bestFop() })
	return newPoint(0, lo.MeanBy(best, recallOf), lo.MeanBy(best, precisionOf))
}

func summarizeFop(images []Counts) *FopSummary {
	if images = fopODS.having(images); len(images) == 0 {
		return nil
	}
	curve := fopCurve(images)
	return &FopSummary{Curve: curve, ODS: curve[bestListed(curve)], OIS: pooledBestFop(images)}
}

var fopODS = scorer{
	has: fopPrecisions.has,
	pool: func(images []Counts) float64 {
		curve := fopCurve(images)
		return curve[bestListed(curve)].F
	},
	each: func(images []Counts) []float64 {
		k := bestListed(fopCurve(images))
		return mapped(images, func(c Counts) float64 { return c.Regions.fopAt(k).F })
	},
	best: func(c Counts) float64 { return c.Regions.bestFop().F },
}

var fopOIS = scorer{has: fopPrecisions.has, pool: func(images []Counts) float64 { return pooledBestFop(images).F }}
