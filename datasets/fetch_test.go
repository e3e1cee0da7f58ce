package datasets

import (
	"archive/tar"
	"archive/zip"
	"bytes"
	"compress/gzip"
	"crypto/sha256"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pottsbench/pottsbench/datasets/internal/disk"
	"github.com/pottsbench/pottsbench/datasets/internal/fetch"
)

// tgz packs the files whose names do, or do not, have the part.
func tgz(files map[string]string, part string, has bool) string {
	var out bytes.Buffer
	packed := gzip.NewWriter(&out)
	w := tar.NewWriter(packed)
	for _, name := range slices.Sorted(maps.Keys(files)) {
		if strings.Contains(name, part) == has {
			must(0, w.WriteHeader(&tar.Header{Name: name, Size: int64(len(files[name]))}))
			must(io.WriteString(w, files[name]))
		}
	}
	must(0, w.Close())
	must(0, packed.Close())
	return out.String()
}

func zipped(files map[string]string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for name, content := range files {
		must(io.WriteString(must(w.Create(name)), content))
	}
	must(0, w.Close())
	return out.String()
}

func publishedArchives() map[string]string {
	full := union(bsds500Files("1"), map[string]string{"BSR/BSDS500/ucm2/val/1.mat": ""})
	return map[string]string{
		"BSDS300-images.tgz":                tgz(bsds300Files("1", "2"), "human", false),
		"BSDS300-human.tgz":                 tgz(bsds300Files("1", "2"), "human", true),
		"BSR_bsds500.tgz":                   tgz(bsds500Files("1"), "", true),
		"BSR_full.tgz":                      tgz(full, "", true),
		"msrc_objcategimagedatabase_v2.zip": zipped(msrcFiles("1_1_s")),
	}
}

// mirror serves archives under /data/ on the loopback address, and allows downloads.
func mirror(t *testing.T, archives map[string]string) (url string, requests *atomic.Int32) {
	t.Helper()
	requests = new(atomic.Int32)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		requests.Add(1)
		if content, ok := archives[strings.TrimPrefix(r.URL.Path, "/data/")]; ok {
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(content))
		} else {
			http.NotFound(w, r)
		}
	}))
	t.Cleanup(server.Close)
	t.Setenv("POTTSBENCH_MIRROR", server.URL+"/data")
	t.Setenv("POTTSBENCH_OFFLINE", "")
	return server.URL + "/data", requests
}

func wantNothingInstalled(t *testing.T, dir string) {
	t.Helper()
	if l := must(list(dir)); len(l.files)+len(l.folders) > 0 ||
		disk.IsFolder(filepath.Join(dir, fetch.WorkFolder, "stage")) {
		t.Errorf("a failed fetch left %v", l)
	}
}

func TestFetchInstallsEachDataSetOnce(t *testing.T) {
	archives := publishedArchives()
	_, requests := mirror(t, archives)
	dir := t.TempDir()
	var log []string
	options := FetchOptions{Log: func(line string) { log = append(log, line) }}
	for range 2 {
		for _, want := range []Installed{{"bsds300", dir, 2, 300}, {"bsds500", dir, 1, 500}, {"gpb", dir, 1, 500},
			{"msrc", dir, 1, 591}} {
			if got := must(Fetch(t.Context(), want.Name, dir, options)); got != want {
				t.Errorf("got %v, want %v", got, want)
			}
		}
	}
	// Only gPb's results are sought again, since they are not whole.
	if n := int(requests.Load()); n != len(archives)+1 {
		t.Errorf("%d requests for %d archives", n, len(archives))
	}
	wantText(t, strings.Join(log, "\n"), "non-commercial", "installed already")
	wantText(t, string(must(os.ReadFile(filepath.Join(dir, "BSDS300", "bsds300.sha256")))),
		fmt.Sprintf("%x  BSDS300-human.tgz\n", sha256.Sum256([]byte(archives["BSDS300-human.tgz"]))))
	if !must(BSDS300("test").Open(dir)).Samples[0].HasGPB() {
		t.Error("gPb was not merged into BSR")
	}
	if left := must(list(filepath.Join(dir, fetch.WorkFolder))); len(left.files) != 1 || len(left.folders) != 0 {
		t.Errorf("more than the lock is left: %v", left)
	}
}

