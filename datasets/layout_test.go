package datasets

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/advice"
	"github.com/pottsbench/pottsbench/datasets/internal/option"
)

// The same name in Unicode's two normal forms.
const composed, decomposed = "caf\u00e9", "cafe\u0301"

// emptyFiles writes a file for each of the names, which spaces separate.
func emptyFiles(t *testing.T, names string) string {
	t.Helper()
	files := map[string]string{}
	for name := range strings.FieldsSeq(names) {
		files[name] = ""
	}
	return tree(t, files)
}

// pairedIDs gives each id with its number of truth files.
func pairedIDs(set *Set) string {
	var all []string
	for _, sample := range set.Samples {
		all = append(all, fmt.Sprint(sample.ID, ":", len(sample.truth)))
	}
	return strings.Join(all, " ")
}

func TestTheWantedNamesSettleTheLayout(t *testing.T) {
	for name, c := range map[string]struct {
		// The truth is in t, and the predictions or images are in p.
		files, split string
		want, note   string
	}{
		"annotators": {"p/a.png t/a_1.png t/a_2.png t/b_1.png t/b_2.png t/b_3.png", "", "a:2 b:3",
			"annotators"},
		"annotators as CSV":  {"p/7.png t/7-0.csv t/7-1.csv", "", "7:2", "7-0.csv"},
		"annotators by word": {"p/a_5.png t/a_5_gt1.png t/a_5_gt2.png", "", "a_5:2", "annotators"},
		"frames":             {"p/a_1.png t/a_1.png t/a_2.png", "", "a_1:1 a_2:1", ""},
		"frames and a stray": {"p/a.png p/a_1.png t/a_1.png t/a_2.png", "", "a_1:1 a_2:1", ""},
		"MSRC's names":       {"p/1_1_s.png t/1_1_s_GT.bmp t/1_2_s_GT.bmp", "", "1_1_s:1 1_2_s:1", ""},
		"a consensus beside": {"p/a.png t/a.png t/a_1.png t/a_2.png", "", "a:1 a_1:1 a_2:1", ""},
		"one folder deeper": {"p/a.png t/test/rgbr/a.png t/test/rgbr/b.png t/train/rgbr/c.png", "test", "a:1 b:1",
			"rgbr"},
		"two folders deeper":   {"p/a.png t/maps/train/rgbr/real/a.png t/maps/test/rgbr/c.png", "train", "a:1", "real"},
		"a folder of one id":   {"p/rgbr.png t/rgbr/a.png t/rgbr/b.png", "", "rgbr:2", ""},
		"a list of classes":    {"p/a.png t/a.png t/classes.csv", "", "a:1", ""},
		"tables among images":  {"p/0.csv p/2.csv p/3.csv t/0.png t/1.png t/2.csv t/3.csv", "", "0:1 1:1 2:1 3:1", ""},
		"a table as annotator": {"p/a.png t/a_1.png t/a_2.csv", "", "a:2", "annotators"},
		"two normal forms": {"p/" + composed + ".png t/" + decomposed + "_1.png t/" + decomposed + "_2.png", "",
			composed + ":2", "annotators"},
		"two kinds of truth": {"p/a.png t/edges/a.png t/boundaries/a.png", "", "error: several folders", ""},
		"one name spelt twice": {"p/a.png t/" + composed + ".png t/" + decomposed + ".png", "",
			"error: both have the id", ""},
	} {
		t.Run(name, func(t *testing.T) {
			dir := emptyFiles(t, c.files)
			d := Folder("", filepath.Join(dir, "t")).ForPredictions(filepath.Join(dir, "p"), "")
			set, err := must(d.WithSplit(c.split)).Open("")
			if message, fails := strings.CutPrefix(c.want, "error: "); fails {
				wantError(t, err, message)
				return
			}
			if got := pairedIDs(must(set, err)); got != c.want || (c.note == "") != (len(set.Notes) == 0) {
				t.Errorf("got %s with the notes %q, want %s", got, set.Notes, c.want)
			}
			wantText(t, strings.Join(set.Notes, " "), c.note)
		})
	}
}

