package ingest_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/ingest"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

func importOf(r *servicetest.Rig, name string, replace bool, ids ...string) []schema.Event {
	changes := event.Update{Replace: replace}
	for _, id := range ids {
		changes.Tests = append(changes.Tests, suite.Test{ID: id, Title: "sent " + id})
	}
	return event.Import("test", r.Project, name, changes)
}

func TestNoAnswerComesFromHalfASuite(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{ImportSilence: time.Hour, WaitLimit: time.Hour}})
	r.Start()
	r.Upsert(fields{"version": 5}, "old")
	large := importOf(r, "large", true, "A", "B")
	r.LogAll(large[:2]...)
	r.LogAll(importOf(r, "small", false, "X")...)
	r.Release("1", nil)
	r.Upsert(nil, "later")
	r.Waits("1", `"large", which has 1 upserts`)
	r.LogAll(large[2:]...)
	r.Expect("1", "A B X")
	if warnings := r.Await("1").Recommendation.Warnings; len(warnings) > 0 {
		t.Errorf("it warns %q", warnings)
	}
	if draft := r.Await("").Recommendation; draft.Total != 4 {
		t.Errorf("the draft has %d tests", draft.Total)
	}
}

func TestASilentImportGivesWayToANewerOne(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{ImportSilence: 200 * time.Millisecond}})
	r.Start()
	r.Upsert(nil, "old")
	r.LogAll(importOf(r, "abandoned", true, "A", "B")[:2]...)
	r.LogAll(importOf(r, "small", false, "X")...)
	r.Release("1", nil)
	r.Expect("1", "A X old")
	for _, name := range []string{"1", ""} {
		if warnings := fmt.Sprint(r.Await(name).Recommendation.Warnings); !strings.Contains(warnings, `"abandoned"`) {
			t.Errorf("the answer %q warns %s", name, warnings)
		}
	}
}

func TestAnImportIsNotSilentWhileKafkaHoldsMoreOfIt(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{ImportSilence: time.Millisecond}, Broker: &servicetest.Broker{EndOffsets: []int64{8}}})
	large := importOf(r, "large", true, "A", "B")
	r.LogAll(large[:2]...)
	r.LogAll(importOf(r, "small", false, "X")...)
	r.Release("1", nil)
	r.Start()
	r.Waits("1", "read to 6 of 8")
	r.LogAll(large[2:]...)
	r.Expect("1", "A B X")
}

func TestEditsUnderAnImportsNameDoNotHoldUpTheDraft(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{ImportSilence: time.Hour, WaitLimit: time.Hour}})
	r.Upsert(fields{"import": "stream"}, "A")
	r.Start()
	if draft := r.Await("").Recommendation; len(draft.Warnings) > 0 {
		t.Errorf("it warns %q", draft.Warnings)
	}
}

func TestAReleaseTimesOutOnAnImportThatStandsStill(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{WaitLimit: wait.Poll}})
	r.Log("import.started", fields{"import": "nightly"})
	r.Release("1", nil)
	r.Release("2", nil)
	r.Start()
	r.Expect("1", schema.CodeTimeout)
	r.Expect("2", schema.CodeTimeout)
}

func TestTheWaitLimitCountsTimeAndNotTurns(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{WaitLimit: time.Hour, Quiet: time.Hour}})
	r.Log("import.started", fields{"import": "nightly"})
	r.Release("1", nil)
	began := time.Now()
	for range 50 {
		r.Log("result.recorded", fields{"test": "A", "status": "passed"})
		r.Turn()
	}
	r.Waits("1", "nightly")
	requests, err := r.Config.Store.Requests(t.Context(), store.Filter{Project: r.Project})
	testbed.Must(t, err)
	cut, err := state.CutOf(&requests[0])
	if passed := time.Since(began).Milliseconds() + 1; err != nil || cut.Millis > passed {
		t.Errorf("it counted %d ms of waiting in %d ms: %v", cut.Millis, passed, err)
	}
}

