package app

import (
	"archive/zip"
	"bytes"
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync/atomic"
	"testing"
	"testing/fstest"
	"time"
)

// cutMirror serves a one-image MSRC on the loopback address, and cuts the first
// connection half way.
func cutMirror(t *testing.T) (url string, resumed *atomic.Bool) {
	t.Helper()
	image := &fstest.MapFile{Data: []byte("P2 4 2 255  40 40 200 200  40 40 200 200")}
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	err := w.AddFS(fstest.MapFS{
		"MSRC_ObjCategImageDatabase_v2/Images/1_1_s.bmp":         image,
		"MSRC_ObjCategImageDatabase_v2/GroundTruth/1_1_s_GT.bmp": image,
	})
	if err := errors.Join(err, w.SetComment(strings.Repeat(" ", 1000)), w.Close()); err != nil {
		t.Fatal(err)
	}
	resumed = new(atomic.Bool)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Range") == "" {
			_, _ = w.Write(archive.Bytes()[:archive.Len()/2])
			w.(http.Flusher).Flush()
			panic(http.ErrAbortHandler)
		}
		resumed.Store(true)
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(archive.Bytes()))
	}))
	t.Cleanup(server.Close)
	return server.URL, resumed
}

func TestFetchAndRunResumeACutDownload(t *testing.T) {
	for _, args := range [][]string{{"fetch", "msrc"}, {"run", "msrc", "--no-cache"}} {
		url, resumed := cutMirror(t)
		t.Setenv("POTTSBENCH_MIRROR", url)
		t.Setenv("POTTSBENCH_OFFLINE", "0")
		args = append(args, "--data", filepath.Join(t.TempDir(), "data"))

		var stdout, stderr bytes.Buffer
		if code := (App{}).Run(t.Context(), append(args, "--offline"), &stdout, &stderr); code != 2 ||
			!strings.Contains(stderr.String(), "--archive") {
			t.Errorf("%s --offline: exit %d, %s", args[0], code, &stderr)
		}
		code := App{}.Run(t.Context(), args, &stdout, &stderr)
		if code != 0 || !resumed.Load() || !strings.Contains(stdout.String(), "591") ||
			!strings.Contains(stderr.String(), "non-commercial") {
			t.Errorf("%s: exit %d, resumed %v\n%s%s", args[0], code, resumed.Load(), &stdout, &stderr)
		}
	}
}

// berkeleyMirror serves the real val split on the loopback address under one
// name, with or without gPb's results. It counts the downloads.
func berkeleyMirror(t *testing.T, name string, folders ...string) (downloads *atomic.Int32) {
	t.Helper()
	var archive bytes.Buffer
	w := zip.NewWriter(&archive)
	for _, folder := range append(folders, "data/images", "data/groundTruth") {
		paths, _ := filepath.Glob(evalShared(t, "POTTSBENCH_DATA", "BSR/BSDS500/"+folder+"/val/*"))
		for _, path := range paths {
			data, readErr := os.ReadFile(path)
			member, err := w.CreateHeader(&zip.FileHeader{Name: "top/BSDS500/" + folder + "/val/" + filepath.Base(path)})
			if err := errors.Join(readErr, err); err != nil {
				t.Fatal(err)
			}
			_, _ = member.Write(data) // Close reports a failure.
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	downloads = new(atomic.Int32)
	routes := http.NewServeMux()
	routes.HandleFunc("/"+name, func(w http.ResponseWriter, r *http.Request) {
		downloads.Add(1)
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(archive.Bytes()))
	})
	server := httptest.NewServer(routes)
	t.Cleanup(server.Close)
	t.Setenv("POTTSBENCH_MIRROR", server.URL)
	t.Setenv("POTTSBENCH_OFFLINE", "0")
	return downloads
}

// wantRun runs an experiment on a data folder, and wants each pattern in what it prints.
func wantRun(t *testing.T, data string, args []string, patterns ...string) {
	t.Helper()
	var out bytes.Buffer
	code := App{}.Run(t.Context(), append([]string{"run", "--no-cache", "--data", data}, args...), &out, &out)
	for _, pattern := range patterns {
		if code != 0 || !regexp.MustCompile(pattern).Match(out.Bytes()) {
			t.Errorf("%s: exit %d, and want %s in\n%s", args, code, pattern, &out)
		}
	}
}

var smallLeaderboard = []string{"leaderboard", "--limit=2", "--methods=gPb*,grid", "--thresholds=9", "--format=csv"}

func TestTheFirstRunHasGPB(t *testing.T) {
	downloads := berkeleyMirror(t, "a04b7c6c3a9f0ace74bf205c72a43d32e1c72722.zip", "ucm2")
	data := t.TempDir()
	wantRun(t, data, []string{"paper-tables", "--methods=gPb*,I-a*", "--table=table-1", "--format=csv"},
		"gPb's results are not in", `Its size is \d+`, "lacks 200 of the 200 files of images/test",
		`(?m)^I-a,.*,0\.78,0\.\d+`)
	imagesOnly := t.TempDir()
	if err := os.CopyFS(imagesOnly, os.DirFS(filepath.Join(data, "top", "BSDS500", "data"))); err != nil {
		t.Fatal(err)
	}
	for _, data := range []string{data, t.TempDir(), imagesOnly} {
		wantRun(t, data, smallLeaderboard, `scores,gPb-owt-ucm,2,0\.86`)
	}
	if downloads.Load() != 3 {
		t.Errorf("%d downloads into three folders", downloads.Load())
	}
}

func TestARunGoesOnWithoutGPB(t *testing.T) {
	downloads := berkeleyMirror(t, "BSR_bsds500.tgz")
	data := t.TempDir()
	wantRun(t, data, smallLeaderboard, "grid,2,", "gPb is not scored on 2 of 2")
	wantRun(t, data, smallLeaderboard, "grid,2,", "gPb is not scored on 2 of 2", "less than a day ago")
	if downloads.Load() != 1 {
		t.Errorf("%d downloads, want 1", downloads.Load())
	}
}

func TestAFailedDownloadIsAWarningOfOneLine(t *testing.T) {
	berkeleyMirror(t, "unusual.zip")
	var out bytes.Buffer
	App{}.Run(t.Context(), append([]string{"run", "--data", t.TempDir()}, smallLeaderboard...), &out, &out)
	warning := regexp.MustCompile("going on without gPb.*").FindString(out.String())
	if !strings.Contains(warning, "nothing was installed") || strings.Contains(warning, `\n`) {
		t.Errorf("got\n%s", &out)
	}
}
