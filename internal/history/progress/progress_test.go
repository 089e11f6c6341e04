package progress

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/embedders/tfidf"
	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history/historytest"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/internal/testbed/plugintest"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
)

func TestMain(m *testing.M) { plugintest.Main(m, tfidf.Embedder()) }

type fields = historytest.Fields

var expect = historytest.Expect

// project has the tests door, lamp and horn of a minute each, which every release plans, and roof, which none does.
type project struct {
	*historytest.Events
	engine engine.Engine
}

func newProject(t *testing.T) project {
	t.Parallel()
	p := project{historytest.New(t), engine.Engine{Plugins: plugintest.Host(t, host.Config{})}}
	for id, requirement := range map[string]string{"door": "Body", "lamp": "Signals", "horn": "Signals", "roof": "Top"} {
		p.Add("test.upserted", fields{"id": id, "title": "Check the " + id, "seconds": 60, "requirements": []string{requirement}})
	}
	p.Add("project.configured", fields{"budget": "3", "coverage": "none"})
	p.Ask("0", nil)
	p.Add("change.recorded", fields{"id": "c", "text": "Rework the horn"})
	p.Ask("1", fields{"pin": []string{"door", "lamp", "horn"}})
	return p
}

func (p project) progress(name string) *schema.Progress {
	p.T.Helper()
	found, err := OfLog(p.T.Context(), p.Log(), name, p.engine)
	testbed.Must(p.T, err)
	if sum := found.Passed + found.Failed + found.Blocked + found.Skipped + found.NotRun + found.Waived; sum != found.Planned {
		p.T.Errorf("the counts add up to %d of %d", sum, found.Planned)
	}
	return found
}

func (p project) passAll(release string) {
	for _, id := range []string{"door", "lamp", "horn"} {
		p.Pass(id, release)
	}
}

func (p project) waive(test, release string) {
	p.Add("test.waived", fields{"release": release, "test": test, "by": "Lead", "note": "known"})
}

// describe writes whether a release is ready, and every test that has not passed.
func describe(p *schema.Progress) string {
	var parts []string
	for _, t := range slices.Concat(p.Tests, p.Failures) {
		if t.Status != suite.Passed {
			parts = append(parts, t.ID+" "+t.Status)
		}
	}
	slices.Sort(parts)
	return fmt.Sprint(p.Ready, parts)
}

func TestWhenAReleaseIsReady(t *testing.T) {
	for name, c := range map[string]struct {
		// after happens once all that release 1 has planned has passed.
		after func(p project)
		want  string
	}{
		"once its plan has passed":     {func(project) {}, "true []"},
		"not after a later failure":    {func(p project) { p.Fail("door", "1") }, "false [door failed]"},
		"nor one outside the plan":     {func(p project) { p.Fail("roof", "1") }, "false [roof failed]"},
		"nor one that matches no test": {func(p project) { p.Fail("boot", "1") }, "false [boot failed]"},
		"nor a nightly one":            {func(p project) { p.Fail("door", "") }, "false [door failed]"},
		"nor one of an older release":  {func(p project) { p.Fail("roof", "0") }, "false [roof failed]"},
		"not once it is withdrawn":     {func(p project) { p.Withdraw("1") }, "false []"},
		"a later block undoes no pass": {func(p project) { p.Result("door", suite.Blocked, fields{"release": "1"}) }, "true []"},
		"a nightly pass clears a nightly failure": {
			func(p project) {
				p.Fail("roof", "")
				p.Pass("roof", "")
			},
			"true []",
		},
		"but none of the release": {
			func(p project) {
				p.Fail("door", "1")
				p.Fail("boot", "1")
				p.Pass("door", "")
				p.Pass("boot", "")
			},
			"false [boot failed door failed]",
		},
		"a pass on another configuration clears nothing": {
			func(p project) {
				p.Result("door", suite.Failed, fields{"release": "1", "configuration": "firefox"})
				p.Result("door", suite.Passed, fields{"release": "1", "configuration": "chrome"})
			},
			"false [door failed]",
		},
		"failures are waived by name": {
			func(p project) {
				for _, id := range []string{"door", "roof", "boot"} {
					p.Fail(id, "1")
					p.waive(id, "1")
				}
				p.waive("lamp", "1")
			},
			"true [boot waived door waived roof waived]",
		},
		"a waiver covers the same failure again": {
			func(p project) {
				p.Fail("door", "1", "BUG-1")
				p.Fail("lamp", "1")
				p.waive("door", "1")
				p.waive("lamp", "1")
				p.Pass("door", "1")
				p.Fail("door", "1", "BUG-1")
				p.Fail("lamp", "1", "BUG-2")
			},
			"true [door waived lamp waived]",
		},
		"and no new one": {
			func(p project) {
				p.Fail("door", "1", "BUG-1")
				p.Fail("lamp", "1")
				for _, id := range []string{"door", "lamp", "horn"} {
					p.waive(id, "1")
				}
				p.Fail("door", "1", "BUG-2")
				p.Pass("lamp", "1")
				p.Fail("lamp", "1")
				p.Fail("horn", "1")
			},
			"false [door failed horn failed lamp failed]",
		},
		"nor one of another release": {
			func(p project) {
				p.Fail("door", "1")
				p.waive("door", "0")
			},
			"false [door failed]",
		},
		"nor by a waiver from before a withdrawal": {
			func(p project) {
				p.Fail("door", "1")
				p.waive("door", "1")
				p.Withdraw("1")
				p.Ask("1", fields{"pin": []string{"door", "lamp", "horn"}})
			},
			"false [door failed]",
		},
		"a hotfix's failure is not its own": {
			func(p project) {
				p.Ask("fix", fields{"from": "1"})
				p.Fail("door", "fix")
			},
			"true []",
		},
		"nor are those after the next release": {
			func(p project) {
				p.Ask("2", nil)
				p.Fail("door", "2")
				p.Fail("lamp", "")
			},
			"true []",
		},
		"unless they name it": {
			func(p project) {
				p.Ask("2", nil)
				p.Fail("door", "1")
			},
			"false [door failed]",
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newProject(t)
			p.passAll("1")
			c.after(p)
			expect(t, "release 1", describe(p.progress("1")), c.want)
		})
	}
}

