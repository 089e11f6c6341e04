//go:build real

package system

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// recipe returns the YAML below a heading of docs/runners.md.
func recipe(t *testing.T, heading string) []byte {
	page, err := os.ReadFile(filepath.Join(testbed.Root(), "docs", "runners.md"))
	testbed.Must(t, err)
	return regexp.MustCompile("(?s)## " + heading + "\n.*?```yaml\n(.*?)```").FindSubmatch(page)[1]
}

// gitHubScripts returns the script of each step.
func gitHubScripts(t *testing.T) (scripts []string) {
	var workflow struct {
		Jobs map[string]struct{ Steps []struct{ Run string } }
	}
	testbed.Must(t, yaml.Unmarshal(recipe(t, "GitHub Actions"), &workflow))
	for _, step := range workflow.Jobs["regression"].Steps {
		scripts = append(scripts, step.Run)
	}
	return scripts
}

// gitLabScripts returns the script and the one after it.
func gitLabScripts(t *testing.T) []string {
	var jobs map[string]struct {
		Script []string
		After  []string `yaml:"after_script"`
	}
	testbed.Must(t, yaml.Unmarshal(recipe(t, "GitLab CI"), &jobs))
	return []string{strings.Join(jobs["regression"].Script, "\n"), strings.Join(jobs["regression"].After, "\n")}
}

func TestTheRecipeForGitHubIsAValidWorkflow(t *testing.T) {
	t.Parallel()
	lint := exec.Command(filepath.Join(testbed.Root(), ".tools", "actionlint"), clitest.Write(t, "workflow.yml", string(recipe(t, "GitHub Actions"))))
	if out, err := lint.CombinedOutput(); err != nil {
		t.Errorf("%v: %s", err, out)
	}
}

func shell(t *testing.T, script string) {
	t.Helper()
	if out, err := exec.Command("bash", "-eo", "pipefail", "-c", script).CombinedOutput(); err != nil {
		t.Fatalf("%s\n%v: %s", script, err, out)
	}
}

func TestTheRecipesTakeTheCommitsSinceTheLastRelease(t *testing.T) {
	var feature, robot string
	for n := range 10 {
		feature += fmt.Sprintf("  Scenario: Part %d\n    Given I am \"part %d\"\n", n, n)
		robot += fmt.Sprintf("Part %d\n    I am    part %d\n", n, n)
	}
	s := clitest.Serve(t, "--database", testbed.Database(t))
	for name, c := range map[string]struct {
		project, tagVariable string
		scripts              []string
	}{
		"GitHub": {"shop", "GITHUB_REF_NAME", gitHubScripts(t)},
		"GitLab": {"kiln", "CI_COMMIT_TAG", gitLabScripts(t)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			t.Setenv("PATH", strings.Join([]string{filepath.Dir(clitest.Binary), filepath.Join(testbed.Root(), ".tools", "runners", "bin"), os.Getenv("PATH")}, ":"))
			t.Setenv("WINNOW_SERVER", s.URL)
			t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
			testbed.WriteFile(t, "features/parts.feature", "Feature: Parts\n"+feature)
			testbed.WriteFile(t, "features/steps/steps.py", behaveSteps)
			testbed.WriteFile(t, "tests/parts.robot", "*** Test Cases ***\n"+robot+robotKeywords)
			shell(t, "git init && git config user.name Test && git config user.email test@example.test && git add .")
			for _, release := range []struct{ history, tag, want string }{
				{"commit First", "v1.0", "First"},
				{"commit Second; git tag nightly; commit Third; git tag v1.1-rc1; commit Fourth; git tag vendor", "v1.1", "Fourth Second Third"},
			} {
				shell(t, `commit() { git commit --allow-empty -m "$1"; }; `+release.history+"; git tag "+release.tag)
				t.Setenv(c.tagVariable, release.tag)
				for _, script := range c.scripts {
					shell(t, script)
				}
				var titles []string
				for _, change := range clitest.Decode[schema.Recommendation](t, s.Until("/v1/projects/"+c.project+"/releases/"+release.tag, 200, "")).Changes {
					titles = append(titles, change.Title)
				}
				slices.Sort(titles)
				if got := strings.Join(titles, " "); got != release.want {
					t.Errorf("%s has the changes %q, want %q", release.tag, got, release.want)
				}
			}
			clitest.Contains(t, s.Until("/v1/projects/"+c.project+"/replay", 200, ""), `"ran": 3`)
		})
	}
}
