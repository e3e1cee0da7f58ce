package datasets

import (
	"fmt"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pottsbench/pottsbench/datasets/internal/fetch"
)

var mirrorName = path.Base(bsdsMirror)

// release returns BSDS500 with gPb's results, under the top folder that GitHub gives it.
func release(ids ...string) map[string]string {
	files := map[string]string{}
	for name, content := range bsds500Files(ids...) {
		files[strings.Replace(name, "BSR", "BSDS500-a04b7c6", 1)] = content
	}
	for _, id := range ids {
		files["BSDS500-a04b7c6/BSDS500/ucm2/val/"+id+".mat"] = "gPb"
	}
	return files
}

// describeFolders turns the digests of files, by their paths, into the lines of bsds500-folders.txt.
func describeFolders(digests map[string]string) (lines string) {
	listings := map[string]string{}
	for _, name := range slices.Sorted(maps.Keys(digests)) {
		parts := strings.Split(name, "/")
		listings[strings.Join(parts[len(parts)-3:len(parts)-1], "/")] += digests[name] + "  " + path.Base(name) + "\n"
	}
	for _, folder := range slices.Sorted(maps.Keys(listings)) {
		lines += fmt.Sprintln(folder, strings.Count(listings[folder], "\n"), textDigest(listings[folder]))
	}
	return lines
}

func TestTheFoldersDigestsFollowFromThoseOfTheFiles(t *testing.T) {
	reference := os.Getenv("POTTSBENCH_REFERENCE")
	if reference == "" {
		t.Skip("set POTTSBENCH_REFERENCE to recompute the digests")
	}
	digests := map[string]string{}
	for line := range strings.Lines(string(must(os.ReadFile(filepath.Join(reference, "bsds500-files.sha256"))))) {
		fields := strings.Fields(line)
		digests[fields[1]] = fields[0]
	}
	if want := describeFolders(digests); strings.ReplaceAll(bsds500Folders, "\r", "") != want {
		t.Errorf("bsds500-folders.txt should be\n%s", want)
	}
}

// publish moves every built-in address to a loopback server with these
// archives, and makes release("1", "2") the published files.
func publish(t *testing.T, archives map[string]string) (requests *atomic.Int32) {
	t.Helper()
	url, requests := mirror(t, archives)
	t.Setenv("POTTSBENCH_MIRROR", "")
	digests := map[string]string{}
	for name, content := range release("1", "2") {
		if id := path.Base(name)[0]; id == '1' || id == '2' {
			digests[name] = textDigest(content)
		}
	}
	for _, s := range []*source{bsds300Source, GreyBSDS300("test").kin().source, bsds500Source, gpbSource} {
		saved := s.Source
		t.Cleanup(func() { s.Source = saved })
		s.Site, s.Fallbacks = url+"/", nil
		for _, address := range saved.Fallbacks {
			if site, name := path.Split(address); site != "" {
				address = url + "/" + name
			}
			s.Fallbacks = append(s.Fallbacks, address)
		}
		if s.Folders != "" {
			s.Folders = describeFolders(digests)
		}
	}
	return requests
}

func wantRequests(t *testing.T, requests *atomic.Int32, want int32) {
	t.Helper()
	if got := requests.Swap(0); got != want {
		t.Errorf("%d requests, want %d", got, want)
	}
}

func TestSourcesFallBack(t *testing.T) {
	requests := publish(t, map[string]string{
		"BSDS300-images.tgz": publishedArchives()["BSDS300-images.tgz"],
		"BSR_bsds500.tgz":    "<html>Moved</html>",
		mirrorName:           zipped(release("1", "2")),
	})
	for name, c := range map[string]struct {
		installed string
		requests  int32
	}{"bsds300": {"bsds500", 4}, "bsds500": {"bsds500", 2}, "gpb": {"gpb", 4}} {
		dir := t.TempDir()
		var log string
		got := must(Fetch(t.Context(), name, dir, FetchOptions{Log: func(line string) { log += line }}))
		if got != (Installed{c.installed, dir, 2, 500}) || len(must(list(dir)).folders) != 1 {
			t.Errorf("%s: got %v and %v", name, got, must(list(dir)))
		}
		wantText(t, log, mirrorName+" in its place", "140 MB", "Its size is")
		must(Fetch(t.Context(), c.installed, dir, FetchOptions{}))
		wantRequests(t, requests, c.requests)
	}
	wantText(t, strings.Join(must(BSDS300("test").Ensure(t.Context(), t.TempDir(), FetchOptions{})).Notes, ""),
		"stands in")

	// BSDS500 has no truth from those who saw grey.
	dir := t.TempDir()
	_, err := GreyBSDS300("test").Ensure(t.Context(), dir, FetchOptions{})
	wantError(t, err, "BSDS300-human.tgz", "404")
	wantNothingInstalled(t, dir)
}

