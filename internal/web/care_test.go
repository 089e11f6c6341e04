//go:build real

package web

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

const releaseOne = "/projects/p/releases/1"

// withARelease opens the release 1 of the project p, which has 120 tests and one change.
func withARelease(t *testing.T) tab {
	s := newSite(t, service.Config{}).run()
	release := schema.Release{Project: "p", Release: "1", Changes: []schema.Change{{ID: "C-1", Text: "Check DTC_2 at Voltage 3"}}}
	release.Budget = "90%"
	s.post(append(sample("p", 120), event.New("test", "first", schema.ReleaseRequested, release))...)
	s.await(200, "GET /v1"+releaseOne)
	s.await(200, "GET /v1/projects/p/draft")
	b := openTab(s)
	b.open(releaseOne)
	return b
}

// afresh runs a subtest on a page with nothing typed.
func (b tab) afresh(name, address string, test func(b tab)) {
	b.Run(name, func(t *testing.T) {
		own := *b.site
		own.T = t
		b := tab{&own, b.ctx, b.server}
		b.run("sessionStorage.clear()")
		b.open(address)
		test(b)
	})
}

func (b tab) hasRequests(want int) {
	b.Helper()
	if got := len(read[map[string][]any](b.site, b.want(200, "GET /v1/projects/p/releases", ""))["releases"]); got != want {
		b.Errorf("there are %d requests, want %d", got, want)
	}
}

func TestBrowserDoesNoHarm(t *testing.T) {
	b := withARelease(t)
	b.afresh("Enter in the budget previews", releaseOne, func(b tab) {
		b.fill("[name=budget]", "7"+kb.Enter)
		b.shows("[data-preview]", "Run 7 of 120")
		b.hasRequests(1)
	})
	b.afresh("a double click marks one test", releaseOne, func(b tab) {
		click := func(count string) string {
			return find("[data-rule=exclude]") + `.dispatchEvent(new MouseEvent("click", { bubbles: true, detail: ` + count + ` }))`
		}
		b.run(click("1"))
		b.shows("[data-preview]", "Run")
		b.run(click("2"))
		b.shows("#marked", "0 pinned, 1 excluded")
	})
	b.afresh("no tester has more than their time", releaseOne, func(b tab) {
		b.fill("[name=testers]", "3")
		b.fill("[name=budget]", "100 seconds") // ten tests would fit in all, and give one of the testers four
		b.press("[name=per]", kb.ArrowDown)
		b.shows(".lead", "Run 9 of 120")
	})
	b.afresh("a bare time is in minutes", releaseOne+"?tab=audit", func(b tab) {
		b.fill("[name=duration]", "10")
		b.shows("#lists dl", "Time of a test that has none10m")
	})
	b.afresh("changes stay under another name", releaseOne, func(b tab) {
		b.fill("[name=release]", "1b")
		b.shows("[data-preview]", "Run")
		b.shows("#tab-changes", "1")
		b.press("[name=keep]", " ")
		b.holds("!" + find("#tab-changes"))
	})
	b.afresh("a first preview that fails can be mended or discarded", releaseOne, func(b tab) {
		b.fill("[name=budget]", "lots")
		b.act(chromedp.Reload())
		b.shows("#problem", "such as 2 hours")
		b.fill("[name=budget]", "8")
		b.shows("[data-preview]", "Run 8 of 120")
		b.fill("[name=budget]", "lots")
		b.press("#reset", kb.Enter)
		b.hasValue("budget", "90%")
	})
	b.afresh("a draft is one answer", "/projects/p/draft", func(b tab) {
		b.post(upsert("p", "New"))
		b.until("the draft", func() bool { return b.do("GET /v1/projects/p/draft", "").has(`"total": 121`) })
		b.press("#tab-skipped", kb.Enter)
		b.shows(".lead", "of 121 tests")
	})
	b.afresh("a name that exists is a question, and Back fits", "/projects/p/draft", func(b tab) {
		b.fill("[name=budget]", "9")
		b.press("[name=release]", "1"+kb.Enter)
		b.shows("#exists", "replaces its plan")
		b.hasFocusOn("#exists")
		b.hasRequests(1)
		b.press("#replace", kb.Enter)
		b.shows("h1", "Release 1")
		b.hasRequests(2)
		b.run("history.back()")
		b.shows("h1", "Draft")
		b.shows(".lead", "budget 50%")
		b.hasValue("budget", "50%")
		b.hasValue("release", "")
	})
}