func TestEveryWayToNameTheArchives(t *testing.T) {
	archives := publishedArchives()
	archives["both.tgz"] = tgz(bsds300Files("1", "2"), "", true)
	url, _ := mirror(t, archives)
	local := tree(t, archives)
	for _, options := range []FetchOptions{
		{URLs: []string{url + "/"}},
		{URLs: []string{url}},
		{URLs: []string{url + "/BSDS300-human.tgz"}},
		{URLs: []string{url + "/both.tgz"}},
		{URLs: []string{url + "/BSDS300-human.tgz", url + "/BSDS300-images.tgz"}},
		{Archives: []string{local}, Offline: true},
		{Archives: []string{filepath.Join(local, "BSDS300-images.tgz")}},
		{Archives: []string{filepath.Join(local, "both.tgz")},
			SHA256: []string{fmt.Sprintf("%X", sha256.Sum256([]byte(archives["both.tgz"])))}},
	} {
		if got, err := Fetch(t.Context(), "bsds300", t.TempDir(), options); err != nil || got.Images != 2 {
			t.Errorf("%+v: %v, %v", options, got, err)
		}
	}
}

func TestHalvesInstallInTurnAndKeepTheUsersFiles(t *testing.T) {
	dir := tree(t, map[string]string{"BSDS300/notes.txt": "mine"})
	for i, name := range []string{"BSDS300-human.tgz", "BSDS300-images.tgz"} {
		options := FetchOptions{Archives: []string{file(t, name, publishedArchives()[name])}}
		if got := must(Fetch(t.Context(), "bsds300", dir, options)); got.Images != 2*i {
			t.Errorf("after %s: %v", name, got)
		}
	}
	wantText(t, string(must(os.ReadFile(filepath.Join(dir, "BSDS300", "bsds300.sha256")))), "human", "images")
	if !disk.IsFile(filepath.Join(dir, "BSDS300", "notes.txt")) {
		t.Error("the user's file is gone")
	}
}

func TestBadDownloadsInstallNothing(t *testing.T) {
	good := publishedArchives()["BSR_bsds500.tgz"]
	for content, want := range map[string]string{
		"<!DOCTYPE html><html>Sign in</html>": "HTML page",
		"\x00\x01\x02":                        "not a .tgz",
		good[:len(good)-4]:                    "truncated or damaged",
		zipped(msrcFiles("1_1_s")):            "does not hold bsds500",
		tgz(union(bsds500Files("1"), map[string]string{"BSR/../../out": ""}), "", true): "escapes",
	} {
		mirror(t, map[string]string{"BSR_bsds500.tgz": content})
		dir := t.TempDir()
		_, err := Fetch(t.Context(), "bsds500", dir, FetchOptions{})
		wantError(t, err, want)
		wantNothingInstalled(t, dir)
		if parts := must(list(filepath.Join(dir, fetch.WorkFolder))).ending(".part"); len(parts) > 0 {
			t.Errorf("%s: a bad download is kept for resuming", want)
		}
	}

	url, _ := mirror(t, map[string]string{"BSDS300-images.tgz": publishedArchives()["BSDS300-images.tgz"]})
	dir := t.TempDir()
	_, err := Fetch(t.Context(), "bsds300", dir,
		FetchOptions{URLs: []string{strings.Replace(url, "//", "//me:secret@", 1) + "/"}})
	if wantError(t, err, "BSDS300-human.tgz", "404", "--archive"); strings.Contains(err.Error(), "secret") {
		t.Error("the password is shown")
	}
	_, err = Fetch(t.Context(), "bsds300", dir, FetchOptions{SHA256: []string{strings.Repeat("0", 64)}})
	wantError(t, err, "SHA-256")
	wantNothingInstalled(t, dir)
}

func TestOfflineSendsNoRequest(t *testing.T) {
	_, requests := mirror(t, publishedArchives())
	_, err := Fetch(t.Context(), "msrc", t.TempDir(), FetchOptions{Offline: true})
	wantError(t, err, "--offline", "--archive", ".zip")
	t.Setenv("POTTSBENCH_OFFLINE", "1")
	_, err = MSRC().Ensure(t.Context(), t.TempDir(), FetchOptions{})
	wantError(t, err, "POTTSBENCH_OFFLINE", "pottsbench fetch msrc")
	if requests.Load() != 0 {
		t.Error("the network was used")
	}
}

