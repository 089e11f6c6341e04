package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/support/parallel"

	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

// hang requests a release whose embedder never answers.
func (r *rig) hang(name string) {
	r.upsert(nil, "hang")
	r.release(name, fields{"embedder": "counting"})
}

func TestAJobHasADeadline(t *testing.T) {
	r := newRig(t, Config{JobTimeout: 500 * time.Millisecond})
	r.log("project.configured", fields{"embedder": "counting"})
	r.hang("1")
	r.start()
	for _, name := range []string{"1", ""} {
		if f := r.await(name).Failure; f == nil || f.Code != schema.CodeTimeout || !strings.Contains(f.Error, "--job-timeout") {
			t.Errorf("the answer %q is %+v", name, f)
		}
	}
}

func TestCancelling(t *testing.T) {
	t.Run("stops the work, and lets the next release go", func(t *testing.T) {
		r := newRig(t, Config{Broker: &fakeBroker{}})
		r.hang("slow")
		r.release("next", nil)
		r.start()
		r.embedding(1)
		r.log("release.cancelled", fields{"release": "slow"})
		r.expect("slow", schema.CodeCancelled)
		r.expect("next", "hang")
		if answers := r.published("suite"); len(answers) != 2 {
			t.Errorf("%d answers were published", len(answers))
		}
	})

	t.Run("does not wait for the release ahead", func(t *testing.T) {
		r := newRig(t, Config{})
		r.hang("slow")
		r.release("queued", nil)
		r.start()
		r.embedding(1)
		r.log("release.cancelled", fields{"release": "queued"})
		r.expect("queued", schema.CodeCancelled)
	})

	t.Run("reaches only what it names, and what came before it", func(t *testing.T) {
		r := newRig(t, Config{})
		r.upsert(nil, "A")
		r.release("other request", nil)
		r.log("release.cancelled", fields{"release": "other request", "request": "another"})
		r.log("release.cancelled", fields{"release": "later"})
		r.release("later", nil)
		r.at(1, 99, "release.cancelled", fields{"release": "overtaken"})
		r.release("overtaken", nil)
		r.start()
		r.expect("other request", "A")
		r.expect("later", "A")
		r.expect("overtaken", schema.CodeCancelled)
		r.log("release.cancelled", fields{"release": "later"})
		r.expect("later", "A")
	})
}

func TestALongDraftGivesWay(t *testing.T) {
	hangingDraft := func(t *testing.T) *rig {
		r := newRig(t, Config{})
		r.log("project.configured", fields{"embedder": "counting"})
		r.upsert(nil, "hang")
		r.start()
		r.embedding(1)
		return r
	}
	t.Run("to a release", func(t *testing.T) {
		r := hangingDraft(t)
		r.release("1", fields{"embedder": "tfidf"})
		r.expect("1", "hang")
	})
	t.Run("to a new configuration", func(t *testing.T) {
		r := hangingDraft(t)
		r.log("project.configured", fields{})
		if a := r.await(""); a.Recommendation == nil {
			t.Errorf("the draft is %+v", a.Failure)
		}
	})
}

func TestAProjectThatIsBeingFilledGetsNoOverdueDraft(t *testing.T) {
	r := newRig(t, Config{Quiet: time.Hour, Overdue: time.Nanosecond, ProjectBytes: 1 << 20})
	drafted := func() bool {
		r.turn()
		_, err := r.store.Draft(t.Context(), "p", false)
		return err == nil
	}
	r.upsert(fields{"steps": strings.Repeat("word ", 20_000)}, "A")
	if drafted() {
		t.Error("it has a draft while it grows")
	}
	r.upsert(nil, "B")
	if !drafted() {
		t.Error("it has no draft once it has stopped growing")
	}
}

func TestLargeAnswersTakeTurnsWithTheMemory(t *testing.T) {
	r := newRig(t, Config{ProjectBytes: 1600})
	leave, err := r.admit(t.Context(), 1000)
	must(t, err)
	defer leave()
	soon, cancel := context.WithTimeout(t.Context(), poll)
	defer cancel()
	if _, err := r.admit(soon, 1000); err == nil {
		t.Error("a second large answer did not wait")
	}
	if _, err := r.admit(soon, 99); err != nil {
		t.Errorf("a small one waited: %v", err)
	}
}

func TestLongJobsDoNotHoldUpAQuickOne(t *testing.T) {
	r := newRig(t, Config{Workers: 2})
	r.start()
	for n := range 3 { // the third takes the spare worker first
		r.project = fmt.Sprint("slow", n)
		r.hang("1")
	}
	r.embedding(3)
	r.project = "quick"
	r.upsert(nil, "A")
	r.release("1", nil)
	r.expect("1", "A")
}

func TestAnotherInstanceTakesOverFromADeadOne(t *testing.T) {
	r := newRig(t, Config{})
	r.upsert(nil, "A")
	r.release("1", nil)
	dead, err := r.store.Claim(t.Context(), store.Wanted{Term: 300 * time.Millisecond})
	must(t, err)
	r.start()
	r.expect("1", "A")
	if _, err := dead.Attempt(t.Context()); !errors.Is(err, store.ErrLeaseLost) {
		t.Errorf("the dead one could write: %v", err)
	}
}