func TestBrowserFindsItsWay(t *testing.T) {
	b := withARelease(t)
	b.afresh("Next leads to the first row", releaseOne, func(b tab) {
		b.press("#next", kb.Enter)
		b.shows("tbody td", "51")
		b.holds("(top => top > 0 && top < innerHeight)(" + find("tbody tr") + ".getBoundingClientRect().top)")
	})
	b.afresh("a hotfix has its own defaults", "/projects/p/draft", func(b tab) {
		b.press("[name=relation]", kb.ArrowDown+kb.ArrowDown)
		b.hasValue("coverage", "changed")
		b.shows("#summary", "It builds on 1")
		b.shows(".lead", "budget 10%")
		b.press("[name=relation]", kb.ArrowUp+kb.ArrowUp)
		b.hasValue("coverage", "all")
		b.shows(".lead", "budget 50%")
	})
	b.afresh("a hotfix's own tests come first, and its settings stay with it", releaseOne+"?relation=from", func(b tab) {
		b.press("[name=changes]", "Set U_BAT = 77 and check DTC_1")
		b.press("[name=release]", "1-fix"+kb.Enter)
		b.shows("h1", "Release 1-fix")
		b.shows("tbody tr", "matches")
		b.fill("[name=release]", "2")
		b.hasValue("coverage", "all")
		b.shows("[data-preview]", "budget 50%")
	})
	b.afresh("a pin is found, also once its test is gone", "/projects/p/draft", func(b tab) {
		pinned := b.text("tbody a")
		b.press("[data-rule=pin]", " ")
		b.press("#search", "pinned"+kb.Enter)
		b.shows("#tab-kept", "To run 1")
		b.post(event.New("test", event.NewID(), schema.TestDeleted, map[string]string{"project": "p", "id": pinned}))
		b.press("#tab-marks", kb.Enter)
		b.shows("tbody", "no longer in the suite")
		b.press("[data-rule=pin]", " ")
		b.holds("!" + find("#tab-marks"))
	})
	b.afresh("the comparison names what it is with", releaseOne, func(b tab) {
		b.post(request("second", "p", "0.9", "5"), request("again", "p", "1", "6"))
		b.await(200, "GET /v1"+releaseOne+"?request=again")
		b.open(releaseOne + "?tab=compare&with=1&with_request=first")
		b.holds(find("[name=with]") + `.value === "1"`)
	})
	b.afresh("the tests are searched in any order", "/projects/p/", func(b tab) {
		b.press("#all-tests", kb.Enter)
		b.press("#search", "dtc_3 u_bat 119"+kb.Enter)
		b.shows("#found", "finds 1 of 119 tests")
	})
	b.afresh("a mistyped project is announced, and can be deleted", "/", func(b tab) {
		b.press("[name=project]", "pp")
		b.choose("a.csv", first)
		b.press("#check", kb.Enter)
		b.shows("#new-project", "makes a new one")
		b.press("#apply", kb.Enter)
		b.press("#deletion summary", kb.Enter)
		b.press("#delete input", "p"+kb.Enter)
		b.shows("#notice", "Nothing was deleted")
		b.press("#delete input", "p"+kb.Enter)
		b.shows("h1", "Projects")
		b.want(404, "GET /v1/projects/pp", "")
	})
	b.afresh("a file that has changed", "/projects/p", func(b tab) {
		path := testbed.WriteFile(b.T, filepath.Join(b.TempDir(), "a.csv"), first)
		b.act(chromedp.SetUploadFiles(chromedp.CSS("[name=file]"), []string{path}))
		b.press("#check", kb.Enter)
		b.holds(find("#apply"))
		testbed.Must(b.T, os.Remove(path))
		b.press("#apply", kb.Enter)
		b.shows("#notice", "Choose it again")
	})
	b.afresh("a service that has stopped", releaseOne, func(b tab) {
		b.server.Close()
		b.fill("[name=budget]", "7")
		b.shows("#problem", "Winnow cannot be reached")
	})
}

