package scenarios_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/formattest"
	"github.com/winnow/winnow/internal/testbed"
)

const outline = `@REQ_P-9
Feature: Till
  Background:
    Given a till
  @TestName:P-21
  Scenario Outline: Pay <sum>
    When I pay <sum>
    Examples:
      | sum |
      | 1   |
      | 2   |
  Rule: Voids
    @TEST_P-22 @smoke
    Scenario: Void
      Then it is gone
`

var gherkinTrials = []formattest.Trial{
	{
		Name: "Gherkin", File: outline, Format: "Gherkin",
		Want: []string{"P-21|Pay <sum>|Given a till/When I pay <sum>/| sum |/| 1 |/| 2 ||P-9", "P-22|Void|Given a till/Then it is gone|P-9"},
	},
	{
		Name: "--expand-outlines", File: outline, Options: document.Options{ExpandOutlines: true},
		Want: []string{"P-21 (1)|Pay 1|Given a till/When I pay 1|P-9", "P-21 (2)|Pay 2|Given a till/When I pay 2|P-9", "P-22|Void|Given a till/Then it is gone|P-9"},
	},
	{Name: "Gherkin in French", File: "# language: fr\nFonctionnalité: Caisse\n Scénario: Payer\n  Soit une carte\n", Want: []string{"Caisse: Payer|Payer|Soit une carte|"}},
	{Name: "broken Gherkin", File: "Feature: A\n Scenario: B\n  Given c\n  nonsense\n", Fails: []string{"(4:3)"}},
}

func TestGherkin(t *testing.T) { formattest.Run(t, gherkinTrials) }

func FuzzScenarios(f *testing.F) { formattest.Fuzz(f, gherkinTrials, kilnRobot) }

const kilnRobot = `Anything may come first.
*** Settings ***
Test Tags        REQ-1    slow
Default Tags     untagged
Test Setup       Close Door

*** Test Cases ***
Door [hot], *holds*    # a comment
    [Documentation]    It stays
    ...    shut.
    [Tags]    C11    -slow
    Heat To    300
    ...    degrees

| Timer | [Setup] | NONE |
| | Set Timer | 10 |

*** Keywords ***
Heat To
    No Operation
*** Tasks ***
Prices
    [Template]    Costs
    100    4
`

// located reads files from a new working folder, and describes where each test is.
func located(t *testing.T, files map[string]string, options document.Options) (lines []string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for path, content := range files {
		testbed.WriteFile(t, path, content)
	}
	x, err := formats.Read([]string{"./tests/"}, nil, options)
	testbed.Must(t, err)
	for _, test := range x.Tests {
		lines = append(lines, fmt.Sprintf("%s|%s|%s%v|%v%v", test.ID, test.Location, test.Rule, test.Examples, test.Requirements, test.Labels))
	}
	return lines
}

