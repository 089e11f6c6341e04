package system

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"
)

func (s *synced) expectTests(want string) {
	s.t.Helper()
	if got := strings.Join(decode[struct{ Tests []string }](s.t, s.until("/v1/projects/p/tests", 200, "")).Tests, " "); got != want {
		s.t.Errorf("the project has %q, want %q", got, want)
	}
}

// expectRuns checks the name and the number of cases of each run that the vendor was asked for.
func (s *synced) expectRuns(want string) {
	s.t.Helper()
	var runs []string
	s.vendor.change(func() {
		for _, run := range s.vendor.runs {
			runs = append(runs, fmt.Sprint(run["name"], ": ", len(run["case_ids"].([]any))))
		}
	})
	if got := strings.Join(runs, "; "); got != want {
		s.t.Errorf("the runs are %q, want %q", got, want)
	}
}

func TestLosingTheStateOfASyncCostsOnlyTime(t *testing.T) {
	t.Parallel()
	s := newSynced(t, "testrail", nil)
	s.send(cloudEvent("test.upserted", fields{"id": "MANUAL"}))
	s.sync()
	s.send(cloudEvent("test.upserted", fields{"id": "C1", "location": "a.feature:3", "keep": []string{"title", "steps", "requirements"}}))
	winnow(t, s.with("release", "p", "1", "--budget", "5", "--exclude", "MANUAL,C8")...)
	time.Sleep(1100 * time.Millisecond) // a new state takes the last second for its own
	s.vendor.change(func() { s.vendor.cases = s.vendor.cases[:7] })
	s.loseState()

	contains(t, s.sync(), "deleted=1")
	s.expectTests("C1 C2 C3 C4 C5 C6 C7 MANUAL")
	s.expectRuns("1 (Winnow): 5")
	contains(t, s.whole("p", "csv"), "a.feature:3")

	state, err := os.Stat(s.args[slices.Index(s.args, "--state")+1])
	if err != nil || state.Mode() != 0o600 {
		t.Errorf("the state has the mode %v: %v", state.Mode(), err)
	}
}

func TestTwoSuitesOfTestRailShareAProject(t *testing.T) {
	t.Parallel()
	s := newSynced(t, "testrail", nil)
	all := s.vendor.cases
	s.vendor.change(func() { s.vendor.cases = all[:5] })
	s.sync("--suite", "1")
	s.loseState()
	s.vendor.change(func() { s.vendor.cases = all[5:] })
	contains(t, s.sync("--suite", "2"), "deleted=0")
	s.expectTests("C1 C2 C3 C4 C5 C6 C7 C8")
}

func TestASyncLinksARequirementThatAnEarlierOneHadDeleted(t *testing.T) {
	t.Parallel()
	s := newSynced(t, "testrail", nil)
	s.send(
		cloudEvent("requirement.deleted", fields{"id": "R-1"}, "time", "1970-01-21T00:00:00Z"), // as a sync of format 1 did it
		cloudEvent("requirement.upserted", fields{"id": "R-9"}, "time", "1970-01-21T00:00:00Z"),
		cloudEvent("requirement.deleted", fields{"id": "R-2"}),
	)
	s.sync()
	if got := s.coverage("p"); got.Total != 4 || got.Covered != 4 {
		t.Errorf("want R-0, R-1, R-3 and R-4, got %+v", got)
	}
}

func TestASyncThatWouldLoseMostLinksTakesForce(t *testing.T) {
	t.Parallel()
	s := newSynced(t, "testrail", nil)
	s.sync()
	s.vendor.change(func() {
		s.vendor.more = func(call string, _ []byte) any {
			var unlinked []fields
			for _, id := range s.vendor.cases {
				unlinked = append(unlinked, fields{"id": id, "title": "Case", "custom_steps": "Press a key"})
			}
			return map[string]any{"get_cases/3": unlinked}[call]
		}
	})
	fails(t, s.args, "remove 8 of the 8 links", "--force")
	contains(t, s.sync("--force"), "changed=8")
}

