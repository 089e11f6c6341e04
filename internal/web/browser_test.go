//go:build real

package web

import (
	"cmp"
	"context"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
)

// tab is a tab of Chromium on a site.
type tab struct {
	*site
	ctx    context.Context
	server *httptest.Server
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
	b := tab{s, ctx, server}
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

// press types keys at an element, which must be one that Tab reaches and that is then on the screen. The tests never use the mouse.
func (b tab) press(selector, keys string) {
	b.Helper()
	b.holds("!" + find("[aria-busy]") + ` && (e => {
		e.focus();
		const box = e.getBoundingClientRect();
		return e === document.activeElement && e.tabIndex >= 0 && box.left >= 0 && box.right <= innerWidth;
	})(` + find(selector) + ")")
	b.act(chromedp.KeyEvent(keys))
}

// fill types text in place of what a field has.
func (b tab) fill(selector, text string) {
	b.Helper()
	b.holds("!" + find("[aria-busy]") + " && (" + find(selector) + ".select(), true)")
	b.press(selector, text)
}

func (b tab) text(selector string) string {
	b.Helper()
	b.holds("!" + find("[aria-busy]") + " && " + find(selector))
	text, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](find(selector)+".textContent"))
	if err != nil {
		b.Fatal(err)
	}
	return text
}

func (b tab) hasFocusOn(selector string) {
	b.Helper()
	b.holds("document.activeElement.matches(" + encode(selector) + ")")
}

func (b tab) fitsTheScreen() {
	b.Helper()
	b.holds(`[document.documentElement, ...document.querySelectorAll(".scroll")].every((e) => e.scrollWidth <= e.clientWidth)`)
}

// choose gives the upload form a file.
func (b tab) choose(name, content string) {
	b.Helper()
	path := filepath.Join(b.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		b.Fatal(err)
	}
	b.holds(find("[name=file]"))
	b.act(chromedp.SetUploadFiles(chromedp.CSS("[name=file]"), []string{path}))
}

func (b tab) download(format string) (content []byte) {
	b.Helper()
	dir := b.TempDir()
	behaviour := browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: dir}
	if _, err := chromedp.Call(b.ctx, browser.SetDownloadBehavior, behaviour); err != nil {
		b.Fatal(err)
	}
	b.press("#download-"+format, kb.Enter)
	b.until("the download", func() bool {
		if files, _ := filepath.Glob(filepath.Join(dir, "*."+format)); len(files) > 0 {
			content, _ = os.ReadFile(files[0])
		}
		return len(content) > 0
	})
	return content
}

func (b tab) open(address string) {
	b.Helper()
	b.act(chromedp.Navigate(b.server.URL + address))
}

func (b tab) run(script string) {
	b.Helper()
	if _, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool]("("+script+", true)")); err != nil {
		b.Fatal(err)
	}
}

func (b tab) hasValue(name, value string) {
	b.Helper()
	b.holds(find("#request [name="+name+"]") + ".value === " + encode(value))
}

// isAccessible has axe-core check the page, and Tab go through all that can be used.
func (b tab) isAccessible() {
	b.Helper()
	axe, err := os.ReadFile("../../.tools/axe/node_modules/axe-core/axe.min.js")
	if err != nil {
		b.Fatalf("run make .tools/axe: %v", err)
	}
	b.fitsTheScreen()
	if _, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](string(axe)+";true")); err != nil {
		b.Fatal(err)
	}
	b.run(`axe.run().then(({ violations }) => {
		window.violations = violations.map((v) => v.id + ": " + v.nodes.map((n) => n.html).slice(0, 2)).join("\n");
	})`)
	b.holds(`"violations" in window`)
	if found, err := chromedp.Run(b.ctx, chromedp.Evaluate[string](`violations && location.pathname + "\n" + violations`)); found != "" || err != nil {
		b.Errorf("%s %v", found, err)
	}

	b.run(`window.unreached = new Set([...document.querySelectorAll("a, button, input, select, textarea, summary")]
		.filter((e) => e.checkVisibility() && !e.matches("[type=radio]:not(:checked)"))),
		addEventListener("focusin", ({ target }) => unreached.delete(target)), document.querySelector("a").focus()`)
	stops, err := chromedp.Run(b.ctx, chromedp.Evaluate[int]("unreached.size"))
	if err != nil {
		b.Fatal(err)
	}
	b.act(chromedp.KeyEvent(strings.Repeat(kb.Tab, stops+1)))
	b.holds("unreached.size === 0")
}
