package inventory

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
)

// four has the tests A to D, each with steps and a link to R.
func four() *Inventory {
	v := &Inventory{}
	for _, id := range []string{"A", "B", "C", "D"} {
		v.Tests = append(v.Tests, OutlineOf(&suite.Test{ID: id, Requirements: []string{"R"}, Steps: "Do"}))
	}
	return v
}

// upserts returns changes with a test for each letter of ids. Each is like a model, and keeps some fields.
func upserts(ids string, model suite.Test, keep ...string) event.Update {
	c := event.Update{Keep: map[ledger.Key][]string{}}
	for _, id := range strings.Split(ids, "") {
		model.ID = id
		c.Tests = append(c.Tests, model)
		c.Keep[ledger.Key{Kind: ledger.Test, ID: id}] = keep
	}
	return c
}

func replacing(c event.Update) event.Update {
	c.Replace = true
	return c
}

// described returns changes from a table with no column of steps.
func described(ids, text string) event.Update {
	c := upserts(ids, suite.Test{Steps: text}, "requirements")
	c.Stepless = suite.Set(strings.Split(ids, ""))
	return c
}

var (
	whole    = suite.Test{Steps: "Do", Requirements: []string{"R"}}
	unlinked = suite.Test{Steps: "Do"}
)

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		name    string
		changes event.Update
		want    string
	}{
		{"half of the tests", replacing(upserts("AB", whole)), ""},
		{"most of the tests", replacing(upserts("A", whole)), "it would delete 3 of the project's 4 tests (B, C, D)"},
		{"most of them, for as many others", replacing(upserts("AXYZ", whole)), "it would delete 3 of the project's 4 tests (B, C, D)"},
		{"most of them, as retired", event.Update{Deleted: []string{"A", "B", "C"}}, "it would delete 3 of the project's 4 tests (A, B, C)"},
		{"a few tests, with no replacement", upserts("A", whole), ""},
		{"half of the links", upserts("AB", unlinked), ""},
		{"most of the links", upserts("ABC", unlinked), "it would remove 3 of the 4 links to requirements (from A, B, C)"},
		{"links that are kept", upserts("ABCD", unlinked, "requirements"), ""},
		{"links that a replacement does not keep", replacing(upserts("ABC", unlinked, "requirements")), "it would remove 3 of the 3 links to requirements (from A, B, C)"},
		{"links that others take the place of", upserts("ABCD", suite.Test{Steps: "Do", Requirements: []string{"S"}}), ""},
		{"steps that are kept", upserts("ABCD", suite.Test{}, "steps", "requirements"), ""},
		{"descriptions in place of steps", described("A", "It is on"), "it would overwrite the steps of 1 test (A) from a table that has no column of steps"},
		{"descriptions that are the steps", described("ABCD", "Do"), ""},
		{"descriptions of new tests", described("XYZ", "It is on"), ""},
		{
			"links and steps", upserts("ABC", suite.Test{}),
			"it would remove 3 of the 4 links to requirements (from A, B, C), and erase the steps of 3 of the 4 tests that have some (A, B, C)",
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := four().Losses(&c.changes).Refusal(); got != c.want {
				t.Errorf("got %q, want %q", got, c.want)
			}
			if c.want != "" && !IsNeeded(&c.changes) {
				t.Error("no inventory would be asked for")
			}
		})
	}
	t.Run("an edit to the one test that has links and steps", func(t *testing.T) {
		v := &Inventory{Tests: []Test{four().Tests[0], {ID: "B"}}}
		if got := v.Losses(new(upserts("AB", suite.Test{}))).Refusal(); got != "" {
			t.Errorf("got %q", got)
		}
	})
}

func TestAReplacementDeletesTheRequirementsThatFilesLeftOver(t *testing.T) {
	v := four()
	v.Requirements = []Requirement{
		{ID: "R", FromFiles: true},
		{ID: "defined", FromFiles: true},
		{ID: "gone", FromFiles: true, Deleted: true},
		{ID: "left over", FromFiles: true},
		{ID: "of another source"},
	}
	for replace, want := range map[bool][]string{true: {"left over"}, false: nil} {
		c := upserts("ABCD", whole)
		c.Requirements = []suite.Requirement{{ID: "defined"}}
		c.Replace = replace
		if warnings := v.Complete(&c); !slices.Equal(c.Undefined, want) || warnings != nil {
			t.Errorf("with replace %t it deletes %q, and warns %q", replace, c.Undefined, warnings)
		}
	}
}

func TestLinksAreAddedToTheTestsOfTheProject(t *testing.T) {
	c := upserts("", whole)
	c.Links = [][2]string{{"A", "S"}, {"A", "R"}, {"Z", "S"}, {"A", "T"}}
	warnings := four().Complete(&c)
	if len(c.Tests) != 1 || !slices.Equal(c.Tests[0].Requirements, []string{"R", "S", "T"}) || !strings.HasSuffix(fmt.Sprint(warnings), ": Z]") {
		t.Fatalf("it upserts %+v, and warns %q", c.Tests, warnings)
	}
	if got := c.Upserted(&c.Tests[0], &suite.Test{Title: "Door", Steps: "Open"}); got.Text() != "Door\nOpen" || len(got.Requirements) != 3 {
		t.Errorf("the test becomes %+v", got)
	}
}

func TestItWarnsOnlyIfTheProjectEndsUpWithNoLink(t *testing.T) {
	for replace, want := range map[bool][]string{true: {suite.Unlinked}, false: nil} {
		c := upserts("ABCD", unlinked, "requirements")
		c.Replace = replace
		if got := four().Complete(&c); !slices.Equal(got, want) {
			t.Errorf("with replace %t it warns %q", replace, got)
		}
	}
}
