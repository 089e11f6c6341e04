package answers_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/service"
	"github.com/winnow/winnow/internal/service/servicetest"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

func TestWhichChangesAReleaseHas(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Start()
	r.Upsert(nil, "A")
	r.Change("first", nil)
	r.Change("named", fields{"release": "2"})

	t.Run("a request that fails claims none", func(*testing.T) {
		r.Release("failing", fields{"pin": []string{"nobody"}})
		r.Expect("failing", schema.CodeInvalidRequest)
	})
	t.Run("the next new name that succeeds has those with no release", func(*testing.T) {
		r.Release("1", nil)
		r.ExpectChanges("1", "first")
	})
	t.Run("it keeps them when it is requested again, and takes no more", func(*testing.T) {
		r.Change("second", nil)
		r.Release("1", nil)
		r.ExpectChanges("1", "first")
	})
	t.Run("the name after it has the rest, and those that name it", func(*testing.T) {
		r.Release("2", nil)
		r.ExpectChanges("2", "named second")
	})
	t.Run("a later event with the release and the id replaces a change", func(t *testing.T) {
		r.Change("first", fields{"release": "1", "text": "anew"})
		r.Release("1", nil)
		r.ExpectChanges("1", "first")
		if title := r.Await("1").Recommendation.Changes[0].Title; title != "anew" {
			t.Errorf("its title is %q", title)
		}
	})
	t.Run("a request's own stand in their place, and leave the others to the next", func(t *testing.T) {
		r.Change("third", nil)
		r.Release("3", fields{"changes": []fields{{"id": "own", "text": "x"}}})
		r.ExpectChanges("3", "own")
		if warnings := fmt.Sprint(r.Await("3").Recommendation.Warnings); !strings.Contains(warnings, "leave 1 recorded change to the next release") {
			t.Errorf("the warnings are %s", warnings)
		}
		r.Release("4", nil)
		r.ExpectChanges("4", "third")
		r.Release("3", nil)
		r.ExpectChanges("3", "")
		r.Release("3", fields{"changes": []fields{}})
		r.ExpectChanges("3", "")
	})
	t.Run("one that another partition brings late goes to the next release", func(*testing.T) {
		r.At(1, 1, "change.recorded", fields{"id": "late", "text": "x"})
		r.Release("5", nil)
		r.ExpectChanges("5", "late")
	})
}

func TestAReleaseSeesNothingPastItsCut(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Upsert(nil, "A", "B", "C", "D")
	r.Release("1", fields{"budget": "1"})
	r.Change("later", fields{"release": "1"})
	for _, id := range []string{"A", "B", "C", "D"} {
		r.Log("result.recorded", fields{"test": id, "status": "failed", "release": "1", "defects": []string{"D-" + id}})
	}
	r.Start()
	r.ExpectChanges("1", "")
	if basis := r.Await("1").Recommendation.Risk.Basis; !strings.Contains(basis, "public suites only") {
		t.Errorf("its risk rests on %s", basis)
	}
}

func TestAnEditedRequirementIsAChange(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Start()
	r.Log("requirement.upserted", fields{"id": "R", "text": "Lock the account"})
	r.Upsert(nil, "linked")
	r.Upsert(fields{"requirements": []string{"S"}, "title": "Send an email"}, "unlinked")
	r.Upsert(fields{"requirements": []string{"S"}}, "w", "x", "y", "z")
	r.Release("1", nil)
	r.ExpectChanges("1", "")
	r.Log("requirement.upserted", fields{"id": "R", "text": "Lock the account, and send an email"})
	r.Release("2", fields{"budget": "2", "coverage": "changed"})
	r.Expect("2", "linked unlinked")
	r.ExpectChanges("2", "R")
	r.Release("3", nil)
	r.ExpectChanges("3", "")
}

func TestTheDraftHasTheChangesOfTheNextRelease(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{})
	r.Start()
	r.Upsert(nil, "A")
	r.Change("pending", nil)
	if got := servicetest.ChangesOf(r.Await("")); got != "pending" {
		t.Errorf("the draft has %q", got)
	}
	r.Release("1", nil)
	testbed.Eventually(t, "the draft has given its change to the release", func() bool { return servicetest.ChangesOf(r.Await("")) == "" })
}

func TestTenThousandChanges(t *testing.T) {
	t.Parallel()
	r := servicetest.New(t, service.Config{Broker: &servicetest.Broker{}, MessageBytes: 100_000})
	r.Upsert(nil, "alpha", "beta")
	events := make([]schema.Event, 10_000)
	for i := range events {
		events[i] = r.Event("change.recorded", fields{"id": fmt.Sprint(i), "text": fmt.Sprint("beta, part ", i)})
	}
	r.LogAll(events...)
	r.Release("1", fields{"budget": "1"})
	r.Start()
	r.Expect("1", "beta")
	testbed.Eventually(t, "every change is published", func() bool {
		changes := 0
		for _, part := range r.Published("suite.recommended") {
			changes += len(servicetest.DataOf[schema.Recommendation](t, part).Changes)
		}
		return changes == len(events)
	})
}
