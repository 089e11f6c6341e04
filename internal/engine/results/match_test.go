package results

import (
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/suite"
)

var kiln = []suite.Test{
	{ID: "C11", Title: "Door lock holds"},
	{ID: "C12", Title: "Timer counts down"},
	{ID: "C1", Title: "Fan starts"},
	{ID: "TC-004", Title: "Low voltage"},
	{ID: "TC-1", Title: "Load > 5"},
	{ID: "TC-1.2", Title: "Login"},
	{ID: "4", Title: "Buzzer sounds"},
	{ID: "3", Title: "Reply is sent"},
	{ID: "0070", Title: "Hinge is oiled"},
	{ID: "5e6f7a8b-1c2d-4e3f-9a0b-7c8d9e0f1a2b", Title: "Shelf slides"},
	{ID: "V2", Title: "Valve closes"},
	{ID: "kiln.Door.opens", Title: "opens"},
	{ID: "kiln.Lid.opens", Title: "opens"},
	{ID: "M1", Title: "Saves", Section: "Panel > Programme"},
	{ID: "M2", Title: "Saves", Section: "Panel > Settings"},

	{ID: "price", Title: "Price of a jar", Section: "Glaze shop", Location: "features/shop.feature:3"},
	{ID: "weight", Title: "A jar of <grams> grams", Section: "Glaze shop", Location: "features/shop.feature:12"},
	{ID: "anything", Title: "<case>", Section: "Clay shop", Location: "features/clay.feature:30"},
	{ID: "glaze-empty", Title: "Empty basket", Section: "Glaze shop", Location: "features/shop.feature:20"},
	{ID: "clay-empty", Title: "Empty basket", Section: "Clay shop", Location: "features/clay.feature:3"},
	{ID: "member", Title: "Discount", Rule: "Members pay less", Section: "Glaze shop", Location: "features/shop.feature:25"},
	{ID: "staff", Title: "Discount", Rule: "Staff pay less", Section: "Glaze shop", Location: "features/shop.feature:30"},
	{ID: "C31", Title: "Postage", Examples: []string{"1.1", "1.2"}, Section: "Glaze shop", Location: "features/shop.feature:40:41"},
	{ID: "C32", Title: "Postage", Examples: []string{"2.1"}, Section: "Glaze shop", Location: "features/shop.feature:46"},
	{ID: "C40 (1)", Title: "Tax", Examples: []string{"1.1"}, Section: "Glaze shop", Location: "features/shop.feature:50"},
	{ID: "C40 (2)", Title: "Tax", Examples: []string{"1.2"}, Section: "Glaze shop", Location: "features/shop.feature:51"},
	{ID: "buy", Title: "Buy <n> jars", Examples: []string{"1.1:63", "1.2:64"}, Section: "Glaze shop", Location: "features/shop.feature:60"},
	{ID: "two", Title: "Buy 2 jars", Section: "Glaze shop", Location: "features/shop.feature:70"},
	{ID: "role", Title: "Sign in as <role>", Steps: "| role |\n| admin |"},
	{ID: "mfa", Title: "Sign in as <role> with MFA", Steps: "| role |\n| admin |"},
	{ID: "path", Title: `Path C:\\temp`},
	{ID: "gas", Title: "Ignites", Section: "Burner", Location: "tests/gas/burner.robot:4"},
	{ID: "oil", Title: "Ignites", Section: "Burner", Location: "tests/oil/burner.robot:4"},
}

// described is the ids of a match, with a question mark if it is ambiguous.
func described(m Match) string {
	if len(m.Candidates) > 0 {
		return strings.Join(m.Candidates, " or ") + "?"
	}
	return strings.Join(m.Tests, " and ")
}

