package metrics_test

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/raster"
	"github.com/pottsbench/pottsbench/datasets/raster/edges"
	"github.com/pottsbench/pottsbench/metrics"
)

var everything = metrics.NewMeasureSet(metrics.Fop, metrics.ASA, metrics.Undersegmentation, metrics.Crispness)

func TestOptionsKeepTheirReleasedJSON(t *testing.T) {
	released := metrics.Options{VoidRule: metrics.Ignore}.WithDefaults()
	near(t, `{"thresholds":99,"max_dist":0.0075}`, string(must(json.Marshal(released))))

	opts := metrics.Options{VoidRule: metrics.Background, ThinTruth: true, Measures: everything}.WithDefaults()
	text := must(json.Marshal(opts))
	near(t, `{"thresholds":99,"max_dist":0.02,"void_rule":"background","thin_truth":true,`+
		`"measures":["fop","asa","undersegmentation","crispness"]}`, string(text))
	var read metrics.Options
	if err := json.Unmarshal(text, &read); err != nil || read != opts {
		t.Errorf("read back %#v, %v", read, err)
	}
	if err := json.Unmarshal([]byte(`{"measures":["fob"]}`), &read); err == nil {
		t.Error("an unknown measure was read")
	}
}

func TestProtocolsDifferExactlyWhenTheirDescriptionsDo(t *testing.T) {
	groups := [][]metrics.Options{
		{{}, {VoidRule: metrics.Ignore}, {Thresholds: 99, MaxDist: 0.0075}, {Measures: everything}},
		{{VoidRule: metrics.Background}, {VoidRule: metrics.Background, MaxDist: 0.02}},
		{{MaxDist: 0.02}}, {{Thresholds: 30}}, {{NoThin: true}}, {{ThinTruth: true}},
	}
	for _, group := range groups {
		for _, other := range slices.Concat(groups...) {
			want := slices.Contains(group, other)
			if group[0].SameProtocol(other) != want || (group[0].String() == other.String()) != want {
				t.Errorf("%#v and %#v: want the same protocol: %t", group[0], other, want)
			}
		}
	}
}

func TestMeasuresAreFoundByNameAndLabel(t *testing.T) {
	for _, m := range metrics.Measures() {
		near(t, m, must(metrics.ParseMeasure(string(m.Measure))).Info())
		near(t, m.Measure, must(metrics.ParseMeasure(strings.ToLower(m.Label))))
		near(t, !m.Optional, metrics.MeasureSet(0).Has(m.Measure))
		near(t, true, metrics.NewMeasureSet(m.Measure).Has(m.Measure))
	}
	if _, err := metrics.ParseMeasure("coverage"); err == nil || !strings.Contains(err.Error(), "rand, vi") {
		t.Errorf("got %v, want the list of measures", err)
	}
}

// hierarchies scores a few random hierarchies against two annotators.
func hierarchies(t *testing.T, opts metrics.Options) (images []metrics.Counts) {
	const w, h = 40, 30
	for _, sigma := range []float64{0.5, 1, 2} {
		seg := raster.Segmentation{Hierarchy: edges.Blur(noiseMap(2*w+1, 2*h+1), sigma)}
		images = append(images, must(truthOf(blobs(w, h, 2+sigma), blobs(w, h, 5)).Score(t.Context(), seg, opts)))
	}
	return images
}

func TestEveryMeasureAgreesWithTheSummary(t *testing.T) {
	images := hierarchies(t, metrics.Options{Measures: everything.With(metrics.Errors)})
	s := must(metrics.Summarize(images))
	want := map[metrics.Measure]float64{
		metrics.ODS: s.Boundaries.ODS.F, metrics.OIS: s.Boundaries.OIS.F, metrics.AP: s.Boundaries.AP,
		metrics.Covering: s.Regions.Covering.ODS, metrics.Rand: s.Regions.Rand.ODS, metrics.VI: s.Regions.VI.ODS,
		metrics.Fop: s.Regions.Fop.ODS.F, metrics.FopOIS: s.Regions.Fop.OIS.F, metrics.ASA: s.Regions.ASA.ODS,
		metrics.Undersegmentation: s.Regions.Undersegmentation.ODS, metrics.Crispness: *s.Crispness,
	}
	want[metrics.VISplit], want[metrics.VIMerge] = 0, s.Regions.VI.ODS
	withGap := slices.Insert(slices.Clone(images), 1, metrics.Counts{})
	for _, m := range metrics.Measures() {
		interval := must(metrics.Bootstrap{Resamples: 50}.Interval(m.Measure, withGap))
		near(t, []float64{want[m.Measure], want[m.Measure]}, []float64{must(m.Of(withGap)), interval.Value})
		// The best VI of these random hierarchies is that of a single region, which splits nothing.
		isFlat := interval.Value <= 0 || interval.Low >= interval.High
		if interval.Value > m.Max || isFlat != (m.Measure == metrics.VISplit) {
			t.Errorf("%s: got %+v", m.Label, interval)
		}
		for i, value := range must(m.PerImage(withGap)) {
			near(t, i != 1, m.AppliesTo(withGap[i]))
			hasNone := i == 1 || m.NeedsCurve
			near(t, []bool{hasNone, hasNone}, []bool{math.IsNaN(value), math.IsNaN(m.Best(withGap[i]))})
			if m.Note == "" && m.PartOf == "" && m.Gain(value, m.Best(withGap[i])) < 0 {
				t.Errorf("%s: image %d does better at the common threshold than at its best", m.Label, i)
			}
		}
	}
}

