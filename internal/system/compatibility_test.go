package system

import (
	"compress/gzip"
	"encoding/json"
	"flag"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/history/replay"
	"github.com/winnow/winnow/internal/testbed"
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
	must(t, err)
	must(t, json.Unmarshal(stored, &want))
	if json.Unmarshal([]byte(output), &got) != nil || !within(want, got) {
		t.Errorf("%s no longer holds; the output is now:\n%s", path, output)
	}
}

func checkGolden(t *testing.T, s *instance) {
	golden(t, "release.json", s.until("/v1/projects/p/releases/1.0?explain=true", 200, ""))
	golden(t, "failure.json", s.until("/v1/projects/p/releases/1.1", 422, ""))
	golden(t, "project.json", s.until("/v1/projects/p", 200, `"behind": 0`))
	contains(t, s.until("/v1/projects/p/releases/words", 200, ""), "word2vec")
	for _, release := range []string{"1.0", "words"} {
		winnow(t, s.with("verify", "p", release)...)
	}
	s.until("/v1/projects/p/draft", 200, `"stale": false`)
}

// checkOverlap is for the project of overlap.jsonl, which format 1 read with the test STALE still in it.
func checkOverlap(t *testing.T, s *instance) {
	for _, release := range []string{"1", "2", "3"} {
		contains(t, s.until("/v1/projects/q/releases/"+release+"?explain=true", 200, `"total": 4`), "STALE")
		winnow(t, s.with("verify", "q", release)...)
	}
	s.until("/v1/projects/q", 200, `"tests": 3`)
	s.until("/v1/projects/q/draft", 200, `"total": 3`)
	contains(t, winnow(t, s.with("release", "q", "4", "--keep-changed", "--max-skips", "2", "--budget", "100%")...), "Run 3 of 3")
	winnow(t, s.with("verify", "q", "4")...)
}

// checkFormat5 is for the project r, which has changes, results, an approval, a maintained model and a checkpoint.
func checkFormat5(t *testing.T, s *instance) {
	for _, release := range []string{"1.0", "1.1"} {
		golden(t, "format-5-release-"+release+".json", s.until("/v1/projects/r/releases/"+release+"?explain=true", 200, ""))
		winnow(t, s.with("verify", "r", release)...)
	}
	contains(t, s.until("/v1/projects/r/models", 200, `"stale": false`), `"generation": 3`, `"words": 54`)
	contains(t, s.until("/v1/projects/r/models/word2vec/vectors", 200, ""), "magnet ")
	contains(t, s.until("/v1/projects/r", 200, `"behind": 0`), `"tests": 6`, `"requirements": 5`)
	contains(t, winnow(t, s.with("release", "r", "1.2", "--keep-failed")...), "Keep the timer in flash memory", "failed when it last ran")
	winnow(t, s.with("verify", "r", "1.2")...)
}

// checkCorrections holds what format 5 stored to the rules that have been corrected since.
func checkCorrections(t *testing.T, s *instance) {
	if got := keptAsFailed(t, winnow(t, s.with(append([]string{"release", "r", "--preview"}, explainFailed...)...)...)); got != "K-4;K-6" {
		t.Errorf("%q are kept as failed; K-4 failed after a pass that is dated 2062", got)
	}
	if replayed := decode[replay.Report](t, s.until("/v1/projects/r/replay", 200, "")).Releases[0]; replayed.Selected != 3 {
		t.Errorf("the replay is not of the approved answer: %+v", replayed)
	}

	// The fixture for PostgreSQL came through Kafka, where anyone could have written the name.
	if isShown := strings.Count(s.until("/v1/projects/r/releases/1.0", 200, ""), `"token_name": "qa"`) == 2; isShown == testbed.Real {
		t.Errorf("the token's name is shown: %t", isShown)
	}

	winnow(t, s.with("send", write(t, "kiln.csv", s.whole("r", "csv")), "--project", "r", "--replace")...)
	if got := s.coverage("r").Untested; !slices.Equal(got, []string{"ALARM"}) {
		t.Errorf("after a replacement %q are untested; GLAZE-1 came from a file", got)
	}
}

// fixture returns the content of a file in testdata, which may be packed with gzip.
func fixture(t *testing.T, name string) string {
	file, err := os.Open(filepath.Join("testdata", name))
	must(t, err)
	defer file.Close()
	var reader io.Reader = file
	if strings.HasSuffix(name, ".gz") {
		reader, err = gzip.NewReader(file)
		must(t, err)
	}
	content, err := io.ReadAll(reader)
	must(t, err)
	return string(content)
}

// keepEverything stops a fixture, which grows older each day, from losing data to retention.
const keepEverything = "--retention=876000h"

func serveSQLiteFixture(t *testing.T, name string) *instance {
	return serve(t, "--database", write(t, "old.db", fixture(t, name)), keepEverything)
}

func servePostgresFixture(t *testing.T, name string) *instance {
	database := testbed.Database(t)
	restore := exec.Command("psql", "--quiet", "--set", "ON_ERROR_STOP=1", database)
	restore.Stdin = strings.NewReader(fixture(t, name))
	if out, err := restore.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	return serve(t, "--database", database, keepEverything)
}

// serveFormat5 serves what format 5 stored, in the kind of database that the tests run on.
func serveFormat5(t *testing.T) *instance {
	if testbed.Real {
		return servePostgresFixture(t, "format-5.sql.gz")
	}
	return serveSQLiteFixture(t, "format-5.db.gz")
}

// TestCompatibility guards the two promises of docs/compatibility.md: the golden
// events give the same answers in a new database, and in one that a release stored.
func TestCompatibility(t *testing.T) {
	t.Parallel()
	events := filepath.Join("testdata", "events.jsonl")
	t.Run("a file", func(t *testing.T) {
		golden(t, "inspect.json", winnow(t, "inspect", events, "--format", "json"))
	})
	t.Run("a new database", func(t *testing.T) {
		s := serve(t, "--database", testbed.Database(t))
		s.postFile(events)
		checkGolden(t, s)
	})
	t.Run("format 1 on SQLite", func(t *testing.T) {
		checkGolden(t, serveSQLiteFixture(t, "format-1.db"))
		checkOverlap(t, serveSQLiteFixture(t, "format-1-overlap.db"))
	})
	t.Run("format 5", func(t *testing.T) {
		s := serveFormat5(t)
		checkGolden(t, s)
		checkFormat5(t, s)
		checkCorrections(t, s)
	})
	if !testbed.Real {
		return
	}
	t.Run("format 1 on PostgreSQL", func(t *testing.T) {
		s := servePostgresFixture(t, "format-1.sql")
		checkGolden(t, s)
		checkOverlap(t, s)
	})
}

// TestImportsPointOneWay keeps out the imports that docs/architecture.md forbids.
