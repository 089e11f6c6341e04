package service

import (
	"fmt"
	"strings"
	"testing"

	"github.com/winnow/winnow/schema"
)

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

func TestAnAcceptedEventIsAppliedOnce(t *testing.T) {
	r := newRig(t, Config{})
	upsert := r.event("test.upserted", fields{"id": "A"})
	r.logAll(upsert)
	r.upsert(nil, "B")
	r.log("test.deleted", fields{"id": "A"})
	r.logAll(upsert) // which would win, if it were taken
	r.release("1", nil)
	r.start()
	r.expect("1", "B")
}

func TestEveryRequestGetsOneAnswer(t *testing.T) {
	r := newRig(t, Config{Broker: &fakeBroker{}})
	r.release("empty", nil)
	r.upsert(nil, "A")
	good := r.event("release.requested", fields{"release": "good"})
	r.logAll(good, good)
	r.release("malformed", fields{"budget": "half"})
	r.release("impossible", fields{"pin": []string{"Z"}})
	r.start()
	defer run(New(r.config))() // a second instance
	var got []string
	for _, e := range r.published("suite") {
		answer := dataOf[schema.Failure](t, e)
		got = append(got, answer.Release+":"+answer.Code)
	}
	if want := "[empty:no_tests good: malformed:invalid_request impossible:invalid_request]"; fmt.Sprint(got) != want {
		t.Errorf("got %v, want %s", got, want)
	}
}

func TestAReleaseWaitsForTheOtherPartitions(t *testing.T) {
	r := newRig(t, Config{Broker: &fakeBroker{ends: []int64{2, 1}}})
	r.upsert(nil, "A")
	r.release("1", nil)
	r.start()
	r.waits("1", "partition 1")
	r.at(1, 1, "test.upserted", fields{"id": "B"})
	r.expect("1", "A B")
}

func TestARequestThatArrivesAfterLaterChangesAreSettled(t *testing.T) {
	r := newRig(t, Config{})
	r.at(0, 10, "test.upserted", fields{"id": "A"})
	r.at(0, 30, "test.upserted", fields{"id": "B"})
	r.at(0, 40, "release.requested", fields{"release": "on time", "budget": "100%"})
	r.start()
	r.expect("on time", "A B")
	r.at(1, 20, "release.requested", fields{"release": "late", "budget": "100%"})
	r.expect("late", "A")
}

func TestABadOptionValueIsTheRequestsFault(t *testing.T) {
	r := newRig(t, Config{})
	r.upsert(nil, "A")
	r.release("1", fields{"embedder": "word2vec", "options": fields{"dim": "abc"}})
	r.start()
	r.expect("1", schema.CodeInvalidRequest)
	if got := r.await("1").Failure.Error; !strings.Contains(got, `dim: "abc"`) || strings.Contains(got, "tried") {
		t.Errorf("the error is %q", got)
	}
}

func TestTheDraftsOfTwoProjectsAreNotConfused(t *testing.T) {
	var cache reports
	for _, key := range []reportKey{{project: "p1", seq: 23, made: 7}, {project: "p12", seq: 3, made: 7}} {
		got, err := cache.get(key, func() (Answer, error) {
			return Answer{Recommendation: &schema.Recommendation{Project: key.project}}, nil
		})
		if err != nil || got.Recommendation.Project != key.project {
			t.Errorf("%s got the draft of %s: %v", key.project, got.Recommendation.Project, err)
		}
	}
}
