package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/pottsbench/pottsbench/bench/internal/cache"
	"github.com/pottsbench/pottsbench/bench/internal/cputime"
	"github.com/pottsbench/pottsbench/bench/internal/depend"
	"github.com/pottsbench/pottsbench/bench/internal/fingerprint"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// Segmenter is a method written in Go. Package bench describes its optional methods.
type Segmenter interface {
	Segment(ctx context.Context, img *raster.RGB) (raster.Segmentation, error)
}

// Method calls a segmenter, and caches its work.
type Method struct {
	segmenter Segmenter
	// digest covers the segmenter's fields and the files that it reads.
	digest string
	// cacheable is false if the digest may miss something.
	cacheable bool
	files     depend.Snapshot
	store     cache.Store
	meter     *cputime.Meter
}

// NewMethod takes the digests of the segmenter's files.
func NewMethod(segmenter Segmenter, store cache.Store, meter *cputime.Meter) (*Method, error) {
	m := &Method{segmenter: segmenter, meter: meter}
	if reader, ok := segmenter.(interface{ Files() []string }); ok {
		var err error
		if m.files, err = depend.Take(reader.Files()); err != nil {
			return nil, err
		}
	}
	fields, complete := fingerprint.Of(segmenter)
	m.digest, m.cacheable = cache.Key(m.files.Key(), fields), complete
	if complete {
		m.store = store
	}
	return m, nil
}

// Key is part of [Source].
func (m *Method) Key(in *Input) (string, error) {
	return cache.Key("method", m.digest, in.imageKey()), nil
}

// Describe is part of [Source].
func (m *Method) Describe() Description {
	d := Description{Files: m.files.Files()}
	if m.cacheable {
		d.Identity = m.digest
	}
	return d
}

// Offer is part of [Source].
func (m *Method) Offer(r Request) Offer {
	offer := Offer{Costly: func() bool { return !m.store.Has(r.Key) }}
	if m.cacheable {
		offer.Key = r.Key
	}
	offer.Predict = func(ctx context.Context) (Prediction, error) {
		if predicted, cached := cache.Get[Prediction](m.store, r.Key); cached {
			return predicted, nil
		}
		predicted, err := m.predict(ctx, r.Input)
		if err != nil {
			return predicted, err
		}
		return predicted, cache.Put(m.store, r.Key, predicted)
	}
	return offer
}

func (m *Method) predict(ctx context.Context, in *Input) (Prediction, error) {
	// A time is doubted if it is long enough to judge, and had under this share of a core.
	const leastSeconds, starvedBelow = 0.5, 0.6
	img, err := in.Image()
	if err != nil {
		return Prediction{}, err
	}
	before := m.meter.Read()
	result, err := Segment(ctx, m.segmenter, img)
	if err != nil {
		return Prediction{}, err
	}
	result.Warnings = in.imageAdvice
	share := m.meter.Read().ShareSince(before)
	if result.Seconds >= leastSeconds && share < starvedBelow {
		result.CPUShare = max(share, 0.01)
	}
	return result, m.files.Verify()
}

// Segment shields a run from a method's faults: a panic, a result of the wrong
// shape, or changes to an image that other methods share.
func Segment(ctx context.Context, method Segmenter, img *raster.RGB) (s Prediction, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("%T panicked in %s: %v", method, panicSite(), cause)
		}
	}()
	start := time.Now()
	s.Segmentation, err = method.Segment(ctx, &raster.RGB{W: img.W, H: img.H, Pix: slices.Clone(img.Pix)})
	// A coarse clock, as on Windows, may not tick at all, and 0 would mean that no method ran.
	s.Seconds = max(time.Since(start), time.Nanosecond).Seconds()
	// A method that was told to stop may have stopped short, and said nothing.
	if err := cmp.Or(err, ctx.Err()); err != nil {
		return s, err
	}
	if err := checkSegmentation(s.Segmentation, img.W, img.H); err != nil {
		return s, fmt.Errorf("%T returned %w", method, err)
	}
	return s, nil
}

// panicSite is for a deferred function to call.
func panicSite() string {
	callers := make([]uintptr, 32)
	frames := runtime.CallersFrames(callers[:runtime.Callers(3, callers)])
	for {
		frame, more := frames.Next()
		if !more || !strings.HasPrefix(frame.Function, "runtime.") {
			return fmt.Sprintf("%s:%d", frame.File, frame.Line)
		}
	}
}

func checkSegmentation(s raster.Segmentation, w, h int) error {
	switch {
	case s.Labels == nil && s.Boundaries == nil && s.Hierarchy == nil && len(s.Levels) == 0:
		return errors.New("nothing: set Labels, Boundaries, Hierarchy or Levels")
	case math.IsNaN(s.Energy) || math.IsInf(s.Energy, 0):
		return fmt.Errorf("an energy of %v", s.Energy)
	case slices.Contains(s.Levels, nil):
		return errors.New("a nil among its Levels")
	}
	errs := []error{
		checkGrid("Labels", s.Labels, w, h, math.MaxInt32),
		checkGrid("Boundaries", s.Boundaries, w, h, 1),
		checkGrid("Hierarchy", s.Hierarchy, 2*w+1, 2*h+1, 1),
	}
	for _, level := range s.Levels {
		errs = append(errs, checkGrid("Levels", level, w, h, math.MaxInt32))
	}
	return cmp.Or(errs...)
}

func checkGrid[T int32 | float64](name string, g *raster.Grid[T], w, h int, most T) error {
	if g == nil {
		return nil
	}
	if g.W != w || g.H != h || len(g.Pix) != w*h {
		return fmt.Errorf("%s of %d×%d with %d pixels, where %d×%d is needed", name, g.W, g.H, len(g.Pix), w, h)
	}
	for _, v := range g.Pix {
		if inRange := v >= 0 && v <= most; !inRange {
			return fmt.Errorf("%s with the value %v, which is outside 0..%v", name, v, most)
		}
	}
	return nil
}