func TestProgressAddsUp(t *testing.T) {
	p := newProject(t)
	p.Ask("1", fields{"pin": []string{"door", "lamp", "horn"}, "split": 3})
	before := p.progress("1")
	expect(t, "at first", fmt.Sprint(before.NotRun, before.SecondsLeft, before.Risk.Caught, before.Changes), "3 180 0 [{c Rework the horn open}]")

	p.Result("door", suite.Failed, fields{"release": "1", "defects": []string{"BUG-1"}, "note": "It squeaks"})
	p.Result("lamp", suite.Blocked, fields{"release": "1"})
	p.Fail("horn", "1", "BUG-2")
	p.Pass("horn", "1")
	p.Add("release.approved", fields{"release": "1", "by": "Lead"})
	after := p.progress("1")
	expect(t, "counts", fmt.Sprint(after.Passed, after.Failed, after.Blocked, after.Unplanned, after.SecondsLeft), "1 1 1 0 60")
	expect(t, "requirements", fmt.Sprint(after.Requirements), "[{Body  failed} {Signals  open} {Top  untested}]")
	expect(t, "changes", fmt.Sprint(after.Changes), "[{c Rework the horn verified}]")
	expect(t, "defects", fmt.Sprint(after.Defects), "[{BUG-1 [door] true} {BUG-2 [horn] false}]")
	expect(t, "the approval", after.Approval.By, "Lead")
	for _, test := range after.Tests {
		shard := after.Shards[test.Shard-1]
		if isLeft := test.ID == "lamp"; (shard.SecondsLeft == 60) != isLeft || (shard.Left == 1) != isLeft || (test.Note != "") != (test.ID == "door") {
			t.Errorf("%+v is in %+v", test, shard)
		}
	}

	p.Pass("roof", "1")
	more := p.progress("1")
	if more.Unplanned != 1 || more.Requirements[2].State != schema.StateVerified || more.Risk.Caught <= after.Risk.Caught || after.Risk.Caught <= 0 {
		t.Errorf("an unplanned pass gives %+v, and the risk %+v after %+v", more, more.Risk, after.Risk)
	}
}

func TestNightlyPassesTickNothingOff(t *testing.T) {
	p := newProject(t)
	p.passAll("")
	p.Pass("door", "v1")
	p.waive("typo", "1")
	found := p.progress("1")
	expect(t, "release 1", describe(found), "false [door not_run horn not_run lamp not_run]")
	if !slices.EqualFunc(found.Warnings, []string{"4 results since the request named no release", "typo"}, strings.Contains) {
		t.Errorf("it warns %q", found.Warnings)
	}
}