func TestBrowserSessionsEndInWords(t *testing.T) {
	s := newSite(t, service.Config{}, "writer").run()
	s.want(202, "POST /v1/events", encode(sample("p", 10)), bearer("writer")...)
	s.await(200, "GET /v1/projects/p/draft", bearer("writer")...)
	b := openTab(s)
	b.press("[name=token]", "writer "+kb.Enter)
	b.shows("h1", "Projects")
	b.open("/projects/p/nothing")
	b.shows("header", "Sign out")
	b.open("/projects/p/draft")
	b.run(`fetch("/session", { method: "POST", headers: { "Content-Type": "application/octet-stream" } }).then(() => (window.isOut = true))`)
	b.holds("window.isOut")
	b.fill("[name=budget]", "7")
	b.shows("#problem", "You are signed out")
}

func TestBrowserStaysInPlaceWhileADraftIsMade(t *testing.T) {
	s := newSite(t, service.Config{})
	s.post(sample("p", 10)...)
	b := openTab(s)
	b.open("/projects/p")
	b.press("#draft", kb.Shift)
	s.run()
	b.shows("#state", "Run 5 of 10")
	b.hasFocusOn("#draft")
}

func TestBrowserMendsADraftThatFails(t *testing.T) {
	s := newSite(t, service.Config{}).run()
	s.post(upsert("p", "T"), event.New("test", event.NewID(), schema.ProjectConfigured, map[string]string{"project": "p", "budget": "1h"}))
	s.await(422, "GET /v1/projects/p/draft")
	b := openTab(s)
	b.open("/projects/p/draft")
	b.shows(".lead", "no test has a duration")
	b.fill("[name=duration]", "5")
	b.shows(".lead", "Run 1 of 1")
}

func TestBrowserShowsWhereAProjectStandsToEveryone(t *testing.T) {
	s := newSite(t, service.Config{}).run()
	s.post(append(sample("p", 12), request("a", "p", "1", "3"))...)
	missed := read[schema.Recommendation](s, s.await(200, "GET /v1"+releaseOne+"?explain=true")).Dropped[0].ID
	for _, test := range s.tests("p") {
		result := schema.Result{Project: "p", Release: "1", Test: test.ID, Status: map[bool]string{true: "failed", false: "passed"}[test.ID == missed]}
		s.post(event.New("test", event.NewID(), schema.ResultRecorded, result))
	}
	s.post(upsert("p", "New"), upsert("p", "Copy"))
	b := openTab(s)
	b.act(chromedp.EmulateViewport(390, 800))

	b.open("/projects/p")
	for _, text := range []string{"3 of 3 planned tests passed", "Failing" + missed, "2 tests added", "Plan the next candidate"} {
		b.shows("#line-0", text)
	}
	b.holds("!" + find("[data-pending]"))
	b.isAccessible()
	b.press("#replay", kb.Enter)
	b.press("#replayer button", kb.Enter)
	b.shows("#missed", missed+" Voltage")
	b.holds(find("polyline.random"))
	b.isAccessible()
	for _, page := range []string{"/releases/1/progress", "/tests/" + missed, "/review", "/tests", "/releases/1"} {
		b.open("/projects/p" + page)
		b.isAccessible()
	}
}
