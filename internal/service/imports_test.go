package service

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

func (r *rig) importOf(name string, replace bool, ids ...string) []schema.Event {
	changes := event.Update{Replace: replace}
	for _, id := range ids {
		changes.Tests = append(changes.Tests, suite.Test{ID: id, Title: "sent " + id})
	}
	return event.Import("test", r.project, name, changes)
}

func TestNoAnswerComesFromHalfASuite(t *testing.T) {
	r := newRig(t, Config{ImportSilence: time.Hour, WaitLimit: time.Hour})
	r.start()
	r.upsert(fields{"version": 5}, "old")
	large := r.importOf("large", true, "A", "B")
	r.logAll(large[:2]...)
	r.logAll(r.importOf("small", false, "X")...)
	r.release("1", nil)
	r.upsert(nil, "later")
	r.waits("1", `"large", which has 1 upserts`)
	r.logAll(large[2:]...)
	r.expect("1", "A B X")
	if warnings := r.await("1").Recommendation.Warnings; len(warnings) > 0 {
		t.Errorf("it warns %q", warnings)
	}
	if draft := r.await("").Recommendation; draft.Total != 4 {
		t.Errorf("the draft has %d tests", draft.Total)
	}
}

func TestASilentImportGivesWayToANewerOne(t *testing.T) {
	r := newRig(t, Config{ImportSilence: 200 * time.Millisecond})
	r.start()
	r.upsert(nil, "old")
	r.logAll(r.importOf("abandoned", true, "A", "B")[:2]...)
	r.logAll(r.importOf("small", false, "X")...)
	r.release("1", nil)
	r.expect("1", "A X old")
	for _, name := range []string{"1", ""} {
		if warnings := fmt.Sprint(r.await(name).Recommendation.Warnings); !strings.Contains(warnings, `"abandoned"`) {
			t.Errorf("the answer %q warns %s", name, warnings)
		}
	}
}

func TestAnImportIsNotSilentWhileKafkaHoldsMoreOfIt(t *testing.T) {
	r := newRig(t, Config{ImportSilence: time.Millisecond, Broker: &fakeBroker{ends: []int64{8}}})
	large := r.importOf("large", true, "A", "B")
	r.logAll(large[:2]...)
	r.logAll(r.importOf("small", false, "X")...)
	r.release("1", nil)
	r.start()
	r.waits("1", "read to 6 of 8")
	r.logAll(large[2:]...)
	r.expect("1", "A B X")
}

func TestEditsUnderAnImportsNameDoNotHoldUpTheDraft(t *testing.T) {
	r := newRig(t, Config{ImportSilence: time.Hour, WaitLimit: time.Hour})
	r.upsert(fields{"import": "stream"}, "A")
	r.start()
	if draft := r.await("").Recommendation; len(draft.Warnings) > 0 {
		t.Errorf("it warns %q", draft.Warnings)
	}
}

func TestAReleaseTimesOutOnAnImportThatStandsStill(t *testing.T) {
	r := newRig(t, Config{WaitLimit: poll})
	r.log("import.started", fields{"import": "nightly"})
	r.release("1", nil)
	r.release("2", nil)
	r.start()
	r.expect("1", schema.CodeTimeout)
	r.expect("2", schema.CodeTimeout)
}

func TestTheWaitLimitCountsTimeAndNotTurns(t *testing.T) {
	r := newRig(t, Config{WaitLimit: time.Minute, Quiet: time.Hour})
	r.log("import.started", fields{"import": "nightly"})
	r.release("1", nil)
	for range 700 { // more turns than a minute has polls
		r.log("result.recorded", fields{"test": "A", "status": "passed"})
		r.turn()
	}
	r.waits("1", "nightly")
}

// turn does one turn of the job, in the test's own goroutine.
func (r *rig) turn() {
	r.t.Helper()
	lease, err := r.store.Claim(r.t.Context(), store.Wanted{Term: time.Minute})
	must(r.t, err)
	if lease != nil {
		r.runJob(r.t.Context(), lease)
	}
}

