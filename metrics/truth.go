package metrics

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
)

// Truth is one image's annotations, prepared for scoring. It is small, and safe
// for concurrent use.
type Truth struct {
	w, h       int
	prepared   preparation
	boundaries [][]int32    // each annotator's boundary pixels
	partitions []partition  // of the annotators who labelled regions
	scored     *raster.Mask // where predicted boundaries count; nil for everywhere
	labelled   partition    // what any annotator labelled
}

// preparation is the part of [Options] that decides what the truth is.
type preparation struct{ background, thin bool }

func (o Options) preparation() preparation { return preparation{o.VoidRule == Background, o.ThinTruth} }

// NewTruth is [Options.NewTruth] under the default options.
func NewTruth(annotations []raster.Annotation) (*Truth, error) {
	return Options{}.NewTruth(annotations)
}

// NewTruth prepares an image's annotations under the options' VoidRule and
// ThinTruth, and scoring must be given the same two. Boundaries that are not
// stored are derived from the regions.
func (o Options) NewTruth(annotations []raster.Annotation) (*Truth, error) {
	if err := o.Validate(); err != nil {
		return nil, err
	}
	if len(annotations) == 0 {
		return nil, errors.New("the image has no ground truth")
	}
	t := &Truth{prepared: o.preparation()}
	var scored []*raster.Mask
	for i, a := range annotations {
		if err := t.checkAnnotation(a); err != nil {
			return nil, fmt.Errorf("annotation %d: %w", i+1, err)
		}
		if o.ThinTruth && a.Boundaries != nil {
			a.Boundaries = edges.Thin(a.Boundaries)
		}
		a, counted := o.VoidRule.resolve(a)
		if a.Regions != nil {
			if p := newPartition(a.Regions.Pix); p.area > 0 {
				t.partitions = append(t.partitions, p)
			}
		}
		t.boundaries = append(t.boundaries, pixelsOf(a.Boundaries))
		scored = append(scored, counted)
	}
	t.scored, t.labelled = union(scored), labelledByAny(t.partitions, t.w*t.h)
	return t, nil
}

// checkAnnotation also takes the image's size from the first annotation.
func (t *Truth) checkAnnotation(a raster.Annotation) error {
	switch {
	case a.Regions == nil && a.Boundaries == nil:
		return errors.New("it has neither regions nor boundaries")
	case t.w == 0 && a.Regions != nil:
		t.w, t.h = a.Regions.W, a.Regions.H
	case t.w == 0:
		t.w, t.h = a.Boundaries.W, a.Boundaries.H
	}
	if t.w < 1 || t.h < 1 || t.w > math.MaxInt32/9/t.h {
		return fmt.Errorf("a size of %d×%d cannot be scored", t.w, t.h)
	}
	return errors.Join(
		checkSize("its label map", a.Regions, t.w, t.h),
		checkSize("its boundary map", a.Boundaries, t.w, t.h))
}

// checkOptions refuses options under which the truth would be another.
func (t *Truth) checkOptions(opts Options) error {
	if err := opts.Validate(); err != nil {
		return err
	}
	if opts.preparation() != t.prepared {
		return errors.New("the truth was prepared under another void rule or thinning: use these options' NewTruth")
	}
	return nil
}

// Size returns the image's width and height.
func (t *Truth) Size() (w, h int) { return t.w, t.h }

// Boundaries returns each annotator's boundary pixels, as they are scored.
func (t *Truth) Boundaries() []*raster.Mask {
	masks := make([]*raster.Mask, len(t.boundaries))
	for a, pixels := range t.boundaries {
		masks[a] = raster.New[bool](t.w, t.h)
		for _, i := range pixels {
			masks[a].Pix[i] = true
		}
	}
	return masks
}

// Score compares a prediction with the truth. Boundaries come from the first
// that is set of Boundaries, Hierarchy, Levels and Labels; regions from the first
// of Hierarchy, Levels and Labels.
func (t *Truth) Score(ctx context.Context, seg raster.Segmentation, opts Options) (Counts, error) {
	return t.ScoreSuppressed(ctx, seg, nil, opts)
}

