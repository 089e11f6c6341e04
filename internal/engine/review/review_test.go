package review

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

const signIn = "Open the page of the shop\nEnter the name and the password\nThe basket is shown"

func test(id, title, steps string, requirements ...string) suite.Test {
	return suite.Test{ID: id, Title: title, Steps: steps, Requirements: requirements}
}

func of(tests ...suite.Test) *schema.Review { return Of(Input{Suite: suite.Suite{Tests: tests}}) }

// listed writes the findings of some kinds, with the test to keep first.
func listed(review *schema.Review, kinds ...string) string {
	var all []string
	for _, f := range review.Findings {
		if slices.Contains(kinds, f.Kind) {
			all = append(all, f.Kind+" "+strings.Join(f.Tests, " ")+f.Requirement)
		}
	}
	return strings.Join(all, "; ")
}

func compared(tests ...suite.Test) string {
	return listed(of(tests...), schema.FindingDuplicate, schema.FindingContained, schema.FindingVariants)
}

func TestStepsUnderOneTitle(t *testing.T) {
	const duplicate, variants, distinct = "duplicate A B", "variants A B", ""
	for name, c := range map[string]struct{ a, b, want string }{
		"spacing":                {"Open the door, then wait", "  Open  the\u00a0door ,then\twait \r\n\r\n", duplicate},
		"line breaks":            {"Open the door\nwait", "Open the\ndoor wait", duplicate},
		"the case of prose":      {`Open the Tür "A1"`, `OPEN THE TÜR "A1"`, duplicate},
		"composed accents":       {"Open the Tür", "Open the Tu\u0308r", duplicate},
		"numbering":              {"1. Open it.\n2) Close it.", "- Open it\nStep 7: Close it", duplicate},
		"a set-up and a check":   {"Given it is locked", "Then it is locked", distinct},
		"the spacing of a table": {"Enter\n| a | b |", "Enter\n  |a   |b|", duplicate},
		"the case of a quote":    {`Enter "secret"`, `Enter "SECRET"`, variants},
		"the spacing of a quote": {`Enter 'a b'`, `Enter 'a  b'`, variants},
		"the case of a cell":     {"Enter\n| abc |", "Enter\n| ABC |", variants},
		"the case of a name":     {"Enter pass_word1", "Enter Pass_word1", variants},
		"the case of a block":    {"Run\n\"\"\"\nls -a\n\"\"\"", "Run\n\"\"\"\nls -A\n\"\"\"", variants},
		"the case of arguments":  {"${x} =    Set Variable    abc", "${x} =    SET VARIABLE    ABC", variants},
		"a number":               {"Set it to 9.5 V", "Set it to 95 V", variants},
		"a minus":                {"Set it to 5 V", "Set it to -5 V", variants},
		"a code before a colon":  {"Expect\n3: retries", "Expect\n5: retries", variants},
		"curly quotes":           {`Enter the user's "name"`, "Enter the user’s “name”", duplicate},
		"a tight number":         {"1. Open it", "1.Open it", duplicate},
		"the case of an option":  {"Run ls -r", "Run ls -R", variants},
		"bits and bytes":         {"Send 5 Mb", "Send 5 MB", distinct},
		"a decimal point":        {"Enter .5", "Enter 5", distinct},
		"a parent folder":        {"Run cd ..", "Run cd .", distinct},
		"a dash before a number": {"Enter\n- 40", "Enter\n40", distinct},
		"the case of a unit":     {"Set it to 5 mV", "Set it to 5 MV", distinct},
		"a comparison":           {"Check that x < y", "Check that x > y", distinct},
		"a negation":             {"It is shown", "It is not shown", distinct},
		"the order":              {"Lock it\nPull it", "Pull it\nLock it", distinct},
	} {
		if got := compared(test("A", "Door", c.a, "R"), test("B", "door ", c.b, "R")); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestTitlesOverTheSameSteps(t *testing.T) {
	for name, c := range map[string]struct{ a, b, steps, want string }{
		"a copy":                {"Copy of Login", "Login", "Try it", "duplicate B A"},
		"other words":           {"Chrome", "Firefox", signIn, "variants A B"},
		"a formula":             {"Users sign in (1)", "Verify that users sign in", signIn, "duplicate B A"},
		"steps that say little": {"Brakes", "Lamps", "See the attachment", ""},
		"no steps":              {"Brake at 30 km/h", "brake at 50 km/h", "", "variants A B"},
	} {
		if got := compared(test("A", c.a, c.steps, "R"), test("B", c.b, c.steps, "R")); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestWhatElseTellsEqualTestsApart(t *testing.T) {
	for name, c := range map[string]struct {
		a, b suite.Test
		want string
	}{
		"folders":                 {suite.Test{Steps: signIn, Section: "Shop"}, suite.Test{Steps: signIn, Section: "Old"}, "duplicate A B"},
		"folders, with few words": {suite.Test{Section: "Orders"}, suite.Test{Section: "Users"}, ""},
		"one more label":          {suite.Test{Labels: []string{"id:7"}}, suite.Test{Labels: []string{"id:8", "smoke"}}, "duplicate B A"},
		"other labels":            {suite.Test{Labels: []string{"ios"}}, suite.Test{Labels: []string{"android"}}, ""},
		"what sets them up":       {suite.Test{DependsOn: []string{"admin"}}, suite.Test{DependsOn: []string{"guest"}}, ""},
		"a doc string": {
			suite.Test{Steps: "Given a file\nHello", Location: "a.feature:2"}, suite.Test{Steps: "Given a file\nHELLO", Location: "a.feature:9"}, "variants A B",
		},
		"the rows of an outline": {
			suite.Test{Steps: "Enter secret", Examples: []string{"1.1:7"}}, suite.Test{Steps: "Enter SECRET", Examples: []string{"1.2:8"}}, "",
		},
	} {
		c.a.ID, c.b.ID = "A", "B"
		c.a.Title, c.b.Title = "It loads", "It loads"
		if got := compared(c.a, c.b); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
}

func TestTheSameVariantsOfTwoRequirementsAreTwoFindings(t *testing.T) {
	found := of(test("A", "Add", "Add 1", "R"), test("B", "Add", "Add 2", "R"), test("C", "Add", "Add 1", "S"), test("D", "Add", "Add 2", "S")).Findings
	if len(found) != 2 || found[0].ID == found[1].ID {
		t.Errorf("got %+v", found)
	}
}

func TestWhichDuplicateIsKept(t *testing.T) {
	plain := test("TC-9", "Login", signIn, "R")
	for name, c := range map[string]struct {
		change func(other *suite.Test, in *Input)
		want   string
	}{
		"the older id":              {func(*suite.Test, *Input) {}, "TC-9"},
		"the higher priority":       {func(other *suite.Test, _ *Input) { other.Priority = "High" }, "TC-10"},
		"the last of a requirement": {func(other *suite.Test, _ *Input) { other.Requirements = []string{"R", "S"} }, "TC-10"},
		"the one that is run": {func(_ *suite.Test, in *Input) {
			in.Suite.Results = []suite.Result{{Test: "TC-10", Status: suite.Passed}}
		}, "TC-10"},
		"the one that is needed": {func(_ *suite.Test, in *Input) {
			in.Suite.Tests = []suite.Test{{ID: "Z", Title: "Pay", Steps: "Pay", DependsOn: []string{"TC-10"}}}
		}, "TC-10"},
	} {
		var in Input
		other := plain
		other.ID = "TC-10"
		c.change(&other, &in)
		in.Suite.Tests = append(in.Suite.Tests, plain, other)
		if got := Of(in).Findings[0]; got.Keep != c.want {
			t.Errorf("%s: got %+v", name, got)
		}
	}
}

func TestARequirementKeepsATestWhateverIsDeleted(t *testing.T) {
	if got := compared(test("A", "Login", signIn, "R"), test("B", "Login", signIn, "S"), test("C", "Later", "TODO", "S")); got != "" {
		t.Errorf("of the only real tests of two requirements: %q", got)
	}
	// Each test of S has its like in R, and only one of them may go.
	got := compared(test("A", "Login", signIn, "R"), test("B", "Pay", signIn, "Q"), test("C", "Login", signIn, "S"), test("D", "Pay", signIn, "S"))
	if got != "duplicate A C" {
		t.Errorf("got %q", got)
	}
}

func TestOppositesAndBoundariesAreNeverOffered(t *testing.T) {
	for name, steps := range map[string][3]string{
		"an opposite": {"Send it\nThe status is 403", "Send it twice\nThe status is 200", "Wait\nThe status is 200"},
		"a boundary":  {"Set it to 16 V", "Set it to 12 V", "Set it to 9 V"},
	} {
		for i := range steps {
			steps[i] = signIn + "\n" + steps[i]
		}
		review := of(test("A", "Try", steps[0], "R"), test("B", "Try", steps[0], "S"), test("C", "Try", steps[1], "S"), test("D", "Try", steps[2], "S"))
		if review.Removable > 0 {
			t.Errorf("%s: got %+v", name, review.Findings)
		}
	}
}

func TestContainedTests(t *testing.T) {
	short := test("A", "Login", signIn, "R")
	for name, c := range map[string]struct {
		others []suite.Test
		want   string
	}{
		"its start":            {[]suite.Test{test("B", "Buy", signIn+"\nPay", "R")}, "contained B A"},
		"a chain":              {[]suite.Test{test("B", "Buy", signIn+"\nPay", "R"), test("C", "Leave", signIn+"\nPay\nGo", "R")}, "contained C A; contained C B"},
		"after another set-up": {[]suite.Test{test("B", "Buy", "Become the owner\n"+signIn, "R")}, ""},
		"an opposite":          {[]suite.Test{test("B", "Buy", signIn+"\nThe card is rejected", "R"), test("C", "Look", "Look", "R")}, ""},
		"another requirement":  {[]suite.Test{test("B", "Buy", signIn+"\nPay", "S"), test("C", "Look", "Look", "R")}, ""},
		"a table":              {[]suite.Test{test("B", "Buy", signIn+"\n| hat | 1 |", "R")}, ""},
		"a lower priority":     {[]suite.Test{{ID: "B", Title: "Buy", Steps: signIn + "\nPay", Requirements: []string{"R"}, Priority: "Low"}}, ""},
		"a title that matters": {[]suite.Test{test("B", "Buy", signIn+"\nPay", "R"), test("C", "Login on a phone", signIn, "R")}, "variants A C"},
	} {
		if got := compared(append(c.others, short)...); got != c.want {
			t.Errorf("%s: got %q, want %q", name, got, c.want)
		}
	}
	for _, title := range []string{"Login at 17", "Login on Safari"} {
		if got := compared(test("A", title, signIn, "R"), test("B", "Buy", signIn+"\nPay", "R")); got != "" {
			t.Errorf("under the title %s: %q", title, got)
		}
	}
}

func TestAnOutlineHasItsTableAlready(t *testing.T) {
	tests := []suite.Test{test("A", "Add", "Add 1", "R"), test("B", "Add", "Add 2", "R")}
	for i := range tests {
		tests[i].Examples = []string{fmt.Sprint("1.", i)}
	}
	if got := compared(tests...); got != "" {
		t.Errorf("got %q", got)
	}
}

func TestFlaws(t *testing.T) {
	s := suite.Suite{
		Tests: []suite.Test{
			test("A", "Export", "TODO", "R"), test("B", "Export", "TODO", "R"), test("C", "Lamp", "Switch"), test("D", "Horn", "Press", "R"),
		},
		Requirements: []suite.Requirement{{ID: "R"}, {ID: "S"}},
	}
	if got := listed(Of(Input{Suite: s}), schema.FindingKinds...); got != "stub A B; unlinked C; untested S" {
		t.Errorf("with no results: %q", got)
	}
	for range 3 {
		s.Results = append(s.Results,
			suite.Result{Test: "C", Status: suite.Failed}, suite.Result{Test: "C", Status: suite.Passed},
			suite.Result{Test: "D", Status: suite.Failed}, suite.Result{Test: "A", Status: suite.Blocked},
		)
	}
	if got := listed(Of(Input{Suite: s}), schema.FindingFlaky, schema.FindingNeverRun); got != "flaky C; never_run A B" {
		t.Errorf("with results: %q", got)
	}
	s.Results = append(s.Results, suite.Result{Test: "other_name", Status: suite.Passed})
	if got := fmt.Sprint(Of(Input{Suite: s}).Warnings); !strings.Contains(got, "1 result matched no test") {
		t.Errorf("with a result of no test: %s", got)
	}
}

func timed() suite.Suite {
	return suite.Suite{Tests: []suite.Test{
		{ID: "A", Title: "Login", Steps: signIn, Section: "Shop", Seconds: 60, Requirements: []string{"R"}},
		{ID: "B", Title: "Login", Steps: signIn, Section: "Old", Seconds: 90, Requirements: []string{"R"}},
		{ID: "C", Title: "Login", Steps: signIn, Section: "Shop", Seconds: 30, Requirements: []string{"R"}},
		{ID: "D", Title: "Lamp", Steps: "Switch", Section: "Shop", Seconds: 20},
	}}
}

func TestSavingsAreCountedOnceAndWhereTheirTestsAre(t *testing.T) {
	review := Of(Input{Suite: timed()})
	if got := fmt.Sprint(review.Removable, review.Seconds, review.TotalSeconds, review.Folders); got != "2 120 200 [{Old 1 1 90} {Shop 2 1 30}]" {
		t.Errorf("got %s", got)
	}
	reversed := timed()
	slices.Reverse(reversed.Tests)
	if other := Of(Input{Suite: reversed}); !reflect.DeepEqual(other, review) {
		t.Errorf("in another order: %+v", other)
	}
}

func TestADismissalHoldsUntilTheTestsChange(t *testing.T) {
	id := Of(Input{Suite: timed()}).Findings[0].ID
	if id != "b710e3c61ad8" {
		t.Errorf("the id is %s, so stored dismissals no longer hold", id)
	}
	for name, c := range map[string]struct {
		change func(*suite.Suite)
		holds  bool
	}{
		"a new id and time":  {func(s *suite.Suite) { s.Tests[0].ID, s.Tests[0].Seconds = "Z", 5 }, true},
		"an edit of another": {func(s *suite.Suite) { s.Tests[3].Steps = "Dim" }, true},
		"an edit":            {func(s *suite.Suite) { s.Tests[1].Title = "LOGIN" }, false},
		"one more copy":      {func(s *suite.Suite) { s.Tests = append(s.Tests, test("E", "Login", signIn, "R")) }, false},
	} {
		s := timed()
		c.change(&s)
		review := Of(Input{Suite: s, Dismissed: map[string]*schema.Signature{id: {By: "Lead"}}})
		if holds := len(review.Dismissed) == 1 && review.Dismissed[0].Dismissal.By == "Lead"; holds != c.holds || (review.Seconds == 0) != c.holds {
			t.Errorf("after %s: %+v", name, review)
		}
	}
}
