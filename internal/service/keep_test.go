package service

import (
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
)

// test returns one of the project's as it is now.
func (r *rig) test(id string) suite.Test {
	r.t.Helper()
	current, err := r.Suite(r.t.Context(), r.project)
	must(r.t, err)
	return *suite.Index(current.Tests)[id]
}

func TestAnUpsertThatKeepsFields(t *testing.T) {
	r := newRig(t, Config{Retention: time.Millisecond})
	r.log("project.configured", fields{"maintain": []string{"glove"}})
	r.upsert(fields{"title": "old", "steps": "feed the yak", "seconds": 90}, "A", "A")
	r.upsert(nil, twenty[1:]...)
	r.release("1", nil)
	r.start()
	r.await("1")
	r.log("test.upserted", fields{"id": "A", "title": "walrus", "keep": []string{"steps", "requirements"}})

	t.Run("leaves those, and clears the rest", func(t *testing.T) {
		if got := r.test("A"); got.Text() != "walrus\nfeed the yak" || len(got.Requirements) != 1 || got.Seconds != 0 {
			t.Errorf("got %+v", got)
		}
	})
	t.Run("teaches a model the whole of the test", func(t *testing.T) {
		if !r.knows("glove", "walrus") || !r.knows("glove", "yak") || r.knows("glove", "old") {
			t.Error("the model's words are not those of the test")
		}
	})
	t.Run("is an edit only if it changes the text", func(*testing.T) {
		r.log("test.upserted", fields{"id": "B", "seconds": 5, "keep": []string{"title", "requirements"}})
		r.release("2", fields{"budget": "1", "keep_changed": true})
		r.expect("2", "A")
	})
	t.Run("outlasts retention and a restart", func(t *testing.T) {
		r.log("test.upserted", fields{"id": "Z", "steps": "first"})
		r.log("test.upserted", fields{"id": "Z", "steps": "second"})
		r.log("test.upserted", fields{"id": "Z", "title": "third", "keep": []string{"steps"}})
		head, err := r.store.Project(t.Context(), r.project)
		must(t, err)
		testbed.Eventually(t, "the first is pruned", func() bool {
			_, err := newMemory(r.store, r.project).fetch(t.Context(), []int64{head.Head - 2})
			return errors.Is(err, history.ErrPruned)
		})
		r.start()
		if got := r.test("Z"); got.Text() != "third\nsecond" {
			t.Errorf("got %+v", got)
		}
	})
}

func TestKeptFieldsComeFromAnEarlierEditThatArrivesLater(t *testing.T) {
	r := newRig(t, Config{})
	r.start()
	r.at(1, 20, "test.upserted", fields{"id": "A", "title": "new", "keep": []string{"steps", "requirements"}})
	r.await("")
	r.at(0, 10, "test.upserted", fields{"id": "A", "title": "old", "steps": "one two", "requirements": []string{"R"}})
	r.await("")
	counts, err := r.Counts(t.Context(), r.project)
	must(t, err)
	if got := r.test("A"); got.Text() != "new\none two" || counts.Vocabulary != 3 || counts.Requirements != 1 {
		t.Errorf("got %+v, with %+v", got, counts)
	}
}

func TestTheDraftFollowsAnUpsertThatDiffersOnlyInWhatItKeeps(t *testing.T) {
	r := newRig(t, Config{})
	r.start()
	r.upsert(nil, "A")
	r.log("test.upserted", fields{"id": "A", "title": "same", "keep": []string{"requirements"}})
	if covered := r.await("").Recommendation.Requirements.Covered; covered != 1 {
		t.Fatalf("the draft covers %d requirements", covered)
	}
	r.log("test.upserted", fields{"id": "A", "title": "same"})
	if covered := r.await("").Recommendation.Requirements.Covered; covered != 0 {
		t.Errorf("the draft still covers %d requirements", covered)
	}
}

func TestUpdatesOfTheDefaultsHoldInEitherOrder(t *testing.T) {
	for _, times := range [][2]string{{"01", "02"}, {"02", "01"}} {
		r := newRig(t, Config{})
		budget := r.event("project.configured", fields{"budget": "30%", "keep": []string{"seed"}})
		seed := r.event("project.configured", fields{"seed": 7, "keep": []string{"budget"}})
		budget.Time = "2026-12-01T09:30:" + times[0] + "Z"
		seed.Time = "2026-12-01T09:30:" + times[1] + "Z"
		r.logAll(budget, seed)
		got, err := r.Defaults(t.Context(), r.project)
		if err != nil || got.Budget != "30%" || got.Seed == nil {
			t.Errorf("at %v the defaults are %s: %v", times, event.JSON(got), err)
		}
	}
}

func TestARequirementThatIsDeletedWithoutItsLinksExistsWhileItIsNamed(t *testing.T) {
	r := newRig(t, Config{})
	r.start()
	r.upsert(fields{"requirements": []string{}}, "A")
	r.log("requirement.upserted", fields{"id": "R"})
	r.log("requirement.deleted", fields{"id": "R", "keep": []string{"links"}})
	var totals []string
	for _, links := range [][]string{{}, {"R"}} {
		r.upsert(fields{"requirements": links}, "A")
		draft := r.await("").Recommendation
		counts, err := r.Counts(t.Context(), r.project)
		must(t, err)
		totals = append(totals, fmt.Sprint(draft.Requirements.Total, counts.Requirements))
	}
	if got := strings.Join(totals, ", "); got != "0 0, 1 1" {
		t.Errorf("the draft and the project count %s", got)
	}
}
