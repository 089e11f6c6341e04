package system

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	must(t, json.Unmarshal([]byte(text), &value))
	return value
}

// keptAsFailed returns the tests that an explained answer keeps for that reason, in order of id.
func keptAsFailed(t *testing.T, answer string) string {
	t.Helper()
	var ids []string
	for _, kept := range decode[schema.Recommendation](t, answer).Kept {
		if kept.Reason == "failed" {
			ids = append(ids, kept.ID)
		}
	}
	slices.Sort(ids)
	return strings.Join(ids, ";")
}

var explainFailed = []string{"--keep-failed", "--format", "json", "--explain"}

func writeFile(t *testing.T, path, content string) string {
	t.Helper()
	must(t, os.MkdirAll(filepath.Dir(path), 0o755))
	must(t, os.WriteFile(path, []byte(content), 0o644))
	return path
}

func TestSharedResultsFromFilesAndThroughTheService(t *testing.T) {
	folder := testbed.Shared(t, "exports", "results")
	expected, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
	must(t, err)
	s := serve(t, "--database", filepath.Join(t.TempDir(), "db"))
	for n, line := range strings.Split(strings.TrimSpace(string(expected)), "\n")[1:] {
		row := strings.Split(line, "\t")
		t.Run(row[1], func(t *testing.T) {
			project := fmt.Sprint("p", n)
			tests := filepath.Join(folder, row[0])
			winnow(t, s.with("send", tests, "--project", project)...)
			fromFiles := append([]string{"minimize", tests}, explainFailed...)
			for name := range strings.SplitSeq(row[1], ";") {
				winnow(t, s.with("send", filepath.Join(folder, name), "--project", project)...)
				fromFiles = append(fromFiles, "--results", filepath.Join(folder, name))
			}
			want := strings.Join(slices.Sorted(strings.SplitSeq(row[2], ";")), ";")
			if got := keptAsFailed(t, winnow(t, fromFiles...)); got != want {
				t.Errorf("from files %q are kept, want %q", got, want)
			}
			if got := keptAsFailed(t, winnow(t, s.with(append([]string{"release", project, "1"}, explainFailed...)...)...)); got != want {
				t.Errorf("through the service %q are kept, want %q", got, want)
			}
		})
	}
}

func TestSendingResults(t *testing.T) {
	s := newCluster(t).serve()
	folder := t.TempDir()
	report := func(name, cases string) string {
		return writeFile(t, filepath.Join(folder, name), "<testsuite>"+cases+"</testsuite>")
	}
	failed := report("failed.xml", `<testcase name="test_TC-004_low"><failure/></testcase><testcase name="test_lid"><failure/></testcase>`)
	passed := report("passed.xml", `<testcase name="test_TC-004_low"/>`)
	release := func(name string) string {
		return keptAsFailed(t, winnow(t, s.with(append([]string{"release", "p", name}, explainFailed...)...)...))
	}
	winnow(t, s.with("send", sample, "--project", "p")...)

	_, said, _ := try(s.with("send", failed, "--project", "p")...)
	contains(t, said, "1 result matched no test: test_lid")
	if got := release("1"); got != "TC-004" {
		t.Errorf("after a failure %q are kept", got)
	}
	contains(t, s.until("/projects/p/releases/1", 200, ""), "1 result matched no test: test_lid")
	fails(t, s.with("release", "p", "--preview", "--strict"), "--strict", "1 failure cannot count")

	winnow(t, s.with("send", passed, "--project", "p")...)
	winnow(t, s.with("send", failed, "--project", "p")...)
	if got := release("2"); got != "" {
		t.Errorf("a report that was sent again counted again: %q are kept", got)
	}
	winnow(t, s.with("send", failed, "--project", "p", "--run", "again")...)
	if got := release("3"); got != "TC-004" {
		t.Errorf("after the same report of another run %q are kept", got)
	}
}

func TestStrictAndListsForRunners(t *testing.T) {
	folder := t.TempDir()
	tests := writeFile(t, filepath.Join(folder, "tests.csv"), "id,title,steps,requirements,location\nT1,Door,Open,R1,a.feature:3\nT2,Fan,Listen,R2,\n")
	s := serve(t, "--database", filepath.Join(folder, "db"))
	winnow(t, s.with("send", tests, "--project", "p")...)
	for name, command := range map[string][]string{
		"from files":          {"minimize", tests, "--budget", "2"},
		"through the service": s.with("release", "p", "1", "--budget", "2"),
	} {
		with := func(args ...string) []string { return slices.Concat(command, args) }
		t.Run(name, func(t *testing.T) {
			winnow(t, with("--strict")...)
			if ids, said, code := try(with("--strict", "--budget", "1", "--format", "ids")...); code != 1 || len(strings.Fields(ids)) != 2 {
				t.Errorf("over budget it ended with %d, and wrote %q: %s", code, ids, said)
			}
			list, said, code := try(with("--format", "behave")...)
			if code != 0 || list != "a.feature:3\n" {
				t.Errorf("it ended with %d, and wrote %q", code, list)
			}
			contains(t, said, "lacks 1 selected test", "T2")
			fails(t, with("--format", "behave", "--strict"), "--strict", "T2")

			file := filepath.Join(folder, "robot.args")
			fails(t, with("--format", "robot", "-o", file), "an empty list would run all tests")
			if _, err := os.Stat(file); err == nil {
				t.Error("an empty list was written")
			}
		})
	}
}

func TestInspectListsResults(t *testing.T) {
	results := writeFile(t, filepath.Join(t.TempDir(), "runs.csv"), "test,status,platform\ntest_TC-004_low,failed,ECU 2\ntest_lid,passed,\n")
	table := winnow(t, "inspect", sample, "--results", results)
	contains(t, strings.Join(strings.Fields(table), " "), "TC-004 failed ECU 2 test_TC-004_low", "COULD BE test_lid passed", "Failing TC-004")
	got := decode[struct {
		Results   []fields
		Unmatched []fields `json:"unmatched_results"`
	}](t, winnow(t, "inspect", sample, "--results", results, "--format", "json"))
	contains(t, fmt.Sprint(got), "{[map[configuration:ECU 2 name:test_TC-004_low status:failed test:TC-004]] [map[status:passed test:test_lid]]}")
}