func TestOptionalMeasuresChangeNothingElse(t *testing.T) {
	images := hierarchies(t, metrics.Options{Measures: everything.With(metrics.Errors)})
	for i := range images {
		images[i].More = nil
		r := images[i].Regions
		images[i].Crispness, r.FopPrecision, r.FopRecall, r.ASA, r.Undersegmentation = nil, nil, nil, nil, nil
	}
	near(t, hierarchies(t, metrics.Options{}), images)
}

func TestOptionalRegionScoresByHand(t *testing.T) {
	// Predicted region 0 is an object, 1 and 2 are parts of true region 1, and 3
	// is filled by true regions 2 and 3, which are its parts.
	a, b := stripes("0000111111112333", 2), stripes("0000111222223333", 2)
	opts := metrics.Options{Measures: everything}
	got := must(truthOf(a).Score(t.Context(), raster.Segmentation{Labels: b}, opts))
	scores := func(r *metrics.RegionCounts) []float64 {
		return slices.Concat(r.FopPrecision, r.FopRecall, r.ASA, r.Undersegmentation)
	}
	const fop = (1 + 0.1 + 0.1 + 1) / 4
	near(t, []float64{fop, fop, 15.0 / 16, 2.0 / 16}, scores(got.Regions))
	near(t, (*float64)(nil), got.Crispness)

	human := must(truthOf(a, b).Human(t.Context(), opts))
	near(t, []float64{fop, fop, (15.0 + 13) / 32, (2.0 + 6) / 32}, scores(human.Regions))
}

func TestASAIsTakenWhereCoveringIsBest(t *testing.T) {
	levels := []*raster.Labels{stripes("01234567", 2), stripes("00011111", 2), stripes("00000000", 2)}
	truth, opts := truthOf(stripes("00001111", 2)), metrics.Options{Measures: everything}
	c := must(truth.Score(t.Context(), raster.Segmentation{Levels: levels}, opts))
	near(t, &metrics.RegionScore{Curve: []float64{1, 0.875, 0.5}, Threshold: 2, ODS: 0.875, OIS: 0.875},
		must(metrics.Summarize([]metrics.Counts{c})).Regions.ASA)
	near(t, 0.25, metrics.Undersegmentation.Best(c))
}

func TestCrispnessByHand(t *testing.T) {
	// The crest of a ridge survives, less the fade over 5 rows at each of its ends.
	const w, h = 21, 20
	ridge := raster.New[float64](w, h)
	near(t, (*float64)(nil), metrics.CrispnessOf(ridge))
	for y := range h {
		copy(ridge.Pix[y*w+9:], []float64{0.3, 0.9, 0.3})
	}
	near(t, 0.9/1.5*(h-6)/h, *metrics.CrispnessOf(ridge))
}

func TestCrispnessIsOfTheMapBeforeSuppression(t *testing.T) {
	raw, truth, opts := noiseMap(40, 30), truthOf(blobs(40, 30, 3)), metrics.Options{Measures: everything}
	seg := raster.Segmentation{Boundaries: edges.Suppress(raw)}
	want := must(truth.Score(t.Context(), seg, opts))
	if *want.Crispness <= *metrics.CrispnessOf(raw) {
		t.Fatal("suppression did not make the map crisper")
	}
	want.Crispness = metrics.CrispnessOf(raw)
	near(t, want, must(truth.ScoreSuppressed(t.Context(), seg, raw, opts)))
}

func TestBestOfChoosesAtEachThreshold(t *testing.T) {
	a, b := curve([]int{90, 30}, []int{60, 90}), curve([]int{70, 50}, []int{20, 70})
	regions := func(covering, vi []float64) *metrics.RegionCounts {
		return &metrics.RegionCounts{
			Area: 9, BestCovering: slices.Max(covering), Covering: covering, ReverseCovering: vi, Rand: vi, VI: vi,
		}
	}
	a.Regions, a.Crispness = regions([]float64{0.1, 0.8}, []float64{0.1, 0.2}), new(0.2)
	b.Regions, b.Crispness = regions([]float64{0.5, 0.6}, []float64{0.3, 0.4}), new(0.4)
	want := curve([]int{90, 50}, []int{60, 70})
	want.Regions, want.Crispness = regions([]float64{0.5, 0.8}, []float64{0.3, 0.2}), new(0.3)
	near(t, want, must(metrics.BestOf(a, b)))
	near(t, a, must(metrics.BestOf(a)))
	for _, counts := range [][]metrics.Counts{nil, {a, single(5)}, {a, {Boundaries: a.Boundaries}}, {single(101)}} {
		if _, err := metrics.BestOf(counts...); err == nil {
			t.Errorf("%d unlike or damaged counts gave no error", len(counts))
		}
	}
}

func TestDamagedOptionalScoresAreRefused(t *testing.T) {
	for name, damage := range map[string]func(*metrics.Counts){
		"no recall":     func(c *metrics.Counts) { c.Regions.FopRecall = nil },
		"short":         func(c *metrics.Counts) { c.Regions.ASA = c.Regions.ASA[1:] },
		"above 1":       func(c *metrics.Counts) { c.Regions.Undersegmentation[3] = 1.5 },
		"NaN crispness": func(c *metrics.Counts) { c.Crispness = new(math.NaN()) },
	} {
		c := hierarchies(t, metrics.Options{Thresholds: 5, Measures: everything})[0]
		damage(&c)
		if c.Validate() == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