// ScoreSuppressed is [Truth.Score] for a prediction whose soft map was made by
// suppressing another. Measures of the raw output, such as [Crispness], are taken
// of that other map. It is nil if nothing was suppressed.
func (t *Truth) ScoreSuppressed(
	ctx context.Context, seg raster.Segmentation, unsuppressed *raster.Map, opts Options,
) (Counts, error) {
	if err := errors.Join(t.checkOptions(opts), t.checkPrediction(seg)); err != nil {
		return Counts{}, err
	}
	opts = opts.WithDefaults()
	boundaries, err := t.countBoundaries(ctx, predictedBoundaries(seg, opts), opts)
	if err != nil {
		return Counts{}, err
	}
	if opts.ThresholdZero && boundaries.Soft {
		t.addThresholdZero(boundaries)
	}
	counts := t.countRegions(seg, opts)
	counts.Boundaries = boundaries
	for _, tally := range opts.Measures.tallies() {
		if tally.ofPrediction == nil {
			continue
		}
		for i, values := range tally.ofPrediction(prediction{seg, unsuppressed, t, opts, boundaries}) {
			tally.series[i].set(&counts, values)
		}
	}
	return counts, nil
}

// Human scores each annotator against the others, and pools the counts as one
// partition's. With a single annotator the result is zero.
func (t *Truth) Human(ctx context.Context, opts Options) (Counts, error) {
	if err := t.checkOptions(opts); err != nil || len(t.boundaries) < 2 {
		return Counts{}, err
	}
	pooled, err := t.humanBoundaries(ctx, opts.WithDefaults())
	if err != nil {
		return Counts{}, err
	}
	counts := t.humanRegions(opts.Measures)
	counts.Boundaries = pooled
	return counts, nil
}

func (t *Truth) checkPrediction(seg raster.Segmentation) error {
	if seg.Boundaries == nil && seg.Hierarchy == nil && len(levelsOf(seg)) == 0 {
		return errors.New("the prediction has no labels, boundary map or hierarchy")
	}
	if len(seg.Levels) > MaxThresholds {
		return fmt.Errorf("the prediction has %d partitions: keep at most %d", len(seg.Levels), MaxThresholds)
	}
	for _, labels := range levelsOf(seg) {
		if labels == nil {
			return errors.New("one of the prediction's partitions is missing")
		}
		if err := checkSize("the label map", labels, t.w, t.h); err != nil {
			return err
		}
	}
	return errors.Join(
		checkStrengths("the boundary map", seg.Boundaries, t.w, t.h),
		checkStrengths("the ucm2 hierarchy", seg.Hierarchy, 2*t.w+1, 2*t.h+1))
}

func checkSize[T any](name string, g *raster.Grid[T], w, h int) error {
	switch {
	case g == nil:
		return nil
	case g.W == h && g.H == w && w != h:
		return fmt.Errorf("%s is %d×%d but the truth needs %d×%d: transpose or rotate it", name, g.W, g.H, w, h)
	case g.W != w || g.H != h:
		return fmt.Errorf("%s is %d×%d but the truth needs %d×%d: save it without cropping or scaling",
			name, g.W, g.H, w, h)
	case len(g.Pix) != w*h:
		return fmt.Errorf("%s is %d×%d but holds %d pixels", name, w, h, len(g.Pix))
	}
	return nil
}

func checkStrengths(name string, m *raster.Map, w, h int) error {
	if err := checkSize(name, m, w, h); err != nil || m == nil {
		return err
	}
	const rounding = 1e-6
	for i, v := range m.Pix {
		if !(v >= -rounding && v <= 1+rounding) {
			return fmt.Errorf("%s holds %g in column %d of row %d: strengths must lie on 0..1", name, v, i%w, i/w)
		}
	}
	return nil
}

func levelsOf(seg raster.Segmentation) []*raster.Labels {
	if len(seg.Levels) == 0 && seg.Labels != nil {
		return []*raster.Labels{seg.Labels}
	}
	return seg.Levels
}

func pixelsOf(mask *raster.Mask) []int32 {
	var pixels []int32
	for i, on := range mask.Pix {
		if on {
			pixels = append(pixels, int32(i))
		}
	}
	return pixels
}
