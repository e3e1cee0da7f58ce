package download

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"
)

func noise(seed byte) []byte {
	data := make([]byte, 10_000)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

var content = noise(0)

func serve(data []byte, etag string) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("ETag", etag)
		http.ServeContent(w, r, "", time.Time{}, bytes.NewReader(data))
	}
}

var whole = serve(content, `"a"`)

// cutWriter sends 1,000 bytes of the body, and then calls end.
type cutWriter struct {
	http.ResponseWriter
	end func()
}

func (w cutWriter) Write(p []byte) (int, error) {
	if len(p) <= 1000 {
		return w.ResponseWriter.Write(p)
	}
	_, _ = w.ResponseWriter.Write(p[:1000])
	w.ResponseWriter.(http.Flusher).Flush()
	w.end()
	panic(http.ErrAbortHandler)
}

func cut(w http.ResponseWriter, r *http.Request) { whole(cutWriter{w, func() {}}, r) }

func stall(w http.ResponseWriter, r *http.Request) {
	whole(cutWriter{w, func() { <-r.Context().Done() }}, r)
}

func status(code int) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(code) }
}

// script answers each request with the next handler, and then with the last
// for ever. offsets tells where each request asked to start.
func script(t *testing.T, handlers ...http.HandlerFunc) (url string, offsets func() []int) {
	var mu sync.Mutex
	var asked []int
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		offset := 0
		_, _ = fmt.Sscanf(r.Header.Get("Range"), "bytes=%d-", &offset)
		mu.Lock()
		handler := handlers[min(len(asked), len(handlers)-1)]
		asked = append(asked, offset)
		mu.Unlock()
		handler(w, r)
	}))
	t.Cleanup(server.Close)
	return server.URL, func() []int {
		mu.Lock()
		defer mu.Unlock()
		return slices.Clone(asked)
	}
}

func testClient() Client {
	return Client{
		MaxBytes: 1 << 20, Stall: time.Second, Attempts: 3, Backoff: time.Millisecond,
		Progress: func(_, _ int64) {}, Logf: func(string, ...any) {},
	}
}

func TestGetSurvivesABadNetwork(t *testing.T) {
	noRanges := func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(content) }
	wrongRange := func(w http.ResponseWriter, r *http.Request) {
		r.Header.Set("Range", "bytes=7-")
		whole(w, r)
	}
	encoded := func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Encoding", "gzip")
		noRanges(w, r)
	}
	for name, c := range map[string]struct {
		handlers []http.HandlerFunc
		offsets  []int
		want     []byte
	}{
		"cut every time": {[]http.HandlerFunc{cut}, []int{0, 1000, 2000, 3000, 4000, 5000, 6000, 7000, 8000, 9000},
			content},
		"stalled":     {[]http.HandlerFunc{stall, whole}, []int{0, 1000}, content},
		"busy":        {[]http.HandlerFunc{status(503), status(429), whole}, []int{0, 0, 0}, content},
		"no ranges":   {[]http.HandlerFunc{cut, noRanges}, []int{0, 1000}, content},
		"wrong range": {[]http.HandlerFunc{cut, wrongRange, whole}, []int{0, 1000, 0}, content},
		"changed":     {[]http.HandlerFunc{cut, serve(noise(1), `"b"`)}, []int{0, 1000}, noise(1)},
		"called gzip": {[]http.HandlerFunc{encoded}, []int{0}, content},
	} {
		t.Run(name, func(t *testing.T) {
			url, offsets := script(t, c.handlers...)
			path := filepath.Join(t.TempDir(), "part")
			err := testClient().Get(t.Context(), url, path)
			if got, _ := os.ReadFile(path); err != nil || !bytes.Equal(got, c.want) ||
				!slices.Equal(offsets(), c.offsets) {
				t.Errorf("%v; %d bytes, from the offsets %v, want %v", err, len(got), offsets(), c.offsets)
			}
		})
	}
}