func TestAnOutageIsWaitedOut(t *testing.T) {
	var calls atomic.Int64
	r := newRig(t, Config{WaitLimit: 400 * time.Millisecond, Broker: &fakeBroker{ends: []int64{0, 1}}})
	r.upsert(nil, "A")
	r.release("1", nil)
	r.turn()
	r.broker.fault = func(context.Context, []byte) error {
		calls.Add(1)
		return errors.New("the broker is down")
	}
	r.start()
	testbed.Eventually(t, "far more than the limit has passed", func() bool { return calls.Load() > 12 })
	r.at(1, 1, "test.upserted", fields{"id": "B"})
	r.expect("1", "A B")
	r.broker.set(func() { r.broker.fault = nil })
	if answers := r.published("suite.recommended"); len(answers) != 1 {
		t.Errorf("%d answers were published", len(answers))
	}
}

func TestAnImportSaysWhatDidNotTakeEffect(t *testing.T) {
	for name, jobRuns := range map[string]bool{"before the job has run": false, "after it has": true} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Config{})
			r.upsert(fields{"version": 1}, "versioned", "doomed")
			r.log("test.upserted", fields{"id": "same", "title": "sent same", "version": 1, "requirements": []string{}})
			r.log("test.deleted", fields{"id": "deleted", "version": 1})
			r.log("requirement.upserted", fields{"id": "R", "text": "old", "version": 1})
			future := r.event("test.upserted", fields{"id": "future"})
			future.Time = "2062-01-01T00:00:00Z"
			r.logAll(future)

			changes := event.Update{Deleted: []string{"doomed"}, Suite: suite.Suite{Requirements: []suite.Requirement{{ID: "R"}}}}
			for _, id := range []string{"versioned", "same", "deleted", "future", "new"} {
				changes.Tests = append(changes.Tests, suite.Test{ID: id, Title: "sent " + id})
			}
			effect := func(name string) string {
				events := event.Import("test", "p", name, changes)
				r.logAll(events[:3]...)
				if _, err := r.ImportEffect(t.Context(), "p", name); !errors.Is(err, ErrArriving) {
					t.Errorf("half of it gave %v", err)
				}
				r.logAll(events[3:]...)
				if jobRuns {
					r.turn()
				}
				effect, err := r.ImportEffect(t.Context(), "p", name)
				must(t, err)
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
	changes := event.Update{Suite: suite.Suite{Tests: []suite.Test{{ID: "A"}, {ID: "B", Steps: strings.Repeat("x", 20_000)}}}}

	t.Run("on a test that is too large sends nothing", func(t *testing.T) {
		r := newRig(t, Config{Broker: &fakeBroker{}, MessageBytes: 10_000})
		_, err := r.Import(t.Context(), "test", "p", changes)
		if !errors.Is(err, event.ErrTooLarge) || !strings.Contains(err.Error(), "the test B") || len(r.broker.sent) > 0 {
			t.Errorf("it sent %d events, and gave %v", len(r.broker.sent), err)
		}
	})

	t.Run("halfway is closed", func(t *testing.T) {
		r := newRig(t, Config{Broker: &fakeBroker{fault: func(_ context.Context, value []byte) error {
			if len(value) > 10_000 {
				return errors.New("the leader has died")
			}
			return nil
		}}})
		if _, err := r.Import(t.Context(), "test", "p", changes); err == nil {
			t.Fatal("it did not fail")
		}
		r.logAll(r.broker.sent...)
		effect, err := r.ImportEffect(t.Context(), "p", dataOf[schema.Import](t, r.broker.sent[0]).Import)
		if err != nil || !effect.Failed {
			t.Errorf("its effect is %+v, %v", effect, err)
		}
		r.release("1", nil)
		r.start()
		r.expect("1", "A")
		if warnings := fmt.Sprint(r.await("1").Recommendation.Warnings); !strings.Contains(warnings, "may be incomplete") {
			t.Errorf("it warns %s", warnings)
		}
	})
}
