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

// gitHubScripts returns the script of each step, by job.
func gitHubScripts(t *testing.T) map[string][]string {
	var workflow struct {
		Jobs map[string]struct{ Steps []struct{ Run string } }
	}
	testbed.Must(t, yaml.Unmarshal(recipe(t, "GitHub Actions"), &workflow))
	scripts := map[string][]string{}
	for name, job := range workflow.Jobs {
		for _, step := range job.Steps {
			scripts[name] = append(scripts[name], step.Run)
		}
	}
	return scripts
}

// gitLabScripts returns the script and the one after it, by job.
func gitLabScripts(t *testing.T) map[string][]string {
	var jobs map[string]struct {
		Script []string
		After  []string `yaml:"after_script"`
	}
	testbed.Must(t, yaml.Unmarshal(recipe(t, "GitLab CI"), &jobs))
	scripts := map[string][]string{}
	for name, job := range jobs {
		scripts[name] = []string{strings.Join(job.Script, "\n"), strings.Join(job.After, "\n")}
	}
	return scripts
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

// pipeline is a repository whose CI follows a recipe.
type pipeline struct {
	*testing.T
	server  *clitest.Instance
	project string
	// tagVariable has the name of a tag, and scripts those of each job.
	tagVariable string
	scripts     map[string][]string
}

// writeTests writes a test of each name, for both runners.
func (p pipeline) writeTests(names ...string) {
	feature, robot := "Feature: Parts\n", "*** Test Cases ***\n"
	for _, name := range names {
		feature += fmt.Sprintf("  Scenario: The %s\n    Given I am \"%[1]s\"\n", name)
		robot += fmt.Sprintf("The %s\n    I am    %[1]s\n", name)
	}
	testbed.WriteFile(p.T, "features/parts.feature", feature)
	testbed.WriteFile(p.T, "tests/parts.robot", robot+robotKeywords)
}

func (p pipeline) git(script string) {
	p.Helper()
	shell(p.T, `commit() { git add features tests; git commit --allow-empty -m "$1"; }; `+script)
}

// run runs a job in a clean folder, and returns the tests that ran.
func (p pipeline) run(job string) []string {
	p.Helper()
	shell(p.T, "git clean -dfq; touch ran")
	for _, script := range p.scripts[job] {
		shell(p.T, script)
	}
	ran, err := os.ReadFile("ran")
	testbed.Must(p.T, err)
	return strings.Fields(string(ran))
}

// tag makes one, and checks the titles of its release's changes.
func (p pipeline) tag(name, changes string) (rec schema.Recommendation, ran []string) {
	p.Helper()
	p.git("git tag " + name)
	p.Setenv(p.tagVariable, name)
	ran = p.run("regression")
	rec = clitest.Decode[schema.Recommendation](p.T, p.server.Until("/v1/projects/"+p.project+"/releases/"+name, 200, ""))
	var titles []string
	for _, change := range rec.Changes {
		titles = append(titles, change.Title)
	}
	if slices.Sort(titles); strings.Join(titles, " ") != changes {
		p.Errorf("%s has the changes %q, want %q", name, titles, changes)
	}
	clitest.Winnow(p.T, p.server.With("progress", p.project, name, "--strict")...)
	return rec, ran
}

func (p pipeline) goThrough() {
	parts := strings.Fields("door lamp horn seat belt wiper mirror brake roof wheel")
	p.writeTests(parts...)
	testbed.WriteFile(p.T, "features/steps/steps.py", behaveSteps)
	p.git("git init -b main; git config user.name Test; git config user.email test@example.test; commit First")
	p.run("suite")
	p.tag("v1.0", "First")

	p.git("git update-ref refs/remotes/origin/main main; git switch -c branch")
	p.writeTests(append([]string{"radio"}, parts...)...)
	p.git("commit 'Second'; git commit --allow-empty -m Wheel")
	if ran := p.run("pull-request"); !slices.Contains(ran, "radio") || !slices.Contains(ran, "wheel") || len(ran) > 3 {
		p.Errorf("the pull request ran %q", ran)
	}

	p.git("git switch main; git merge branch; git tag nightly; commit Third; git tag v1.1-rc1; commit Fourth; git tag vendor")
	p.run("suite")
	p.tag("v1.1", "Fourth Second Third Wheel")
	if ran := p.run("nightly"); len(ran) != len(parts)+1 {
		p.Errorf("the nightly run ran %q", ran)
	}

	p.git("git switch -c maintenance v1.0")
	p.writeTests(append([]string{"fuse"}, parts[1:]...)...)
	p.git("commit Fix")
	if hotfix, ran := p.tag("v1.0.1", "Fix"); hotfix.From != "v1.0" || hotfix.Total != len(parts) || !slices.Contains(ran, "fuse") {
		p.Errorf("the hotfix is %+v, and ran %q", hotfix, ran)
	}
	if tests := p.server.Until("/v1/projects/"+p.project+"/tests", 200, "radio"); strings.Contains(tests, "fuse") {
		p.Errorf("the hotfix has changed the project: %s", tests)
	}
}

func TestTheRecipes(t *testing.T) {
	s := clitest.Serve(t, "--database", testbed.Database(t))
	for name, p := range map[string]pipeline{
		"GitHub": {project: "shop", tagVariable: "GITHUB_REF_NAME", scripts: gitHubScripts(t)},
		"GitLab": {project: "kiln", tagVariable: "CI_COMMIT_TAG", scripts: gitLabScripts(t)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Chdir(t.TempDir())
			t.Setenv("PATH", strings.Join([]string{filepath.Dir(clitest.Binary), filepath.Join(testbed.Root(), ".tools", "runners", "bin"), os.Getenv("PATH")}, ":"))
			t.Setenv("WINNOW_SERVER", s.URL)
			t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
			t.Setenv("GITHUB_BASE_REF", "main")
			t.Setenv("CI_MERGE_REQUEST_DIFF_BASE_SHA", "origin/main")
			p.T = t
			p.server = s
			p.goThrough()
		})
	}
}
