//go:build real

package system

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// Each test of these suites notes its name when it runs, and fails if that is "bad".

const shopFeature = `Feature: Shop, [glaze]
  Scenario: Empty basket
    Given I am "empty"

  Scenario: Empty basket *
    Given I am "star"

  Scenario Outline: Price of <name>
    Given I am "<name>"
    @C1
    Examples: Small
      | name  |
      | bad   |
      | small |
    @C2
    Examples: Large
      | name  |
      | large |

  Rule: Members pay less
    Scenario Outline: Discount
      Given I am "<name>"
      Examples:
        | name   |
        | member |
        | staff  |
`

const clayFeature = `Feature: Clay
  Scenario: Empty basket
    Given I am "clay"

  Scenario: Full basket
    Given I am "full"
`

const behaveSteps = `from behave import given

@given('I am "{name}"')
def note(context, name):
    print(name, file=open("ran", "a"), flush=True)
    assert name != "bad"
`

const cucumberSteps = `require("@cucumber/cucumber").Given("I am {string}", (name) => {
  require("fs").appendFileSync("ran", name + "\n");
  require("assert").notEqual(name, "bad");
});
`

const robotKeywords = `
*** Settings ***
Library    OperatingSystem
*** Keywords ***
I am
    [Arguments]    ${name}
    Append To File    ${EXECDIR}/ran    ${name}\n
    Should Not Be Equal    ${name}    bad
`

const panelRobot = `*** Test Cases ***
Door [hot], *
    I am    brackets
Door h, open
    I am    lookalike
Fan?
    I am    question
Fans
    I am    plural
` + robotKeywords

var gherkinFiles = map[string]string{
	"features/shop.feature":     shopFeature,
	"features/raw clay.feature": clayFeature,
	"features/steps/steps.py":   behaveSteps,
	"features/support/steps.js": cucumberSteps,
}

var scenariosToPin = []string{"Shop, [glaze]: Empty basket *", "Clay: Empty basket", "C1", "Shop, [glaze]: Discount"}

