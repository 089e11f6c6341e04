package checkout

import (
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/formats"
	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

func feature(name string, scenarios ...string) string {
	text := "Feature: " + name + "\n"
	for _, scenario := range scenarios {
		title, step, _ := strings.Cut(scenario, "/")
		text += "  Scenario: " + title + "\n    Given " + cmp.Or(step, title) + "\n"
	}
	return text
}

func run(t *testing.T, script string) {
	t.Helper()
	if out, err := exec.Command("sh", "-ec", script).CombinedOutput(); err != nil {
		t.Fatalf("%s: %v: %s", script, err, out)
	}
}

// onBranch commits some files to main, reads a folder of them as a service would have it, and goes on to a branch.
func onBranch(t *testing.T, folder string, files map[string]string) Checkout {
	t.Chdir(t.TempDir())
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	for path, content := range files {
		testbed.WriteFile(t, path, content)
	}
	run(t, "git init -b main; git config user.name T; git config user.email t@example.test; git add .; git commit -m main; git switch -c branch")
	read, err := formats.Read([]string{folder}, nil, document.Options{})
	testbed.Must(t, err)
	return Checkout{Known: read.Tests}
}

func describe(r *schema.Release) string {
	var laid []string
	for _, t := range r.Tests {
		laid = append(laid, t.ID+"@"+t.Location)
	}
	return fmt.Sprintf("%q without %q touching %q", laid, r.Without, r.Touched)
}

func layBranch(t *testing.T, c *Checkout) (request *schema.Release, foreign []string) {
	t.Helper()
	run(t, "git add --all; git commit -m branch")
	touched, err := TouchedBy(t.Context(), "main..HEAD")
	testbed.Must(t, err)
	request = &schema.Release{}
	foreign, err = c.LayTouched(t.Context(), request, touched)
	testbed.Must(t, err)
	return request, foreign
}

func expect(t *testing.T, got, want string) {
	t.Helper()
	if got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestABranchLaysItsFilesOverTheSuite(t *testing.T) {
	c := onBranch(t, "features", map[string]string{
		"features/a.feature": feature("A", "one", "two", "three"),
		"features/b.feature": feature("B", "gone"),
		"features/c.feature": feature("C", "same"),
		"examples/e.feature": feature("C", "same"),
	})
	testbed.WriteFile(t, "features/a.feature", feature("A", "new", "one", "two/edited"))
	testbed.WriteFile(t, "features/deep/d.feature", feature("D", "added"))
	testbed.WriteFile(t, "examples/e.feature", feature("E", "foreign"))
	testbed.Must(t, os.Remove("features/b.feature"))
	request, foreign := layBranch(t, &c)
	expect(t, describe(request), `["A: new@features/a.feature:2" "A: one@features/a.feature:4" "A: two@features/a.feature:6" `+
		`"D: added@features/deep/d.feature:2"] without ["A: three" "B: gone"] touching ["A: new" "A: two" "D: added"]`)
	expect(t, fmt.Sprint(foreign), "[examples/e.feature]")
}

func TestTestsWithEqualNamesKeepTheirIDs(t *testing.T) {
	c := onBranch(t, "features", map[string]string{"features/a.feature": feature("F", "pay/by card"), "features/b.feature": feature("F", "pay/in cash")})
	testbed.WriteFile(t, "features/b.feature", feature("F", "pay/by voucher", "pay/in cash"))
	request, _ := layBranch(t, &c)
	expect(t, describe(request), `["F: pay#3@features/b.feature:2" "F: pay#2@features/b.feature:4"] without [] touching ["F: pay#3"]`)
}

func TestARobotFileKeepsWhatItsFolderSaysOfIt(t *testing.T) {
	const tests = "*** Test Cases ***\nPay\n    Log    card\n"
	c := onBranch(t, "tests", map[string]string{"tests/__init__.robot": "*** Settings ***\nTest Tags    smoke\n", "tests/a.robot": tests, "tests/b.robot": tests})
	testbed.WriteFile(t, "tests/a.robot", tests+"Refund\n    Log    cash\n")
	request, _ := layBranch(t, &c)
	expect(t, describe(request), `["A: Refund@tests/a.robot:4"] without [] touching ["A: Refund"]`)
	expect(t, fmt.Sprint(request.Tests[0].Labels), "[smoke]")
}

func TestTheRangeIsReadFromAFolderOfTheRepository(t *testing.T) {
	onBranch(t, "app", map[string]string{"app/features/a.feature": feature("A", "one")})
	t.Chdir("app")
	read, err := formats.Read([]string{"features"}, nil, document.Options{})
	testbed.Must(t, err)
	testbed.WriteFile(t, "features/a.feature", feature("A", "one", "two"))
	request, _ := layBranch(t, &Checkout{Known: read.Tests})
	expect(t, describe(request), `["A: two@features/a.feature:4"] without [] touching ["A: two"]`)
}

func TestARangeWithNoStartTouchesNothing(t *testing.T) {
	onBranch(t, "features", map[string]string{"features/a.feature": feature("A", "one")})
	if touched, err := TouchedBy(t.Context(), "HEAD"); err != nil || len(touched.Paths) > 0 {
		t.Errorf("got %v, %v", touched.Paths, err)
	}
}

func TestNamedFilesLeaveOutOnlyWhatWasInThem(t *testing.T) {
	c := onBranch(t, "features", map[string]string{"features/x/a.feature": feature("A", "one", "two"), "features/y/b.feature": feature("B", "other")})
	c.Known = append(c.Known, suite.Test{ID: "M-1", Title: "Manual", Requirements: []string{"R-1"}}, suite.Test{ID: "M-2", Title: "Other"})
	testbed.WriteFile(t, "features/x/a.feature", feature("A", "one"))
	testbed.WriteFile(t, "manual.csv", "id,title,steps\nM-1,Manual,Look\n")
	var request schema.Release
	testbed.Must(t, c.LayFiles(&request, []string{"./features/x/", "manual.csv"}))
	expect(t, describe(&request), `["M-1@"] without ["A: two"] touching []`)
	expect(t, fmt.Sprint(request.Tests[0].Requirements), "[R-1]")
}

func TestSelectedTestsAreFoundInTheFilesAtHand(t *testing.T) {
	c := onBranch(t, "features", map[string]string{"features/a.feature": feature("A", "one", "two"), "features/b.feature": feature("B", "three")})
	locations := func() (all []string) {
		tests, err := c.Relocated([]string{"A: one", "A: two", "B: three"})
		testbed.Must(t, err)
		for _, test := range tests {
			all = append(all, test.Location)
		}
		return all
	}
	testbed.WriteFile(t, "features/a.feature", feature("A", "new", "another", "one"))
	testbed.Must(t, os.Remove("features/b.feature"))
	expect(t, fmt.Sprintf("%q", locations()), `["features/a.feature:6" "" ""]`)
	t.Chdir(t.TempDir())
	expect(t, fmt.Sprint(locations()), "[features/a.feature:2 features/a.feature:4 features/b.feature:2]")
}
