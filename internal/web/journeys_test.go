//go:build real

package web

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/winnow/winnow/internal/service"
)

func TestBrowserFromUploadToSignatureAndComparison(t *testing.T) {
	sample, err := os.ReadFile("../../examples/diagnostics.csv")
	if err != nil {
		t.Fatal(err)
	}
	for name, width := range map[string]int64{"desktop": 1200, "phone": 390} {
		t.Run(name, func(t *testing.T) {
			b := openTab(newSite(t, service.Config{}).run())
			b.act(chromedp.EmulateViewport(width, 800))
			b.uploadFirst(string(sample))
			pinned := b.plan()
			b.requestAndApprove(pinned)
			b.uploadSecond(string(sample))
			b.compare()
		})
	}
}

func (b tab) uploadFirst(export string) {
	b.press("[name=project]", "brakes")
	b.choose("tests.csv", export)
	b.press("#check", kb.Enter)
	b.shows("#trial", "138 tests added")
	b.want(404, "GET /v1/projects/brakes", "")
	b.press("#apply", kb.Enter)
	b.shows("#last-upload", "138 tests added")
	b.shows("#state", "Run 69 of 138 tests") // with no reload
	b.holds("!" + find("[data-pending]"))
	b.press("#draft", kb.Enter)
}

// plan returns the test that it pinned.
func (b tab) plan() string {
	b.press("[name=changes]", "Fix the lockout after wrong security keys"+kb.Enter+"Debounce the undervoltage DTC")
	b.shows("#tab-changes", "2")
	b.fill("[name=budget]", "lots")
	b.shows("#problem", "such as 2 hours")
	b.fill("[name=budget]", "0.5 hours")
	b.fill("[name=testers]", "3")
	b.press("[name=per]", kb.ArrowDown)
	b.shows(".lead", "(budget 1h30m)")
	b.shows("#shards", "Shard 3")

	b.press("#tab-skipped", kb.Enter)
	b.shows("thead", "riskiest first")
	b.fitsTheScreen()
	const row = "tbody tr:nth-child(20) "
	pinned := b.text(row + "a")
	b.press(row+"a", kb.Enter)
	b.shows("#lists h2", "Why "+pinned+" is skipped")
	b.hasFocusOn("#back")
	b.press("#back", kb.Enter)
	b.hasFocusOn(row + "a")
	b.press(row+"[data-rule=pin]", " ")
	b.shows("#marked", "1 pinned")
	b.hasFocusOn("[data-rule=pin]")

	b.press("#search", pinned+kb.Enter)
	b.shows("#elsewhere", "To run (1)")
	return pinned
}

func (b tab) requestAndApprove(pinned string) {
	promised := b.text(".lead")
	previewed := string(b.download("csv"))
	b.press("[name=release]", "4.1")
	b.press("#request [name=by]", "QA"+kb.Enter)
	b.shows("h1", "Release 4.1")
	b.shows(".lead", promised)
	b.shows("#summary", "Asked by QA")
	previewed = strings.ReplaceAll(previewed, "brakes/draft", "brakes/releases/4.1")
	if requested := string(b.download("csv")); requested != previewed || !strings.Contains(requested, pinned) {
		b.Errorf("the preview's download was\n%s\nand the release's\n%s", previewed, requested)
	}
	b.press("#approve [name=by]", "QA lead"+kb.Enter)
	b.shows("#approved", "Approved by QA lead")
	b.fitsTheScreen()
	if report := string(b.download("html")); !strings.Contains(report, "Approved by QA lead") {
		b.Errorf("the report is not signed: %s", report)
	}
}

// uploadSecond has TC-074 edited, TC-075 removed and TC-900 added.
func (b tab) uploadSecond(export string) {
	before, _, _ := strings.Cut(export, "TC-075,")
	_, after, _ := strings.Cut(export, "TC-076,")
	export = strings.Replace(before, "Send the valid key", "Send the valid key twice", 1) + "TC-076," + after +
		"TC-900,Wipers stop on ice,Freeze the windscreen,R-90,60,High,\n"
	b.press("header a[href^='/projects']", kb.Enter)
	b.shows("#releases", "QA lead")
	b.fitsTheScreen()
	b.choose("tests.csv", export)
	b.press("#check", kb.Enter)
	b.shows("#trial", "The file lacks 1 test")
	b.press("[name=replace]:checked", kb.ArrowDown)
	b.shows("#trial", "1 test added, 1 changed, 1 deleted")
	b.press("#apply", kb.Enter)
	b.shows("#last-upload", "1 deleted")
	b.holds("!" + find("[data-pending]"))
}

