package tms_test

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

// synced is a service that follows a vendor of a few cases.
type synced struct {
	*clitest.Instance
	vendor *vendor
	args   []string
}

func newSynced(t *testing.T, system string, more func(call string, body []byte) any) *synced {
	handle := (*vendor).testRail
	if system == "xray" {
		handle = (*vendor).xray
	}
	v, url := newVendor(t, handle)
	v.change(func() {
		v.cases = v.cases[:8]
		v.more = more
	})
	s := clitest.Serve(t, "--database", testbed.Database(t))
	return &synced{s, v, syncArgs(t, system, url, s)}
}

// sync returns the log.
func (s *synced) sync(args ...string) string {
	s.T.Helper()
	_, log, code := clitest.Try(slices.Concat(s.args, args)...)
	if code != 0 {
		s.T.Fatalf("the sync ended with %d: %s", code, log)
	}
	return log
}

func (s *synced) expectFailed(want string) {
	s.T.Helper()
	if got := clitest.KeptAsFailed(s.T, clitest.Winnow(s.T, s.With(append([]string{"release", "p", "--preview"}, clitest.ExplainFailed...)...)...)); got != want {
		s.T.Errorf("%q are kept as failed, want %q", got, want)
	}
}

func TestTestRailPlansAndCustomStatuses(t *testing.T) {
	t.Parallel()
	result := func(id, test, status int) fields {
		return fields{"id": id, "test_id": test, "status_id": status, "created_on": 1790000000 + id}
	}
	tests := []fields{{"id": 1, "case_id": 1}, {"id": 2, "case_id": 2}, {"id": 3, "case_id": 3}, {"id": 4, "case_id": 4}}
	answers := map[string]any{
		"get_statuses": []fields{{"id": 6, "label": "Automation Failed"}, {"id": 7, "label": "Known issue"}},
		"get_plans/3":  []fields{{"id": 50, "name": "4.2", "is_completed": true}},
		"get_plan/50":  fields{"entries": []fields{{"runs": []fields{{"id": 51, "config": "Firefox"}, {"id": 52, "config": "Edge"}}}}},
		"get_tests/51": tests,
		"get_tests/52": tests,
		// C1 fails on Firefox alone, and C4 passes there when it is retested.
		"get_results_for_run/51": []fields{result(15, 4, 1), result(14, 4, 5), result(13, 3, 7), result(12, 2, 6), result(11, 1, 5)},
		"get_results_for_run/52": []fields{result(21, 1, 1)},
	}
	s := newSynced(t, "testrail", func(call string, _ []byte) any { return answers[call] })
	clitest.Contains(t, s.sync(), `status="Known issue" results=1`)
	s.expectFailed("C1;C2")
	clitest.Contains(t, s.sync("--status", "known issue=failed"), "new=1")
	s.expectFailed("C1;C2;C3")
}

func TestACaseThatIsDeletedDuringASyncIsLeftOutAtOnce(t *testing.T) {
	t.Parallel()
	s := newSynced(t, "testrail", nil)
	s.sync()
	clitest.Winnow(t, s.With("release", "p", "1", "--budget", "100%")...)
	s.vendor.change(func() {
		s.vendor.more = func(call string, _ []byte) any {
			if call == "get_statuses" { // which follows the listing
				s.vendor.cases = s.vendor.cases[:7]
			}
			return nil
		}
	})
	clitest.Contains(t, s.sync(), "case=C8 deleted=true", "cases=7")
}

func TestXrayRunsBeyondTheListing(t *testing.T) {
	t.Parallel()
	run := func(n int, status string, finished any) fields {
		return fields{"id": fmt.Sprint(n), "status": fields{"name": status}, "finishedOn": finished, "test": fields{"issueId": "1"}}
	}
	var runs []fields
	for n := range 130 {
		runs = append(runs, run(n, "PASSED", time.Date(2026, 1, n, 0, 0, 0, 0, time.UTC).Format("2006-01-02T15:04:05-0700")))
	}
	runs[3] = run(3, "TO DO", "")
	runs[110] = run(110, "FAILED", 1790000000000) // the newest
	var wholeListings int
	s := newSynced(t, "xray", func(query string, body []byte) any {
		var asked struct {
			Variables struct {
				Start int
				Since string
			}
		}
		_ = json.Unmarshal(body, &asked)
		data := func(total int, results []fields) any {
			return fields{"data": fields{"field": fields{"total": total, "results": results}}}
		}
		switch from := asked.Variables.Start; {
		case strings.Contains(query, "getExpandedTests"):
			return data(1, []fields{{"issueId": "1", "jira": fields{"key": "C1", "summary": "Door"}, "testRuns": fields{"total": len(runs), "results": runs[:20]}}})
		case !strings.Contains(query, "getTestRuns"):
			return nil
		case asked.Variables.Since != "":
			return data(len(runs)-130, runs[130:])
		default:
			wholeListings++
			return data(len(runs), runs[from:min(len(runs), from+100)])
		}
	})
	clitest.Contains(t, s.sync(), "new=129")
	s.expectFailed("C1")
	s.vendor.change(func() { runs = append(runs, run(130, "PASSED", "2026-11-01T10:00:00.000Z")) })
	clitest.Contains(t, s.sync(), "new=1\n")
	s.expectFailed("")
	s.vendor.change(func() {
		if wholeListings != 2 {
			t.Errorf("%d pages of all runs were asked for, want the two of the first sync", wholeListings)
		}
	})
}

