package datasets

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/pottsbench/pottsbench/datasets/raster"
)

func TestTruthFromMATFiles(t *testing.T) {
	line := draw(8, 6, func(x, _ int) bool { return x == 3 })
	for name, want := range map[string][]raster.Annotation{
		"truth.mat": {{Regions: draw(8, 6, func(x, _ int) int32 { return int32(x / 4) }), Boundaries: line},
			{Boundaries: line}},
		"cleaned.mat": {{Regions: draw(8, 6, func(x, y int) int32 { return int32(x/4 + 2*(y/3)) })}},
	} {
		got := must(ReadTruth(TruthFormat{}, filepath.Join("testdata", "kinds", name)))
		if diff := cmp.Diff(Truth{W: 8, H: 6, Annotations: want}, got); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestMasksAndTheirWarnings(t *testing.T) {
	soft := func(x, _ int) uint8 { return map[int]uint8{8: 200, 9: 40}[x] }
	for name, c := range map[string]struct {
		at      func(x, y int) uint8
		want    func(x, y int) bool
		warning string
	}{
		"0 and 1":    {stripe[uint8](1, 1, 0), stripe(1, true, false), ""},
		"0 and 255":  {stripe[uint8](1, 255, 0), stripe(1, true, false), ""},
		"thick":      {stripe[uint8](3, 255, 0), stripe(3, true, false), "thick"},
		"inverted":   {stripe[uint8](1, 0, 255), stripe(1, false, true), "inverted"},
		"not binary": {soft, stripe(1, true, false), "not binary"},
		"empty":      {stripe[uint8](0, 0, 0), stripe(0, true, false), "no boundary"},
	} {
		t.Run(name, func(t *testing.T) {
			got := must(ReadTruth(TruthFormat{}, file(t, "a.pgm", pgm(c.at))))
			if diff := cmp.Diff([]raster.Annotation{{Boundaries: draw(20, 20, c.want)}}, got.Annotations); diff != "" {
				t.Error(diff)
			}
			if c.warning == "" && len(got.Warnings) > 0 {
				t.Errorf("needless warnings: %q", got.Warnings)
			}
			wantText(t, spelled(got.Advice...), c.warning)
		})
	}
}

func TestRegionsAsTruth(t *testing.T) {
	const void = raster.Void
	for name, c := range map[string]struct {
		file, content string
		kind          Kind
		want          func(x, y int) int32
	}{
		"grey labels":   {"a.pgm", pgm(quadrants), Labels, func(x, y int) int32 { return quadrants[int32](x, y) - 1 }},
		"object mask":   {"a.pgm", pgm(stripe[uint8](4, 255, 0)), Labels, stripe[int32](4, 1, 0)},
		"negative void": {"a.npy", integers(stripe[int32](4, -1, 7)), Labels, stripe(4, void, 0)},
		// Void parts one class into two regions.
		"MSRC by name": {"1_2_s_GT.bmp", pgm(stripe[uint8](4, 0, 128)), "", func(x, _ int) int32 {
			return []int32{0, 0, void, 1, 1}[x/4]
		}},
	} {
		got := must(ReadTruth(TruthFormat{Kind: c.kind}, file(t, c.file, c.content)))
		if diff := cmp.Diff([]raster.Annotation{{Regions: draw(20, 20, c.want)}}, got.Annotations); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
	colors := must(ReadTruth(TruthFormat{}, "testdata/images/palette.png"))
	if diff := cmp.Diff(draw(32, 16,
		func(x, y int) int32 { return int32(x/16 + 2*(y/8)) }), colors.Annotations[0].Regions); diff != "" {
		t.Errorf("colours: %s", diff)
	}
}

func TestUnreadableTruthNamesTheCure(t *testing.T) {
	_, err := ReadTruth(TruthFormat{}, file(t, "a.pgm", pgm(quadrants)))
	wantError(t, err, "a.pgm", "--truth-kind labels")
	_, err = ReadTruth(TruthFormat{}, "testdata/kinds/two.npz")
	wantError(t, err, "--truth-key")
	_, err = ReadTruth(TruthFormat{}, "testdata/kinds/truth.mat", file(t, "b.pgm", pgm(stripe[uint8](1, 1, 0))))
	wantError(t, err, "b.pgm", "20×20", "8×6")
	_, err = ReadTruth(TruthFormat{Kind: UCM2})
	wantError(t, err, "--truth-kind", "classes")
}

func TestTruthFolderLayouts(t *testing.T) {
	segTree := map[string]string{
		"iids_test.txt": "1\n", "iids_train.txt": "2\n", "human/gray/9/3.seg": halves("3"),
		"human/color/8/1.seg": halves("1"), "human/color/9/1.seg": halves("1"), "human/color/9/2.seg": halves("2"),
	}
	splits := map[string]string{"BSDS500/data/groundTruth/val/1.mat": "", "BSDS500/data/groundTruth/test/2.mat": "",
		"bench/x.m": ""}
	for name, c := range map[string]struct {
		files              map[string]string
		sub, split, suffix string
		// want has each id once for each of its files, or is the error.
		want string
	}{
		"flat": {files: map[string]string{"a.png": "", "b.MAT": "", "._a.png": "", ".DS_Store": "",
			"Thumbs.db": "", "x.txt": ""}, want: "a b"},
		"annotators":       {files: map[string]string{"a/1.png": "", "a/2.png": "", "b/1.png": ""}, want: "a a b"},
		"annotators' .seg": {files: map[string]string{"a/1.seg": halves("a"), "a/2.seg": halves("a")}, want: "a a"},
		"suffix":           {files: map[string]string{"a_gt.png": "", "a.jpg": ""}, suffix: "_gt", want: "a"},
		"extension":        {files: map[string]string{"a.PNG": "", "a.mat": ""}, suffix: ".png", want: "a"},
		"one file":         {files: map[string]string{"a.png": "", "b.png": ""}, sub: "b.png", want: "b"},
		"MSRC": {files: map[string]string{"legend.jpg": "", "Images/1_1_s.bmp": "",
			"GroundTruth/1_1_s_GT.bmp": ""}, want: "1_1_s"},
		"seg root":          {files: segTree, want: "1 1 2"},
		"seg split":         {files: segTree, sub: "human/color", split: "test", want: "1 1"},
		"seg grey":          {files: segTree, sub: "human/gray", want: "3"},
		"BSR split":         {files: splits, split: "val", want: "1"},
		"BSR without split": {files: splits, want: "error: choose one with --split: val, test"},
		"no such split":     {files: segTree, split: "val", want: "error: iids_val.txt"},
		"two files":         {files: map[string]string{"a.png": "", "a.mat": ""}, want: "error: --truth-suffix"},
		"nothing":           {files: map[string]string{"a.txt": ""}, want: "error: no ground truth"},
		"no folder":         {sub: "typo", want: "error: does not exist"},
	} {
		t.Run(name, func(t *testing.T) {
			d := Folder("", filepath.Join(tree(t, c.files), c.sub)).WithTruthFormat(TruthFormat{Suffix: c.suffix})
			set, err := must(d.WithSplit(c.split)).Open("")
			if message, fails := strings.CutPrefix(c.want, "error: "); fails {
				wantError(t, err, message)
				return
			}
			var got string
			for _, sample := range must(set, err).Samples {
				got += strings.Repeat(" "+sample.ID, len(sample.truth))
			}
			if got != " "+c.want {
				t.Errorf("got%s, want %s", got, c.want)
			}
		})
	}
}

func TestFolderPairsImagesWithTruthOfTheirSize(t *testing.T) {
	mask := pgm(stripe[uint8](1, 1, 0))
	dir := tree(t, map[string]string{
		"images/a.pgm": mask, "images/b.png": fixture("images/rgb.png"), "images/c.pgm": mask,
		"truth/a.pgm": mask, "truth/b.pgm": mask, "truth/d.pgm": mask,
	})
	set := must(Folder(filepath.Join(dir, "images"), filepath.Join(dir, "truth")).Open(""))
	if ids(set) != "a b" || set.Expected != 4 {
		t.Errorf("got %q of %d", ids(set), set.Expected)
	}
	wantText(t, strings.Join(set.Notes, " "), "lack of truth: c", "lack of an image: d")
	must(set.Samples[0].Truth())
	_, err := set.Samples[1].Truth()
	wantError(t, err, "20×20", "32×16")
}

func BenchmarkBerkeleyTruth(b *testing.B) {
	paths := must(BSDS500("val").Open(realData(b))).Samples[0].truth
	// A void label that no pixel has takes the plain path.
	for name, format := range map[string]TruthFormat{"direct": {}, "plain": {Void: Void(-1)}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(ReadTruth(format, paths...))
			}
		})
	}
}