func (b tab) compare() {
	b.press("#draft", kb.Enter)
	b.press("[name=release]", "4.2"+kb.Enter)
	b.shows("h1", "Release 4.2")
	b.press("#tab-compare", kb.Enter)
	b.shows("#against", "Against brakes 4.1")
	b.fitsTheScreen()
	for id, cause := range map[string]string{"TC-074": "edited", "TC-075": "deleted", "TC-900": "new"} {
		b.fill("#search", id+kb.Enter)
		b.shows("tbody tr:last-child", id)
		b.shows("tbody tr:last-child td:last-child", cause)
	}
}

func TestBrowserKeepsTextAsTextAndPinsAfterAFailure(t *testing.T) {
	b := openTab(newSite(t, service.Config{}).run())
	b.shows("h1", "No projects yet")
	b.press("[name=project]", odd)
	b.choose("export.csv", oddExport())
	b.press("#check", kb.Enter)
	b.shows("#trial", odd)
	b.press("#apply", kb.Enter)
	b.shows("#state", "Run 6 of 12 tests")
	b.holds("!" + find("[data-pending]"))
	b.press("#draft", kb.Enter)

	b.shows("#keeps", "6 tests")
	b.press("#slider", strings.Repeat(kb.ArrowLeft, 25))
	b.shows("#keeps", "3 tests")
	b.press("#tab-skipped", kb.Enter)
	pinned := b.text("tbody a[data-focus]")
	b.press("tbody a", kb.Enter)
	b.shows("#lists h2", "Why "+pinned+" is skipped")
	b.holds(find("mark"))
	b.press("[data-rule=pin]", " ")
	b.shows("#marked", "1 pinned")

	b.press("[name=release]", ".."+kb.Enter)
	b.shows("#problem", "cannot be named")
	b.fill("[name=budget]", "2 hours")
	b.press("[name=release]", odd+kb.Enter)
	b.shows("#problem", "It failed")
	b.act(chromedp.Reload())
	b.shows("#marked", "1 pinned")
	b.fill("[name=budget]", "25%")
	b.press("#send", kb.Enter)
	b.shows("h1", "Release .."+odd)
	b.shows(".lead", "Run 3 of 12 tests (budget 25%)")
	b.shows("tbody", pinned)

	saved := filepath.Join(t.TempDir(), "report.html")
	if err := os.WriteFile(saved, b.download("html"), 0o600); err != nil {
		t.Fatal(err)
	}
	b.act(chromedp.Navigate("file://" + saved))
	b.shows("main", pinned)
}

func TestBrowserChoosesColumns(t *testing.T) {
	b := openTab(newSite(t, service.Config{}).run())
	b.press("[name=project]", "p")
	b.choose("odd.csv", "Ticket,Blurb,Recipe\nA,Open the door,Pull the handle\nB,Shut it,Push\n")
	b.press("#check", kb.Enter)
	b.shows("[data-problem]", "Sheets and columns")
	b.press("[data-column=title]", "Blurb"+kb.Tab+"Recipe"+kb.Tab)
	b.shows("#trial", "from Recipe")
	b.press("#apply", kb.Enter)
	b.shows("#last-upload", "2 tests added")
}

func TestBrowserSignsIn(t *testing.T) {
	s := newSite(t, service.Config{}, "writer;name=qa", "reader;read").run()
	s.want(202, "POST /v1/events", encode(sample("brakes", 10)), bearer("writer")...)
	s.await(200, "GET /v1/projects/brakes/draft", bearer("writer")...)
	b := openTab(s)
	b.press("[name=token]", "reade"+kb.Enter)
	b.shows("#notice", "not known")
	b.press("[name=token]", "r"+kb.Enter)
	b.shows("#read-only", "read-only")
	b.holds(`document.cookie === "" && !` + find("#upload"))
	b.press("tbody a", kb.Enter)
	b.press("#draft", kb.Enter)
	b.fill("[name=budget]", "4"+kb.Enter)
	b.shows("#keeps", "4 tests")
	b.shows("#read-only", "read-only")
	b.holds("!" + find("[data-rule], #send") + " && " + find("#problem[hidden]"))

	b.press("header button", kb.Enter)
	b.press("[name=token]", "writer"+kb.Enter)
	b.press("[name=release]", "1.0"+kb.Enter)
	b.shows("h1", "Release 1.0")
	b.shows(".lead", "Run 4 of 10 tests")
	b.shows("#summary", "Asked by someone (token qa)")
}

// openProject opens the page of the project p, which has the tests of first.
func openProject(t *testing.T) tab {
	s := newSite(t, service.Config{}).run()
	s.want(202, uploadTo, first)
	s.await(200, "GET /v1/projects/p/draft")
	b := openTab(s)
	b.press("tbody a", kb.Enter)
	return b
}

func (b tab) checkReplacement(export string) {
	b.choose("a.csv", export)
	b.press("[name=replace]:checked", kb.ArrowDown)
	b.press("#check", kb.Enter)
}

