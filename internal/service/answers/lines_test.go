package answers_test

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/answers"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/wait"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/internal/web/api"
	"github.com/winnow/winnow/schema"
)

func result(r *servicetest.Rig, test, status, release string) {
	r.Log("result.recorded", fields{"test": test, "status": status, "release": release})
}

func TestAHotfixLeavesTheMainLineAlone(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(nil, "A", "B")
	r.Release("1.0", fields{"embedder": "word2vec"})
	r.Upsert(nil, "N")
	r.Release("2.0", nil)
	result(r, "A", "failed", "2.0")
	r.Change("for 2.1", nil)
	r.Release("1.0.1", fields{"embedder": "word2vec", "tests": []fields{{"id": "X", "title": "check the fix"}}})
	result(r, "A", "passed", "1.0.1")
	r.Release("2.1", fields{"budget": "1", "keep_failed": true})
	r.Start()

	r.Expect("1.0.1", "A B X")
	r.ExpectChanges("1.0.1", "")
	r.Expect("2.1", "A")
	r.ExpectChanges("2.1", "for 2.1")
	for release, want := range map[string]string{"1.0": "", "1.0.1": "1.0", "2.1": "2.0"} {
		if got := r.Await(release).Recommendation.From; got != want {
			t.Errorf("%s is from %q", release, got)
		}
	}
	explained, err := r.Answers.Answer(t.Context(), answers.Ref{Project: "p", Release: "1.0.1"}, true)
	if err != nil || suite.Index(explained.Suite.Tests)["X"] == nil || r.Await("").Recommendation.Total != 3 {
		t.Errorf("its own test is not in its suite alone: %+v, %v", explained.Suite, err)
	}
}

func TestAWithdrawnReleaseStaysReadableAndCountsAsNone(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(nil, "A")
	r.Release("1", nil)
	r.Change("c", nil)
	r.Release("slip", nil)
	r.Log("release.approved", fields{"release": "slip", "by": "Lead"})
	r.Start()
	r.ExpectChanges("slip", "c")
	r.Log("release.withdrawn", fields{"release": "slip", "by": "Lead"})
	if got := servicetest.ChangesOf(r.Await("")); got != "c" {
		t.Errorf("the draft has the changes %q", got)
	}
	r.Release("2", nil)
	r.Release("3", fields{"continues": "slip"})
	r.ExpectChanges("2", "c")
	r.ExpectChanges("slip", "c")
	r.Expect("3", schema.CodeInvalidRequest)

	listed, err := r.Answers.Releases(t.Context(), "p")
	testbed.Must(t, err)
	slip := listed[slices.IndexFunc(listed, func(s api.ReleaseSummary) bool { return s.Release == "slip" })]
	if slip.Stands || slip.Withdrawn.By != "Lead" || r.Await("slip").Recommendation.Withdrawn == nil || r.Await("2").Recommendation.From != "1" {
		t.Errorf("it is listed as %+v", slip)
	}
	r.Release("slip", nil)
	if again := r.Await("slip").Recommendation; again.Withdrawn != nil || again.Approval != nil {
		t.Errorf("asked for anew, it is %+v", again)
	}
}

func TestProgressWaitsForTheAnswerThatWillStand(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(nil, "A")
	r.Release("1", nil)
	r.Release("bad", fields{"from": "none"})
	result(r, "A", "passed", "1")
	r.Turn()
	if _, err := r.Testing.Of(t.Context(), "p", "bad"); !errors.Is(err, answers.ErrNoRecommendation) {
		t.Errorf("a failed release gives %v", err)
	}
	r.Upsert(nil, "B")
	r.Release("1", nil)
	impatient, cancel := context.WithTimeout(t.Context(), wait.Poll)
	defer cancel()
	if early, err := r.Testing.Of(impatient, "p", "1"); err == nil {
		t.Errorf("with a request pending it is %+v", early)
	}
	r.Turn()
	if found, err := r.Testing.Of(t.Context(), "p", "1"); err != nil || found.Ready || found.Passed != 1 || found.NotRun != 1 {
		t.Errorf("got %+v, %v", found, err)
	}
}