func TestEnsureDownloadsOnceForManyCallers(t *testing.T) {
	_, requests := mirror(t, publishedArchives())
	dir := filepath.Join(t.TempDir(), "new")
	var callers sync.WaitGroup
	for range 4 {
		callers.Go(func() {
			if set, err := MSRC().Ensure(t.Context(), dir, FetchOptions{}); err != nil || ids(set) != "1_1_s" {
				t.Errorf("got %v, %v", set, err)
			}
		})
	}
	if callers.Wait(); requests.Load() != 1 {
		t.Errorf("%d requests, want 1", requests.Load())
	}
}

func TestAMirrorFolderNeedsNoLastSlash(t *testing.T) {
	archive := publishedArchives()["BSR_bsds500.tgz"]
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if slices.Contains([]string{"/v1.0/BSR_bsds500.tgz", "/link"}, r.URL.Path) {
			http.ServeContent(w, r, "", time.Time{}, strings.NewReader(archive))
		} else {
			w.WriteHeader(http.StatusForbidden) // as a server that lists no folders does
		}
	}))
	defer server.Close()
	t.Setenv("POTTSBENCH_OFFLINE", "")
	t.Setenv("POTTSBENCH_MIRROR", server.URL+"/v1.0?token=1")
	for _, urls := range [][]string{
		nil, {server.URL + "/v1.0"}, {server.URL + "/v1.0?token=1"}, {server.URL + "/link"},
		{server.URL + "/link?id=1"},
	} {
		if got, err := Fetch(t.Context(), "bsds500", t.TempDir(), FetchOptions{URLs: urls}); err != nil ||
			got.Images != 1 {
			t.Errorf("%q: %v, %v", urls, got, err)
		}
	}
}

func TestThePublishersArchiveMustHaveItsChecksum(t *testing.T) {
	archives := publishedArchives()
	url, _ := mirror(t, archives)
	t.Setenv("POTTSBENCH_MIRROR", "")
	digest := textDigest(archives["BSR_bsds500.tgz"])
	onLoopback := *bsds500Source
	onLoopback.Site = url + "/"
	run := func(options FetchOptions) (string, error) {
		dir := t.TempDir()
		return dir, must(onLoopback.fetcher(dir, options)).Run(t.Context(), func() bool { return false })
	}

	dir, err := run(FetchOptions{})
	wantError(t, err, "97e49d31764f3912f0c4122707d53062ac9e783ba0f095e447a4d53c1a41af8e", "--sha256 "+digest)
	wantNothingInstalled(t, dir)
	must(run(FetchOptions{SHA256: []string{digest}}))
	onLoopback.SHA256 = map[string]string{"BSR_bsds500.tgz": digest}
	must(run(FetchOptions{}))
}

func TestFetchReplacesNoFileUnlessForced(t *testing.T) {
	const edited = "BSR/BSDS500/data/groundTruth/val/1.mat"
	dir := tree(t, map[string]string{edited: "mine", "BSR/BSDS500/data/images/val/Thumbs.db": "litter"})
	options := FetchOptions{Archives: []string{file(t, "a.tgz", publishedArchives()["BSR_bsds500.tgz"])}}
	_, err := Fetch(t.Context(), "bsds500", dir, options)
	wantError(t, err, filepath.FromSlash(edited)+";", "--force")
	if got := string(must(os.ReadFile(filepath.Join(dir, edited)))); got != "mine" {
		t.Fatal("the user's file was replaced")
	}
	for _, options.Force = range []bool{true, false} {
		must(Fetch(t.Context(), "bsds500", dir, options))
	}
	must(must(BSDS500("val").Open(dir)).Samples[0].Truth())
}

func TestTheCleanedTruthsPageIsNamed(t *testing.T) {
	const page = "http://www.cs.cmu.edu/~tmalisie/projects/bmvc07/"
	_, err := Fetch(t.Context(), "msrc-cleaned", t.TempDir(), FetchOptions{Offline: true})
	wantError(t, err, page, "--archive")
	_, err = CleanedMSRC().Open(tree(t, msrcFiles("1_1_s")))
	wantError(t, err, page, "--archive")
}
