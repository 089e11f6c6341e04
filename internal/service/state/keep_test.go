package state_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/jobs"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/service/state"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
)

// testOf returns one of the project's as it is now.
func testOf(r *servicetest.Rig, id string) suite.Test {
	r.T.Helper()
	current, err := r.Current.Project(r.T.Context(), r.Project)
	testbed.Must(r.T, err)
	return *suite.Index(current.Tests)[id]
}

func TestAnUpsertThatKeepsFields(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Pace: jobs.Pace{Retention: time.Millisecond}})
	r.Log("project.configured", fields{"maintain": []string{"glove"}})
	r.Upsert(fields{"title": "old", "steps": "feed the yak", "seconds": 90}, "A", "A")
	r.Upsert(nil, strings.Fields("B C D E F G H I J K L M N O P Q R S T")...)
	r.Release("1", nil)
	r.Start()
	r.Await("1")
	r.Log("test.upserted", fields{"id": "A", "title": "walrus", "keep": []string{"steps", "requirements"}})

	t.Run("leaves those, and clears the rest", func(t *testing.T) {
		if got := testOf(r, "A"); got.Text() != "walrus\nfeed the yak" || len(got.Requirements) != 1 || got.Seconds != 0 {
			t.Errorf("got %+v", got)
		}
	})
	t.Run("teaches a model the whole of the test", func(t *testing.T) {
		if !r.Knows("glove", "walrus") || !r.Knows("glove", "yak") || r.Knows("glove", "old") {
			t.Error("the model's words are not those of the test")
		}
	})
	t.Run("is an edit only if it changes the text", func(*testing.T) {
		r.Log("test.upserted", fields{"id": "B", "seconds": 5, "keep": []string{"title", "requirements"}})
		r.Release("2", fields{"budget": "1", "keep_changed": true})
		r.Expect("2", "A")
	})
	t.Run("outlasts retention and a restart", func(t *testing.T) {
		r.Log("test.upserted", fields{"id": "Z", "steps": "first"})
		r.Log("test.upserted", fields{"id": "Z", "steps": "second"})
		r.Log("test.upserted", fields{"id": "Z", "title": "third", "keep": []string{"steps"}})
		head, err := r.Config.Store.Project(t.Context(), r.Project)
		testbed.Must(t, err)
		testbed.Eventually(t, "the first is pruned", func() bool {
			_, err := state.NewEntries(r.Config.Store, r.Project).Fetch(t.Context(), []int64{head.Head - 2})
			return errors.Is(err, history.ErrPruned)
		})
		r.Start()
		if got := testOf(r, "Z"); got.Text() != "third\nsecond" {
			t.Errorf("got %+v", got)
		}
	})
}

func TestKeptFieldsComeFromAnEarlierEditThatArrivesLater(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Start()
	r.At(1, 20, "test.upserted", fields{"id": "A", "title": "new", "keep": []string{"steps", "requirements"}})
	r.Await("")
	r.At(0, 10, "test.upserted", fields{"id": "A", "title": "old", "steps": "one two", "requirements": []string{"R"}})
	r.Await("")
	counts, err := r.Projects.Counts(t.Context(), r.Project)
	testbed.Must(t, err)
	if got := testOf(r, "A"); got.Text() != "new\none two" || counts.Vocabulary != 3 || counts.Requirements != 1 {
		t.Errorf("got %+v, with %+v", got, counts)
	}
}

func TestTheDraftFollowsAnUpsertThatDiffersOnlyInWhatItKeeps(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Start()
	r.Upsert(nil, "A")
	r.Log("test.upserted", fields{"id": "A", "title": "same", "keep": []string{"requirements"}})
	if covered := r.Await("").Recommendation.Requirements.Covered; covered != 1 {
		t.Fatalf("the draft covers %d requirements", covered)
	}
	r.Log("test.upserted", fields{"id": "A", "title": "same"})
	if covered := r.Await("").Recommendation.Requirements.Covered; covered != 0 {
		t.Errorf("the draft still covers %d requirements", covered)
	}
}

func TestUpdatesOfTheDefaultsHoldInEitherOrder(t *testing.T) {
	t.Parallel()
	for _, times := range [][2]string{{"01", "02"}, {"02", "01"}} {
		r := servicetest.New(t, service.Config{})
		budget := r.Event("project.configured", fields{"budget": "30%", "keep": []string{"seed"}})
		seed := r.Event("project.configured", fields{"seed": 7, "keep": []string{"budget"}})
		budget.Time = "2026-12-01T09:30:" + times[0] + "Z"
		seed.Time = "2026-12-01T09:30:" + times[1] + "Z"
		r.LogAll(budget, seed)
		got, err := r.Current.Defaults(t.Context(), r.Project)
		if err != nil || got.Budget != "30%" || got.Seed == nil {
			t.Errorf("at %v the defaults are %s: %v", times, event.JSON(got), err)
		}
	}
}

func TestARequirementThatIsDeletedWithoutItsLinksExistsWhileItIsNamed(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Start()
	r.Upsert(fields{"requirements": []string{}}, "A")
	r.Log("requirement.upserted", fields{"id": "R"})
	r.Log("requirement.deleted", fields{"id": "R", "keep": []string{"links"}})
	var totals []string
	for _, links := range [][]string{{}, {"R"}} {
		r.Upsert(fields{"requirements": links}, "A")
		draft := r.Await("").Recommendation
		counts, err := r.Projects.Counts(t.Context(), r.Project)
		testbed.Must(t, err)
		totals = append(totals, fmt.Sprint(draft.Requirements.Total, counts.Requirements))
	}
	if got := strings.Join(totals, ", "); got != "0 0, 1 1" {
		t.Errorf("the draft and the project count %s", got)
	}
}