func TestRobotSuites(t *testing.T) {
	t.Run("a folder", func(t *testing.T) {
		got := located(t, map[string]string{
			"tests/01__kiln_panel.robot": kilnRobot,
			"tests/gas/__init__.robot":   "*** Settings ***\nTest Tags    REQ-9\nName    Fuel\n",
			"tests/gas/burner.robot":     "*** Settings ***\r\nName    Gas burner\r\n*** Test Cases ***\r\nIgnites\tLight\r\n",
			"tests/x/smoke.robot":        "*** Test Cases ***\nStarts\n    Go\n",
			"tests/y/smoke.robot":        "*** Test Cases ***\nStarts\n    Go\n",
			"tests/keywords.robot":       "*** Keywords ***\nLight\n    No Operation\n",
			"tests/_draft.robot":         "*** Test Cases ***\nUnfinished\n    Fail\n",
		}, document.Options{})
		want := []string{
			"C11|tests/01__kiln_panel.robot:8|[]|[REQ-1][]",
			"Kiln Panel: Timer|tests/01__kiln_panel.robot:15|[]|[REQ-1][slow untagged]",
			"Kiln Panel: Prices|tests/01__kiln_panel.robot:22|[]|[REQ-1][slow untagged]",
			"Gas burner: Ignites|tests/gas/burner.robot:4|Tests.Fuel[]|[REQ-9][]",
			"Smoke: Starts|tests/x/smoke.robot:2|[]|[][]",
			"Smoke: Starts#2|tests/y/smoke.robot:2|[]|[][]",
		}
		if !slices.Equal(got, want) {
			t.Errorf("read\n%q\nwant\n%q", got, want)
		}
	})
	t.Run("their text", func(t *testing.T) {
		x, err := formats.ReadOne("k.robot", strings.NewReader(kilnRobot), document.Options{})
		testbed.Must(t, err)
		formattest.Trial{Format: "Robot Framework", Want: []string{
			"C11|Door [hot], *holds*|It stays shut./Close Door/Heat To  300  degrees|REQ-1",
			"K: Timer|Timer|Set Timer  10|REQ-1",
			"K: Prices|Prices|Close Door/Costs  100  4|REQ-1",
		}}.Check(t, x)
	})
	formattest.Run(t, []formattest.Trial{
		{Name: "an unknown section", File: "*** Settings ***\n*** Testfälle ***\nTür\n", Fails: []string{"line 2", "Testfälle"}},
		{Name: "a step with no test", File: "*** Test Cases ***\n    Heat\n", Fails: []string{"line 2", "before the name"}},
	})
}

func TestWhereScenariosAre(t *testing.T) {
	files := map[string]string{"tests/shop.feature": `Feature: Shop
  Scenario Outline: Price
    Given <n> jars
    @C1 @REQ-1
    Examples:
      | n |
      | 1 |
      | 2 |
    @C2 @REQ-2
    Examples:
      | n |
      | 9 |
  Rule: Members
    @C3
    Scenario Outline: Discount
      Given <n> jars
      @slow
      Examples:
        | n |
        | 1 |
      Examples:
        | n |
        | 2 |
`}
	for _, c := range []struct {
		name    string
		options document.Options
		want    []string
	}{
		{"a block with an id is a test", document.Options{}, []string{
			"C1|tests/shop.feature:7:8|[1.1:7 1.2:8]|[REQ-1][]",
			"C2|tests/shop.feature:12|[2.1:12]|[REQ-2][]",
			"C3|tests/shop.feature:15|Members[1.1:20 2.1:23]|[][slow]",
		}},
		{"each row is a test", document.Options{ExpandOutlines: true}, []string{
			"C1 (1)|tests/shop.feature:7|[1.1:7]|[REQ-1][]",
			"C1 (2)|tests/shop.feature:8|[1.2:8]|[REQ-1][]",
			"C2 (3)|tests/shop.feature:12|[2.1:12]|[REQ-2][]",
			"C3 (1)|tests/shop.feature:20|Members[1.1:20]|[][slow]",
			"C3 (2)|tests/shop.feature:23|Members[2.1:23]|[][]",
		}},
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := located(t, files, c.options); !slices.Equal(got, c.want) {
				t.Errorf("read\n%q\nwant\n%q", got, c.want)
			}
		})
	}
}

func TestALocationInATable(t *testing.T) {
	got := located(t, map[string]string{
		"tests/a.csv": "id,title,steps,location\nT1,A,a,features/a.feature:3\n",
		"tests/b.csv": "Key,Name,Steps,Location\nT2,B,b,Lab 2\n",
	}, document.Options{})
	if want := []string{"T1|features/a.feature:3|[]|[][]", "T2||[]|[][]"}; !slices.Equal(got, want) {
		t.Errorf("read %q, want %q", got, want)
	}
}

func TestAFeatureWhoseFirstScenarioComesLate(t *testing.T) {
	file := "Feature: Oven\n" + strings.Repeat("  It bakes, grills, and more.\n", 20_000) + "  Scenario: Bake\n    When it is hot\n"
	formattest.Run(t, []formattest.Trial{{File: file, Want: []string{"Oven: Bake|Bake|When it is hot|"}}})
}
