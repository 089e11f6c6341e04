package system

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/cli/clitest"
	"github.com/winnow/winnow/internal/history/replay"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

var update = flag.Bool("update", false, "add the golden files that are missing")

// within reports whether all that want has is in got, which may have more.
func within(want, got any) bool {
	switch w := want.(type) {
	case map[string]any:
		g, _ := got.(map[string]any)
		for key := range w {
			if key != "program" && !within(w[key], g[key]) {
				return false
			}
		}
		return g != nil
	case []any:
		g, _ := got.([]any)
		for i := 0; len(g) == len(w) && i < len(w); i++ {
			if !within(w[i], g[i]) {
				return false
			}
		}
		return len(g) == len(w)
	}
	return want == got
}

// golden holds output to a file in testdata. Fields may be added, and none may change.
func golden(t *testing.T, name, output string) {
	t.Helper()
	path := filepath.Join("testdata", name)
	stored, err := os.ReadFile(path)
	if err != nil && *update {
		stored, err = []byte(output), os.WriteFile(path, []byte(output), 0o644)
	}
	var want, got any
	testbed.Must(t, err)
	testbed.Must(t, json.Unmarshal(stored, &want))
	if json.Unmarshal([]byte(output), &got) != nil || !within(want, got) {
		t.Errorf("%s no longer holds; the output is now:\n%s", path, output)
	}
}

func checkGolden(t *testing.T, s *clitest.Instance) {
	golden(t, "release.json", s.Until("/v1/projects/p/releases/1.0?explain=true", 200, ""))
	golden(t, "failure.json", s.Until("/v1/projects/p/releases/1.1", 422, ""))
	golden(t, "project.json", s.Until("/v1/projects/p", 200, `"behind": 0`))
	clitest.Contains(t, s.Until("/v1/projects/p/releases/words", 200, ""), "word2vec")
	for _, release := range []string{"1.0", "words"} {
		clitest.Winnow(t, s.With("verify", "p", release)...)
		clitest.Contains(t, clitest.Winnow(t, s.With("progress", "p", release)...), "not run")
	}
	s.Until("/v1/projects/p/draft", 200, `"stale": false`)
}

// checkOverlap is for the project of overlap.jsonl, which format 1 read with the test STALE still in it.
func checkOverlap(t *testing.T, s *clitest.Instance) {
	for _, release := range []string{"1", "2", "3"} {
		clitest.Contains(t, s.Until("/v1/projects/q/releases/"+release+"?explain=true", 200, `"total": 4`), "STALE")
		clitest.Winnow(t, s.With("verify", "q", release)...)
	}
	s.Until("/v1/projects/q", 200, `"tests": 3`)
	s.Until("/v1/projects/q/draft", 200, `"total": 3`)
	clitest.Contains(t, clitest.Winnow(t, s.With("release", "q", "4", "--keep-changed", "--max-skips", "2", "--budget", "100%")...), "Run 3 of 3")
	clitest.Winnow(t, s.With("verify", "q", "4")...)
}

// checkFormat5 is for the project r, which has changes, results, an approval, a maintained model and a checkpoint.
func checkFormat5(t *testing.T, s *clitest.Instance) {
	for _, release := range []string{"1.0", "1.1"} {
		golden(t, "format-5-release-"+release+".json", s.Until("/v1/projects/r/releases/"+release+"?explain=true", 200, ""))
		clitest.Winnow(t, s.With("verify", "r", release)...)
	}
	for _, release := range []string{"1.0", "1.1"} {
		p := clitest.Decode[schema.Progress](t, s.Until("/v1/projects/r/releases/"+release+"/progress", 200, ""))
		if p.Planned == 0 || p.Risk == nil || (p.Approval != nil) != (release == "1.0") || release == "1.0" && p.Passed+p.Failed == 0 {
			t.Errorf("%s has the progress %+v", release, p)
		}
	}
	for flag, want := range map[string]string{"--from": `"line": "next"`, "--continues": `"carried": [`} {
		clitest.Contains(t, clitest.Winnow(t, s.With("release", "r", "next", "--preview", flag, "1.0", "--format", "json")...), want)
	}
	clitest.Contains(t, s.Until("/v1/projects/r/models", 200, `"stale": false`), `"generation": 3`, `"words": 54`)
	clitest.Contains(t, s.Until("/v1/projects/r/models/word2vec/vectors", 200, ""), "magnet ")
	clitest.Contains(t, s.Until("/v1/projects/r", 200, `"behind": 0`), `"tests": 6`, `"requirements": 5`)
	clitest.Contains(t, clitest.Winnow(t, s.With("release", "r", "1.2", "--keep-failed")...), "Keep the timer in flash memory", "failed when it last ran")
	clitest.Winnow(t, s.With("verify", "r", "1.2")...)
}

// checkCorrections holds what format 5 stored to the rules that have been corrected since.
func checkCorrections(t *testing.T, s *clitest.Instance) {
	if got := clitest.KeptAsFailed(t, clitest.Winnow(t, s.With(append([]string{"release", "r", "--preview"}, clitest.ExplainFailed...)...)...)); got != "K-4;K-6" {
		t.Errorf("%q are kept as failed; K-4 failed after a pass that is dated 2062", got)
	}
	if replayed := clitest.Decode[replay.Report](t, s.Until("/v1/projects/r/replay", 200, "")).Releases[0]; replayed.Selected != 3 {
		t.Errorf("the replay is not of the approved answer: %+v", replayed)
	}

	// The fixture for PostgreSQL came through Kafka, where anyone could have written the name.
	if isShown := strings.Count(s.Until("/v1/projects/r/releases/1.0", 200, ""), `"token_name": "qa"`) == 2; isShown == testbed.Real {
		t.Errorf("the token's name is shown: %t", isShown)
	}

	clitest.Winnow(t, s.With("send", clitest.Write(t, "kiln.csv", s.Whole("r", "csv")), "--project", "r", "--replace")...)
	if got := s.Coverage("r").Untested; !slices.Equal(got, []string{"ALARM"}) {
		t.Errorf("after a replacement %q are untested; GLAZE-1 came from a file", got)
	}
}

// TestCompatibility guards the two promises of docs/compatibility.md: the golden
// events give the same answers in a new database, and in one that a release stored.
func TestCompatibility(t *testing.T) {
	t.Parallel()
	events := filepath.Join("testdata", "events.jsonl")
	t.Run("a file", func(t *testing.T) {
		golden(t, "inspect.json", clitest.Winnow(t, "inspect", events, "--format", "json"))
	})
	t.Run("a new database", func(t *testing.T) {
		s := clitest.Serve(t, "--database", testbed.Database(t))
		s.PostFile(events)
		checkGolden(t, s)
	})
	t.Run("format 1 on SQLite", func(t *testing.T) {
		checkGolden(t, clitest.ServeSQLiteFixture(t, "format-1.db"))
		checkOverlap(t, clitest.ServeSQLiteFixture(t, "format-1-overlap.db"))
	})
	t.Run("format 5", func(t *testing.T) {
		s := clitest.ServeFormat5(t)
		checkGolden(t, s)
		checkFormat5(t, s)
		checkCorrections(t, s)
	})
	if !testbed.Real {
		return
	}
	t.Run("format 1 on PostgreSQL", func(t *testing.T) {
		s := clitest.ServePostgresFixture(t, "format-1.sql")
		checkGolden(t, s)
		checkOverlap(t, s)
	})
}
