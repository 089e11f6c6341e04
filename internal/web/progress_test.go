package web

import (
	"fmt"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

func postForm(s *site, status int, path string, form any) reply {
	s.Helper()
	return s.want(status, "POST /projects/p/"+path, encode(form), "Content-Type", "application/json")
}

func withRelease(t *testing.T) *site {
	t.Parallel()
	s := newSite(t, service.Config{}).run()
	s.post(append(sample("p", 3), request("a", "p", "1", "100%"))...)
	s.await(200, "GET /v1/projects/p/releases/1")
	return s
}

func TestTheCheckOfResultsCountsThemBeforeAnythingIsStored(t *testing.T) {
	s := withRelease(t)
	const file = "id,title,steps,status\nT-0,Other,Other,passed\nT-1,Other,Other,failed\nboot,,,failed\n"
	const address = "POST /projects/p/upload?name=a.csv&results=true&release=1"
	progress := func() schema.Progress {
		return read[schema.Progress](s, s.want(200, "GET /v1/projects/p/releases/1/progress", ""))
	}
	trial := s.want(200, address+"&try=true", file, "Accept", "text/html")
	if !trial.has("1 passed, 2 failed, 0 blocked and 0 skipped, as results of 1") || !trial.has("match no test: 1") || progress().NotRun != 3 {
		t.Errorf("the check shows %s", trial.Body)
	}
	s.want(202, address, file)
	if p := progress(); p.Passed != 1 || p.Failed != 1 || len(p.Failures) != 1 || s.tests("p")[0].Title == "Other" {
		t.Errorf("got %+v", p)
	}
	s.want(400, address, "Feature: F\n  Scenario: S\n    Given x\n")
}

func TestATestHasItsResultsAndItsReleases(t *testing.T) {
	s := withRelease(t)
	s.post(event.Results("p", []suite.Result{{Test: "T-1", Status: suite.Failed, Release: "1", Note: "<i>"}, {Test: "test_T_1", Status: suite.Passed}, {Test: "T-2", Status: suite.Passed}})...)
	moved := suite.Index(s.tests("p"))["T-1"].Upsert("p")
	moved.ID = "a/b"
	s.post(event.New("test", "gone", schema.TestDeleted, schema.Deletion{Project: "p", ID: "T-1"}), event.New("test", "new", schema.TestUpserted, moved))

	test := read[api.Test](s, s.want(200, "GET /v1/projects/p/tests/a%2Fb", ""))
	if got := fmt.Sprint(test.FormerIDs, test.Releases, len(test.Results)); got != "[T-1] [1] 2" || test.Results[0].Status != suite.Passed {
		t.Errorf("got %+v", test)
	}
	if text, _ := s.page("/projects/p/tests/a%2Fb"); !strings.Contains(text, "<i>") {
		t.Errorf("the page shows %s", text)
	}
	s.want(404, "GET /v1/projects/p/tests/T-1", "")
	s.want(404, "GET /v1/projects/q/tests/T-1", "")
}

func TestThePagesWaiveAndWithdraw(t *testing.T) {
	s := withRelease(t)
	postForm(s, 422, "releases/1/waive", decisionForm{Test: "typo", By: "Lead", Note: "x"})
	postForm(s, 422, "releases/1/waive", decisionForm{Test: "T-0", By: "Lead"})
	postForm(s, 202, "releases/1/waive", decisionForm{Test: "T-0", By: "Lead", Note: "No bench"})
	postForm(s, 404, "releases/2/withdraw", decisionForm{By: "Lead"})
	postForm(s, 202, "releases/1/withdraw", decisionForm{By: "Lead"})
	postForm(s, 409, "releases/1/approve", approvalForm{By: "Lead"})
	for address, want := range map[string]string{"releases/1/progress": "No bench", "releases/1": "It was withdrawn by Lead", "": "withdrawn"} {
		if text, _ := s.page(strings.TrimSuffix("/projects/p/"+address, "/")); !strings.Contains(text, want) {
			t.Errorf("%s shows %s", address, text)
		}
	}
	s.want(400, "GET /v1/projects/p/releases/1/progress?format=csv", "")
	s.want(422, "POST /v1/projects/p/suite", `{"from": "1"}`)
}