func TestFilesThatDifferAreRefused(t *testing.T) {
	changed := union(release("1", "2"), map[string]string{"BSDS500-a04b7c6/BSDS500/ucm2/val/2.mat": "other"})
	for _, files := range []map[string]string{changed, release("1"), release("1", "3"), release("1", "2", "3")} {
		publish(t, map[string]string{mirrorName: zipped(files)})
		dir := t.TempDir()
		_, err := Fetch(t.Context(), "gpb", dir, FetchOptions{})
		wantError(t, err, "/val differ from the published")
		wantNothingInstalled(t, dir)
	}

	archive, dir := zipped(changed), t.TempDir()
	mirror(t, map[string]string{"BSR_full.tgz": archive})
	_, err := Fetch(t.Context(), "gpb", dir, FetchOptions{})
	wantError(t, err, "ucm2/val differ", "--sha256 "+textDigest(archive))
	wantNothingInstalled(t, dir)
	must(Fetch(t.Context(), "gpb", dir, FetchOptions{SHA256: []string{textDigest(archive)}}))
}

func TestTheUsersMirrorIsTheOnlyAddressAndMayUseAnyUsualName(t *testing.T) {
	builtIn := publish(t, publishedArchives())
	for _, name := range []string{"BSR_full.tgz", "BSR_bsds500.tgz", mirrorName, "unusual.zip"} {
		url, _ := mirror(t, map[string]string{name: zipped(release("1"))})
		for _, urls := range [][]string{nil, {url}, {url + "/"}} {
			for _, source := range []string{"bsds300", "bsds500", "gpb"} {
				var log string
				options := FetchOptions{URLs: urls, Log: func(line string) { log += line }}
				got, err := Fetch(t.Context(), source, t.TempDir(), options)
				if name == "unusual.zip" {
					wantError(t, err, "404", mirrorName)
				} else if err != nil || got.Images != 1 || !strings.Contains(log, "lacks 1 of the 2 files of ucm2/val") {
					t.Errorf("%s from %s at %q: %v, %v\n%s", source, name, urls, got, err, log)
				}
			}
		}
	}
	url, requests := mirror(t, publishedArchives())
	_, err := Fetch(t.Context(), "gpb", t.TempDir(), FetchOptions{URLs: []string{url + "/absent.zip"}})
	wantError(t, err, "404")
	wantRequests(t, requests, 1)
	wantRequests(t, builtIn, 0)
}

func TestGPBIsFetchedOnceWithTheImagesOrAfterThem(t *testing.T) {
	requests := publish(t, map[string]string{"BSR_full.tgz": publishedArchives()["BSR_full.tgz"]})
	gpbSource.Folders = ""
	for _, files := range []map[string]string{nil, bsds300Files("1"), bsds500Files("1"), kaggleFiles("BSR/")} {
		dir, d := tree(t, files), BSDS300("test")
		for range 2 {
			must(0, d.EnsureGPB(t.Context(), dir, FetchOptions{}))
			if !must(d.Ensure(t.Context(), dir, FetchOptions{})).Samples[0].HasGPB() {
				t.Errorf("no gPb beside %q", slices.Sorted(maps.Keys(files)))
			}
		}
		// The archive has nothing for this split, and would have nothing again.
		must(0, BSDS500("train").EnsureGPB(t.Context(), dir, FetchOptions{}))
		wantRequests(t, requests, 1)
	}
	must(0, BSDS500("val").EnsureGPB(t.Context(), t.TempDir(), FetchOptions{Offline: true}))
	must(0, MSRC().EnsureGPB(t.Context(), t.TempDir(), FetchOptions{}))
	wantRequests(t, requests, 0)
}

func TestAFailureToGetGPBIsRememberedForADay(t *testing.T) {
	_, requests := mirror(t, nil)
	dir := tree(t, bsds500Files("1"))
	ensure := func() error { return BSDS500("val").EnsureGPB(t.Context(), dir, FetchOptions{}) }
	wantError(t, ensure(), "404")
	wantError(t, ensure(), "less than a day", "pottsbench fetch gpb")
	wantRequests(t, requests, 3)

	marker := must(list(filepath.Join(dir, fetch.WorkFolder))).ending(".failed")[0]
	must(0, os.Chtimes(marker, time.Time{}, time.Now().Add(-25*time.Hour)))
	wantError(t, ensure(), "404")

	mirror(t, publishedArchives())
	must(0, ensure())
}

