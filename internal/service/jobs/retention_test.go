package jobs_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

func TestPruningKeepsStoredReleases(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Retention: time.Millisecond}})
	r.Upsert(nil, "A")
	r.Upsert(nil, "A")
	r.Release("1", nil)
	r.Upsert(fields{"steps": "edited"}, "A")
	r.Start()
	testbed.Eventually(t, "the first change is pruned", func() bool {
		_, err := state.NewEntries(r.Config.Store, "p").Fetch(t.Context(), []int64{1})
		return errors.Is(err, history.ErrPruned)
	})
	r.Expect("1", "A")
	r.At(1, 1, "release.requested", fields{"release": "too late"})
	r.Expect("too late", "history_pruned")
}

func TestReleasesExpire(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{ReleaseRetention: time.Millisecond, Retention: time.Millisecond}})
	for n := range jobs.KeptReleases + history.Window + 2 {
		r.Upsert(fields{"steps": fmt.Sprint("edit ", n)}, "A")
		r.Log("change.recorded", fields{"id": "c", "text": fmt.Sprint("change ", n)})
		r.Release(fmt.Sprint(n), fields{"strategy": "rtm", "keep_changed": true})
	}
	r.Start()
	testbed.Eventually(t, "the first release and its text are gone", func() bool {
		_, err := state.NewEntries(r.Config.Store, "p").Fetch(t.Context(), []int64{1})
		return errors.Is(err, history.ErrPruned)
	})
	const firstChange = 2
	if _, err := state.NewEntries(r.Config.Store, "p").Fetch(t.Context(), []int64{firstChange}); !errors.Is(err, history.ErrPruned) {
		t.Errorf("the first release's change outlives it: %v", err)
	}
	releases, err := r.Answers.Releases(t.Context(), "p")
	testbed.Must(t, err)
	if len(releases) != jobs.KeptReleases+history.Window {
		t.Errorf("%d releases are left, not the latest and those that they look back on", len(releases))
	}
	r.Expect(fmt.Sprint(history.Window+2), "A")
	replayed, err := r.Replays.Replay(t.Context(), "p", 0)
	testbed.Must(t, err)
	if replayed.Begins != "2" || replayed.Expired != 2 {
		t.Errorf("the replay says: %s", replayed.Span())
	}
}

func TestPruningKeepsChangesThatWaitForTheirRelease(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Retention: time.Millisecond}})
	r.Upsert(nil, "A", "A")
	r.Log("change.recorded", fields{"id": "next", "text": "check"})
	r.Log("change.recorded", fields{"id": "named", "text": "check", "release": "1"})
	r.Start()
	testbed.Eventually(t, "the log is pruned", func() bool {
		_, err := state.NewEntries(r.Config.Store, "p").Fetch(t.Context(), []int64{1})
		return errors.Is(err, history.ErrPruned)
	})
	r.Release("1", nil)
	r.ExpectChanges("1", "next named")
}

func TestAReplaySaysThatResultsWerePruned(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Retention: time.Millisecond}})
	r.Upsert(nil, "A")
	r.Release("1", nil)
	for range ledger.RecentRuns + 2 {
		r.Log("result.recorded", fields{"test": "A", "status": "passed", "release": "nightly"})
	}
	r.Start()
	testbed.Eventually(t, "the replay warns of them", func() bool {
		replayed, err := r.Replays.Replay(t.Context(), "p", 0)
		testbed.Must(t, err)
		return strings.Contains(fmt.Sprint(replayed.Warnings), "retention has dropped 2 results")
	})
}

func TestAnUnchangedSuiteIsStoredOnce(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	tests := []suite.Test{{ID: "A", Steps: strings.Repeat("a step\n", 50)}}
	for _, name := range []string{"monday", "tuesday"} {
		r.LogAll(event.Import("test", "p", name, event.Update{Suite: suite.Suite{Tests: tests}, Replace: true})...)
	}
	r.Release("1", nil)
	r.Start()
	r.Expect("1", "A")
	const tuesdaysUpsert = 5
	testbed.Must(t, r.Config.Store.Events(t.Context(), "p", []int64{tuesdaysUpsert}, func(h ledger.Header, data []byte) {
		if h.ImportName != "tuesday" || !strings.Contains(string(data), "monday") {
			t.Errorf("the upsert of %s has data of its own: %.60s", h.ImportName, data)
		}
	}))
}

func TestADeletedProjectStartsAfresh(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{}})
	r.Start()
	r.Upsert(nil, "A", "B")
	r.Release("1", nil)
	r.Expect("1", "A B")
	r.Log("import.started", fields{"import": "stuck"})
	r.Release("waiting", nil)
	r.Waits("waiting", "stuck")
	r.Log("project.deleted", fields{})

	if projects, err := r.Projects.Names(t.Context()); len(projects) > 0 || err != nil {
		t.Errorf("there is still %v: %v", projects, err)
	}
	if _, err := r.Answers.Answer(t.Context(), answers.Ref{Project: "p", Release: "1"}, false); !errors.Is(err, store.ErrNotFound) {
		t.Errorf("its release gives %v", err)
	}
	if failed := r.Published("suite.failed"); len(failed) != 1 || servicetest.DataOf[schema.Failure](t, failed[0]).Code != schema.CodeCancelled {
		t.Errorf("the request that waited got %+v", failed)
	}
	r.Upsert(nil, "C")
	r.Release("1", nil)
	r.Expect("1", "C")
	if counts, err := r.Projects.Counts(t.Context(), "p"); err != nil || counts.Tests != 1 || counts.Vocabulary != 3 {
		t.Errorf("counts %+v, %v", counts, err)
	}
}

func TestAHotfixWorksHoweverLongAgoItsBaseWasAnswered(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Retention: time.Millisecond, ReleaseRetention: time.Millisecond}})
	r.Upsert(nil, "A", "B")
	r.Release("1.0-rc1", nil)
	r.Log("result.recorded", fields{"test": "B", "status": "failed", "release": "1.0-rc1"})
	r.Release("1.0", fields{"continues": "1.0-rc1", "tests": []fields{{"id": "X", "title": "own"}}})
	r.Upsert(fields{"title": "edited"}, "A", "B", "N")
	r.Release("2.0", nil)
	for n := range jobs.KeptReleases + history.Window + 1 {
		name := fmt.Sprint("week ", n)
		r.Release(name, nil)
		r.Log("result.recorded", fields{"test": "B", "status": "passed", "release": name})
	}
	r.Start()
	testbed.Eventually(t, "old releases expire", func() bool {
		_, err := r.Answers.Answer(t.Context(), answers.Ref{Project: "p", Release: "week 0"}, false)
		return errors.Is(err, store.ErrNotFound)
	})
	r.Release("1.0.1", nil)
	r.Expect("1.0.1", "A B X")
	r.Release("1.0.2", fields{"budget": "1", "keep_failed": true})
	r.Expect("1.0.2", "B")
}

func TestPruningKeepsDismissals(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Retention: time.Millisecond}})
	r.Log("finding.dismissed", fields{"finding": "f", "note": "Two benches"})
	r.Upsert(nil, "A")
	r.Upsert(fields{"steps": "edited"}, "A")
	r.Start()
	testbed.Eventually(t, "the first upsert is pruned", func() bool {
		_, err := state.NewEntries(r.Config.Store, "p").Fetch(t.Context(), []int64{2})
		return errors.Is(err, history.ErrPruned)
	})
	in, err := r.Current.ToReview(t.Context(), "p")
	if err != nil || in.Dismissed["f"].Note != "Two benches" {
		t.Errorf("got %+v, %v", in.Dismissed, err)
	}
}
