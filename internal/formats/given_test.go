package formats_test

import (
	"fmt"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// setFields returns the fields that sending some files would set of one test or requirement.
func setFields(t *testing.T, files map[string]string, options document.Options, key ledger.Key) string {
	t.Helper()
	folder := t.TempDir()
	for name, content := range files {
		testbed.WriteFile(t, filepath.Join(folder, name), content)
	}
	x, err := formats.Read([]string{folder}, nil, options)
	testbed.Must(t, err)
	kept, isSent := x.Changes().Keep[key]
	if !isSent {
		t.Fatalf("%v is not among %+v", key, x.Suite)
	}
	all := ledger.FieldNames[schema.TestUpserted]
	if key.Kind == ledger.Requirement {
		all = ledger.FieldNames[schema.RequirementUpserted]
	}
	set, _ := suite.Difference(kept, all)
	return strings.Join(set, " ")
}

func eventLine(id, eventType, data string) string {
	return fmt.Sprintf(`{"specversion": "1.0", "id": %q, "source": "s", "type": "winnow.%s", "data": {"project": "p", %s}}`+"\n", id, eventType, data)
}

func TestAFileOfEventsDeletesFromAProject(t *testing.T) {
	file := eventLine("1", "test.deleted", `"id": "A"`) + eventLine("2", "requirement.deleted", `"id": "R"`) +
		eventLine("3", "test.deleted", `"id": "B"`) + eventLine("4", "test.upserted", `"id": "B", "keep": ["title"]`)
	x, err := formats.ReadOne("a.jsonl", strings.NewReader(file), document.Options{})
	testbed.Must(t, err)
	c := x.Changes()
	if !slices.Equal(c.Deleted, []string{"A"}) || !slices.Equal(c.Withdrawn, []string{"R"}) || c.KeptOf(&c.Tests[0]) != nil {
		t.Errorf("it deletes %q and %q, and keeps %v", c.Deleted, c.Withdrawn, c.Keep)
	}
}

func TestATableWithNoColumnOfStepsIsKnownAsSuch(t *testing.T) {
	for header, want := range map[string]bool{"Preconditions": true, "Description": true, "Steps": false, "Step 1": false, "Priority": false} {
		x, err := formats.ReadOne("a.csv", strings.NewReader("ID,Title,"+header+"\nTC-1,Door,It is on\n"), document.Options{})
		testbed.Must(t, err)
		if got := x.Changes().Stepless["TC-1"]; got != want {
			t.Errorf("with the column %s: %t", header, got)
		}
	}
}

func TestAFileSetsOnlyTheFieldsThatItHas(t *testing.T) {
	type files = map[string]string
	const bare = "id,title,steps\nTC-1,Door,Open\n"
	for _, c := range []struct {
		name    string
		files   files
		options document.Options
		want    string
	}{
		{name: "three columns", files: files{"a.csv": bare}, want: "title steps"},
		{
			name:  "empty cells",
			files: files{"a.csv": "id,title,steps,requirements,seconds,depends_on\nTC-1,Door,,,,\n"},
			want:  "title steps requirements seconds depends_on",
		},
		{name: "no steps", files: files{"a.csv": "Test ID,Summary,Priority\nTC-1,Door,\n"}, want: "title priority"},
		{
			name:    "a column that is left out",
			files:   files{"a.csv": "id,title,steps,priority\nTC-1,Door,Open,High\n"},
			options: document.Options{Columns: map[string][]string{"ignore": {"priority"}}},
			want:    "title steps",
		},
		{name: "beside a file with more columns", files: files{"a.csv": bare, "b.csv": "id,title,steps,seconds\nTC-2,Fan,Spin,5\n"}, want: "title steps"},
		{
			name:  "beside a traceability sheet that no longer links it",
			files: files{"a.csv": bare + "TC-2,Fan,Spin\n", "b.csv": "Test ID,Requirement\nTC-2,R-1\n"},
			want:  "title steps requirements",
		},
		{
			name:    "with folders for requirements",
			files:   files{"a.csv": "id,title,steps,section\nTC-1,Door,Open,\nTC-2,Fan,Spin,Air\n"},
			options: document.Options{RequirementsFrom: "section"},
			want:    "title steps requirements section",
		},
		{
			name:  "a scenario, in files with no tags but ids",
			files: files{"a.feature": "Feature: Kiln\n @TC-1\n Scenario: Door\n  Given it is open\n"},
			want:  "title steps section location rule examples",
		},
		{
			name:  "a scenario, whose tags may have been removed",
			files: files{"a.feature": "Feature: Kiln\n @TC-1\n Scenario: Door\n  Given it is open\n @REQ-1 @smoke\n Scenario: Fan\n  Given air\n"},
			want:  "title steps requirements labels section location rule examples",
		},
		{
			name: "events that keep fields",
			files: files{"a.jsonl": eventLine("1", "test.upserted", `"id": "TC-1", "keep": ["title", "requirements", "seconds"]`) +
				eventLine("2", "test.upserted", `"id": "TC-1", "keep": ["steps", "requirements", "seconds"]`)},
			want: "title steps priority labels section location rule examples depends_on",
		},
		{
			name:  "XML with an empty element",
			files: files{"a.xml": "<cases><case><id>TC-1</id><title>Door</title><references/></case></cases>"},
			want:  "title requirements",
		},
		{name: "JSON with a null", files: files{"a.json": `[{"id": "TC-1", "title": "Door", "estimate": null}]`}, want: "title seconds"},
		{
			name: "Markdown, where another test has the field",
			files: files{
				"a.md": "## TC-1 Door\n\n**Steps:** Open\n\n**Expected result:** It is open\n",
				"b.md": "## TC-2 Fan\n\n**Priority:** High\n\n**Steps:** Spin\n\n**Expected result:** Air\n",
			},
			want: "title steps priority",
		},
		{
			name:  "events",
			files: files{"a.jsonl": `{"specversion": "1.0", "id": "1", "source": "s", "type": "winnow.test.upserted", "data": {"project": "p", "id": "TC-1"}}`},
			want:  strings.Join(ledger.FieldNames[schema.TestUpserted], " "),
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := setFields(t, c.files, c.options, ledger.Key{Kind: ledger.Test, ID: "TC-1"}); got != c.want {
				t.Errorf("it sets %q, want %q", got, c.want)
			}
		})
	}
}