func TestAnOutageIsWaitedOut(t *testing.T) {
	t.Parallel()
	var calls atomic.Int64
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{WaitLimit: 400 * time.Millisecond}, Broker: &servicetest.Broker{EndOffsets: []int64{0, 1}}})
	r.Upsert(nil, "A")
	r.Release("1", nil)
	r.Turn()
	r.Broker.Fault = func(context.Context, []byte) error {
		calls.Add(1)
		return errors.New("the broker is down")
	}
	r.Start()
	testbed.Eventually(t, "far more than the limit has passed", func() bool { return calls.Load() > 12 })
	r.At(1, 1, "test.upserted", fields{"id": "B"})
	r.Expect("1", "A B")
	r.Broker.Set(func() { r.Broker.Fault = nil })
	if published := r.Published("suite.recommended"); len(published) != 1 {
		t.Errorf("%d answers were published", len(published))
	}
}

func TestAnImportSaysWhatDidNotTakeEffect(t *testing.T) {
	t.Parallel()
	for name, jobRuns := range map[string]bool{"before the job has run": false, "after it has": true} {
		t.Run(name, func(t *testing.T) {
			r := servicetest.New(t, service.Config{})
			r.Upsert(fields{"version": 1}, "versioned", "doomed")
			r.Log("test.upserted", fields{"id": "same", "title": "sent same", "version": 1, "requirements": []string{}})
			r.Log("test.deleted", fields{"id": "deleted", "version": 1})
			r.Log("requirement.upserted", fields{"id": "R", "text": "old", "version": 1})
			future := r.Event("test.upserted", fields{"id": "future"})
			future.Time = "2062-01-01T00:00:00Z"
			r.LogAll(future)

			changes := event.Update{Deleted: []string{"doomed"}, Suite: suite.Suite{Requirements: []suite.Requirement{{ID: "R"}}}}
			for _, id := range []string{"versioned", "same", "deleted", "future", "new"} {
				changes.Tests = append(changes.Tests, suite.Test{ID: id, Title: "sent " + id})
			}
			effect := func(name string) string {
				events := event.Import("test", "p", name, changes)
				r.LogAll(events[:3]...)
				if _, err := r.Imports.Effect(t.Context(), "p", name); !errors.Is(err, ingest.ErrArriving) {
					t.Errorf("half of it gave %v", err)
				}
				r.LogAll(events[3:]...)
				if jobRuns {
					r.Turn()
				}
				effect, err := r.Imports.Effect(t.Context(), "p", name)
				testbed.Must(t, err)
				return fmt.Sprint(effect)
			}
			if got := effect("plain"); got != "{[deleted doomed future versioned] [R] false}" {
				t.Errorf("a plain import lost %s", got)
			}
			changes.Overwrite = true
			if got := effect("overwriting"); got != "{[] [] false}" {
				t.Errorf("one that overwrites lost %s", got)
			}
		})
	}
}

func TestAnUploadThatFails(t *testing.T) {
	t.Parallel()
	changes := event.Update{Suite: suite.Suite{Tests: []suite.Test{{ID: "A"}, {ID: "B", Steps: strings.Repeat("x", 20_000)}}}}

	t.Run("on a test that is too large sends nothing", func(t *testing.T) {
		r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{}, MessageBytes: 10_000})
		_, err := r.Imports.Submit(t.Context(), "test", "p", changes)
		if !errors.Is(err, event.ErrTooLarge) || !strings.Contains(err.Error(), "the test B") || len(r.Broker.Sent) > 0 {
			t.Errorf("it sent %d events, and gave %v", len(r.Broker.Sent), err)
		}
	})

	t.Run("halfway is closed", func(t *testing.T) {
		r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{Fault: func(_ context.Context, value []byte) error {
			if len(value) > 10_000 {
				return errors.New("the leader has died")
			}
			return nil
		}}})
		if _, err := r.Imports.Submit(t.Context(), "test", "p", changes); err == nil {
			t.Fatal("it did not fail")
		}
		r.LogAll(r.Broker.Sent...)
		effect, err := r.Imports.Effect(t.Context(), "p", servicetest.DataOf[schema.Import](t, r.Broker.Sent[0]).Import)
		if err != nil || !effect.Failed {
			t.Errorf("its effect is %+v, %v", effect, err)
		}
		r.Release("1", nil)
		r.Start()
		r.Expect("1", "A")
		if warnings := fmt.Sprint(r.Await("1").Recommendation.Warnings); !strings.Contains(warnings, "may be incomplete") {
			t.Errorf("it warns %s", warnings)
		}
	})
}