func TestALaterCallResumes(t *testing.T) {
	url, offsets := script(t, stall, whole)
	path := filepath.Join(t.TempDir(), "part")
	ctx, interrupt := context.WithCancel(t.Context())
	first := testClient()
	first.Progress = func(done, _ int64) {
		if done == 1000 {
			interrupt()
		}
	}
	if err := first.Get(ctx, url, path); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v", err)
	}
	err := errors.Join(testClient().Get(t.Context(), url, path), testClient().Get(t.Context(), url, path))
	if got, _ := os.ReadFile(path); err != nil || !bytes.Equal(got, content) ||
		!slices.Equal(offsets(), []int{0, 1000, 10_000}) {
		t.Errorf("%v; %d bytes, from the offsets %v", err, len(got), offsets())
	}
}

func TestGetGivesUp(t *testing.T) {
	for want, c := range map[string]struct {
		handler  http.HandlerFunc
		requests int
	}{
		"404":                {status(404), 1},
		"403":                {status(403), 1},
		"500":                {status(500), 3},
		"connection was cut": {func(http.ResponseWriter, *http.Request) { panic(http.ErrAbortHandler) }, 3},
		"HTML":               {serve([]byte("<html>Not found"), `"a"`), 1},
		"loop": {func(w http.ResponseWriter,
			r *http.Request) {
			http.Redirect(w, r, "/", http.StatusFound)
		}, 10},
		"past the limit": {func(w http.ResponseWriter,
			_ *http.Request) {
			w.Header().Set("Content-Length", "2000000")
		}, 1},
		"limit of 1 MiB": {func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(make([]byte, 2<<20)) }, 1},
	} {
		url, offsets := script(t, c.handler)
		path := filepath.Join(t.TempDir(), "part")
		err := testClient().Get(t.Context(), url, path)
		if err == nil || !strings.Contains(err.Error(), want) || len(offsets()) != c.requests || size(path) > 0 {
			t.Errorf("%s: got %v after %d requests, and kept %d bytes", want, err, len(offsets()), size(path))
		}
	}
}

// Go never sends loopback traffic to a proxy, so this looks at the setting.
func TestProxyVariablesApply(t *testing.T) {
	if reflect.ValueOf(newTransport().Proxy).Pointer() != reflect.ValueOf(http.ProxyFromEnvironment).Pointer() {
		t.Error("the transport does not take its proxy from the environment")
	}
}

func TestRetryAfterGivesSecondsOrADate(t *testing.T) {
	const serverTime = "Sun, 06 Nov 1994 08:49:00 GMT"
	for value, want := range map[string]time.Duration{
		"7":                             7 * time.Second,
		"100000":                        maxRetryAfter,
		"Sun, 06 Nov 1994 08:49:37 GMT": 37 * time.Second,
		"Sun Nov  6 08:49:05 1994":      5 * time.Second,
		"Mon, 07 Nov 1994 08:49:00 GMT": maxRetryAfter,
		"Sat, 05 Nov 1994 08:49:00 GMT": testClient().Backoff,
		"soon":                          testClient().Backoff,
	} {
		url, _ := script(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("Date", serverTime)
			w.Header().Set("Retry-After", value)
			w.WriteHeader(http.StatusServiceUnavailable)
		})
		ctx, interrupt := context.WithCancel(t.Context())
		client := testClient()
		var got time.Duration
		client.Logf = func(_ string, args ...any) {
			got, _ = args[len(args)-1].(time.Duration)
			interrupt()
		}
		if err := client.Get(ctx, url, filepath.Join(t.TempDir(), "part")); err == nil || got != want {
			t.Errorf("Retry-After %q: waits %s, want %s (%v)", value, got, want, err)
		}
	}
}

func TestEveryRequestAsksForTheBytesAsTheyAre(t *testing.T) {
	url, offsets := script(t, func(w http.ResponseWriter, r *http.Request) {
		if got := r.Header.Get("Accept-Encoding"); got != "identity" {
			t.Errorf("Accept-Encoding is %q", got)
		}
		cut(w, r)
	})
	if err := testClient().Get(t.Context(), url, filepath.Join(t.TempDir(), "part")); err != nil || len(offsets()) < 2 {
		t.Errorf("got %v after %d requests", err, len(offsets()))
	}
}
