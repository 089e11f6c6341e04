package git

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

type repository struct {
	t   *testing.T
	dir string
}

func newRepository(t *testing.T) repository {
	t.Setenv("GIT_CONFIG_GLOBAL", os.DevNull)
	t.Setenv("LC_ALL", "C")
	r := repository{t, t.TempDir()}
	r.git("init", "--initial-branch=main")
	r.git("config", "user.name", "Test")
	r.git("config", "user.email", "test@example.test")
	return r
}

func (r repository) git(args ...string) string {
	r.t.Helper()
	out, err := exec.Command("git", append([]string{"-C", r.dir}, args...)...).CombinedOutput()
	if err != nil {
		r.t.Fatalf("git %v: %v: %s", args, err, out)
	}
	return string(out)
}

func (r repository) commit(message string, paths ...string) {
	r.t.Helper()
	for _, path := range paths {
		if err := os.WriteFile(filepath.Join(r.dir, path), []byte(message), 0o600); err != nil {
			r.t.Fatal(err)
		}
	}
	r.git("add", "--all")
	r.git("commit", "--allow-empty", "--allow-empty-message", "--message", message)
}

func TestChanges(t *testing.T) {
	r := newRepository(t)
	r.commit("Start", "a.go")
	r.git("tag", "v1")
	r.commit("Reset passwords\n\nWith a link.", "пароль 1.go", "b.go")
	r.commit("Only words")
	r.git("switch", "--create", "side")
	r.commit("", "c.go")
	r.git("switch", "main")
	r.git("merge", "--no-ff", "--message", "Merge side", "side")
	r.git("config", "color.ui", "always")

	changes, err := Changes(t.Context(), r.dir, "v1..HEAD")
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, c := range changes {
		got = append(got, fmt.Sprintf("%q %q", c.Text, c.Paths))
	}
	want := []string{`"Reset passwords\n\nWith a link." ["b.go" "пароль 1.go"]`, `"Only words" []`, `"" ["c.go"]`}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	if id := changes[2].ID; len(id) != idLength || !strings.HasPrefix(r.git("rev-parse", "side"), id) {
		t.Errorf("the id is %q", id)
	}
}

func TestBadRanges(t *testing.T) {
	r := newRepository(t)
	r.commit("Start", "a.go")
	written := filepath.Join(t.TempDir(), "written")
	for name, c := range map[string]struct{ dir, revisions, want string }{
		"an unknown tag": {r.dir, "v9..HEAD", "git cannot list v9..HEAD: bad revision"},
		"a file's name":  {r.dir, "a.go", "bad revision"},
		"an option":      {r.dir, "--output=" + written, "is not a range of commits"},
		"nothing":        {r.dir, " ", "is not a range of commits"},
		"no repository":  {t.TempDir(), "v1..HEAD", "not a git repository"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := Changes(t.Context(), c.dir, c.revisions); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v", err)
			}
		})
	}
	t.Run("no git", func(t *testing.T) {
		t.Setenv("PATH", "")
		if _, err := Changes(t.Context(), r.dir, "HEAD"); err == nil || !strings.Contains(err.Error(), "not installed") {
			t.Errorf("got %v", err)
		}
	})
}

func TestAHugeCommitKeepsTheShareOfEachFolder(t *testing.T) {
	paths := slices.Concat(slices.Repeat([]string{"app/x"}, 3000), slices.Repeat([]string{"vendor/x"}, 9000))
	some := sample(paths)
	if len(some) != mostPaths || slices.Index(some, "vendor/x") != mostPaths/4 {
		t.Errorf("%d paths, of which vendor starts at %d", len(some), slices.Index(some, "vendor/x"))
	}
}

// cloned returns a clone of a repository with the tag v1 and four commits since.
func cloned(t *testing.T, options ...string) repository {
	origin := newRepository(t)
	origin.commit("Start", "a.go")
	origin.commit("Release", "b.go")
	origin.git("tag", "v1")
	origin.git("switch", "--create", "topic")
	for n := range 4 {
		origin.commit(fmt.Sprint("Step ", n), fmt.Sprint(n, ".go"))
	}
	r := repository{t, t.TempDir()}
	r.git(slices.Concat([]string{"clone"}, options, []string{"file://" + origin.dir, "."})...)
	return r
}

func TestRangesThatWouldReadTheWrongCommits(t *testing.T) {
	full := cloned(t)
	shallow := cloned(t, "--depth=2")
	shallowWithTag := cloned(t, "--depth=2")
	shallowWithTag.git("fetch", "--depth=1", "origin", "tag", "v1")
	for name, c := range map[string]struct{ dir, revisions, want string }{
		"one that a shallow clone cuts":       {shallowWithTag.dir, "v1..HEAD", "git fetch --unshallow"},
		"all of a shallow clone":              {shallow.dir, "HEAD", "git fetch --unshallow"},
		"the commit at which it is cut":       {shallow.dir, "HEAD~1^!", "git fetch --unshallow"},
		"a tag that a shallow clone lacks":    {shallow.dir, "v1..HEAD", "git fetch --unshallow"},
		"no start":                            {full.dir, "..HEAD", "has no start"},
		"no start, with three dots":           {full.dir, "...HEAD", "has no start"},
		"the wrong way round":                 {full.dir, "HEAD..v1", "the wrong way round"},
		"a branch that only the remote knows": {full.dir, "main..HEAD", "it has origin/main"},
	} {
		t.Run(name, func(t *testing.T) {
			if _, err := Changes(t.Context(), c.dir, c.revisions); err == nil || !strings.Contains(err.Error(), c.want) {
				t.Errorf("got %v, want %q", err, c.want)
			}
		})
	}
}

func TestRangesThatAreWhole(t *testing.T) {
	full := cloned(t)
	for name, c := range map[string]struct {
		dir, revisions string
		commits        int
	}{
		"within a shallow clone":   {cloned(t, "--depth=2").dir, "HEAD~1..HEAD", 1},
		"up to the cut of one":     {cloned(t, "--depth=5").dir, "v1..HEAD", 4},
		"all of history":           {full.dir, "HEAD", 6},
		"with no end":              {full.dir, "v1..", 4},
		"two names for one commit": {full.dir, "origin/topic..HEAD", 0},
		"from the remote's branch": {full.dir, "origin/main...HEAD", 4},
	} {
		t.Run(name, func(t *testing.T) {
			if changes, err := Changes(t.Context(), c.dir, c.revisions); err != nil || len(changes) != c.commits {
				t.Errorf("got %d commits, want %d: %v", len(changes), c.commits, err)
			}
		})
	}
}