// TestTheLoopWithRealRunners selects, runs, sends each kind of report, and asks for the next release.
func TestTheLoopWithRealRunners(t *testing.T) {
	tools := filepath.Join(testbed.Root(), ".tools", "runners")
	s := clitest.NewCluster(t).Serve()
	for _, c := range []struct {
		format  string
		files   map[string]string
		suite   string
		pins    []string
		command []string
		reports []string
		ran     string
		failed  string
	}{
		{
			format:  "behave",
			files:   gherkinFiles,
			suite:   "features",
			pins:    scenariosToPin,
			command: []string{"bin/behave", "@selected.txt", "--junit", "--format", "json", "--outfile", "report.json"},
			reports: []string{"reports", "report.json"},
			ran:     "bad clay member small staff star",
			failed:  "C1",
		},
		{
			format:  "cucumber",
			files:   gherkinFiles,
			suite:   "features",
			pins:    scenariosToPin,
			command: []string{"node_modules/.bin/cucumber-js", "@selected.txt", "-f", "junit:junit.xml", "-f", "json:report.json", "-f", "message:report.ndjson"},
			reports: []string{"junit.xml", "report.json", "report.ndjson"},
			ran:     "bad clay member small staff star",
			failed:  "C1",
		},
		{
			format: "robot",
			files: map[string]string{
				"tests/01__kiln_panel.robot": panelRobot,
				"tests/gas/burner.robot":     "*** Test Cases ***\nIgnites\n    I am    gas\n" + robotKeywords,
				"tests/oil/burner.robot":     "*** Test Cases ***\nIgnites\n    I am    bad\n" + robotKeywords,
			},
			suite:   "tests",
			pins:    []string{"Kiln Panel: Door [hot], *", "Kiln Panel: Fan?", "Burner: Ignites#2"},
			command: []string{"bin/robot", "--argumentfile", "selected.txt", "--xunit", "xunit.xml", "tests"},
			reports: []string{"output.xml", "xunit.xml"},
			ran:     "bad brackets question",
			failed:  "Burner: Ignites#2",
		},
	} {
		t.Run(c.format, func(t *testing.T) {
			t.Chdir(t.TempDir())
			for path, content := range c.files {
				testbed.WriteFile(t, path, content)
			}
			testbed.Must(t, os.Symlink(filepath.Join(tools, "node_modules"), "node_modules"))
			clitest.Winnow(t, s.With("send", c.suite, "--project", c.format)...)
			s.Send(clitest.CloudEvent("project.configured", fields{"project": c.format, "pin": c.pins}))
			clitest.Winnow(t, s.With("release", c.format, "1", "--budget", "min", "--strict", "--format", c.format, "-o", "selected.txt")...)
			testbed.Must(t, os.Link("selected.txt", "@selected.txt")) // cucumber-js takes the sign for part of the name

			said, err := exec.Command(filepath.Join(tools, c.command[0]), c.command[1:]...).CombinedOutput()
			ran, _ := os.ReadFile("ran")
			if got := strings.Join(slices.Sorted(strings.FieldsSeq(string(ran))), " "); got != c.ran || err == nil {
				t.Fatalf("it ran %q, want %q and one failure: %v\n%s", got, c.ran, err, said)
			}

			for _, report := range c.reports {
				project := c.format + " " + report
				clitest.Winnow(t, s.With("send", c.suite, "--project", project)...)
				clitest.Winnow(t, s.With("send", report, "--project", project)...)
				answer := clitest.Winnow(t, s.With(append([]string{"release", project, "2", "--strict"}, clitest.ExplainFailed...)...)...)
				if got := clitest.KeptAsFailed(t, answer); got != c.failed {
					t.Errorf("after %s, %q are kept as failed, want %q", report, got, c.failed)
				}
				if warnings := clitest.Decode[schema.Recommendation](t, answer).Warnings; len(warnings) > 0 {
					t.Errorf("after %s, the warnings are %q", report, warnings)
				}
			}
		})
	}
}

func TestEachSelectedScenarioRunsOrIsCountedAsMissing(t *testing.T) {
	tools := filepath.Join(testbed.Root(), ".tools", "runners")
	paths := []string{"plain", "[id]/a", "a{b,c}", "a{1..3}", "{id}", "(auth)/a", "+(a)", "a@b", "star*", "what?", `back\slash`, "half[open", "é ü"}
	for format, command := range map[string]string{"behave": "bin/behave", "cucumber": "node_modules/.bin/cucumber-js"} {
		t.Run(format, func(t *testing.T) {
			t.Chdir(t.TempDir())
			testbed.WriteFile(t, "features/steps/steps.py", behaveSteps)
			testbed.WriteFile(t, "features/support/steps.js", cucumberSteps)
			testbed.Must(t, os.Symlink(filepath.Join(tools, "node_modules"), "node_modules"))
			for n, path := range paths {
				testbed.WriteFile(t, "features/"+path+".feature", fmt.Sprintf("Feature: F\n  @C%d\n  Scenario: S\n    Given I am \"C%d\"\n", n+10, n+10))
			}
			_, said, _ := clitest.Try("minimize", "features", "--budget", "100%", "--format", format, "-o", "selected.txt")
			testbed.Must(t, os.Link("selected.txt", "@selected.txt"))
			if out, err := exec.Command(filepath.Join(tools, command), "@selected.txt").CombinedOutput(); err != nil {
				t.Fatalf("%v: %s", err, out)
			}
			ran, err := os.ReadFile("ran")
			testbed.Must(t, err)
			_, missing, _ := strings.Cut(said, "the list lacks")
			for n, path := range paths {
				if id := fmt.Sprint("C", n+10); strings.Contains(string(ran), id) == strings.Contains(missing, id) {
					t.Errorf("%s is %s; these ran: %q; the list lacks%s", path, id, ran, missing)
				}
			}
		})
	}
}
