package cli_test

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// TestSharedLogs holds the reader of files and the service to the suites that the shared logs must give.
func TestSharedLogs(t *testing.T) {
	t.Parallel()
	folder := testbed.Shared(t, "logs")
	expected, err := os.ReadFile(filepath.Join(folder, "expected.tsv"))
	testbed.Must(t, err)
	s := clitest.Serve(t, "--database", testbed.Database(t), "--wait-limit", "1s")
	for _, line := range strings.Split(strings.TrimSpace(string(expected)), "\n")[1:] {
		row := strings.Split(line, "\t")
		log, tests, failed := filepath.Join(folder, row[0]), row[1], row[2]
		project := strings.ReplaceAll(strings.TrimSuffix(row[0], ".jsonl"), "-", "_")
		s.PostFile(log)
		for way, command := range map[string][]string{"file": {"minimize", log}, "service": s.With("release", project, "1")} {
			t.Run(row[0]+" from the "+way, func(t *testing.T) {
				command = append(command, "--budget", "100%", "--keep-failed", "--format", "json", "--explain")
				if tests == "refused" {
					clitest.Fails(t, command, "1 of its 3 upserts")
					return
				}
				var answer schema.Recommendation
				testbed.Must(t, json.Unmarshal([]byte(clitest.Winnow(t, command...)), &answer))
				var keptAsFailed []string
				for _, kept := range answer.Kept {
					if kept.Reason == "failed" {
						keptAsFailed = append(keptAsFailed, kept.ID)
					}
				}
				got := strings.Join(slices.Sorted(slices.Values(answer.Selected)), ";")
				if got != tests || strings.Join(keptAsFailed, ";") != failed {
					t.Errorf("the tests are %s, and %v failed; want %s and %q", got, keptAsFailed, tests, failed)
				}
			})
		}
	}
}

func TestAFileOfEvents(t *testing.T) {
	t.Parallel()
	file := func(events ...fields) string { return clitest.Write(t, "log.json", string(clitest.Marshal(events))) }
	upsert := func(id string) fields { return clitest.CloudEvent("test.upserted", fields{"id": id}) }

	t.Run("that ends within an import is refused", func(t *testing.T) {
		short := clitest.CloudEvent("import.finished", fields{"import": "i", "count": 2, "replace": true})
		clitest.Fails(t, []string{"minimize", file(upsert("A"), short)}, "log.json", `the import "i", which has 0 of its 2 upserts`)
	})
	t.Run("starts afresh at the deletion of its project", func(t *testing.T) {
		again, deletion := upsert("B"), clitest.CloudEvent("project.deleted", fields{})
		if got := clitest.Winnow(t, "minimize", file(upsert("A"), again, deletion, again, deletion), "--budget", "100%", "--format", "ids"); got != "B\n" {
			t.Errorf("got %q", got)
		}
	})
}