func TestAFileSetsOnlyTheFieldsThatItHasOfARequirement(t *testing.T) {
	for file, want := range map[string]string{
		"Requirement ID,Title\nR-1,Doors\n":              "title",
		"Requirement ID,Title,Description\nR-1,Doors,\n": "title text",
		"Test ID,Requirement\nTC-9,R-1\n":                "",
	} {
		if got := setFields(t, map[string]string{"a.csv": file}, document.Options{}, ledger.Key{Kind: ledger.Requirement, ID: "R-1"}); got != want {
			t.Errorf("%q sets %q, want %q", file, got, want)
		}
	}
}

func TestATraceabilitySheetAloneKeepsItsLinksForAProject(t *testing.T) {
	x, err := formats.ReadOne("a.csv", strings.NewReader("Test ID,Requirement\nTC-9,R-1\n"), document.Options{ForProject: true})
	testbed.Must(t, err)
	if links := x.Changes().Links; !slices.Equal(links, [][2]string{{"TC-9", "R-1"}}) || len(x.Warnings) > 0 {
		t.Errorf("it has the links %q, and warns %q", links, x.Warnings)
	}
}

func TestABackslashInAFileNameStays(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("no name has one")
	}
	t.Chdir(t.TempDir())
	for name, want := range map[string]string{`a\b.feature`: `./a\b.feature`, `features/a\b.feature`: `features/a\b.feature`} {
		x, err := formats.Read([]string{testbed.WriteFile(t, name, "Feature: Kiln\n Scenario: Door\n  Given it is open\n")}, nil, document.Options{})
		testbed.Must(t, err)
		if got := suite.ParseLocation(x.Tests[0].Location).Path; got != want {
			t.Errorf("%s is at %s", name, got)
		}
	}
}
