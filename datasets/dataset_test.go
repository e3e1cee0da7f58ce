package datasets

import (
	"errors"
	"maps"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/raster"
)

// These are the publishers' layouts, with 8×6 images.
func bsds300Files(ids ...string) map[string]string {
	files := map[string]string{"BSDS300/iids_test.txt": strings.Join(ids, "\n"),
		"BSDS300/human/color/1102/999.seg": halves("999")}
	for _, id := range ids {
		files["BSDS300/images/test/"+id+".jpg"] = fixture("arrays/grey.bmp")
		files["BSDS300/human/color/1102/"+id+".seg"] = halves(id)
	}
	return files
}

func bsds500Files(ids ...string) map[string]string {
	files := map[string]string{"BSR/BSDS500/data/images/val/Thumbs.db": "", "BSR/BSDS500/data/images/val/._1.jpg": ""}
	for _, id := range ids {
		files["BSR/BSDS500/data/images/val/"+id+".jpg"] = fixture("arrays/grey.bmp")
		files["BSR/BSDS500/data/groundTruth/val/"+id+".mat"] = fixture("kinds/truth.mat")
	}
	return files
}

func msrcFiles(ids ...string) map[string]string {
	files := map[string]string{}
	for _, id := range ids {
		files["MSRC_ObjCategImageDatabase_v2/Images/"+id+".bmp"] = fixture("arrays/grey.bmp")
		files["MSRC_ObjCategImageDatabase_v2/GroundTruth/"+id+"_GT.bmp"] = fixture("arrays/grey.bmp")
	}
	return files
}

func union(all ...map[string]string) map[string]string {
	files := map[string]string{}
	for _, some := range all {
		maps.Copy(files, some)
	}
	return files
}

func TestTheFullerFormOfBSDS300IsUsed(t *testing.T) {
	for name, c := range map[string]struct {
		files          map[string]string
		ids, ext, note string
	}{
		"own":         {bsds300Files("2", "10"), "10 2", ".seg", ""},
		"BSDS500":     {bsds500Files("2"), "2", ".mat", "BSDS500's val split stands in"},
		"equal":       {union(bsds300Files("2"), bsds500Files("2")), "2", ".seg", ""},
		"more in 500": {union(bsds300Files("2"), bsds500Files("2", "3")), "2 3", ".mat", "own files cover only 1"},
		"without .seg": {union(bsds300Files("2"), map[string]string{"BSDS300/iids_test.txt": "2\r\n3\r\n",
			"BSDS300/images/test/3.jpg": ""}), "2", ".seg", "lack of truth: 3"},
	} {
		t.Run(name, func(t *testing.T) {
			set := must(BSDS300("test").Open(tree(t, c.files)))
			if ids(set) != c.ids || disk.Extension(set.Samples[0].truth[0]) != c.ext || set.Expected != 100 ||
				(c.note == "") != (len(set.Notes) == 0) {
				t.Errorf("got %+v", set)
			}
			wantText(t, strings.Join(set.Notes, " "), c.note)
			must(set.Samples[0].Truth())
		})
	}
}

func TestDataMayNameARootOrAnyFolderAbove(t *testing.T) {
	dir := tree(t, union(bsds300Files("1"), bsds500Files("2"), msrcFiles("1_1_s")))
	for _, c := range []struct {
		d         Dataset
		sub, want string
	}{
		{BSDS300("test"), "BSDS300", "1"}, {BSDS300("test"), "BSR", "2"},
		{BSDS500("val"), "BSR/BSDS500", "2"}, {BSDS500("val"), "BSR/BSDS500/data", "2"}, {BSDS500("val"), "", "2"},
		{MSRC(), "MSRC_ObjCategImageDatabase_v2", "1_1_s"}, {MSRC(), "", "1_1_s"},
	} {
		if got := ids(must(c.d.Open(filepath.Join(dir, c.sub)))); got != c.want {
			t.Errorf("%s in %q has %q, want %q", c.d, c.sub, got, c.want)
		}
	}
	_, err := BSDS500("test").Open(dir)
	if wantError(t, err, "pottsbench fetch bsds500", dir); !errors.Is(err, ErrMissing) {
		t.Error("missing data is not ErrMissing")
	}
}

func TestMSRCRowsAndCleanedTruth(t *testing.T) {
	files := msrcFiles("1_1_s", "10_1_s", "15_2_s")
	set := must(MSRC(15, 1).Open(tree(t, files)))
	if ids(set) != "15_2_s 1_1_s" || set.Expected != 54 || set.Name != "msrc/1,15" {
		t.Errorf("got %+v", set)
	}
	_, err := CleanedMSRC().Open(tree(t, files))
	wantError(t, err, "fetch msrc-cleaned")
	files["MSRC_cleaned/newsegmentations_mats/10_1_s_GT.mat"] = fixture("kinds/cleaned.mat")
	if set = must(CleanedMSRC().Open(tree(t, files))); ids(set) != "10_1_s" || set.Expected != 591 {
		t.Errorf("got %+v", set)
	}
}

