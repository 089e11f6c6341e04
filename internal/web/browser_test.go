//go:build real

package web

import (
	"cmp"
	"context"
	"encoding/csv"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/winnow/winnow/internal/service"
)

// tab is a tab of Chromium on a site.
type tab struct {
	*site
	ctx context.Context
}

func openTab(s *site) tab {
	path, err := exec.LookPath(cmp.Or(os.Getenv("CHROMIUM"), "chromium"))
	if err != nil {
		s.Fatalf("install Chromium, or name it in CHROMIUM: %v", err)
	}
	server := httptest.NewServer(s.handler)
	s.Cleanup(server.Close)
	options := []chromedp.ExecAllocatorOption{chromedp.ExecPath(path), chromedp.WindowSize(1200, 900)}
	for flag := range strings.FieldsSeq("headless disable-gpu disable-quic no-first-run disable-background-networking disable-component-update disable-sync disable-dev-shm-usage") {
		options = append(options, chromedp.Flag(flag, true))
	}
	if os.Geteuid() == 0 {
		options = append(options, chromedp.NoSandbox)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 3*time.Minute)
	s.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, options...)
	s.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	s.Cleanup(cancel)
	b := tab{s, ctx}
	b.act(chromedp.Navigate(server.URL))
	return b
}

func (b tab) act(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// holds waits until a script gives true on a loaded page, through any navigation.
func (b tab) holds(script string) {
	b.Helper()
	b.until(script, func() bool {
		ok, _ := chromedp.Run(b.ctx, chromedp.Evaluate[bool](`document.readyState === "complete" && Boolean(`+script+`)`))
		return ok
	})
}

func find(selector string) string { return "document.querySelector(" + encode(selector) + ")" }

func (b tab) shows(selector, text string) {
	b.Helper()
	b.holds(find(selector) + ".textContent.includes(" + encode(text) + ")")
	if found, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](find("img, i")+" !== null")); found || err != nil {
		b.Errorf("text became markup near %q: %v", text, err)
	}
}

// press types keys at an element. The tests never use the mouse.
func (b tab) press(selector, keys string) {
	b.Helper()
	b.holds("(e => (e.focus(), e === document.activeElement))(" + find(selector) + ")")
	b.act(chromedp.KeyEvent(keys))
}

func TestBrowserFromUploadToDownload(t *testing.T) {
	dir := t.TempDir()
	export := filepath.Join(dir, "export.csv")
	if err := os.WriteFile(export, []byte(oddExport()), 0o600); err != nil {
		t.Fatal(err)
	}
	b := openTab(newSite(t, service.Config{}).run())
	b.shows("h1", "No projects yet")
	b.press("[name=project]", odd)
	b.act(chromedp.SetUploadFiles(chromedp.CSS("[name=file]"), []string{export}))
	b.press("#upload button", kb.Enter)
	b.shows("#notice", "12 tests")
	b.shows("#state", "Run 6 of 12 tests") // with no reload
	b.holds("!" + find("[data-pending]"))
	b.press("#state a", kb.Enter)

	b.shows("#keeps", "50%: 6 tests")
	b.press("#slider", strings.Repeat(kb.ArrowLeft, 25))
	b.shows("#keeps", "25%: 3 tests")
	b.press(".tabs a[href*=skipped]", kb.Enter)
	b.shows("thead", "riskiest first")
	const pin = "tbody tr:first-child [data-rule=pin]"
	pinned, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](find(pin)+".dataset.test"))
	if err != nil || !strings.HasSuffix(pinned, odd) {
		t.Fatalf("the test is %q: %v", pinned, err)
	}
	b.press(pin, " ")
	b.shows("#marked", "1 pinned")
	b.press("tbody tr:first-child a", kb.Enter)
	b.shows("h1", "Why "+pinned+" is skipped")
	b.holds(find("[data-rule=pin][aria-pressed=true]") + " && " + find("mark"))
	b.press("main a", kb.Enter)

	b.press("[name=release]", ".."+kb.Enter)
	b.shows("#notice", "cannot be named")
	b.press("[name=release]", odd+kb.Enter)
	b.shows("h1", "Release .."+odd)
	b.shows(".lead", "Run 3 of 12 tests (budget 25%)")
	b.shows("#marked", "1 pinned")
	b.shows("tbody", pinned)

	if _, err := chromedp.Call(b.ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{
		Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: filepath.Join(dir, "downloads"),
	}); err != nil {
		t.Fatal(err)
	}
	download := func(format string) (text []byte) {
		b.press("#download-"+format, kb.Enter)
		b.until("the download", func() bool {
			if files, _ := filepath.Glob(filepath.Join(dir, "downloads", "*."+format)); len(files) > 0 {
				text, _ = os.ReadFile(files[0])
			}
			return len(text) > 0
		})
		return text
	}
	rows, err := csv.NewReader(strings.NewReader(string(download("csv")))).ReadAll()
	if err != nil || !slices.ContainsFunc(rows, func(row []string) bool {
		return row[0] == pinned && row[5] == "kept" && strings.Contains(row[7], "pinned")
	}) {
		t.Errorf("%s is not kept in %q: %v", pinned, rows, err)
	}
	saved := filepath.Join(dir, "report.html")
	if err := os.WriteFile(saved, download("html"), 0o600); err != nil {
		t.Fatal(err)
	}
	b.act(chromedp.EmulateViewport(380, 800))
	b.holds("document.documentElement.scrollWidth <= innerWidth")
	b.act(chromedp.Navigate("file://" + saved))
	b.shows("main", pinned)
}

func TestBrowserSignsIn(t *testing.T) {
	s := newSite(t, service.Config{}, "writer", "reader;read").run()
	s.want(202, "POST /v1/events", encode(sample("brakes", 10)), bearer("writer")...)
	s.await(200, "GET /v1/projects/brakes/draft", bearer("writer")...)
	b := openTab(s)
	b.press("[name=token]", "reade"+kb.Enter)
	b.shows("#notice", "not known")
	b.press("[name=token]", "r"+kb.Enter)
	b.shows("h1", "Projects")
	b.holds(`document.cookie === "" && !` + find("#upload"))
	b.press("tbody a", kb.Enter)
	b.press("#state a", kb.Enter)
	b.shows("#keeps", "50%: 5 tests")
	b.holds("!" + find("[data-rule], [name=release]"))

	b.press("header button", kb.Enter)
	b.press("[name=token]", "writer"+kb.Enter)
	b.press("[name=release]", "1.0"+kb.Enter)
	b.shows("h1", "Release 1.0")
	b.shows(".lead", "Run 5 of 10 tests")
}
