package cli_test

import (
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

const withACopy = "id,title,steps,requirements,seconds\nA,Door,Pull,R1,60\nB,door,PULL,R1,90\nC,Horn,Press,R2,60\n"

func reviewed(t *testing.T, args ...string) schema.Review {
	t.Helper()
	stdout, stderr, code := clitest.Try(append([]string{"review", "--format", "json"}, args...)...)
	if code != 0 {
		t.Fatal(stderr)
	}
	return clitest.Decode[schema.Review](t, stdout)
}

func TestAProjectIsReviewedAsItsFilesAre(t *testing.T) {
	t.Parallel()
	s := clitest.Serve(t, "--database", testbed.Database(t))
	files := []string{clitest.Write(t, "tests.csv", withACopy), "--results", clitest.Write(t, "runs.csv", "test,status\nA,passed\nB,passed\n")}
	project := s.With("--project", "p")
	clitest.Winnow(t, slices.Concat([]string{"send"}, files, project)...)
	ofFiles := reviewed(t, files...)
	if ofProject := reviewed(t, project...); len(ofFiles.Findings) != 2 || ofFiles.Seconds != 90 || !reflect.DeepEqual(ofFiles.Findings, ofProject.Findings) {
		t.Fatalf("the files give %+v, and the project %+v", ofFiles, ofProject)
	}
	id := ofFiles.Findings[0].ID
	if got := reviewed(t, append(files, "--dismiss", id)...); got.Removable != 0 {
		t.Errorf("of files, with the duplicate dismissed: %+v", got)
	}

	clitest.Fails(t, slices.Concat([]string{"review", "--dismiss", "0ff"}, project), "p has no such finding", "0ff")
	reviewed(t, slices.Concat([]string{"--dismiss", id, "--by", "Lead", "--note", "Two benches"}, project)...)
	if got := reviewed(t, project...); len(got.Dismissed) != 1 || got.Dismissed[0].Dismissal.Note != "Two benches" {
		t.Errorf("after the dismissal: %+v", got)
	}
	if got := reviewed(t, slices.Concat([]string{"--restore", id}, project)...); got.Removable != 1 {
		t.Errorf("after restoring it: %+v", got)
	}
	clitest.Winnow(t, slices.Concat([]string{"review", "-o", filepath.Join(t.TempDir(), "review.xlsx")}, project)...)
	clitest.Fails(t, s.With("review", "--project", "q"), "q")
}

func TestAFileOfEventsKeepsItsDismissalsAndTheResultsOfRenamedTests(t *testing.T) {
	t.Parallel()
	id := reviewed(t, clitest.Write(t, "tests.csv", withACopy)).Findings[0].ID
	var lines string
	add := func(eventType string, data fields) {
		lines += string(clitest.Marshal(clitest.CloudEvent(eventType, data))) + "\n"
	}
	upsert := func(id, title, steps string) {
		add("test.upserted", fields{"id": id, "title": title, "steps": steps, "requirements": []string{"R"}})
	}
	upsert("A", "Door", "Pull")
	upsert("B", "door", "PULL")
	upsert("old", "Horn", "Press")
	for _, test := range []string{"A", "B", "old"} {
		add("result.recorded", fields{"test": test, "status": "passed"})
	}
	add("test.deleted", fields{"id": "old"})
	upsert("new", "Horn", "Press")
	add("finding.dismissed", fields{"finding": id})
	if got := reviewed(t, clitest.Write(t, "events.jsonl", lines)); len(got.Findings) != 0 || len(got.Dismissed) != 1 {
		t.Errorf("got %+v", got)
	}
}