func TestAnArchiveWithoutGPBIsNotFetchedTwice(t *testing.T) {
	_, requests := mirror(t, map[string]string{"BSR_bsds500.tgz": publishedArchives()["BSR_bsds500.tgz"]})
	dir := t.TempDir()
	must(0, BSDS500("val").EnsureGPB(t.Context(), dir, FetchOptions{}))
	must(BSDS500("val").Ensure(t.Context(), dir, FetchOptions{}))
	wantRequests(t, requests, 3)
}

func kaggleFiles(top string) map[string]string {
	return map[string]string{
		top + "images/val/1.jpg":       fixture("arrays/grey.bmp"),
		top + "ground_truth/val/1.mat": fixture("kinds/truth.mat"),
	}
}

func TestKagglesLayout(t *testing.T) {
	for _, top := range []string{"", "archive/"} {
		unpacked, installed := tree(t, kaggleFiles(top)), t.TempDir()
		options := FetchOptions{Archives: []string{file(t, "archive.zip", zipped(kaggleFiles(top)))}}
		must(Fetch(t.Context(), "bsds500", installed, options))
		truth := must(Folder("", filepath.Join(unpacked, top)).WithSplit("val"))
		for _, set := range []*Set{
			must(BSDS500("val").Open(unpacked)), must(BSDS300("test").Open(installed)), must(truth.Open("")),
		} {
			if must(set.Samples[0].Truth()); ids(set) != "1" {
				t.Errorf("%s has %s", set.Name, ids(set))
			}
		}
	}
}

func TestCleanedMSRCNeedsNoOriginalTruth(t *testing.T) {
	for _, layout := range []string{
		"MSRC/Images/1_1_s.bmp clean/newsegmentations_mats/1_1_s_GT.mat",
		"Images/1_1_s.bmp newsegmentations_mats/1_1_s_GT.mat",
		"MSRC/Images/1_1_s.bmp MSRC/1_1_s_GT.mat",
	} {
		dir := emptyFiles(t, layout)
		if set, err := CleanedMSRC().Open(dir); err != nil || ids(set) != "1_1_s" {
			t.Errorf("%s: %v, %v", layout, set, err)
		}
		_, err := MSRC().Open(dir)
		wantError(t, err, "pottsbench fetch msrc", "lack of truth")
	}
}

func TestFetchCompletesAPartOfGPB(t *testing.T) {
	dir := t.TempDir()
	for _, ids := range [][]string{{"1"}, {"1", "2"}} {
		mirror(t, map[string]string{"BSR_full.tgz": zipped(release(ids...))})
		if got := must(Fetch(t.Context(), "gpb", dir, FetchOptions{})); got.Images != len(ids) {
			t.Errorf("%d images from a mirror with %d", got.Images, len(ids))
		}
	}
}

func TestADamagedArchiveOnAMirrorFallsBack(t *testing.T) {
	whole := publishedArchives()["BSR_full.tgz"]
	url, requests := mirror(t, map[string]string{
		"BSR_full.tgz": whole[:len(whole)/2], mirrorName: zipped(release("1", "2"))})
	if got := must(Fetch(t.Context(), "gpb", t.TempDir(), FetchOptions{})); got.Images != 2 {
		t.Errorf("got %v", got)
	}
	wantRequests(t, requests, 3)

	// An archive that the user has named has no substitute.
	_, err := Fetch(t.Context(), "gpb", t.TempDir(), FetchOptions{URLs: []string{url + "/BSR_full.tgz?key=1"}})
	wantError(t, err, "damaged")
	wantRequests(t, requests, 2)
}

func TestAnArchiveWithoutGPBIsCalledSo(t *testing.T) {
	mirror(t, map[string]string{"BSR_bsds500.tgz": publishedArchives()["BSR_bsds500.tgz"]})
	_, err := Fetch(t.Context(), "gpb", t.TempDir(), FetchOptions{})
	wantError(t, err, "does not hold gpb (its top has: BSR)", "get one that has those files")
}

func TestTheAdviceForCleanedMSRCNamesWhatToFetch(t *testing.T) {
	_, err := CleanedMSRC().Open(emptyFiles(t, "Images/1_1_s.bmp"))
	wantError(t, err, "fetch msrc-cleaned")
}