// loseState deletes the file of the sync.
func (s *synced) loseState() { testbed.Must(s.T, os.Remove(s.args[slices.Index(s.args, "--state")+1])) }

func TestAResultThatIsEditedInTestRail(t *testing.T) {
	t.Parallel()
	const passed, failed = 1, 5
	for name, losesState := range map[string]bool{"with the state": false, "without it": true} {
		t.Run(name, func(t *testing.T) {
			status := passed
			s := newSynced(t, "testrail", func(call string, _ []byte) any {
				return map[string]any{
					"get_runs/3":            []fields{{"id": 1, "name": "Open"}},
					"get_tests/1":           []fields{{"id": 900, "case_id": 2}},
					"get_results_for_run/1": []fields{{"id": 1, "test_id": 900, "status_id": status, "created_on": 1790000000}},
				}[call]
			})
			for _, step := range []struct {
				status       int
				sends, fails string
			}{
				{passed, "new=1", ""},
				{failed, "new=1", "C2"},
				{failed, "new=0", "C2"},
				{passed, "new=1", ""},
				{failed, "new=1", "C2"},
			} {
				s.vendor.change(func() { status = step.status })
				clitest.Contains(t, s.sync(), step.sends)
				s.expectFailed(step.fails)
				if losesState {
					s.loseState()
				}
			}
		})
	}
}

func TestAPassThatIsTakenBackClearsNoFailure(t *testing.T) {
	t.Parallel()
	const passed, blocked, retest, failed = 1, 2, 4, 5
	status := passed
	s := newSynced(t, "testrail", func(call string, _ []byte) any {
		return map[string]any{
			"get_runs/3":            []fields{{"id": 1, "is_completed": true}, {"id": 2}},
			"get_tests/1":           []fields{{"id": 900, "case_id": 2}},
			"get_tests/2":           []fields{{"id": 901, "case_id": 2}},
			"get_results_for_run/1": []fields{{"id": 1, "test_id": 900, "status_id": failed, "created_on": 1790000000}},
			"get_results_for_run/2": []fields{{"id": 2, "test_id": 901, "status_id": status, "created_on": 1790000009}},
		}[call]
	})
	for _, next := range []int{passed, retest, passed, blocked, passed} {
		s.vendor.change(func() { status = next })
		s.sync()
		if next == passed {
			s.expectFailed("")
		} else {
			s.expectFailed("C2")
		}
		clitest.Contains(t, s.sync(), "new=0")
	}
}

func TestARunInXrayThatGoesBackToAnEarlierStatus(t *testing.T) {
	t.Parallel()
	status := ""
	s := newSynced(t, "xray", func(query string, _ []byte) any {
		if !strings.Contains(query, "getExpandedTests") {
			return nil
		}
		runs := fields{"results": []fields{{"id": "7", "status": fields{"name": status}}}}
		test := fields{"issueId": "1", "jira": fields{"key": "C1", "summary": "Door"}, "testRuns": runs}
		return fields{"data": fields{"field": fields{"total": 1, "results": []fields{test}}}}
	})
	for _, next := range []string{"FAILED", "PASSED", "FAILED"} {
		s.vendor.change(func() { status = next })
		clitest.Contains(t, s.sync(), "new=1")
	}
	s.expectFailed("C1")
}

func TestAResultInXrayIsOfTheReleaseThatItsRunWasMadeFor(t *testing.T) {
	t.Parallel()
	s := newSynced(t, "xray", func(query string, _ []byte) any {
		if !strings.Contains(query, "getExpandedTests") {
			return nil
		}
		run := func(id, summary string) fields {
			return fields{"id": id, "status": fields{"name": "PASSED"}, "testExecution": fields{"jira": fields{"summary": summary}}}
		}
		runs := fields{"results": []fields{run("7", "4.2 (Winnow, plan 2)"), run("8", "Smoke test")}}
		test := fields{"issueId": "1", "jira": fields{"key": "C1", "summary": "Door"}, "testRuns": runs}
		return fields{"data": fields{"field": fields{"total": 1, "results": []fields{test}}}}
	})
	s.sync()
	if body := s.Until("/v1/projects/p/tests/C1", 200, `"release": "4.2"`); strings.Contains(body, "Smoke") {
		t.Errorf("got %s", body)
	}
}

func TestTestRailListingsThatAreBareLists(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		results int
		isPaged bool
	}{
		"in pages":                           {300, true},
		"in pages of which the last is full": {500, true},
		"whole":                              {300, false},
		"whole, and as long as a page":       {250, false},
	} {
		t.Run(name, func(t *testing.T) {
			results := make([]fields, c.results)
			for i := range results {
				results[i] = fields{"id": i + 1, "test_id": 900, "status_id": 1, "created_on": 1790000000}
			}
			var s *synced
			s = newSynced(t, "testrail", func(call string, _ []byte) any {
				listed := results
				if c.isPaged {
					listed = results[min(s.vendor.offset, c.results):min(s.vendor.offset+250, c.results)]
				}
				return map[string]any{"get_tests/1": []fields{{"id": 900, "case_id": 2}}, "get_results_for_run/1": listed}[call]
			})
			clitest.Contains(t, s.sync(), fmt.Sprint("new=", c.results))
		})
	}
}
