package formats

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/testbed"
)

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
func located(t *testing.T, files map[string]string, options Options) (lines []string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for path, content := range files {
		writeFile(t, path, content)
	}
	x, err := Read(list("./tests/"), nil, options)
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
		}, Options{})
		want := list(
			"C11|tests/01__kiln_panel.robot:8|[]|[REQ-1][]",
			"Kiln Panel: Timer|tests/01__kiln_panel.robot:15|[]|[REQ-1][slow untagged]",
			"Kiln Panel: Prices|tests/01__kiln_panel.robot:22|[]|[REQ-1][slow untagged]",
			"Gas burner: Ignites|tests/gas/burner.robot:4|Tests.Fuel[]|[REQ-9][]",
			"Smoke: Starts|tests/x/smoke.robot:2|[]|[][]",
			"Smoke: Starts#2|tests/y/smoke.robot:2|[]|[][]",
		)
		if !slices.Equal(got, want) {
			t.Errorf("read\n%q\nwant\n%q", got, want)
		}
	})
	t.Run("their text", func(t *testing.T) {
		x, err := ReadOne("k.robot", strings.NewReader(kilnRobot), Options{})
		testbed.Must(t, err)
		trial{format: "Robot Framework", want: list(
			"C11|Door [hot], *holds*|It stays shut./Close Door/Heat To  300  degrees|REQ-1",
			"K: Timer|Timer|Set Timer  10|REQ-1",
			"K: Prices|Prices|Close Door/Costs  100  4|REQ-1",
		)}.check(t, x)
	})
	runTrials(t, []trial{
		{name: "an unknown section", file: "*** Settings ***\n*** Testfälle ***\nTür\n", fails: list("line 2", "Testfälle")},
		{name: "a step with no test", file: "*** Test Cases ***\n    Heat\n", fails: list("line 2", "before the name")},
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
		options Options
		want    []string
	}{
		{"a block with an id is a test", Options{}, list(
			"C1|tests/shop.feature:7:8|[1.1:7 1.2:8]|[REQ-1][]",
			"C2|tests/shop.feature:12|[2.1:12]|[REQ-2][]",
			"C3|tests/shop.feature:15|Members[1.1:20 2.1:23]|[][slow]",
		)},
		{"each row is a test", Options{ExpandOutlines: true}, list(
			"C1 (1)|tests/shop.feature:7|[1.1:7]|[REQ-1][]",
			"C1 (2)|tests/shop.feature:8|[1.2:8]|[REQ-1][]",
			"C2 (3)|tests/shop.feature:12|[2.1:12]|[REQ-2][]",
			"C3 (1)|tests/shop.feature:20|Members[1.1:20]|[][slow]",
			"C3 (2)|tests/shop.feature:23|Members[2.1:23]|[][]",
		)},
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
	}, Options{})
	if want := list("T1|features/a.feature:3|[]|[][]", "T2||[]|[][]"); !slices.Equal(got, want) {
		t.Errorf("read %q, want %q", got, want)
	}
}
