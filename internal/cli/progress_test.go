package cli_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

const threeTests = "id,title,steps,requirements,seconds\nA,Door,Pull,R1,60\nB,Lamp,Switch,R2,60\nC,Horn,Press,R2,60\n"

// withPlan serves three tests, and returns the workbook of their release 4.10.
func withPlan(t *testing.T) (s *clitest.Instance, workbook string) {
	t.Parallel()
	s = clitest.Serve(t, "--database", testbed.Database(t))
	clitest.Winnow(t, s.With("send", clitest.Write(t, "tests.csv", threeTests), "--project", "p")...)
	workbook = filepath.Join(t.TempDir(), "plan.xlsx")
	clitest.Winnow(t, s.With("release", "p", "4.10", "--budget", "100%", "-o", workbook)...)
	return s, workbook
}

func statuses(p schema.Progress) string {
	var all []string
	for _, test := range slices.Concat(p.Tests, p.Failures) {
		all = append(all, test.ID+" "+test.Status)
	}
	slices.Sort(all)
	return strings.Join(all, ", ")
}

func TestAWorkbookComesBackAsResults(t *testing.T) {
	s, workbook := withPlan(t)
	s.Send(clitest.CloudEvent("test.deleted", fields{"id": "C"}), clitest.CloudEvent("test.upserted", fields{"id": "A", "title": "Edited since"}))
	before := s.Whole("p", "csv")
	clitest.Fails(t, s.With("send", workbook), "no result is filled in")

	send := func(cells map[string][]string, want string) string {
		t.Helper()
		clitest.FillIn(t, workbook, func(id string) []string { return append(cells[id], "", "", "")[:3] })
		said := clitest.Winnow(t, s.With("send", workbook)...)
		if got := statuses(s.Progress("4.10")); got != want {
			t.Errorf("after %v: %s", cells, got)
		}
		return said
	}
	stale := map[string][]string{"A": {"passed"}, "B": {"blocked"}}
	clitest.Contains(t, send(stale, "A passed, B blocked, C not_run"), "0 tests, 0 requirements and 2 results to p")
	later := map[string][]string{"A": {"failed", "BUG-1", "It squeaks"}, "B": {"passed"}, "C": {"passed"}}
	send(later, "A failed, B passed, C passed")
	clitest.Contains(t, send(stale, "A failed, B passed, C passed"), "and 0 results")

	clitest.Winnow(t, s.With("send", clitest.Write(t, "retest.xml", `<testsuite><testcase name="A"/></testsuite>`), "--project", "p", "--release", "4.10")...)
	clitest.Contains(t, send(later, "A passed, B passed, C passed"), "and 0 results")

	clitest.Fails(t, s.With("send", workbook, "--project", "q"), "of the project p, and not of q")
	clitest.Fails(t, s.With("send", workbook, "--project", "p", "--replace"), "there are no tests")
	if after := s.Whole("p", "csv"); strings.Count(after, "\n") != strings.Count(before, "\n") || !strings.Contains(after, "Edited since") {
		t.Errorf("the suite was\n%s\nand is\n%s", before, after)
	}
}

func TestTheGate(t *testing.T) {
	s, _ := withPlan(t)
	gate := s.With("progress", "p", "4.10", "--strict")
	clitest.Fails(t, gate, "3 not run")
	results := clitest.Write(t, "results.csv", "id,title,result\nA,Door,passed\nB,Lamp,passed\nC,Horn,failed\nboot,,failed\n")
	clitest.Winnow(t, s.With("send", results, "--project", "p", "--release", "4.10")...)
	clitest.Fails(t, gate, "1 failed (C); 1 failed outside the plan (boot)")

	waive := func(test string) []string {
		return s.With("waive", "p", "4.10", test, "--by", "Lead", "--note", "It ships")
	}
	clitest.Fails(t, waive("c"), "neither a planned test")
	clitest.Fails(t, waive("A"), "has passed")
	clitest.Contains(t, clitest.Winnow(t, waive("C")...), "is not ready")
	clitest.Contains(t, clitest.Winnow(t, waive("boot")...), "is ready")
	clitest.Contains(t, clitest.Winnow(t, gate...), "Waived by Lead", "It ships")
	record := filepath.Join(t.TempDir(), "record.xlsx")
	clitest.Winnow(t, s.With("progress", "p", "4.10", "-o", record)...)
	clitest.Fails(t, s.With("send", record, "--project", "p"), "the record of a release's progress")

	clitest.Contains(t, clitest.Winnow(t, s.With("withdraw", "p", "4.10")...), "Withdrew 4.10")
	clitest.Contains(t, clitest.Winnow(t, s.With("withdraw", "p", "4.10")...), "Nothing to withdraw")
	clitest.Fails(t, gate, "it was withdrawn")
	clitest.Fails(t, s.With("approve", "p", "4.10", "--by", "Lead"), "was withdrawn")
	clitest.Fails(t, s.With("withdraw", "p", "9"), "no request")
	clitest.Fails(t, s.With("progress", "p", "9"), "9")
}

