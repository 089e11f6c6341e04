package cli_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

func TestSharedResultsFromFilesAndThroughTheService(t *testing.T) {
	t.Parallel()
	folder := testbed.Shared(t, "exports", "results")
	expected, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
	testbed.Must(t, err)
	s := clitest.Serve(t, "--database", filepath.Join(t.TempDir(), "db"))
	for n, line := range strings.Split(strings.TrimSpace(string(expected)), "\n")[1:] {
		row := strings.Split(line, "\t")
		t.Run(row[1], func(t *testing.T) {
			t.Parallel()
			project := fmt.Sprint("p", n)
			tests := filepath.Join(folder, row[0])
			sends := [][]string{s.With("send", tests, "--project", project)}
			fromFiles := append([]string{"minimize", tests}, clitest.ExplainFailed...)
			for name := range strings.SplitSeq(row[1], ";") {
				sends = append(sends, s.With("send", filepath.Join(folder, name), "--project", project))
				fromFiles = append(fromFiles, "--results", filepath.Join(folder, name))
			}
			throughService := append(sends, s.With(append([]string{"release", project, "1"}, clitest.ExplainFailed...)...))
			want := strings.Join(slices.Sorted(strings.SplitSeq(row[2], ";")), ";")
			err := errors.Join(checkKeptAsFailed(t, want, fromFiles), checkKeptAsFailed(t, want, throughService...))
			testbed.Must(t, err)
		})
	}
}

// checkKeptAsFailed runs commands, of which the last gives an answer.
func checkKeptAsFailed(t *testing.T, want string, commands ...[]string) error {
	var answer string
	for _, args := range commands {
		stdout, stderr, code := clitest.Try(args...)
		if code != 0 {
			return fmt.Errorf("winnow %s ended with %d: %s", args[0], code, stderr)
		}
		answer = stdout
	}
	if got := clitest.KeptAsFailed(t, answer); got != want {
		return fmt.Errorf("winnow %s keeps %q as failed, want %q", commands[len(commands)-1][0], got, want)
	}
	return nil
}

func TestSendingResults(t *testing.T) {
	t.Parallel()
	s := clitest.NewCluster(t).Serve()
	s.Until("/readyz", 200, "")
	folder := t.TempDir()
	report := func(name, cases string) string {
		return testbed.WriteFile(t, filepath.Join(folder, name), "<testsuite>"+cases+"</testsuite>")
	}
	failed := report("failed.xml", `<testcase name="test_TC-004_low"><failure/></testcase><testcase name="test_lid"><failure/></testcase>`)
	passed := report("passed.xml", `<testcase name="test_TC-004_low"/>`)
	release := func(name string) string {
		return clitest.KeptAsFailed(t, clitest.Winnow(t, s.With(append([]string{"release", "p", name}, clitest.ExplainFailed...)...)...))
	}
	clitest.Winnow(t, s.With("send", clitest.Sample, "--project", "p")...)

	_, said, _ := clitest.Try(s.With("send", failed, "--project", "p")...)
	clitest.Contains(t, said, "1 result matched no test: test_lid")
	if got := release("1"); got != "TC-004" {
		t.Errorf("after a failure %q are kept", got)
	}
	clitest.Contains(t, s.Until("/projects/p/releases/1", 200, ""), "1 result matched no test: test_lid")
	clitest.Fails(t, s.With("release", "p", "--preview", "--strict"), "--strict", "1 failure cannot count")

	clitest.Winnow(t, s.With("send", passed, "--project", "p")...)
	if got := release("2"); got != "" {
		t.Errorf("after a pass %q are kept", got)
	}
}

// reporter sends reports of the test TC-001 to a project that has it.
type reporter struct {
	*clitest.Instance
	project string
	// to has the flags that say where they go.
	to []string
}