func TestNames(t *testing.T) {
	matcher := NewMatcher(kiln)
	for _, c := range []struct {
		kind, name, class, location, ids, want string
	}{
		{kind: "an id", name: "C11", want: "C11"},
		{kind: "a title in other capitals", name: "timer  counts DOWN", want: "C12"},
		{kind: "an id in a function", name: "test_TC-004_low", want: "TC-004"},
		{kind: "an id that has lost its signs", name: "test_tc_004_low", want: "TC-004"},
		{kind: "an id in camel case", name: "testC11Door", want: "C11"},
		{kind: "an id before a number", name: "test_C11_300_degrees", want: "C11"},
		{kind: "several ids", name: "C11 C12 door and timer", want: "C11 and C12"},
		{kind: "several ids in brackets", name: "[C12, C1] both", want: "C1 and C12"},
		{kind: "several numbers in brackets", name: "[3][4] both", want: "3 and 4"},
		{kind: "the longest id", name: "checks TC-1.2 well", want: "TC-1.2"},
		{kind: "the start of an unknown id", name: "checks TC-1.3 and C111 and C11a and ABC12"},
		{kind: "an id within a hash", name: "test_blob[9c11f]"},
		{kind: "a stray number", name: "sent after 3 retries"},
		{kind: "a parameter", name: "test_retries[3]"},
		{kind: "a word like an id", name: "works with v2 of the API"},
		{kind: "a title with other signs", name: "Load < 5"},
		{kind: "a title and more", name: "Login - wrong password"},
		{kind: "ids in properties", name: "whatever", ids: "C12 TC-004 C99", want: "C12 and TC-004"},
		{kind: "a number in a property that is no id", name: "C12 x", ids: "11", want: "C12"},
		{kind: "an id as a parameter of another's title", name: "test_login[TC-004]", want: "TC-004"},
		{kind: "an id in round brackets", name: "Login (TC-004)", want: "TC-004"},
		{kind: "an id of words in brackets", name: "[glaze-empty] pays nothing", want: "glaze-empty"},
		{kind: "a name that has lost its escapes", name: `Path C:\temp`, want: "path"},
		{kind: "a property beats the name", name: "Fan starts", ids: "C12", want: "C12"},
		{kind: "an id beats a title behind it", name: "C11 - Timer counts down", want: "C11"},
		{kind: "an id in the class", name: "works", class: "kiln.TC004Test", want: "TC-004"},
		{kind: "an id that is class and name", name: "opens", class: "kiln.Lid", want: "kiln.Lid.opens"},
		{kind: "a class like a folder", name: "Saves", class: "ui.SettingsTest", want: "M2"},
		{kind: "equal titles and no hint", name: "Saves", class: "ui.Other", want: "M1 or M2?"},
		{kind: "a function named after a title", name: "tests/test_a.py::test_door_lock_holds", want: "C11"},

		{kind: "Cucumber", name: "Price of a jar - Small - jars - #1.3", class: "Glaze shop", want: "price"},
		{kind: "Cucumber, with the feature", name: "Glaze shop - Price of a jar - #1.1", class: "Cucumber", want: "price"},
		{kind: "Cucumber, filled in", name: "A jar of <grams> grams - #1.1: A jar of 5 grams", want: "weight"},
		{kind: "Cucumber for Java", name: "Price of a jar - Examples - Example #1.1", want: "price"},
		{kind: "Cucumber for Java before 7", name: "Price of a jar_2", want: "price"},
		{kind: "Cucumber for Ruby", name: "Price of a jar (outline example : | 100 | 4 |)", want: "price"},
		{kind: "behave", name: "Price of a jar -- @1.2 Small", class: "shop.Glaze shop", want: "price"},
		{kind: "behave, filled in", name: "A jar of 13 grams -- @1.1", class: "shop.Glaze shop", want: "weight"},
		{kind: "Behat", name: "Price of a jar #2", want: "price"},
		{kind: "Karate", name: "[1.2:9] Price of a jar", want: "price"},
		{kind: "Cypress", name: "Glaze shop Price of a jar (example #2)", class: "Price of a jar (example #2)", want: "price"},
		{kind: "Playwright", name: "Glaze shop › Price of a jar › Example #2", want: "price"},
		{kind: "pytest-bdd", name: "test_a_jar_of_grams_grams[13]", want: "weight"},
		{kind: "Reqnroll on NUnit", name: `PriceOfAJar("1 kg",null)`, want: "price"},
		{kind: "Reqnroll on xUnit", name: `Price of a jar(grams: "100", exampleTags: [])`, want: "price"},
		{kind: "Reqnroll on MSTest", name: "PriceOfAJar_Small_Variant0", want: "price"},

		{kind: "SpecFlow by a row's number", name: "PriceOfAJar_40", want: "price"},
		{kind: "SpecFlow by a row's word", name: "BuyNJars_Many", want: "buy"},
		{kind: "another method", name: "FanStarts_WhenCold_Throws"},
		{kind: "Mocha's hook", name: `Kiln "before each" hook: heat for "Fan starts"`, class: `"before each" hook: heat for "Fan starts"`, want: "C1"},
		{kind: "GoogleTest", name: "FanStarts/1", class: "Speeds/FanTest", want: "C1"},
		{kind: "GoogleTest with a name", name: "FanStarts/Slow", class: "Speeds/FanTest", want: "C1"},
		{kind: "GoogleTest in CTest", name: "Speeds/FanTest.FanStarts/1  # GetParam() = 5", want: "C1"},
		{kind: "zeros that were dropped", name: "70", want: "0070"},
		{kind: "a UUID", name: "x", ids: "5e6f7a8b-1c2d-4e3f-9a0b-7c8d9e0f1a2b", want: "5e6f7a8b-1c2d-4e3f-9a0b-7c8d9e0f1a2b"},
		{kind: "a UUID in a name", name: "[5e6f7a8b-1c2d-4e3f-9a0b-7c8d9e0f1a2b] shelf", want: "5e6f7a8b-1c2d-4e3f-9a0b-7c8d9e0f1a2b"},

		{kind: "equal titles by feature", name: "Empty basket", class: "Clay shop", want: "clay-empty"},
		{kind: "equal titles by file", name: "Empty basket", location: "/ci/features/shop.feature:99", want: "glaze-empty"},
		{kind: "equal titles with no feature", name: "Empty basket", want: "clay-empty or glaze-empty?"},
		{kind: "a title of another feature", name: "Ignites", class: "Glaze shop"},
		{kind: "a title that is all placeholder", name: "Red clay", class: "Clay shop", want: "anything"},
		{kind: "the same outside its feature", name: "Red clay", class: "Other"},
		{kind: "equal titles by rule", name: "Staff pay less - Discount", class: "Glaze shop", want: "staff"},
		{kind: "equal titles by line", name: "Discount", class: "Glaze shop", location: "features/shop.feature:25", want: "member"},
		{kind: "equal titles at a line that moved", name: "Discount", location: "features/shop.feature:27", want: "member or staff?"},
		{kind: "equal titles by folder", name: "Ignites", class: "Tests.Oil.Burner", want: "oil"},
		{kind: "a block by its number", name: "Postage - Abroad - #2.1", want: "C32"},
		{kind: "a block by counting rows", name: "Postage #3", want: "C32"},
		{kind: "a block by its id", name: "C31 Postage", want: "C31"},
		{kind: "a block with no number", name: "Postage", class: "Glaze shop", want: "C31 or C32?"},
		{kind: "a row with the ids of two blocks", name: "Postage", ids: "C31 C32", location: "features/shop.feature:46", want: "C32"},
		{kind: "a row that reads like a scenario", name: "Buy 2 jars -- @1.2", class: "shop.Glaze shop", want: "buy"},
		{kind: "the same in Cucumber", name: "Buy <n> jars - first - #1.2: Buy 2 jars", want: "buy"},
		{kind: "the same by its line", name: "Buy 2 jars", location: "features/shop.feature:64", want: "buy"},
		{kind: "that scenario", name: "Buy 2 jars", want: "two"},
		{kind: "outlines that overlap", name: "Sign in as admin with MFA -- @1.1", want: "mfa"},
		{kind: "the tag of a result beats its name", name: "C11", ids: "C12", want: "C12"},
		{kind: "the class of a result beats its name", name: "opens", class: "kiln.Lid", want: "kiln.Lid.opens"},
		{kind: "an id of two rows", name: "C40", want: "C40 (1) or C40 (2)?"},
		{kind: "a row by its id and number", name: "Tax -- @1.2", ids: "C40", want: "C40 (2)"},
	} {
		t.Run(c.kind, func(t *testing.T) {
			r := suite.Result{Test: c.name, Class: c.class, Location: c.location, IDs: strings.Fields(c.ids)}
			if got := described(matcher.Find(&r)); got != c.want {
				t.Errorf("%q is of %q, want %q", c.name, got, c.want)
			}
		})
	}
}

