package multiscale

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/pottsbench/pottsbench/bench/potts/multiscale/internal/boost"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// lesson is a border that arose while an image was coarsened, and what its annotators say.
type lesson struct {
	candidate
	values []float32
	// weight is the length of border that it stands for.
	weight float32
	// Both are shares of the annotators. alongArcs is of those who put the superpixels
	// on its two sides in different regions, as a mean along it. asWholes is of those
	// who put the most of its two regions in different ones.
	alongArcs, asWholes float32
}

// examples blends each lesson's two answers into one target.
func examples(lessons []lesson, regionShare float32) []boost.Example {
	list := make([]boost.Example, len(lessons))
	for i, l := range lessons {
		target := times(1-regionShare, l.alongArcs) + times(regionShare, l.asWholes)
		list[i] = boost.Example{Values: l.values, Target: target, Weight: l.weight}
	}
	return list
}

// answers is the annotators' regions at the size of some superpixels.
type answers []*raster.Labels

func newAnswers(photo Annotated, m *superpixels) (all answers) {
	for _, a := range photo.Annotations {
		regions := resizeNearest(m.labels.W, m.labels.H, a.Regions.W, a.Regions.H, a.Regions.At)
		closeVoidBands(regions)
		all = append(all, regions)
	}
	return all
}

// closeVoidBands grows the regions a few pixels into the void. Many annotators leave
// a band of it along each boundary, which would hide just the borders that are true.
func closeVoidBands(regions *raster.Labels) {
	if !slices.Contains(regions.Pix, raster.Void) {
		return
	}
	const reach = 5
	filled, distances := raster.FillVoid(regions)
	for i, near := range distances.Within(reach).Pix {
		if near {
			regions.Pix[i] = filled.Pix[i]
		}
	}
}

// alongArcs gives, for each arc, the share of annotators whose labels differ on its
// two sides, and the share who labelled both. A superpixel takes its majority label.
func (all answers) alongArcs(m *superpixels) (differ, known []float32) {
	differ, known = make([]float32, len(m.arcs)), make([]float32, len(m.arcs))
	for _, regions := range all {
		labels := m.majorities(regions)
		for i, a := range m.arcs {
			d, k := verdict(labels[a.a], labels[a.b])
			differ[i] += d / float32(len(all))
			known[i] += k / float32(len(all))
		}
	}
	return differ, known
}

// verdict says, as 0 or 1, whether two labels are known to differ, and whether both are known.
func verdict(a, b int32) (differ, known float32) {
	switch {
	case a == raster.Void || b == raster.Void:
		return 0, 0
	case a == b:
		return 0, 1
	}
	return 1, 1
}

// overlaps gives the area of each of one annotator's labels in each fragment.
type overlaps []map[int32]int

func newOverlaps(fragments *superpixels, regions *raster.Labels) overlaps {
	o := make(overlaps, fragments.count)
	for i := range o {
		o[i] = map[int32]int{}
	}
	for i, fragment := range fragments.labels.Pix {
		o[fragment][regions.Pix[i]]++
	}
	return o
}

// majority returns the label that covers most of a region, and of equals the lowest.
func (o overlaps) majority(r *region) (winner int32) {
	areas, most := map[int32]int{}, 0
	for _, fragment := range r.interior.fragments {
		for label, area := range o[fragment] {
			areas[label] += area
		}
	}
	for label, area := range areas {
		if area > most || area == most && label < winner {
			winner, most = label, area
		}
	}
	return winner
}

// drawer takes a random sample of the borders that are judged in one image.
type drawer struct {
	rng *rand.Rand
	// rate is that of the [reservoir] when the image was begun.
	rate    float32
	lessons []lesson
}

func newDrawer(seed uint64, image int, rate float32) *drawer {
	return &drawer{rng: rand.New(rand.NewPCG(seed, drawStream+uint64(image))), rate: rate}
}

// addAnswers appends two sums to each border's course, so that they merge with the rest.
func addAnswers(g *regionGraph, differ, known func(arc int) float32) {
	for i, b := range g.borders {
		b.course.sums = append(b.course.sums, differ(i)*b.length, known(i)*b.length)
	}
}

// draw decides whether a border, which has had [addAnswers], becomes a lesson. If so
// it returns that, for its values to be filled in.
func (d *drawer) draw(b *border, chance float32) *lesson {
	sums := b.course.sums
	differ, known := sums[len(sums)-2], sums[len(sums)-1]
	c := newCandidate(known, chance, d.rng.Float32())
	if !c.keptAt(d.rate) {
		return nil
	}
	share := min(differ/known, 1)
	d.lessons = append(d.lessons, lesson{candidate: c, alongArcs: share, asWholes: share})
	return &d.lessons[len(d.lessons)-1]
}

// drawFirstPass coarsens an image at zoom 1 by the weights given.
func (d *drawer) drawFirstPass(photo Annotated, p Params, w weights) {
	_, working := p.workingImages(photo.Image)
	m := newSuperpixels(describe(working))
	books := m.codebooks(d.rng)
	g := newRegionGraph(m, books[colourDescriptor], w.arcOdds(m.arcs, books))
	for i := range g.borders {
		g.borders[i].course = &course{sums: make([]float32, len(arcCues))}
	}
	measureArcs(m.arcs, books, func(cue, arc int, value float32) {
		g.borders[arc].course.sums[cue] += value * m.arcs[arc].length / float32(len(m.arcs[arc].samples))
	})
	differ, known := newAnswers(photo, m).alongArcs(m)
	addAnswers(g, func(arc int) float32 { return differ[arc] }, func(arc int) float32 { return known[arc] })

	g.coarsen(func(a, b *region, between *border) float32 {
		odds := w.judge(a, b, between)
		if l := d.draw(between, boost.Chance(odds)); l != nil {
			for _, sum := range between.course.sums[:len(arcCues)] {
				l.values = append(l.values, sum/between.length)
			}
			small, large := bySize(a, b)
			for _, c := range regionCues {
				l.values = append(l.values, c.measure(small, large, between.length))
			}
		}
		return odds
	}, d.rng)
}

// drawSecondPass runs the first pass on an image, and draws from its review.
func (d *drawer) drawSecondPass(ctx context.Context, photo Annotated, p Params) error {
	first, err := p.poll(ctx, photo.Image, weights{releasedWeights}, true)
	if err != nil {
		return err
	}
	d.drawReview(newReview(first, p.Seed), newAnswers(photo, first.common))
	return nil
}

// drawReview coarsens the fragments by the first pass's votes.
func (d *drawer) drawReview(r *review, all answers) {
	g, means := r.graph(), r.average(all.alongArcs(r.first.common))
	addAnswers(g, func(arc int) float32 { return means[arc][0] }, func(arc int) float32 { return means[arc][1] })
	var annotators []overlaps
	for _, regions := range all {
		annotators = append(annotators, newOverlaps(r.fragments, regions))
	}
	width := len(treeValueNames())

	g.coarsen(func(a, b *region, between *border) float32 {
		chance := between.evidence / between.length
		l := d.draw(between, chance)
		if l == nil {
			return logit(chance)
		}
		l.values = r.values(make([]float32, 0, width), a, b, between)
		var differ, known float32
		for _, o := range annotators {
			d, k := verdict(o.majority(a), o.majority(b))
			differ, known = differ+d, known+k
		}
		if known > 0 {
			l.asWholes = differ / known
		}
		return logit(chance)
	}, d.rng)
}