func newReporter(t *testing.T, s *clitest.Instance, to ...string) *reporter {
	r := &reporter{Instance: s, project: testbed.Name(), to: to}
	clitest.Winnow(t, s.With("send", clitest.Sample, "--project", r.project)...)
	return r
}

// report returns what the command printed. attributes are those of the suite.
func (r *reporter) report(status, attributes string) string {
	file := clitest.Write(r.T, "junit.xml", fmt.Sprintf(`<testsuite %s><testcase name="test_TC-001" status=%q/></testsuite>`, attributes, status))
	return clitest.Winnow(r.T, append([]string{"send", file, "--project", r.project}, r.to...)...)
}

// history returns what an answer says of the past of TC-001, with its failure kept and without.
func (r *reporter) history() (isFailing bool, detail string) {
	preview := r.With("release", r.project, "--preview", "--budget", "100%", "--format", "json", "--explain")
	for _, kept := range clitest.Decode[schema.Recommendation](r.T, clitest.Winnow(r.T, preview...)).Kept {
		if kept.ID == "TC-001" {
			detail = kept.Detail
		}
	}
	return clitest.KeptAsFailed(r.T, clitest.Winnow(r.T, append(preview, "--keep-failed")...)) == "TC-001", detail
}

func TestReportsWithNoDateThatAreTheSameInEveryByte(t *testing.T) {
	t.Parallel()
	c := clitest.NewCluster(t)
	s := c.Serve()
	for _, want := range []struct {
		statuses, lastSays, detail string
		isFailing                  bool
	}{
		{"failed passed failed", "1 result to", "2 of its last 3 runs", true},
		{"passed failed passed", "a repeat counts once: test_TC-001 (passed)", "1 of its last 2 runs", true},
		{"passed failed failed", "a repeat counts once: test_TC-001 (failed)", "1 of its last 2 runs", true},
		{"failed passed passed", "0 results to", "1 of its last 2 runs", false},
	} {
		for way, to := range map[string][]string{"over HTTP": s.With(), "straight to Kafka": {"--brokers", c.Broker, "--topic", c.In}} {
			t.Run(want.statuses+" "+way, func(t *testing.T) {
				t.Parallel()
				r := newReporter(t, s, to...)
				var said string
				for status := range strings.FieldsSeq(want.statuses) {
					said = r.report(status, "")
				}
				if isFailing, detail := r.history(); isFailing != want.isFailing || !strings.Contains(detail, want.detail) {
					t.Errorf("its failure stands: %t; it %s", isFailing, detail)
				}
				if way == "over HTTP" {
					clitest.Contains(t, said, want.lastSays)
				}
			})
		}
	}
}

func TestAPassFromTheFutureHidesNoLaterFailure(t *testing.T) {
	t.Parallel()
	s := clitest.Serve(t, "--database", testbed.Database(t))
	for name, attributes := range map[string]string{"with no date": "", "of a run that began earlier": `timestamp="2026-03-02T09:00:00Z"`} {
		t.Run(name, func(t *testing.T) {
			r := newReporter(t, s, s.With()...)
			r.report("passed", `timestamp="2062-03-02T09:00:00Z"`)
			r.report("failed", attributes)
			if isFailing, detail := r.history(); !isFailing {
				t.Errorf("it %s", detail)
			}
		})
	}
}

