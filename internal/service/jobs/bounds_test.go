package jobs_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

func TestAJobHasADeadline(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{JobTimeout: 500 * time.Millisecond})
	r.Log("project.configured", fields{"embedder": "counting"})
	r.Hang("1")
	r.Start()
	for _, name := range []string{"1", ""} {
		if f := r.Await(name).Failure; f == nil || f.Code != schema.CodeTimeout || !strings.Contains(f.Error, "--job-timeout") {
			t.Errorf("the answer %q is %+v", name, f)
		}
	}
}

func TestALongDraftGivesWay(t *testing.T) {
	t.Parallel()
	hangingDraft := func(t *testing.T) *servicetest.Rig {
		r := servicetest.New(t, service.Config{})
		r.Log("project.configured", fields{"embedder": "counting"})
		r.Upsert(nil, "hang")
		r.Start()
		r.Embedding(1)
		return r
	}
	t.Run("to a release", func(t *testing.T) {
		r := hangingDraft(t)
		r.Release("1", fields{"embedder": "tfidf"})
		r.Expect("1", "hang")
	})
	t.Run("to a new configuration", func(t *testing.T) {
		r := hangingDraft(t)
		r.Log("project.configured", fields{})
		if a := r.Await(""); a.Recommendation == nil {
			t.Errorf("the draft is %+v", a.Failure)
		}
	})
}

func TestAProjectThatIsBeingFilledGetsNoOverdueDraft(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Quiet: time.Hour, Overdue: time.Nanosecond}, ProjectBytes: 1 << 20})
	drafted := func() bool {
		r.Turn()
		_, err := r.Config.Store.Draft(t.Context(), "p", false)
		return err == nil
	}
	r.Upsert(fields{"steps": strings.Repeat("word ", 20_000)}, "A")
	if drafted() {
		t.Error("it has a draft while it grows")
	}
	r.Upsert(nil, "B")
	if !drafted() {
		t.Error("it has no draft once it has stopped growing")
	}
}

func TestLongJobsDoNotHoldUpAQuickOne(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Workers: 2}})
	r.Start()
	for n := range 3 { // the third takes the spare worker first
		r.Project = fmt.Sprint("slow", n)
		r.Hang("1")
	}
	r.Embedding(3)
	r.Project = "quick"
	r.Upsert(nil, "A")
	r.Release("1", nil)
	r.Expect("1", "A")
}

func TestAnotherInstanceTakesOverFromADeadOne(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(nil, "A")
	r.Release("1", nil)
	dead, err := r.Config.Store.Claim(t.Context(), store.Wanted{Term: 300 * time.Millisecond})
	testbed.Must(t, err)
	r.Start()
	r.Expect("1", "A")
	if _, err := dead.Attempt(t.Context()); !errors.Is(err, store.ErrLeaseLost) {
		t.Errorf("the dead one could write: %v", err)
	}
}

func TestWorkThatKeepsKillingItsInstanceIsGivenUp(t *testing.T) {
	t.Parallel()
	for name, release := range map[string]string{"a release": "1", "a draft": ""} {
		t.Run(name, func(t *testing.T) {
			r := servicetest.New(t, service.Config{})
			r.Upsert(nil, "A")
			if release != "" {
				r.Release(release, nil)
			}
			for range answers.MaxAttempts {
				lease, err := r.Config.Store.Claim(t.Context(), store.Wanted{Term: -time.Second})
				testbed.Must(t, err)
				_, err = lease.Attempt(t.Context())
				testbed.Must(t, err)
			}
			r.Start()
			r.Expect(release, schema.CodeInternal)
			r.Release("2", nil)
			r.Expect("2", "A")
		})
	}
}

func TestAProjectPastTheLimitFailsAlone(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{ProjectBytes: 1 << 20})
	r.Upsert(fields{"steps": strings.Repeat("word ", 100_000)}, "A", "B", "C")
	r.Release("1", nil)
	r.Start()
	r.Expect("1", schema.CodeTooLarge)
	r.Expect("", schema.CodeTooLarge)
	r.Log("test.deleted", fields{"id": "C"})
	r.Release("2", nil)
	r.Expect("2", "A B")
}

