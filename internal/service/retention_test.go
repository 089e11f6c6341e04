package service

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

func TestPruningKeepsStoredReleases(t *testing.T) {
	r := newRig(t, Config{Retention: time.Millisecond})
	r.upsert(nil, "A", "A")
	r.release("1", nil)
	r.upsert(fields{"steps": "edited"}, "A")
	r.start()
	testbed.Eventually(t, "the first change is pruned", func() bool {
		_, err := newMemory(r.store, "p").fetch(t.Context(), []int64{1})
		return errors.Is(err, history.ErrPruned)
	})
	r.expect("1", "A")
	r.at(1, 1, "release.requested", fields{"release": "too late"})
	r.expect("too late", "history_pruned")
}

func TestReleasesExpire(t *testing.T) {
	r := newRig(t, Config{ReleaseRetention: time.Millisecond, Retention: time.Millisecond})
	for n := range keptReleases + history.Window + 2 {
		r.upsert(fields{"steps": fmt.Sprint("edit ", n)}, "A")
		r.log("change.recorded", fields{"id": "c", "text": fmt.Sprint("change ", n)})
		r.release(fmt.Sprint(n), fields{"strategy": "rtm", "keep_changed": true})
	}
	r.start()
	testbed.Eventually(t, "the first release and its text are gone", func() bool {
		_, err := newMemory(r.store, "p").fetch(t.Context(), []int64{1})
		return errors.Is(err, history.ErrPruned)
	})
	const firstChange = 2
	if _, err := newMemory(r.store, "p").fetch(t.Context(), []int64{firstChange}); !errors.Is(err, history.ErrPruned) {
		t.Errorf("the first release's change outlives it: %v", err)
	}
	releases, err := r.Releases(t.Context(), "p")
	must(t, err)
	if len(releases) != keptReleases+history.Window {
		t.Errorf("%d releases are left, not the latest and those that they look back on", len(releases))
	}
	r.expect(fmt.Sprint(history.Window+2), "A")
	replayed, err := r.Replay(t.Context(), "p", 0)
	must(t, err)
	if replayed.Begins != "2" || replayed.Expired != 2 {
		t.Errorf("the replay says: %s", replayed.Span())
	}
}

func TestPruningKeepsChangesThatWaitForTheirRelease(t *testing.T) {
	r := newRig(t, Config{Retention: time.Millisecond})
	r.upsert(nil, "A", "A")
	r.log("change.recorded", fields{"id": "next", "text": "check"})
	r.log("change.recorded", fields{"id": "named", "text": "check", "release": "1"})
	r.start()
	testbed.Eventually(t, "the log is pruned", func() bool {
		_, err := newMemory(r.store, "p").fetch(t.Context(), []int64{1})
		return errors.Is(err, history.ErrPruned)
	})
	r.release("1", nil)
	r.expectChanges("1", "next named")
}

func TestAReplaySaysThatResultsWerePruned(t *testing.T) {
	r := newRig(t, Config{Retention: time.Millisecond})
	r.upsert(nil, "A")
	r.release("1", nil)
	for range ledger.RecentRuns + 2 {
		r.log("result.recorded", fields{"test": "A", "status": "passed"})
	}
	r.start()
	testbed.Eventually(t, "the replay warns of them", func() bool {
		replayed, err := r.Replay(t.Context(), "p", 0)
		must(t, err)
		return strings.Contains(fmt.Sprint(replayed.Warnings), "retention has dropped 2 results")
	})
}

func TestAnUnchangedSuiteIsStoredOnce(t *testing.T) {
	r := newRig(t, Config{})
	tests := []suite.Test{{ID: "A", Steps: strings.Repeat("a step\n", 50)}}
	for _, name := range []string{"monday", "tuesday"} {
		r.logAll(event.Import("test", "p", name, event.Update{Suite: suite.Suite{Tests: tests}, Replace: true})...)
	}
	r.release("1", nil)
	r.start()
	r.expect("1", "A")
	const tuesdaysUpsert = 5
	must(t, r.store.Events(t.Context(), "p", []int64{tuesdaysUpsert}, func(h ledger.Header, data []byte) {
		if h.ImportName != "tuesday" || !strings.Contains(string(data), "monday") {
			t.Errorf("the upsert of %s has data of its own: %.60s", h.ImportName, data)
		}
	}))
}

func TestADeletedProjectStartsAfresh(t *testing.T) {
	r := newRig(t, Config{Broker: &fakeBroker{}})
	r.start()
	r.upsert(nil, "A", "B")
	r.release("1", nil)
	r.expect("1", "A B")
	r.log("import.started", fields{"import": "stuck"})
	r.release("waiting", nil)
	r.waits("waiting", "stuck")
	r.log("project.deleted", fields{})

	if projects, err := r.Projects(t.Context()); len(projects) > 0 || err != nil {
		t.Errorf("there is still %v: %v", projects, err)
	}
	if _, err := r.Answer(t.Context(), Ref{Project: "p", Release: "1"}, false); !errors.Is(err, ErrNotFound) {
		t.Errorf("its release gives %v", err)
	}
	if failed := r.published("suite.failed"); len(failed) != 1 || dataOf[schema.Failure](t, failed[0]).Code != schema.CodeCancelled {
		t.Errorf("the request that waited got %+v", failed)
	}
	r.upsert(nil, "C")
	r.release("1", nil)
	r.expect("1", "C")
	if counts, err := r.Counts(t.Context(), "p"); err != nil || counts.Tests != 1 || counts.Vocabulary != 3 {
		t.Errorf("counts %+v, %v", counts, err)
	}
}