func TestBrowserChecksAgainIfTheProjectHasChanged(t *testing.T) {
	b := openProject(t)
	b.checkReplacement(first)
	b.shows("#trial", "0 deleted")
	b.post(upsert("p", "Colleague's"))
	b.press("#apply", kb.Enter)
	b.shows("#notice", "the project has changed")
	b.shows("#trial", "Colleague's")
	if tests := b.tests("p"); len(tests) != 4 {
		t.Errorf("it left %+v", tests)
	}
	b.press("#apply", kb.Enter)
	b.shows("#last-upload", "1 deleted")
}

func TestBrowserDeletesMostTestsOnlyIfThatIsTicked(t *testing.T) {
	b := openProject(t)
	b.checkReplacement(onlyA)
	b.shows("#refusal", "delete 2 of the project's 3 tests")
	b.press("#apply", kb.Enter)
	b.hasFocusOn("#force")
	if tests := b.tests("p"); len(tests) != 3 {
		t.Errorf("it left %+v", tests)
	}
	b.press("#force", " ")
	b.press("#apply", kb.Enter)
	b.shows("#last-upload", "2 deleted")
}

func TestBrowserAsksBeforeItOverridesAColleague(t *testing.T) {
	b := openProject(t)
	b.press("#draft", kb.Enter)
	b.press("[name=release]", "1"+kb.Enter)
	b.shows("h1", "Release 1")
	b.post(request("theirs", "p", "1", "100%"), approval("Colleague", "theirs"))
	b.await(200, "GET /v1/projects/p/releases/1?request=theirs")

	b.press("#approve [name=by]", "Me"+kb.Enter)
	b.shows("#conflict", "Another answer was approved by Colleague")
	b.hasFocusOn("#conflict")
	if standing := b.want(200, "GET /v1/projects/p/releases/1", ""); !standing.has("Colleague") {
		t.Errorf("this stands: %s", standing.Body)
	}
	b.press("#approve button", kb.Enter)
	b.shows("#approved", "Approved by Me")
}

func TestBrowserFromResultsToAnOpenGate(t *testing.T) {
	for name, width := range map[string]int64{"desktop": 1200, "phone": 390} {
		t.Run(name, func(t *testing.T) {
			s := newSite(t, service.Config{}).run()
			s.post(append(sample("p", 3), request("a", "p", "1-rc1", "100%"))...)
			plan := s.await(200, "GET /v1/projects/p/releases/1-rc1?format=ids").Body.String()
			b := openTab(s)
			b.act(chromedp.EmulateViewport(width, 800))
			b.press("tbody a", kb.Enter)
			b.press("#releases [aria-label='Progress of 1-rc1']", kb.Enter)
			b.shows("#verdict", "3 not run")
			b.fitsTheScreen()

			ids := strings.Fields(plan)
			b.choose("results.csv", "id,result,defects\n"+ids[0]+",failed,BUG-1\n"+ids[1]+",passed,\n"+ids[2]+",passed,\nboot,failed,\n")
			b.press("#check", kb.Enter)
			b.shows("#trial", "2 passed, 2 failed")
			b.shows("#unmatched", "boot")
			b.press("#apply", kb.Enter)
			b.shows("#verdict", "1 failed ("+ids[0]+"); 1 failed outside the plan (boot)")

			b.press("#next-candidate", kb.Enter)
			b.shows("#summary", "It continues 1-rc1")
			b.fill("[name=budget]", "1")
			b.shows(".lead", "and carry 2 that passed")
			b.press("[name=release]", "1-rc2"+kb.Enter)
			b.shows("h1", "Release 1-rc2")
			b.shows("#tab-carried", "2")
			b.press("#to-progress", kb.Enter)
			for _, id := range []string{ids[0], "boot"} {
				b.press("[data-waive='"+id+"']", kb.Enter)
				b.hasFocusOn("#waive [name=note]")
				b.press("#waive [name=note]", "Known as "+id)
				b.press("#waive [name=by]", "QA lead"+kb.Enter)
				b.shows("#rows", "Known as "+id)
			}
			b.shows("#verdict", "1-rc2 is ready")
			b.fitsTheScreen()
			b.press("#rows a", kb.Enter)
			b.shows("#results", "BUG-1")
			b.shows("#kept-by", "1-rc2")
		})
	}
}

func TestBrowserReviewsASuite(t *testing.T) {
	b := openTab(withACopy(t))
	b.act(chromedp.EmulateViewport(390, 800))
	b.press("table a", kb.Enter)
	b.press("#review", kb.Enter)
	b.shows(".pair mark", "Pull")
	b.fitsTheScreen()
	b.press("[name=note]", "Two benches"+kb.Enter)
	b.press("[data-finding]", kb.Enter)
	b.shows("#headline", "0 can be deleted")
	b.press("#tab-dismissed", kb.Enter)
	b.shows("#findings", "Two benches")
	b.press("[data-undo]", kb.Enter)
	b.shows("#headline", "1 can be deleted")
}