func TestGPBIsReachedFromBSDS300sOwnFiles(t *testing.T) {
	dir := tree(t, bsds300Files("1", "2"))
	ucm2 := draw(17, 13, func(x, _ int) float64 { return float64(x) / 17 })
	if err := WriteHierarchy(filepath.Join(dir, "BSR/BSDS500/ucm2/val/1.mat"), ucm2); err != nil {
		t.Fatal(err)
	}
	samples := must(BSDS300("test").Open(dir)).Samples
	if got := must(samples[0].GPB()).Hierarchy; !slices.Equal(got.Pix, ucm2.Pix) {
		t.Error("gPb's map changed")
	}
	_, err := samples[1].GPB()
	wantError(t, err, "pottsbench fetch gpb")
}

func TestNames(t *testing.T) {
	for _, d := range append(Catalog(), MSRC(3, 1), Scenes(2)) {
		if got := must(Parse(d.String())); got.String() != d.String() || !slices.Equal(got.rows, d.rows) {
			t.Errorf("%s parses as %s", d, got)
		}
	}
	for name, want := range map[string]string{
		"bsds": "choose from", "bsds300/val": "train or test", "msrc/21": "1 to 20", "msrc/x": "1 to 20",
		"scenes/-1": "from 1",
	} {
		_, err := Parse(name)
		wantError(t, err, want)
	}
	_, err := MSRC().WithSplit("train")
	wantError(t, err, "no splits")
}

func TestReadIDs(t *testing.T) {
	for _, content := range []string{
		"12\n7\n", "\ufeff12\r\n\r\n 7 \r\n", "# test\r12.jpg\r\"7\",\r12", "\xff\xfe1\x002\x00\n\x007\x00",
		"\x001\x002\x00\n\x007", "12,7\r\n",
	} {
		if got := must(ReadIDs(file(t, "ids.txt", content))); !reflect.DeepEqual(got, []string{"12", "7"}) {
			t.Errorf("%q gives %q", content, got)
		}
	}
	for _, content := range []string{`"a,b"`, "a,b.png", "a,b\nc"} {
		if got := must(ReadIDs(file(t, "ids.txt", content))); got[0] != "a,b" {
			t.Errorf("%q gives %q", content, got)
		}
	}
	_, err := BSDS300("test").Open(tree(t, union(bsds300Files("1"), map[string]string{"BSDS300/iids_test.txt": "1;2"})))
	wantError(t, err, "iids_test.txt", `"1;2"`)
}

// Committed baselines depend on these pixels, on every processor.
func TestScenesNeverChange(t *testing.T) {
	for _, c := range []struct {
		d            Dataset
		image, truth string
	}{
		{Scenes(2), "4fd9200f605e2bb7", "8273bb20efd6538f"},
		{Camouflage(2), "e9c017f2653c5239", "572f8c54a3365c79"},
	} {
		set := must(c.d.Open(""))
		image, truth := must(set.Samples[1].ImageDigest())[:16], must(set.Samples[1].TruthDigest())[:16]
		if !set.Synthetic || image != c.image || truth != c.truth {
			t.Errorf("%s: digests %s %s, want %s %s", c.d, image, truth, c.image, c.truth)
		}
	}
}

func TestCamouflageHasOneMeanColour(t *testing.T) {
	for _, sample := range must(Camouflage(defaultScenes).Open("")).Samples {
		labels := must(sample.Truth()).Annotations[0].Regions
		means := raster.MeanColors(must(sample.Image()), labels)
		outside, inside := means.At(0, 0), means.At(80, 60)
		for c := range inside {
			if labels.At(80, 60) != 1 || math.Abs(float64(inside[c])-float64(outside[c])) > 1 {
				t.Fatalf("%s: %v inside, %v outside", sample.ID, inside, outside)
			}
		}
	}
}

func TestRealDataSetsRead(t *testing.T) {
	dir := realData(t)
	for _, c := range []struct {
		d          Dataset
		id         string
		annotators int
		w, h       int
	}{
		{BSDS300("test"), "101085", 5, 321, 481}, {BSDS500("train"), "100075", 6, 481, 321},
		{MSRC(10), "10_1_s", 1, 320, 213}, {CleanedMSRC(10), "10_1_s", 1, 320, 213},
	} {
		set := must(c.d.Open(dir))
		sample := set.Samples[slices.IndexFunc(set.Samples, func(s Sample) bool { return s.ID == c.id })]
		img, truth := must(sample.Image()), must(sample.Truth())
		if img.W != c.w || img.H != c.h || len(truth.Annotations) != c.annotators || len(truth.Warnings) > 0 {
			t.Errorf("%s %s: %d×%d, %d annotators, warnings %q",
				c.d, c.id, img.W, img.H, len(truth.Annotations), truth.Warnings)
		}
		if hasVoid := slices.Contains(truth.Annotations[0].Regions.Pix, raster.Void); hasVoid != (c.d.family == msrc) {
			t.Errorf("%s %s: void = %v", c.d, c.id, hasVoid)
		}
	}
}