func TestAFileOfEventsHasCandidatesAndProgress(t *testing.T) {
	t.Parallel()
	var lines []string
	log := func(eventType string, data fields) {
		lines = append(lines, string(clitest.Marshal(clitest.CloudEvent(eventType, data))))
	}
	for _, id := range []string{"door", "lamp"} {
		log("test.upserted", fields{"id": id, "title": "Check the " + id})
	}
	log("release.requested", fields{"release": "1.0", "budget": "100%"})
	log("result.recorded", fields{"test": "door", "status": "passed", "release": "1.0"})
	log("test.upserted", fields{"id": "horn", "title": "Check the horn"})
	log("release.requested", fields{"release": "2.0"})
	events := clitest.Write(t, "events.jsonl", strings.Join(lines, "\n"))

	clitest.Fails(t, []string{"progress", events, "1.0", "--strict"}, "1 not run (lamp)")
	clitest.Contains(t, clitest.Winnow(t, "minimize", events, "--continues", "1.0", "--budget", "1"), "planned for 1.0, and not run", "and carry 1")
	hotfix := clitest.Decode[schema.Recommendation](t, clitest.Winnow(t, "minimize", events, "--release", "1.0.1", "--format", "json"))
	if hotfix.From != "1.0" || hotfix.Total != 2 {
		t.Errorf("the hotfix is %+v", hotfix)
	}
	clitest.Fails(t, []string{"minimize", events, "--from", "0.9"}, "no release 0.9")
	clitest.Fails(t, []string{"minimize", clitest.Sample, "--from", "0.9"}, "need the project's past")
}

func TestAPullRequestRunsItsOwnScenarios(t *testing.T) {
	s := clitest.Serve(t, "--database", testbed.Database(t))
	t.Chdir(t.TempDir())
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	git := func(script string) {
		if out, err := exec.Command("sh", "-ec", script).CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	scenario := func(name string) string { return "  Scenario: " + name + "\n    Given a " + name + "\n" }
	testbed.WriteFile(t, "features/a.feature", "Feature: A\n"+scenario("door")+scenario("lamp"))
	testbed.WriteFile(t, "features/b.feature", "Feature: B\n"+scenario("horn"))
	git("git init -b main; git config user.name T; git config user.email t@example.test; git add .; git commit -m Start; git switch -c branch")
	clitest.Winnow(t, s.With("send", "features", "--project", "p")...)
	testbed.WriteFile(t, "features/a.feature", "Feature: A\n"+scenario("roof")+scenario("door")+scenario("lamp"))
	git("git commit -am wip")
	testbed.WriteFile(t, "features/b.feature", "Feature: B\n\n\n"+scenario("horn")) // outside the range

	flags := []string{"--git", "main..HEAD", "--budget", "1", "--pin", "A: lamp", "--pin", "B: horn", "--format", "behave"}
	for _, command := range [][]string{s.With("release", "p", "--preview"), {"minimize", "features"}} {
		got := slices.Sorted(slices.Values(strings.Fields(clitest.Winnow(t, append(command, flags...)...))))
		if want := []string{"features/a.feature:2", "features/a.feature:6", "features/b.feature:4"}; !slices.Equal(got, want) {
			t.Errorf("%s lists %q", command[0], got)
		}
	}
	if tag := s.Release("1", "--suite", "features/a.feature", "features/b.feature"); tag.Total != 4 || strings.Contains(s.Whole("p", "ids"), "roof") {
		t.Errorf("the release has %d tests, and the project %s", tag.Total, s.Whole("p", "ids"))
	}
	results := clitest.Write(t, "results.csv", "id,result\nA: roof,passed\nboot,passed\n")
	if _, said, _ := clitest.Try(s.With("send", results, "--project", "p", "--release", "1")...); !strings.Contains(said, "1 result matched no test: boot") {
		t.Errorf("a test that only the release has is taken for none: %s", said)
	}
}