func TestRunsAreOfTheAnswerThatStands(t *testing.T) {
	t.Parallel()
	s := newSynced(t, "testrail", nil)
	s.sync()
	winnow(t, s.with("release", "p", "1", "--budget", "5")...)
	winnow(t, s.with("approve", "p", "1", "--by", "Lead")...)
	winnow(t, s.with("release", "p", "1", "--budget", "100%")...)
	winnow(t, s.with("release", "p", "2", "--budget", "6")...)
	winnow(t, s.with("release", "p", "2", "--budget", "7")...)
	s.sync()
	s.expectRuns("1 (Winnow): 5; 2 (Winnow): 7")

	contains(t, winnow(t, s.with("approve", "p", "1", "--by", "Other")...), "takes the place of the approval by Lead")
	contains(t, s.sync(), "no longer stands")
	s.expectRuns("1 (Winnow): 5; 2 (Winnow): 7; 1 (Winnow, plan 2): 8")
}

func TestXrayWarnsOfTestsThatItDidNotAdd(t *testing.T) {
	t.Parallel()
	data := func(value fields) fields { return fields{"data": fields{"field": value}} }
	var added []fields
	refused := "3"
	s := newSynced(t, "xray", func(query string, body []byte) any {
		var asked struct{ Variables struct{ Tests []string } }
		_ = json.Unmarshal(body, &asked)
		switch {
		case strings.Contains(query, "getTestExecution("):
			return data(fields{"tests": fields{"total": len(added), "results": added}})
		case !strings.Contains(query, "addTestsToTestExecution"):
			return nil
		}
		var fresh []string
		for _, id := range asked.Variables.Tests {
			if id != refused && !slices.ContainsFunc(added, func(test fields) bool { return test["issueId"] == id }) {
				fresh = append(fresh, id)
				added = append(added, fields{"issueId": id})
			}
		}
		return data(fields{"addedTests": fresh, "warning": "Some issues were not added"})
	})
	s.sync()
	winnow(t, s.with("release", "p", "1", "--budget", "100%")...)
	fails(t, s.args, "lacks 1 of its 8 cases (C3)", "Some issues were not added")
	s.vendor.change(func() { refused = "" })
	contains(t, s.sync(), "wrote a run", "cases=8")
}

// The project s of the fixture was filled from eight cases, of which C1 had passed and C2 had failed.
func TestASyncGoesOnFromWhatFormat1Sent(t *testing.T) {
	t.Parallel()
	for name, hasState := range map[string]bool{"with its state": true, "without it": false} {
		t.Run(name, func(t *testing.T) {
			v, url := newVendor(t, (*vendor).testRail)
			v.change(func() {
				v.cases = v.cases[:7]
				v.more = func(call string, _ []byte) any {
					return map[string]any{
						"get_tests/1": []fields{{"id": 901, "case_id": 1}, {"id": 902, "case_id": 2}},
						"get_results_for_run/1": []fields{
							{"id": 2, "test_id": 902, "status_id": 5, "created_on": 1790000002},
							{"id": 1, "test_id": 901, "status_id": 5, "created_on": 1790000001},
						},
					}[call]
				}
			})
			s := &synced{instance: serveFormat5(t), vendor: v}
			s.args = append(syncArgs(t, "testrail", url, s.instance), "--project", "s")
			changed := "changed=7"
			if hasState {
				s.args = append(s.args, "--state", write(t, "state.json", fixture(t, "sync-state-1.json")))
				changed = "changed=0"
			}
			contains(t, s.sync(), changed+" deleted=1", "new=1")
			if got := keptAsFailed(t, winnow(t, s.with(append([]string{"release", "s", "1"}, explainFailed...)...)...)); got != "C1;C2" {
				t.Errorf("%q are kept as failed", got)
			}
		})
	}
}
