package app

import (
	"bytes"
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// The reference cases are small forms of the files that people really have. Each
// is a folder, in which these arguments are given.
const (
	ownTruth  = "--pred pred --truth truth"
	ownLabels = ownTruth + " --kind labels --truth-kind labels"
	berkeley  = " --truth bsds500/val --ids 167062"
)

// evalCase is one run of eval, and what must come of it.
type evalCase struct {
	group, folder, args string
	// avoids is advice that must not be given.
	avoids string
	// refused is true if the run must fail. Either way its messages must have each
	// of says, and warn only if warns is true.
	refused, warns bool
	says           []string
	// cure must be in the messages too. The run is then repeated with it, or with
	// the arguments in cured if those are given, and must succeed without a warning.
	cure, cured string
	// scores are the last run's, to three decimals, by their columns.
	scores map[string]float64
	// sameAs are arguments that give the last run's ODS, OIS and regions' scores, to within near.
	sameAs string
	near   float64
}

func ods(f float64) map[string]float64 { return map[string]float64{"ODS": f} }

const (
	rightMap    = "--pred right --truth truth"
	rightLabels = rightMap + " --kind labels --truth-kind labels"
	// otherSuppression allows for the few dozen pixels on which another program decides otherwise.
	otherSuppression = 0.001
)

var evalCases = []evalCase{
	{
		folder: "voc-void", args: ownTruth + " --kind labels", warns: true, says: []string{"PASCAL", "void"},
		scores: map[string]float64{"ODS": 0.998, "covering ODS": 1},
		sameAs: "--pred pred --truth right --kind labels --truth-kind labels",
	},
	{folder: "voc-void", args: ownTruth + " --kind labels --void-label 255", scores: ods(0.998)},
	{folder: "voc-void", args: ownTruth + " --kind labels --void-label -1", scores: ods(0.668)},
	{folder: "palette-repeat", args: ownLabels, scores: ods(1), sameAs: rightLabels},
	{folder: "palette-trns", args: ownLabels, scores: ods(1), sameAs: rightLabels},
	{
		folder: "tiff-stack", args: ownTruth + " --truth-kind labels", refused: true, says: []string{"3 maps"},
		cure: "--kind segs", scores: ods(1), sameAs: rightMap + " --kind segs --truth-kind labels",
	},
	{folder: "tiff-fillorder", args: ownTruth, scores: ods(1), sameAs: rightMap},
	{folder: "tiff-g4", args: ownTruth, scores: ods(1), sameAs: rightMap},
	{folder: "tiff-fax", args: ownTruth, sameAs: rightMap},
	{folder: "tiff-float-predictor", args: ownTruth, sameAs: rightMap},
	{folder: "tiff-rgba-opencv", args: ownTruth, sameAs: rightMap},
	{folder: "tiff-int16-opencv", args: ownLabels, sameAs: rightLabels},
	{folder: "bigtiff", args: ownTruth, sameAs: rightMap},
	{folder: "webp-lossy", args: ownLabels, refused: true, says: []string{"lossy", "PNG"}},
	{folder: "webp-lossy", args: "--pred right --truth pred --kind labels", refused: true, says: []string{"lossy"}},
	{folder: "seg-map", args: ownTruth + " --kind labels", scores: ods(1)},
	{folder: "seg-wide", args: ownTruth, refused: true, says: []string{"250000000×1", "64×48"}},
	{folder: "claims-huge", args: ownTruth, refused: true, says: []string{"a.mat", "megapixels"}},
	{
		folder: "nms-twice", args: "--pred pred --nms" + berkeley, warns: true, says: []string{"thin already"},
		cure: "leave out --nms", cured: "--pred pred" + berkeley, scores: ods(0.915),
	},
	{
		folder: "nms-twice", args: "--pred binary --nms" + berkeley, warns: true, says: []string{"thin already"},
		cure: "leave out --nms", cured: "--pred binary" + berkeley,
	},
	{
		folder: "sbd-classes", args: ownTruth + " --truth-key GTcls.Boundaries", refused: true,
		says: []string{"class", "not annotators"}, cure: "--truth-key GTcls.Segmentation and --truth-kind labels",
		cured: ownTruth + " --truth-key GTcls.Segmentation --truth-kind labels", scores: map[string]float64{"P": 1},
	},
	{
		folder: "r50", args: ownTruth, says: []string{"R50 understates"},
		scores: map[string]float64{"ODS": 1, "R50": 0.5},
	},
	{folder: "dark-on-white", args: "--pred pred --nms" + berkeley, warns: true, cure: "--invert", scores: ods(0.895)},
	{folder: "flat-annotators", args: ownTruth, says: []string{"annotators", "167062_5.png"}, scores: ods(0.915)},
	{
		folder: "nested-truth", args: "--pred pred --truth edge_maps --split test", says: []string{"rgbr"},
		scores: ods(0.904),
	},
	{
		folder: "nyud-crop", args: ownTruth + " --max-dist 0.011", refused: true, says: []string{"46..470", "41..600"},
		cure: "--crop nyud", scores: ods(0.997), sameAs: "--pred cropped --truth truth --max-dist 0.011",
	},
	{
		folder: "unbordered-ucm", args: "--pred pred --thresholds 9" + berkeley, scores: ods(0.892),
		sameAs: "--pred right --thresholds 9" + berkeley,
	},
	{
		folder: "granularities", args: "--pred cell --nms" + berkeley, refused: true, cure: "--best-of",
		sameAs: "--pred pred/0 --pred pred/1 --best-of --nms" + berkeley, near: 0.001,
	},
	{
		folder: "granularities", args: "--pred pred --nms" + berkeley, refused: true, cure: "--best-of",
		sameAs: "--pred pred/0 --pred pred/1 --best-of --nms" + berkeley,
	},
	{folder: "granularities", args: "--pred cell --nms --best-of" + berkeley, says: []string{"(oracle)"}},
	{
		folder: "csv-superpixels", args: "--pred pred --kind labels" + berkeley,
		scores: map[string]float64{"ODS": 0.159, "VI ODS": 6.395}, sameAs: "--pred npy --kind labels" + berkeley,
	},
	{
		folder: "csv-superpixels", args: ownTruth + " --kind labels", says: []string{"annotators"},
		scores: map[string]float64{"ODS": 0.159, "VI ODS": 6.395},
	},
	{folder: "nms-recipe", args: "--pred raw" + berkeley, warns: true, says: []string{"thick"}, cure: "--nms"},
	{
		folder: "nms-recipe", args: "--pred raw --nms --nms-no-smooth --nms-radius 2" + berkeley,
		sameAs: "--pred radius2" + berkeley, near: otherSuppression,
	},
	{
		folder: "nms-recipe", args: "--pred raw --nms --nms-no-smooth --nms-radius 4" + berkeley,
		sameAs: "--pred radius4" + berkeley, near: otherSuppression,
	},
	{
		folder: "nms-recipe", args: "--pred raw --nms --nms-no-smooth --nms-margin 1.04" + berkeley,
		sameAs: "--pred margin104" + berkeley, near: otherSuppression,
	},
	{
		folder: "thick-truth", args: ownTruth, warns: true, cure: "--thin-truth", scores: ods(0.864),
		sameAs: "--pred pred --truth thinned",
	},
}

// segmentCases are the folders that have tests of their own below.
var segmentCases = []string{"12bit", "jpeg-progressive-restart"}

// enterCase makes a case's folder the working one.
func enterCase(t *testing.T, group, folder string) {
	t.Helper()
	dir := evalShared(t, "POTTSBENCH_REFERENCE", filepath.Join(group, folder))
	data, err := filepath.Abs(os.Getenv("POTTSBENCH_DATA"))
	if err != nil {
		t.Fatal(err)
	}
	t.Setenv("POTTSBENCH_DATA", data)
	t.Setenv("POTTSBENCH_CACHE", t.TempDir())
	t.Chdir(dir)
}

// caseRun is what a run of eval printed.
type caseRun struct {
	code int
	// messages has both streams, since notes are in the tables.
	messages string
	// scores has the first row of every table.
	scores map[string]float64
}

func (r caseRun) warns() bool { return strings.Contains(r.messages, "Warning") }

func runCase(t *testing.T, args string) caseRun {
	t.Helper()
	code, stdout, stderr := runEval(t, append(strings.Fields(args), "--format", "json")...)
	run := caseRun{code: code, messages: stderr + stdout, scores: map[string]float64{}}
	if code != 0 {
		return run
	}
	var tables []struct{ Rows []map[string]any }
	if err := json.Unmarshal([]byte(stdout), &tables); err != nil {
		t.Fatalf("%s: %v", args, err)
	}
	for _, table := range tables {
		for column, cell := range table.Rows[0] {
			if score, ok := cell.(float64); ok {
				run.scores[column] = score
			}
		}
	}
	return run
}

func runCleanly(t *testing.T, args string) caseRun {
	t.Helper()
	run := runCase(t, args)
	if run.code != 0 || run.warns() {
		t.Fatalf("%s: exit %d: %s", args, run.code, run.messages)
	}
	return run
}

func (c evalCase) test(t *testing.T) {
	enterCase(t, c.group, c.folder)
	run := runCase(t, c.args)
	if (run.code == 2) != c.refused || run.code == 1 || run.warns() != c.warns {
		t.Fatalf("%s: exit %d: %s", c.args, run.code, run.messages)
	}
	for _, part := range append(c.says, c.cure) {
		if !strings.Contains(run.messages, part) {
			t.Errorf("%q is not in: %s", part, run.messages)
		}
	}
	if c.avoids != "" && strings.Contains(run.messages, c.avoids) {
		t.Errorf("%q is advised: %s", c.avoids, run.messages)
	}
	if c.cured != "" {
		run = runCleanly(t, c.cured)
	} else if c.cure != "" {
		run = runCleanly(t, c.args+" "+c.cure)
	}
	for column, want := range c.scores {
		if got, ok := run.scores[column]; !ok || math.Abs(got-want) > 0.0005 {
			t.Errorf("%s is %.4f, want %.3f", column, got, want)
		}
	}
	if c.sameAs == "" {
		return
	}
	other := runCleanly(t, c.sameAs)
	if _, ok := other.scores["ODS"]; !ok {
		t.Fatalf("%s gives no score", c.sameAs)
	}
	for column, want := range other.scores {
		compared := c.near == 0 || column == "ODS" || column == "OIS"
		if got := run.scores[column]; compared && math.Abs(got-want) > c.near {
			t.Errorf("%s is %.5f, but %.5f with %s", column, got, want, c.sameAs)
		}
	}
}

func TestReferenceCases(t *testing.T) { testEveryCase(t, "cases", evalCases, segmentCases) }

func testEveryCase(t *testing.T, group string, cases []evalCase, testedElsewhere []string) {
	entries, err := os.ReadDir(evalShared(t, "POTTSBENCH_REFERENCE", group))
	if err != nil {
		t.Fatal(err)
	}
	tested := slices.Clone(testedElsewhere)
	for _, c := range cases {
		c.group = group
		t.Run(c.folder, c.test)
		tested = append(tested, c.folder)
	}
	for _, entry := range entries {
		if entry.IsDir() && !slices.Contains(tested, entry.Name()) {
			t.Errorf("the case %s has no test", entry.Name())
		}
	}
}

// segmentCase segments the one image of a folder, and counts its regions.
func segmentCase(t *testing.T, folder string, flags ...string) (regions int, stderr string) {
	t.Helper()
	out := t.TempDir()
	var errs bytes.Buffer
	args := slices.Concat([]string{"segment", "--out", out}, flags, []string{folder})
	if code := (App{}).Run(t.Context(), args, new(bytes.Buffer), &errs); code != 0 {
		t.Fatalf("%q: exit %d: %s", args, code, &errs)
	}
	truth, err := datasets.ReadTruth(datasets.TruthFormat{}, filepath.Join(out, "labels", "a.png"))
	if err != nil {
		t.Fatal(err)
	}
	_, regions = raster.Renumber(truth.Annotations[0].Regions)
	return regions, errs.String()
}

func TestATwelveBitImageGetsACureThatWorks(t *testing.T) {
	enterCase(t, "cases", "12bit")
	if _, stderr := segmentCase(t, "img"); !strings.Contains(stderr, "--bit-depth 12") {
		t.Errorf("no cure is given: %s", stderr)
	}
	right, _ := segmentCase(t, "right")
	if cured, stderr := segmentCase(t, "img", "--bit-depth", "12"); cured != 4 || right != 4 ||
		strings.Contains(stderr, "Warning") {
		t.Errorf("%d regions, and %d in 8 bits, want 4: %s", cured, right, stderr)
	}
}

func TestAProgressiveJPEGWithRestartMarkersIsSegmented(t *testing.T) {
	enterCase(t, "cases", "jpeg-progressive-restart")
	if regions, stderr := segmentCase(t, "img"); regions < 2 || strings.Contains(stderr, "Warning") {
		t.Errorf("%d regions: %s", regions, stderr)
	}
}

func TestTinyFilesThatClaimAHugeSizeFailUnderAMemoryCap(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("ulimit -v caps memory only on Linux")
	}
	for _, c := range []struct{ folder, args, file string }{
		{"claims-huge", "eval " + ownTruth, "a.mat"},
		{"claims-huge", "segment --out " + t.TempDir() + " img", "a.png"},
		{"seg-wide", "eval " + ownTruth, "a.seg"},
	} {
		// TestMain has put this binary on the PATH as pottsbench.
		command := exec.CommandContext(t.Context(), "sh", "-c", "ulimit -v 3000000 && exec pottsbench "+c.args)
		command.Dir = evalShared(t, "POTTSBENCH_REFERENCE", filepath.Join("cases", c.folder))
		command.Env = append(os.Environ(), "POTTSBENCH_CACHE="+t.TempDir())
		output, err := command.CombinedOutput()
		var exit *exec.ExitError
		refused := errors.As(err, &exit) && exit.ExitCode() == 2 && bytes.Contains(output, []byte(c.file+": "))
		if !refused || bytes.Contains(output, []byte("goroutine")) {
			t.Errorf("%s: %v: %.500s", c.args, err, output)
		}
	}
}
