package history

import (
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
)

func TestEdits(t *testing.T) {
	before := &suite.Suite{
		Tests: []suite.Test{{ID: "same"}, {ID: "steps", Steps: "a"}, {ID: "link"}, {ID: "estimate"}, {ID: "gone"}},
		Requirements: []suite.Requirement{
			{ID: "same", Text: "x"}, {ID: "least", Text: "x"}, {ID: "gone", Title: "Fax orders"}, {ID: "reworded", Text: "Lock after 3 tries, and send a letter"},
		},
	}
	after := &suite.Suite{
		Tests: []suite.Test{{ID: "same"}, {ID: "steps", Steps: "b"}, {ID: "link", Requirements: []string{"R"}}, {ID: "estimate", Seconds: 9}, {ID: "new"}},
		Requirements: []suite.Requirement{
			{ID: "same", Text: "x"}, {ID: "least", Text: "x", MinTests: 2}, {ID: "new", Title: "Passkeys"}, {ID: "bare"},
			{ID: "reworded", Text: "lock after 5 tries, and send an email"},
		},
	}
	want := suite.Release{
		Added:  []string{"new"},
		Edited: []string{"link", "steps"},
		Changes: []suite.ProductChange{
			{ID: "gone", Text: "(−) Fax orders"},
			{ID: "new", Text: "(+) Passkeys", Requirements: []string{"new"}},
			{ID: "reworded", Text: "(+) 5 an email (−) 3 a letter", Requirements: []string{"reworded"}},
		},
	}
	if got := Edits(before, after); !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestATicketAndItsRequirementAreOneChange(t *testing.T) {
	edits := suite.Release{Changes: []suite.ProductChange{{ID: "R-1", Text: "(+) email", Requirements: []string{"R-1"}}}}
	got := With(edits, []suite.ProductChange{{ID: "R-1", Text: "Notify users"}}).Changes
	want := []suite.ProductChange{{ID: "R-1", Text: "Notify users\n(+) email", Requirements: []string{"R-1"}}}
	if !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v", got)
	}
}

func TestARecordIsBounded(t *testing.T) {
	huge := suite.ProductChange{Text: strings.Repeat("ж", 100_000), Paths: make([]string, 5000)}
	release := suite.Release{Changes: slices.Repeat([]suite.ProductChange{huge}, 10_000), Edited: make([]string, 200_000)}
	record := Abridge(release)
	if size := len(event.JSON(record)); size > 1<<20 || len(record.Changes) == 0 {
		t.Errorf("it has %d changes in %d bytes", len(record.Changes), size)
	}
	if len(release.Changes[0].Paths) != 5000 {
		t.Error("the release itself was cut")
	}
}

func TestARecordKeepsABoundedPartOfEachDiff(t *testing.T) {
	release := suite.Release{Changes: slices.Repeat([]suite.ProductChange{{Diff: strings.Repeat("+ü\n", 100_000)}}, 10)}
	record := Abridge(release)
	if size := len(event.JSON(record)); size > 1<<20 || record.Changes[9].Diff == "" {
		t.Errorf("it has %d bytes", size)
	}
}
