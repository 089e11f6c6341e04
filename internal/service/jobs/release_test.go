package jobs_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/schema"
)

func TestAReleaseSeesWhatWasLoggedBeforeIt(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.At(0, 900, "test.upserted", fields{"id": "fast-clock"})
	r.At(1, 101, "test.upserted", fields{"id": "later"})
	r.At(0, 100, "release.requested", fields{"release": "1", "budget": "100%"})
	r.At(0, 50, "test.upserted", fields{"id": "slow-clock"})
	r.At(0, 999, "test.deleted", fields{"id": "fast-clock"})
	r.At(2, 100, "test.upserted", fields{"id": "same-moment"})
	r.Start()
	r.Expect("1", "fast-clock same-moment")
}

func TestOneOrderDecides(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Release("empty", nil)
	r.Upsert(fields{"version": 2, "requirements": []string{"R", "gone"}}, "A", "B", "C")
	r.Log("test.deleted", fields{"id": "A", "version": 1})
	r.Log("test.deleted", fields{"id": "B", "version": 3})
	r.Upsert(fields{"version": 2}, "B")
	r.Log("requirement.deleted", fields{"id": "gone"})
	r.Log("requirement.upserted", fields{"id": "untested"})
	r.Release("1", nil)
	r.Release("bad", fields{"budget": "half"})
	r.Start()
	r.Expect("empty", "no_tests")
	r.Expect("1", "A C")
	r.Expect("bad", "invalid_request")
	counts, err := r.Projects.Counts(t.Context(), "p")
	if c := r.Await("1").Recommendation.Requirements; err != nil || fmt.Sprint(c, counts) != "{2 1 [untested] []} {2 2 4 0}" {
		t.Errorf("coverage %v, counts %v, %v", c, counts, err)
	}
}

func TestALateEditDoesNotReviveAReplacedTest(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.At(0, 10, "test.upserted", fields{"id": "gone"})
	r.At(0, 30, "import.started", fields{"import": "all"})
	r.At(0, 31, "import.finished", fields{"import": "all", "count": 0, "replace": true})
	r.At(0, 20, "test.upserted", fields{"id": "gone"})
	r.At(0, 20, "test.upserted", fields{"id": "new"})
	r.At(0, 40, "release.requested", fields{"release": "1", "budget": "100%"})
	r.At(0, 50, "test.upserted", fields{"id": "gone"})
	r.At(0, 60, "release.requested", fields{"release": "2", "budget": "100%"})
	r.Start()
	r.Expect("1", "new")
	r.Expect("2", "gone new")
}

func TestDefaultsAndHistory(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(nil, "A", "B", "C", "D")
	r.Log("project.configured", fields{"keep_changed": true, "keep_failed": true, "max_skips": 2, "pin": []string{"A"}})
	r.Release("1", fields{"budget": "min"})
	r.Upsert(fields{"steps": "edited"}, "B")
	r.Log("result.recorded", fields{"test": "C", "status": "failed"})
	r.Release("2", fields{"budget": "min"})
	r.Release("2", fields{"budget": "min", "pin": []string{}})
	r.Release("3", fields{"budget": "min", "keep_failed": false})
	r.Start()
	r.Expect("1", "A")
	r.Expect("2", "B C")
	r.Expect("3", "A D")
}

func TestAnAcceptedEventIsAppliedOnce(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	upsert := r.Event("test.upserted", fields{"id": "A"})
	r.LogAll(upsert)
	r.Upsert(nil, "B")
	r.Log("test.deleted", fields{"id": "A"})
	r.LogAll(upsert) // which would win, if it were taken
	r.Release("1", nil)
	r.Start()
	r.Expect("1", "B")
}

func TestEveryRequestGetsOneAnswer(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{}})
	r.Release("empty", nil)
	r.Upsert(nil, "A")
	good := r.Event("release.requested", fields{"release": "good"})
	r.LogAll(good, good)
	r.Release("malformed", fields{"budget": "half"})
	r.Release("impossible", fields{"pin": []string{"Z"}})
	r.Start()
	defer servicetest.Run(service.New(r.Config))() // a second instance
	var got []string
	for _, e := range r.Published("suite") {
		answer := servicetest.DataOf[schema.Failure](t, e)
		got = append(got, answer.Release+":"+answer.Code)
	}
	if want := "[empty:no_tests good: malformed:invalid_request impossible:invalid_request]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestAReleaseWaitsForTheOtherPartitions(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{EndOffsets: []int64{2, 1}}})
	r.Upsert(nil, "A")
	r.Release("1", nil)
	r.Start()
	r.Waits("1", "partition 1")
	r.At(1, 1, "test.upserted", fields{"id": "B"})
	r.Expect("1", "A B")
}

func TestARequestThatArrivesAfterLaterChangesAreSettled(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.At(0, 10, "test.upserted", fields{"id": "A"})
	r.At(0, 30, "test.upserted", fields{"id": "B"})
	r.At(0, 40, "release.requested", fields{"release": "on time", "budget": "100%"})
	r.Start()
	r.Expect("on time", "A B")
	r.At(1, 20, "release.requested", fields{"release": "late", "budget": "100%"})
	r.Expect("late", "A")
}

func TestABadOptionValueIsTheRequestsFault(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(nil, "A")
	r.Release("1", fields{"embedder": "word2vec", "options": fields{"dim": "abc"}})
	r.Start()
	r.Expect("1", schema.CodeInvalidRequest)
	if got := r.Await("1").Failure.Error; !strings.Contains(got, `dim: "abc"`) || strings.Contains(got, "tried") {
		t.Errorf("the error is %q", got)
	}
}
