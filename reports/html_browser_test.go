package reports_test

import (
	"cmp"
	"context"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/pottsbench/pottsbench/bench"
	"github.com/pottsbench/pottsbench/bench/table"
	"github.com/pottsbench/pottsbench/reports"
)

func startBrowser(t *testing.T) context.Context {
	t.Helper()
	var path string
	for _, name := range []string{"chromium", "chromium-browser", "google-chrome"} {
		found, _ := exec.LookPath(name)
		path = cmp.Or(path, found)
	}
	if path == "" && os.Getenv("CI") == "true" {
		t.Fatal("CI needs chromium on PATH")
	} else if path == "" {
		t.Skip("no chromium on PATH")
	}
	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(path), chromedp.Headless,
		chromedp.WindowSize(1280, 900),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")}
	for _, flag := range []string{"disable-gpu", "disable-quic", "no-first-run", "no-proxy-server",
		"disable-background-networking", "disable-component-update", "disable-sync"} {
		options = append(options, chromedp.Flag(flag, true))
	}
	ctx, cancel := context.WithTimeout(t.Context(), 3*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	t.Cleanup(cancel)
	return ctx
}

func TestPageWorksInABrowser(t *testing.T) {
	browser, dir := startBrowser(t), t.TempDir()
	results := ranScenes(t, dir)
	page, _ := savedPage(t.Context(), dir, results, reports.Gallery{})
	var requests atomic.Int32
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		_, _ = w.Write([]byte(page))
	}))
	defer server.Close()

	do := func(steps ...chromedp.Action[chromedp.Void]) {
		t.Helper()
		if err := chromedp.Do(browser, steps...); err != nil {
			t.Fatal(err)
		}
	}
	// expect compares an expression in e over the visible elements that fit a selector.
	expect := func(selector, expression string, want ...string) {
		t.Helper()
		script := `[...document.querySelectorAll("` + selector +
			`")].filter(e => e.checkVisibility()).map(e => String(` + expression + `))`
		if got := orPanic(chromedp.Run(browser, chromedp.Evaluate[[]string](script))); !slices.Equal(got, want) {
			t.Errorf("%s of %s is %q, want %q", expression, selector, got, want)
		}
	}
	do(chromedp.Navigate(server.URL))
	expect("h1", "e.textContent + document.title", "</title>trial</title>trial · pottsbench")
	expect("img", "e.naturalWidth > 0", slices.Repeat([]string{"true"}, 3+3*4)...)

	const names = "#tables div:first-of-type td:first-child"
	expect(names, "e.textContent", "size=40", "size=20", hostileName)
	do(chromedp.Click(chromedp.CSS("th button")))
	expect(names, "e.textContent", hostileName, "size=20", "size=40")

	expect("article", "e.dataset.id", idsBy(results.Row(hostileName),
		func(s bench.ImageScore) float64 { return -s.F })...)
	do(chromedp.SendKeys(chromedp.CSS("#method"), "size=2"), chromedp.SendKeys(chromedp.CSS("#key"), "r"),
		chromedp.SendKeys(chromedp.CSS("#order"), "l"))
	ids := idsBy(results.Row("size=20"), func(s bench.ImageScore) float64 { return s.Recall })
	expect("article", "e.dataset.id", ids...)

	// The change from the base has the base and the chosen row in one line, with the greatest loss first.
	do(chromedp.SendKeys(chromedp.CSS("#key"), "ch"))
	f := func(row, id string) float64 { return results.Row(row).Image(id).Counts.Boundaries.Best().F }
	expect("article", "e.dataset.id", slices.SortedFunc(slices.Values(ids), func(a, b string) int {
		return cmp.Compare(f("size=20", a)-f("size=40", a), f("size=20", b)-f("size=40", b))
	})...)
	expect("article:first-child .result", "e.offsetTop == e.parentElement.children[0].offsetTop", "true", "true")

	do(chromedp.SendKeys(chromedp.CSS("#key"), kb.Home), chromedp.SendKeys(chromedp.CSS("#find"), ids[1]))
	expect(".result figcaption[title]", "e.closest('article').dataset.id + e.title", ids[1]+"size=20")

	do(chromedp.Click(chromedp.CSS("article:not([hidden]) img")))
	expect("dialog img", "e.alt", "Image "+ids[1])
	if n := requests.Load(); n != 1 {
		t.Errorf("the page took %d requests", n)
	}
}

// inPage evaluates a script in the page of some tables.
func inPage(t *testing.T, script string, tables ...table.Table) []string {
	t.Helper()
	browser := startBrowser(t)
	page, _ := savedPage(t.Context(), t.TempDir(), &bench.Results{Analysis: tables}, reports.Gallery{})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_, _ = w.Write([]byte(page))
	}))
	defer server.Close()
	orPanic(0, chromedp.Do(browser, chromedp.Navigate(server.URL)))
	return orPanic(chromedp.Run(browser, chromedp.Evaluate[[]string](script)))
}

func TestAWideTableNeedsNoSidewaysScrolling(t *testing.T) {
	got := inPage(t, `[
		[...document.querySelectorAll("html, .scroll")].filter(e => e.scrollWidth > e.clientWidth).length,
		[...document.querySelectorAll("td.number")].filter(e => e.checkVisibility()).length,
	].map(String)`, wideTable())
	if want := []string{"0", "48"}; !slices.Equal(got, want) {
		t.Errorf("the elements that scroll and the visible scores number %q, want %q", got, want)
	}
}

func TestErrorsAreBarsOnOneScale(t *testing.T) {
	kinds := table.Table{Name: "errors", Columns: []string{"method", "error", "pixels", "F cost"}}
	kinds.Add(table.Text("a"), table.Text("near"), table.Count(100), table.Number(0.2, 3))
	kinds.Add(table.Text("b"), table.Text("near"), table.Count(400), table.Number(0.1, 3))
	parts := table.Table{Name: "vi-parts", Columns: []string{"method", "split", "merge"}}
	parts.Add(table.Text("a"), table.Number(0.5, 2), table.Number(2, 2))
	got := inPage(t, `[...document.querySelectorAll(".bar")].map(e => e.style.getPropertyValue("--share"))`,
		kinds, parts)
	if want := []string{"0.25", "1", "1", "0.5", "0.25", "1"}; !slices.Equal(got, want) {
		t.Errorf("the bars are %q long, want %q", got, want)
	}
}

func idsBy(row *bench.RowResult, key func(bench.ImageScore) float64) (ids []string) {
	keys := map[string]float64{}
	for i, score := range orPanic(row.Scores()) {
		ids = append(ids, row.Images[i].ID)
		keys[ids[i]] = key(score)
	}
	slices.SortStableFunc(ids, func(a, b string) int { return cmp.Compare(keys[a], keys[b]) })
	return ids
}