func TestStrictAndListsForRunners(t *testing.T) {
	t.Parallel()
	folder := t.TempDir()
	tests := testbed.WriteFile(t, filepath.Join(folder, "tests.csv"), "id,title,steps,requirements,location\nT1,Door,Open,R1,a.feature:3\nT2,Fan,Listen,R2,\n")
	s := clitest.Serve(t, "--database", filepath.Join(folder, "db"))
	clitest.Winnow(t, s.With("send", tests, "--project", "p")...)
	for name, command := range map[string][]string{
		"from files":          {"minimize", tests, "--budget", "2"},
		"through the service": s.With("release", "p", "1", "--budget", "2"),
	} {
		with := func(args ...string) []string { return slices.Concat(command, args) }
		t.Run(name, func(t *testing.T) {
			clitest.Winnow(t, with("--strict")...)
			if ids, said, code := clitest.Try(with("--strict", "--budget", "1", "--format", "ids")...); code != 1 || len(strings.Fields(ids)) != 2 {
				t.Errorf("over budget it ended with %d, and wrote %q: %s", code, ids, said)
			}
			list, said, code := clitest.Try(with("--format", "behave")...)
			if code != 0 || list != "a.feature:3\n" {
				t.Errorf("it ended with %d, and wrote %q", code, list)
			}
			clitest.Contains(t, said, "lacks 1 selected test", "T2")
			clitest.Fails(t, with("--format", "behave", "--strict"), "--strict", "T2")

			file := filepath.Join(folder, "robot.args")
			clitest.Fails(t, with("--format", "robot", "-o", file), "an empty list would run all tests")
			if _, err := os.Stat(file); err == nil {
				t.Error("an empty list was written")
			}
		})
	}
}

func TestInspectListsResults(t *testing.T) {
	t.Parallel()
	results := testbed.WriteFile(t, filepath.Join(t.TempDir(), "runs.csv"), "test,status,platform\ntest_TC-004_low,failed,ECU 2\ntest_lid,passed,\n")
	table := clitest.Winnow(t, "inspect", clitest.Sample, "--results", results)
	clitest.Contains(t, strings.Join(strings.Fields(table), " "), "TC-004 failed ECU 2 test_TC-004_low", "COULD BE test_lid passed", "Failing TC-004")
	got := clitest.Decode[struct {
		Results   []fields
		Unmatched []fields `json:"unmatched_results"`
	}](t, clitest.Winnow(t, "inspect", clitest.Sample, "--results", results, "--format", "json"))
	clitest.Contains(t, fmt.Sprint(got), "{[map[configuration:ECU 2 name:test_TC-004_low status:failed test:TC-004]] [map[status:passed test:test_lid]]}")
}

func TestAFailureWithADateThatIsSentAgain(t *testing.T) {
	t.Parallel()
	const monday, tuesday = `timestamp="2026-03-02T09:00:00Z"`, `timestamp="2026-03-03T09:00:00Z"`
	s := clitest.Serve(t, "--database", testbed.Database(t))
	for _, c := range []struct {
		name, passedOn, says string
		isFailing            bool
	}{
		{"is a repeat after a later pass", tuesday, "a repeat counts once", false},
		{"is a new one if the clock stands still", monday, "1 result to", true},
	} {
		t.Run(c.name, func(t *testing.T) {
			r := newReporter(t, s, s.With()...)
			r.report("failed", monday)
			r.report("passed", c.passedOn)
			clitest.Contains(t, r.report("failed", monday), c.says)
			if isFailing, detail := r.history(); isFailing != c.isFailing {
				t.Errorf("its failure stands: %t; it %s", isFailing, detail)
			}
		})
	}
}

func TestSharedChangelogs(t *testing.T) {
	t.Parallel()
	folder := testbed.Shared(t, "exports", "changes")
	expected, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
	testbed.Must(t, err)
	for _, line := range strings.Split(strings.TrimSpace(string(expected)), "\n")[1:] {
		row := strings.Split(line, "\t")
		file, count, must, never := row[0], row[2], row[3], row[4]
		if filepath.Ext(file) == ".sh" { // it makes a repository, as the tests of merges do
			continue
		}
		answer := clitest.Winnow(t, "minimize", filepath.Join(folder, "suite.csv"), "--changes", filepath.Join(folder, file), "--format", "json")
		changes := clitest.Decode[schema.Recommendation](t, answer).Changes
		if got := fmt.Sprint(changes); fmt.Sprint(len(changes)) != count || !strings.Contains(got, must) || strings.Contains(got, never) {
			t.Errorf("%s gives %s", file, got)
		}
	}
}