func TestProgressSpansTheChain(t *testing.T) {
	p := newProject(t)
	p.Pass("door", "1")
	p.Pass("horn", "1")
	p.Fail("lamp", "1")
	p.Ask("2", fields{"continues": "1", "budget": "2", "changes": []fields{{"id": "d", "text": "Fix the horn"}}})
	expect(t, "before the second candidate has run", describe(p.progress("2")), "false [horn not_run lamp failed]")

	p.Pass("lamp", "1") // late, and of the old build
	p.Pass("horn", "1")
	expect(t, "after late results of the first", describe(p.progress("2")), "false [horn not_run lamp not_run]")

	p.Pass("horn", "2")
	p.Fail("horn", "1") // of the old build too
	p.waive("lamp", "1")
	found := p.progress("2")
	expect(t, "at last", describe(found), "true [lamp waived]")
	expect(t, "its changes", fmt.Sprint(found.Candidates, found.Changes), "[1] [{c Rework the horn verified} {d Fix the horn verified}]")
}

func TestACarriedTestKeepsItsPassUnderANewID(t *testing.T) {
	p := newProject(t)
	p.passAll("1")
	p.Add("test.deleted", fields{"id": "door"})
	p.Add("test.upserted", fields{"id": "moved", "title": "Check the door", "requirements": []string{"Body"}})
	p.Ask("2", fields{"continues": "1", "budget": "1"})
	expect(t, "the second candidate", describe(p.progress("2")), "false [roof not_run]")
}

func TestAnAnswerWithNoOddsHasItsRiskInProportion(t *testing.T) {
	answer := &schema.Recommendation{Selected: []string{"A", "B"}, Risk: &schema.Risk{Caught: 0.8, Low: 0.6, High: 0.9}}
	found := findings{verdicts: map[string]suite.Result{"A": {Status: suite.Passed}}}
	tally := newTally(&Plan{Answer: answer, Suite: &suite.Suite{}}, found, decided{})
	if risk := tally.risk(); risk.Caught != 0.4 || risk.Low != 0.3 || risk.High != 0.9 {
		t.Errorf("half of the plan gives %+v", risk)
	}
	found.verdicts["B"] = suite.Result{Status: suite.Failed}
	if risk := tally.risk(); risk != answer.Risk {
		t.Errorf("all of it gives %+v", risk)
	}
}

func TestAnUnknownReleaseHasNoProgress(t *testing.T) {
	p := newProject(t)
	if _, err := OfLog(t.Context(), p.Log(), "9", p.engine); !errors.Is(err, ErrNoRelease) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyWhatHoldsAReleaseUpCanBeWaived(t *testing.T) {
	found := &schema.Progress{
		Tests:    []schema.TestProgress{{ID: "A", Status: suite.Passed}, {ID: "B", Status: schema.NotRun}},
		Failures: []schema.TestProgress{{ID: "boot", Status: suite.Failed}},
	}
	for test, isAllowed := range map[string]bool{"A": false, "B": true, "boot": true, "typo": false} {
		if err := CheckWaiver(found, test); (err == nil) != isAllowed {
			t.Errorf("%s: %v", test, err)
		}
	}
}

func TestARenamedTestDoesNotFailForADeletedNamesake(t *testing.T) {
	p := newProject(t)
	p.Add("test.upserted", fields{"id": "car::Horn", "title": "Horn", "steps": "Press it"})
	p.Add("test.upserted", fields{"id": "van::Horn", "title": "Horn", "steps": "Pull the cord"})
	p.passAll("1")
	p.Fail("van::Horn", "1")
	renamed := []fields{{"id": "hooter", "title": "Sound the hooter", "steps": "Press it"}}
	p.Ask("2", fields{"continues": "1", "budget": "1", "tests": renamed, "without": []string{"car::Horn", "van::Horn"}})
	if state := describe(p.progress("2")); strings.Contains(state, "hooter failed") {
		t.Errorf("got %s", state)
	}
}

func TestAFailureIsMendedUnderTheIDThatABranchGivesItsTest(t *testing.T) {
	p := newProject(t)
	p.Add("test.upserted", fields{"id": "horn", "title": "Check the horn", "steps": "Press it"})
	p.passAll("1")
	p.Fail("Check the horn", "1")
	renamed := []fields{{"id": "hooter", "title": "Sound the hooter", "steps": "Press it"}}
	p.Ask("2", fields{"continues": "1", "budget": "1", "tests": renamed, "without": []string{"horn"}})
	expect(t, "before it has run", describe(p.progress("2")), "false [hooter failed]")
	p.Pass("hooter", "2")
	expect(t, "at last", describe(p.progress("2")), "true []")
}
