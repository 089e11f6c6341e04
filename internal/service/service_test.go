package service

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/winnow/winnow/embedders/tfidf"
	"github.com/winnow/winnow/embedders/word2vec"
	"github.com/winnow/winnow/internal/event"
	"github.com/winnow/winnow/internal/plugintest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/plugins"
	"github.com/winnow/winnow/plugins/host"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

var must = testbed.Must

// counting writes a line to a file for each text that it is sent, and crashes on "crash".
type counting string

func (path counting) Embed(_ context.Context, inputs []string) (vectors []plugins.Vector, err error) {
	file, err := os.OpenFile(string(path), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	for _, input := range inputs {
		if fmt.Fprintf(file, "%q\n", input); strings.Contains(input, "crash") {
			os.Exit(1)
		}
		vectors = append(vectors, plugins.Vector{Values: []float32{float32(len(input)), float32(input[0])}})
	}
	return vectors, errors.Join(err, file.Close())
}

func TestMain(m *testing.M) {
	plugintest.Main(m, tfidf.Embedder(), word2vec.Embedder(), plugins.Embedder{
		Name: "counting", Version: "1", Options: []plugins.Option{{Name: "log"}},
		Open: func(_ context.Context, c plugins.Config) (plugins.Model, error) {
			return counting(c.Options["log"]), nil
		},
	})
}

// rig is a service that tests feed record by record.
type rig struct {
	*Service
	t        *testing.T
	project  string
	sent     string // the counting embedder's file
	clock    int64
	position map[int]int64
	stop     func()
}

func newRig(t *testing.T, config Config) *rig {
	r := &rig{t: t, project: "p", sent: filepath.Join(t.TempDir(), "sent"), position: map[int]int64{}, stop: func() {}}
	db, err := store.Open(t.Context(), testbed.Database(t))
	must(t, err)
	config.Store, config.Quiet = db, time.Millisecond
	config.Plugins = plugintest.Host(t, host.Config{Options: map[string]string{"counting.log": r.sent, "word2vec.dim": "8"}})
	r.Service = New(config)
	t.Cleanup(func() {
		r.stop()
		must(t, db.Close())
	})
	return r
}

// start runs the jobs in a new service, which remembers nothing.
func (r *rig) start() {
	r.stop()
	r.Service = New(r.config)
	ctx, cancel := context.WithCancel(context.Background())
	var wg sync.WaitGroup
	wg.Go(func() { r.Run(ctx) })
	r.stop = func() { cancel(); wg.Wait() }
}

type fields = map[string]any

// at logs an event in a partition, with a timestamp.
func (r *rig) at(number int, stamp int64, eventType string, data fields) {
	data["project"] = r.project
	e := schema.Event{SpecVersion: "1.0", ID: event.NewID(), Source: "test", Type: "winnow." + eventType, Data: event.JSON(data)}
	from := r.position[number]
	r.position[number]++
	must(r.t, r.Consume(r.t.Context(), "t", number, from, from+1, []Record{{Offset: from, Time: time.UnixMilli(stamp), Value: event.JSON(e)}}))
}

func (r *rig) log(eventType string, data fields) {
	r.clock++
	r.at(0, r.clock, eventType, data)
}

func (r *rig) upsert(more fields, ids ...string) {
	for _, id := range ids {
		data := fields{"id": id, "title": "check " + id + " twice", "requirements": []string{"R"}}
		maps.Copy(data, more)
		r.log("test.upserted", data)
	}
}

func (r *rig) release(name string, more fields) {
	data := fields{"release": name, "budget": "100%"}
	maps.Copy(data, more)
	r.log("release.requested", data)
}

// await returns a release's answer, or the draft once it is current.
func (r *rig) await(name string) (a Answer) {
	r.t.Helper()
	testbed.Eventually(r.t, "there is an answer", func() bool {
		var err error
		a, err = r.Answer(r.t.Context(), Ref{Project: r.project, Release: name}, false)
		must(r.t, err)
		return a.Failure != nil || a.Recommendation != nil && (name != "" || !*a.Recommendation.Stale)
	})
	return a
}

// expect checks a release's tests, or the code of its failure.
func (r *rig) expect(name, want string) {
	r.t.Helper()
	got, a := "", r.await(name)
	if a.Failure != nil {
		got = a.Failure.Code
	} else {
		got = strings.Join(slices.Sorted(slices.Values(a.Recommendation.Selected)), " ")
	}
	if got != want {
		r.t.Errorf("release %s gave %q, want %q (%+v)", name, got, want, a.Failure)
	}
	if a.Failure == nil {
		if v, err := r.Verify(r.t.Context(), Ref{Project: r.project, Release: name}); err != nil || !v.Verified {
			r.t.Errorf("release %s is not verified: %+v, %v", name, v, err)
		}
	}
}

func TestAReleaseSeesWhatWasLoggedBeforeIt(t *testing.T) {
	r := newRig(t, Config{})
	r.at(0, 900, "test.upserted", fields{"id": "fast-clock"})
	r.at(1, 101, "test.upserted", fields{"id": "later"})
	r.at(0, 100, "release.requested", fields{"release": "1", "budget": "100%"})
	r.at(0, 50, "test.upserted", fields{"id": "slow-clock"})
	r.at(0, 999, "test.deleted", fields{"id": "fast-clock"})
	r.at(2, 100, "test.upserted", fields{"id": "same-moment"})
	r.start()
	r.expect("1", "fast-clock same-moment")
}

func TestOneOrderDecides(t *testing.T) {
	r := newRig(t, Config{})
	r.release("empty", nil)
	r.upsert(fields{"version": 2, "requirements": []string{"R", "gone"}}, "A", "B", "C")
	r.log("test.deleted", fields{"id": "A", "version": 1})
	r.log("test.deleted", fields{"id": "B", "version": 3})
	r.upsert(fields{"version": 2}, "B")
	r.log("requirement.deleted", fields{"id": "gone"})
	r.log("requirement.upserted", fields{"id": "untested"})
	r.release("1", nil)
	r.release("bad", fields{"budget": "half"})
	r.start()
	r.expect("empty", "no_tests")
	r.expect("1", "A C")
	r.expect("bad", "invalid_request")
	counts, err := r.Counts(t.Context(), "p")
	if c := r.await("1").Recommendation.Requirements; err != nil || fmt.Sprint(c, counts) != "{2 1 [untested] []} {2 2 4 0}" {
		t.Errorf("coverage %v, counts %v, %v", c, counts, err)
	}
}

func TestImports(t *testing.T) {
	r := newRig(t, Config{WaitLimit: time.Hour})
	r.start()
	r.upsert(fields{"version": 5}, "old")
	r.log("import.started", fields{"import": "abandoned"})
	r.release("1", nil)
	r.log("import.started", fields{"import": "nightly"})
	r.upsert(fields{"import": "nightly"}, "A")
	r.upsert(nil, "unrelated")
	r.log("import.finished", fields{"import": "nightly", "count": 2, "replace": true})
	testbed.Eventually(t, "the release waits", func() bool {
		a, err := r.Answer(t.Context(), Ref{Project: "p", Release: "1"}, false)
		return err == nil && strings.Contains(a.Waiting, "1 of its 2")
	})
	r.upsert(fields{"import": "nightly"}, "B")
	r.expect("1", "A B")
	r.release("2", nil)
	r.expect("2", "A B unrelated")
	r.await("")
	if counts, err := r.Counts(t.Context(), "p"); err != nil || counts.Tests != 3 {
		t.Errorf("counts %v, %v", counts, err)
	}

	r.config.WaitLimit = poll
	r.start()
	r.log("import.started", fields{"import": "nightly"})
	r.release("3", nil)
	r.release("4", nil)
	r.expect("3", "timeout")
	r.expect("4", "timeout")
}

func TestALateEditDoesNotReviveAReplacedTest(t *testing.T) {
	r := newRig(t, Config{})
	r.at(0, 10, "test.upserted", fields{"id": "gone"})
	r.at(0, 30, "import.started", fields{"import": "all"})
	r.at(0, 31, "import.finished", fields{"import": "all", "count": 0, "replace": true})
	r.at(0, 20, "test.upserted", fields{"id": "gone"})
	r.at(0, 20, "test.upserted", fields{"id": "new"})
	r.at(0, 40, "release.requested", fields{"release": "1", "budget": "100%"})
	r.at(0, 50, "test.upserted", fields{"id": "gone"})
	r.at(0, 60, "release.requested", fields{"release": "2", "budget": "100%"})
	r.start()
	r.expect("1", "new")
	r.expect("2", "gone new")
}

func TestDefaultsAndHistory(t *testing.T) {
	r := newRig(t, Config{})
	r.upsert(nil, "A", "B", "C", "D")
	r.log("project.configured", fields{"keep_changed": true, "keep_failed": true, "max_skips": 2, "pin": []string{"A"}})
	r.release("1", fields{"budget": "min"})
	r.upsert(fields{"steps": "edited"}, "B")
	r.log("result.recorded", fields{"test": "C", "status": "failed"})
	r.release("2", fields{"budget": "min"})
	r.release("2", fields{"budget": "min", "pin": []string{}})
	r.release("3", fields{"budget": "min", "keep_failed": false})
	r.start()
	r.expect("1", "A")
	r.expect("2", "B C")
	r.expect("3", "A D")
}

func TestAStatelessEmbedderIsSentOnlyWhatChanged(t *testing.T) {
	r := newRig(t, Config{})
	sent := func(want int) {
		t.Helper()
		r.await("")
		if lines, _ := os.ReadFile(r.sent); strings.Count(string(lines), "\n") != want {
			t.Fatalf("want %d texts sent, got:\n%s", want, lines)
		}
	}
	r.log("project.configured", fields{"embedder": "counting"})
	r.upsert(nil, "A", "B", "C")
	r.start()
	sent(3)
	r.start()
	r.upsert(fields{"steps": "edited"}, "B")
	r.upsert(fields{"seconds": 5}, "C")
	sent(4)

	r.upsert(nil, "crash")
	r.release("1", nil)
	r.release("2", fields{"embedder": "tfidf"})
	r.expect("1", "embedder_failed")
	r.expect("2", "A B C crash")
}

func TestModelsStayWarmUntilTheyDrift(t *testing.T) {
	r := newRig(t, Config{})
	latest := func() (m store.Model, generations int) {
		r.await("")
		models, err := r.store.Models(t.Context(), "p")
		must(t, err)
		return models[0], len(models)
	}
	r.log("project.configured", fields{"embedder": "word2vec"})
	r.upsert(nil, strings.Fields("A B C D E F G H I J")...)
	r.release("1", nil)
	r.start()
	for edits := range 5 {
		if m, n := latest(); m.Generation != int64(edits+1) || m.Drift != edits%4 || n != min(edits+1, 2) {
			t.Fatalf("after %d edits there are %d generations, the last %+v", edits, n, m)
		}
		r.start()
		r.upsert(fields{"steps": fmt.Sprint("edit", edits)}, "A")
	}
	r.expect("1", "A B C D E F G H I J")

	// A release that arrives late must not use a model that has seen past its cut.
	m, _ := latest()
	r.at(1, r.clock-1, "release.requested", fields{"release": "late"})
	used, err := r.store.Model(t.Context(), "p", r.await("late").Recommendation.Method.Generation)
	if err != nil || used.Horizon >= m.Horizon {
		t.Errorf("it used %d, which saw change %d: %v", used.Generation, used.Horizon, err)
	}
}

func TestPruningKeepsStoredReleases(t *testing.T) {
	r := newRig(t, Config{Retention: time.Millisecond})
	r.upsert(nil, "A", "A")
	r.release("1", nil)
	r.upsert(fields{"steps": "edited"}, "A")
	r.start()
	testbed.Eventually(t, "the first change is pruned", func() bool {
		_, err := newMemory(r.store, "p").fetch(t.Context(), []int64{1})
		return errors.Is(err, errPruned)
	})
	r.expect("1", "A")
	r.at(1, 1, "release.requested", fields{"release": "too late"})
	r.expect("too late", "history_pruned")
}

func TestAnyHistoryEqualsAFreshProject(t *testing.T) {
	r := newRig(t, Config{})
	r.start()
	state := func() string {
		r.release("last", fields{"budget": "50%"})
		a := r.await("last")
		terms, err := r.store.Vocabulary(t.Context(), r.project)
		must(t, err)
		words := map[string]int{}
		for _, term := range terms {
			words[term.Term] = term.Tests
		}
		if a.Failure != nil {
			return fmt.Sprint(words, a.Failure.Code)
		}
		return fmt.Sprint(words, a.Recommendation.Selected, a.Recommendation.Fitness, a.Recommendation.Audit)
	}
	rapid.Check(t, func(rt *rapid.T) {
		live := map[string]string{}
		r.project = testbed.Name()
		for range rapid.IntRange(1, 12).Draw(rt, "changes") {
			id, steps := rapid.StringMatching(`[A-E]`).Draw(rt, "id"), rapid.StringMatching(`([a-f] ){0,5}`).Draw(rt, "steps")
			if live[id] = steps; steps == "" {
				delete(live, id)
				r.log("test.deleted", fields{"id": id})
			} else {
				r.upsert(fields{"steps": steps}, id)
			}
			if rapid.IntRange(0, 5).Draw(rt, "learn now") == 0 {
				state()
			}
		}
		edited := state()
		r.project = testbed.Name()
		for id, steps := range live {
			r.upsert(fields{"steps": steps}, id)
		}
		if fresh := state(); fresh != edited {
			rt.Fatalf("edited: %s\nfresh:  %s", edited, fresh)
		}
	})
}