func TestAnIDBeforeAnotherNumber(t *testing.T) {
	matcher := NewMatcher([]suite.Test{{ID: "TC-004"}})
	if got := described(matcher.Find(&suite.Result{Test: "test_case[TC-004-5]"})); got != "TC-004" {
		t.Errorf("where no id has two numbers, it is of %q", got)
	}
}

func FuzzFind(f *testing.F) {
	f.Add("[4] Price of a jar - #1.1: C11", "shop.Glaze shop", "features/shop.feature:3")
	matcher := NewMatcher(kiln)
	known := suite.Index(kiln)
	f.Fuzz(func(t *testing.T, name, class, location string) {
		m := matcher.Find(&suite.Result{Test: name, Class: class, Location: location})
		if len(m.Tests) > 0 && len(m.Candidates) > 0 || len(m.Candidates) == 1 {
			t.Errorf("it is both found and ambiguous: %+v", m)
		}
		for _, id := range m.Tests {
			if known[id] == nil {
				t.Errorf("there is no test %q", id)
			}
		}
	})
}

func TestAResultFindsItsTestByAnotherID(t *testing.T) {
	m := NewMatcher([]suite.Test{{ID: "2", Labels: []string{"id:3", "id:4"}}, {ID: "4"}})
	for id, want := range map[string]string{"3": "2", "4": "4"} {
		if got := described(m.Find(&suite.Result{Test: id})); got != want {
			t.Errorf("a result of %s found %q, want %s", id, got, want)
		}
	}
}

func TestTheSpellingThatIsTheSameWins(t *testing.T) {
	matcher := NewMatcher([]suite.Test{{ID: "TC-4", Title: "Saves"}, {ID: "tc_4", Title: "SAVES"}})
	for _, r := range []suite.Result{{Test: "SAVES"}, {Test: "runs", IDs: []string{"tc_4"}}} {
		if got := described(matcher.Find(&r)); got != "tc_4" {
			t.Errorf("%+v is of %q", r, got)
		}
	}
}