func TestTablesThatAreNotReadAsTruthAreNamed(t *testing.T) {
	const grid = "0,1\n1,0\n"
	dir := tree(t, map[string]string{
		"p/a.png": "", "p/b.png": "", "p/c.png": "",
		"t/a.png": "", "t/a.csv": grid, "t/b/1.png": "", "t/b/2.csv": grid, "t/c.csv": grid, "t/d.csv": grid,
		"t/x.png": "", "t/y.png": "", "t/classes.csv": "0,sky\n1,grass\n",
	})
	truth := filepath.Join(dir, "t")
	set := must(Folder(filepath.Join(dir, "p"), truth).Open(""))
	want := advice.List([]string{
		filepath.Join(truth, "a.csv"), filepath.Join(truth, "b", "2.csv"), filepath.Join(truth, "d.csv")})
	wantText(t, strings.Join(set.Notes, " "), "not read as truth: "+want+".")
	if got := pairedIDs(set); got != "a:1 b:1 c:1" {
		t.Errorf("got %s", got)
	}

	dir = emptyFiles(t, "a.csv t/a.png")
	set = must(Folder("", dir).ForPredictions(filepath.Join(dir, "a.csv"), "").Open(""))
	if got := baseNames(set.Samples[0].truth); !slices.Equal(got, []string{"a.png"}) {
		t.Errorf("the truth for the prediction a.csv is %q", got)
	}
}

func TestImagesSettleTheLayoutToo(t *testing.T) {
	dir := emptyFiles(t, "p/test/rgbr/a.jpg p/test/rgbr/"+decomposed+".jpg "+
		"t/test/rgbr/a_1.png t/test/rgbr/a_2.png t/test/rgbr/"+composed+"_1.png")
	set := must(must(Folder(filepath.Join(dir, "p"), filepath.Join(dir, "t")).WithSplit("test")).Open(""))
	if got, want := pairedIDs(set), "a:2 "+decomposed+":1"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestPredictionsAreNeverFoundAsTheirOwnTruth(t *testing.T) {
	dir := emptyFiles(t, "p/a.png t/a.png")
	set := must(Folder("", dir).ForPredictions(filepath.Join(dir, "p"), "").Open(""))
	if got := set.Samples[0].truth; !slices.Equal(got, []string{filepath.Join(dir, "t", "a.png")}) {
		t.Errorf("the truth is %q", got)
	}
}

func pairIn(t *testing.T, files string, ids ...string) Pairing {
	t.Helper()
	dir := emptyFiles(t, files)
	set := must(Folder("", filepath.Join(dir, "t")).ForPredictions(filepath.Join(dir, "p"), "").Open(""))
	return must(set.Pair(must(set.Select(ids)), filepath.Join(dir, "p"), ""))
}

func TestPairing(t *testing.T) {
	p := pairIn(t, "t/a.png t/b.png t/c.png t/"+decomposed+".png p/a.csv p/c.png p/c.csv p/x.png p/"+composed+".png",
		"a", "b", composed)
	if filepath.Base(p.Files["a"]) != "a.csv" || filepath.Base(p.Files[decomposed]) != composed+".png" ||
		len(p.Files) != 2 ||
		!slices.Equal(p.Missing, []string{"b"}) || !slices.Equal(p.Strays, []string{"x.png"}) || p.Hint.Text != "" {
		t.Errorf("got %+v", p)
	}
	_, err := must(Scenes(1).Open("")).Select([]string{"scene-01", "scene-02"})
	wantError(t, err, `"scene-02"`)
}

func TestNamingHintsNeverDropFilesUnannounced(t *testing.T) {
	for files, want := range map[string]string{
		"t/12.png p/12_fuse.png":                "--suffix _fuse,",
		"t/12.png p/12_fuse.png p/12_side1.png": "suffixes _fuse, _side1; choose one with --suffix SUFFIX",
		"t/12_gt.png p/12.png":                  "--truth-suffix _gt",
		"t/12_ann.png t/12_bob.png p/12.png":    "if they are annotators",
		"t/12_1.png t/12_2.png p/12_fuse.png":   "--suffix _fuse,",
		"t/12_1.png t/12_2.png p/12_2_fuse.png": "12_2 with the suffix \"_fuse\"",
		"t/12_1.png t/12_2.png p/12_3.png":      "",
		"t/12.png p/out_12.png":                 "prefix",
		"t/12.png p/0012.png":                   "leading zeros",
		"t/12.png p/123.png":                    "",
	} {
		got := spelled(pairIn(t, files).Hint)
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%s: the hint is %q, want %q", files, got, want)
		}
	}
}

func TestSubfoldersAsAlternatives(t *testing.T) {
	dir := emptyFiles(t, "0/a.png 1/a.png logs/a.log scores.csv")
	_, err := Predictions(dir, "")
	wantError(t, err, "--best-of")
	if got := baseNames(must(PredictionFolders(dir, ""))); !slices.Equal(got, []string{"0", "1"}) {
		t.Errorf("got %q", got)
	}
	_, err = Predictions(emptyFiles(t, "test/a.png val/b.png"), "")
	if wantError(t, err, "name it: test, val"); advice.Explain(err).Names(option.BestOf.Name) {
		t.Errorf("folders of different images are no alternatives: %v", err)
	}
}
