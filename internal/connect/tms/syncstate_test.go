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
)

func (s *synced) expectTests(want string) {
	s.T.Helper()
	if got := strings.Join(clitest.Decode[struct{ Tests []string }](s.T, s.Until("/v1/projects/p/tests", 200, "")).Tests, " "); got != want {
		s.T.Errorf("the project has %q, want %q", got, want)
	}
}

// expectRuns checks the name and the number of cases of each run that the vendor was asked for.
func (s *synced) expectRuns(want string) {
	s.T.Helper()
	var runs []string
	s.vendor.change(func() {
		for _, run := range s.vendor.runs {
			runs = append(runs, fmt.Sprint(run["name"], ": ", len(run["case_ids"].([]any))))
		}
	})
	if got := strings.Join(runs, "; "); got != want {
		s.T.Errorf("the runs are %q, want %q", got, want)
	}
}

func TestLosingTheStateOfASyncCostsOnlyTime(t *testing.T) {
	t.Parallel()
	s := newSynced(t, "testrail", nil)
	s.Send(clitest.CloudEvent("test.upserted", fields{"id": "MANUAL"}))
	s.sync()
	s.Send(clitest.CloudEvent("test.upserted", fields{"id": "C1", "location": "a.feature:3", "keep": []string{"title", "steps", "requirements"}}))
	clitest.Winnow(t, s.With("release", "p", "1", "--budget", "5", "--exclude", "MANUAL,C8")...)
	time.Sleep(1100 * time.Millisecond) // a new state takes the last second for its own
	s.vendor.change(func() { s.vendor.cases = s.vendor.cases[:7] })
	s.loseState()

	clitest.Contains(t, s.sync(), "deleted=1")
	s.expectTests("C1 C2 C3 C4 C5 C6 C7 MANUAL")
	s.expectRuns("1 (Winnow): 5")
	clitest.Contains(t, s.Whole("p", "csv"), "a.feature:3")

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
	clitest.Contains(t, s.sync("--suite", "2"), "deleted=0")
	s.expectTests("C1 C2 C3 C4 C5 C6 C7 C8")
}

func TestASyncLinksARequirementThatAnEarlierOneHadDeleted(t *testing.T) {
	t.Parallel()
	s := newSynced(t, "testrail", nil)
	s.Send(
		clitest.CloudEvent("requirement.deleted", fields{"id": "R-1"}, "time", "1970-01-21T00:00:00Z"), // as a sync of format 1 did it
		clitest.CloudEvent("requirement.upserted", fields{"id": "R-9"}, "time", "1970-01-21T00:00:00Z"),
		clitest.CloudEvent("requirement.deleted", fields{"id": "R-2"}),
	)
	s.sync()
	if got := s.Coverage("p"); got.Total != 4 || got.Covered != 4 {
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
	clitest.Fails(t, s.args, "remove 8 of the 8 links", "--force")
	clitest.Contains(t, s.sync("--force"), "changed=8")
}

func TestRunsAreOfTheAnswerThatStands(t *testing.T) {
	t.Parallel()
	s := newSynced(t, "testrail", nil)
	s.sync()
	clitest.Winnow(t, s.With("release", "p", "1", "--budget", "5")...)
	clitest.Winnow(t, s.With("approve", "p", "1", "--by", "Lead")...)
	clitest.Winnow(t, s.With("release", "p", "1", "--budget", "100%")...)
	clitest.Winnow(t, s.With("release", "p", "2", "--budget", "6")...)
	clitest.Winnow(t, s.With("release", "p", "2", "--budget", "7")...)
	s.sync()
	s.expectRuns("1 (Winnow): 5; 2 (Winnow): 7")

	clitest.Contains(t, clitest.Winnow(t, s.With("approve", "p", "1", "--by", "Other")...), "takes the place of the approval by Lead")
	clitest.Contains(t, s.sync(), "no longer stands")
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
	clitest.Winnow(t, s.With("release", "p", "1", "--budget", "100%")...)
	clitest.Fails(t, s.args, "lacks 1 of its 8 cases (C3)", "Some issues were not added")
	s.vendor.change(func() { refused = "" })
	clitest.Contains(t, s.sync(), "wrote a run", "cases=8")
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
			s := &synced{Instance: clitest.ServeFormat5(t), vendor: v}
			s.args = append(syncArgs(t, "testrail", url, s.Instance), "--project", "s")
			changed := "changed=7"
			if hasState {
				s.args = append(s.args, "--state", clitest.Write(t, "state.json", clitest.Fixture(t, "sync-state-1.json")))
				changed = "changed=0"
			}
			clitest.Contains(t, s.sync(), changed+" deleted=1", "new=1")
			if got := clitest.KeptAsFailed(t, clitest.Winnow(t, s.With(append([]string{"release", "s", "1"}, clitest.ExplainFailed...)...)...)); got != "C1;C2" {
				t.Errorf("%q are kept as failed", got)
			}
		})
	}
}
