package cli_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/testbed"
)

const car = `id,title,steps,requirements
door,Lock the door,Turn the key,R-1
lamp,Dim the lamp,Turn the knob,R-2
horn,Sound the horn,Press the wheel,R-3
roof,Open the roof,Pull the lever,R-4
`

// oneTest are the flags that ask for the id of the single best test.
var oneTest = []string{"--coverage", "none", "--budget", "1", "--format", "ids"}

func isAnswer(t *testing.T, want string, args ...string) {
	t.Helper()
	if got := strings.TrimSpace(clitest.Winnow(t, append(args, oneTest...)...)); got != want {
		t.Errorf("%v chose %q, want %q", args, got, want)
	}
}

// inRepository makes the working directory a repository whose last commit is to the horn.
func inRepository(t *testing.T) {
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	t.Chdir(t.TempDir())
	git := func(args ...string) {
		out, err := exec.Command("git", append([]string{"-c", "user.name=Test", "-c", "user.email=test@example.test"}, args...)...).CombinedOutput()
		if err != nil {
			t.Fatalf("%v: %s", err, out)
		}
	}
	git("init")
	git("commit", "--allow-empty", "--message", "Fix the door")
	git("tag", "v1")
	testbed.Must(t, os.WriteFile("horn.c", nil, 0o600))
	git("add", "horn.c")
	git("commit", "--message", "Tidy up")
}

func TestChangesOnTheCommandLine(t *testing.T) {
	tests := clitest.Write(t, "car.csv", car)
	inRepository(t)
	isAnswer(t, "horn", "minimize", tests, "--git", "v1..HEAD")
	isAnswer(t, "roof", "minimize", tests, "--focus", "open roof")
	isAnswer(t, "lamp", "minimize", tests, "--focus-requirement", "R-2")
	isAnswer(t, "door", "minimize", tests, "--changes", clitest.Write(t, "CHANGELOG.md", "## 2.0\n- Doors lock\n"))
	isAnswer(t, "roof", "minimize", tests, "--baseline", clitest.Write(t, "old.csv", strings.Replace(car, "Pull", "Push", 1)))

	for want, args := range map[string][]string{
		"--git: git cannot list v9..HEAD":     {"--git", "v9..HEAD"},
		"--changes: missing.md: no such file": {"--changes", "missing.md"},
		"--focus: needs some words":           {"--focus", " "},
		"give only one of them":               {"--budget", "1", "--confidence", "90%"},
	} {
		stdout, stderr, code := clitest.Try(append([]string{"minimize", tests}, args...)...)
		if code == 0 || stdout != "" || !strings.Contains(stderr, want) {
			t.Errorf("%v ended with %d: %s", args, code, stderr)
		}
	}
}

func TestChangesThroughKafka(t *testing.T) {
	s := clitest.NewCluster(t).Serve()
	clitest.Winnow(t, s.With("send", clitest.Write(t, "car.csv", car), "--project", "p")...)
	inRepository(t)

	clitest.Contains(t, clitest.Winnow(t, s.With("send", "--project", "p", "--git", "v1..HEAD")...), "Recorded 1 change for the next release")
	isAnswer(t, "horn", s.With("release", "p", "--preview")...)
	isAnswer(t, "lamp", s.With("release", "p", "1", "--preview", "--focus", "lamp")...)
	isAnswer(t, "horn", s.With("release", "p", "1")...)
	results := clitest.Write(t, "runs.csv", "test,status,defects\ndoor,passed,\nlamp,passed,\nhorn,passed,\nroof,failed,BUG-1\n")
	clitest.Winnow(t, s.With("send", "--results", results, "--project", "p", "--release", "1")...)
	isAnswer(t, "roof", s.With("release", "p", "--preview")...)

	var many strings.Builder
	for i := range 10_000 {
		fmt.Fprintf(&many, "- Lock the door, part %d, %s\n", i, strings.Repeat("and so on ", 12))
	}
	isAnswer(t, "door", s.With("release", "p", "2", "--changes", clitest.Write(t, "many.md", many.String()))...)
	for _, release := range []string{"1", "2"} {
		clitest.Winnow(t, s.With("verify", "p", release)...)
	}
	clitest.Contains(t, clitest.Winnow(t, s.With("replay", "p")...), "BUG-1", "begins with 1", "caught 0 of 1 fault")
}

func TestAFileOfEventsHasItsHistory(t *testing.T) {
	t.Parallel()
	var lines []string
	log := func(eventType string, data fields) {
		lines = append(lines, string(clitest.Marshal(clitest.CloudEvent(eventType, data))))
	}
	for _, id := range []string{"door", "lamp", "horn"} {
		log("test.upserted", fields{"id": id, "title": "Check the " + id})
	}
	log("change.recorded", fields{"id": "a", "text": "lamp"})
	log("release.requested", fields{"release": "1", "budget": "1"})
	for id, status := range map[string]string{"door": "passed", "lamp": "failed", "horn": "passed"} {
		log("result.recorded", fields{"test": id, "status": status, "release": "1"})
	}
	log("change.recorded", fields{"id": "b", "text": "horn", "release": "2"})
	events := clitest.Write(t, "events.jsonl", strings.Join(lines, "\n"))

	clitest.Contains(t, clitest.Winnow(t, "minimize", events, "--budget", "2"), "matches b (horn)", "failed in its only run", "1 fault in 1 release")
	page := filepath.Join(t.TempDir(), "replay.html")
	clitest.Winnow(t, "replay", events, "-o", page)
	written, err := os.ReadFile(page)
	testbed.Must(t, err)
	clitest.Contains(t, string(written), "caught 1 of 1 fault", "<svg")
}