func TestTestsOfVeryManyWordsAreRefusedUnderWMD(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	var words strings.Builder
	for n := range 2001 {
		fmt.Fprint(&words, " w", n)
	}
	r.Upsert(fields{"title": "", "steps": words.String()}, "long")
	r.Release("wmd", fields{"embedder": "word2vec"})
	r.Release("cosine", fields{"embedder": "word2vec", "similarity": "cosine"})
	r.Start()
	r.Expect("cosine", "long")
	if f := r.Await("wmd").Failure; f == nil || f.Code != schema.CodeInvalidRequest || !strings.Contains(f.Error, "long (2001)") {
		t.Errorf("got %+v", f)
	}
}

// withResults is a project of five tests and many results, which its job has applied.
func withResults(t *testing.T, results int) *servicetest.Rig {
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Quiet: time.Hour}})
	r.Upsert(nil, "A", "B", "C", "D", "E")
	var events []schema.Event
	for range results {
		events = append(events, r.Event("result.recorded", fields{"test": "A", "status": "passed"}))
	}
	r.LogAll(events...)
	r.Turn()
	return r
}

func TestCostsDoNotFollowHistory(t *testing.T) {
	const results = 2*state.Unsettled + 5000
	r := withResults(t, results)
	whole := testbed.Allocated(func() {
		_, err := r.Config.Store.Headers(t.Context(), "p", 0, results)
		testbed.Must(t, err)
	})
	for _, c := range []struct {
		name string
		work func()
		// share is of what reading every header takes.
		share float64
	}{
		{"listing the tests", func() {
			if ids, err := r.Projects.TestIDs(t.Context(), "p"); len(ids) != 5 {
				t.Errorf("got %v, %v", ids, err)
			}
		}, 0.02},
		{"an edit", func() {
			r.Upsert(nil, "F")
			r.Turn()
		}, 0.1}, // half of what one batch of headers takes
	} {
		t.Run(c.name, func(t *testing.T) {
			if got := testbed.Allocated(c.work); float64(got) > c.share*float64(whole) {
				t.Errorf("it allocates %d bytes, and reading the log %d", got, whole)
			}
		})
	}

	t.Run("another instance starts from a checkpoint", func(t *testing.T) {
		m := state.NewProject(r.Config.Store, "p")
		testbed.Must(t, m.Load(t.Context()))
		if left := results - m.Ledger.Seq(); left > state.Unsettled {
			t.Errorf("it has %d changes to fold", left)
		}
		r.Release("1", nil)
		r.Start()
		r.Expect("1", "A B C D E F")
	})
}

// answerQueue answers n requests that look back on one another, which were all waiting.
func answerQueue(t *testing.T, n int) (allocated uint64) {
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Quiet: time.Hour}})
	r.Upsert(nil, "A", "B")
	var requests []schema.Event
	for i := range n {
		requests = append(requests, r.Event("release.requested", fields{"release": fmt.Sprint(i), "keep_changed": true}))
	}
	r.LogAll(requests...)
	return testbed.Allocated(func() {
		for {
			r.Turn()
			status, err := r.Status(t.Context())
			testbed.Must(t, err)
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

func TestProgressCostsTheSameHoweverManyReleasesAreStored(t *testing.T) {
	cost := func(releases int) uint64 {
		r := servicetest.New(t, service.Config{Pace: jobs.Pace{Quiet: time.Hour}})
		r.Upsert(nil, "A")
		var events []schema.Event
		for n := range releases {
			name := fmt.Sprint(n)
			events = append(events, r.Event("release.requested", fields{"release": name}), r.Event("result.recorded", fields{"test": "A", "status": "passed", "release": name}))
		}
		r.LogAll(events...)
		r.Start()
		last := fmt.Sprint(releases - 1)
		r.Await(last)
		r.Stop()
		look := func() {
			found, err := r.Testing.Of(t.Context(), "p", last)
			test, testErr := r.Current.Test(t.Context(), "p", "A")
			if testbed.Must(t, errors.Join(err, testErr)); !found.Ready || len(test.Releases) != history.Window {
				t.Errorf("got %+v and %+v", found, test)
			}
		}
		look()
		return testbed.Allocated(look)
	}
	if few, many := cost(50), cost(250); many > few*3/2 {
		t.Errorf("it allocates %d bytes with 250 releases, and %d with 50", many, few)
	}
}