func TestWorkThatKeepsKillingItsInstanceIsGivenUp(t *testing.T) {
	for name, release := range map[string]string{"a release": "1", "a draft": ""} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, Config{})
			r.upsert(nil, "A")
			if release != "" {
				r.release(release, nil)
			}
			for range maxAttempts {
				lease, err := r.store.Claim(t.Context(), store.Wanted{Term: -time.Second})
				must(t, err)
				_, err = lease.Attempt(t.Context())
				must(t, err)
			}
			r.start()
			r.expect(release, schema.CodeInternal)
			r.release("2", nil)
			r.expect("2", "A")
		})
	}
}

func TestAPanicOnAnotherCoreIsTheAnswer(t *testing.T) {
	err := guard(slog.New(slog.DiscardHandler), func() error {
		parallel.For(4, func(int) { panic("boom") })
		return nil
	})
	if f := asFailure(err); f == nil || f.code != schema.CodeInternal || f.Error() != "internal error: boom" {
		t.Errorf("got %v", err)
	}
}

func TestAProjectPastTheLimitFailsAlone(t *testing.T) {
	r := newRig(t, Config{ProjectBytes: 1 << 20})
	r.upsert(fields{"steps": strings.Repeat("word ", 100_000)}, "A", "B", "C")
	r.release("1", nil)
	r.start()
	r.expect("1", schema.CodeTooLarge)
	r.expect("", schema.CodeTooLarge)
	r.log("test.deleted", fields{"id": "C"})
	r.release("2", nil)
	r.expect("2", "A B")
}

func TestTestsOfVeryManyWordsAreRefusedUnderWMD(t *testing.T) {
	r := newRig(t, Config{})
	var words strings.Builder
	for n := range 2001 {
		fmt.Fprint(&words, " w", n)
	}
	r.upsert(fields{"title": "", "steps": words.String()}, "long")
	r.release("wmd", fields{"embedder": "word2vec"})
	r.release("cosine", fields{"embedder": "word2vec", "similarity": "cosine"})
	r.start()
	r.expect("cosine", "long")
	if f := r.await("wmd").Failure; f == nil || f.Code != schema.CodeInvalidRequest || !strings.Contains(f.Error, "long (2001)") {
		t.Errorf("got %+v", f)
	}
}

// withResults is a project of five tests and many results, which its job has applied.
func withResults(t *testing.T, results int) *rig {
	r := newRig(t, Config{Quiet: time.Hour})
	r.upsert(nil, "A", "B", "C", "D", "E")
	var events []schema.Event
	for range results {
		events = append(events, r.event("result.recorded", fields{"test": "A", "status": "passed"}))
	}
	r.logAll(events...)
	r.turn()
	return r
}

func TestCostsDoNotFollowHistory(t *testing.T) {
	const results = 2*unsettled + 5000
	r := withResults(t, results)
	whole := testbed.Allocated(func() {
		_, err := r.store.Headers(t.Context(), "p", 0, results)
		must(t, err)
	})
	for _, c := range []struct {
		name string
		work func()
		// share is of what reading every header takes.
		share float64
	}{
		{"listing the tests", func() {
			if ids, err := r.TestIDs(t.Context(), "p"); len(ids) != 5 {
				t.Errorf("got %v, %v", ids, err)
			}
		}, 0.02},
		{"an edit", func() {
			r.upsert(nil, "F")
			r.turn()
		}, 0.1}, // half of what one batch of headers takes
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := testbed.Allocated(c.work); float64(got) > c.share*float64(whole) {
				t.Errorf("it allocates %d bytes, and reading the log %d", got, whole)
			}
		})
	}

	t.Run("another instance starts from a checkpoint", func(t *testing.T) {
		m := newMemory(r.store, "p")
		must(t, m.loadLedger(t.Context()))
		if left := results - m.ledger.Seq(); left > unsettled {
			t.Errorf("it has %d changes to fold", left)
		}
		r.release("1", nil)
		r.start()
		r.expect("1", "A B C D E F")
	})
}

// answerQueue answers n requests that look back on one another, which were all waiting.
func answerQueue(t *testing.T, n int) (allocated uint64) {
	r := newRig(t, Config{Quiet: time.Hour})
	r.upsert(nil, "A", "B")
	var requests []schema.Event
	for i := range n {
		requests = append(requests, r.event("release.requested", fields{"release": fmt.Sprint(i), "keep_changed": true}))
	}
	r.logAll(requests...)
	return testbed.Allocated(func() {
		for {
			r.turn()
			status, err := r.Status(t.Context())
			must(t, err)
			if status.Releases == 0 {
				return
			}
		}
	})
}

func TestQueuedRequestsCostTheSameEach(t *testing.T) {
	answerQueue(t, 1) // for what is allocated once
	few := answerQueue(t, 50)
	many := answerQueue(t, 400)
	if many > 12*few {
		t.Errorf("eight times the requests allocate %d bytes against %d", many, few)
	}
}
