package service

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/event"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
	"github.com/winnow/winnow/store"
)

func (r *rig) change(id string, more fields) {
	data := fields{"id": id, "text": "about " + id}
	maps.Copy(data, more)
	r.log("change.recorded", data)
}

func TestWhichChangesAReleaseHas(t *testing.T) {
	r := newRig(t, Config{})
	r.start()
	r.upsert(nil, "A")
	r.change("first", nil)
	r.change("named", fields{"release": "2"})

	t.Run("a request that fails claims none", func(*testing.T) {
		r.release("failing", fields{"pin": []string{"nobody"}})
		r.expect("failing", schema.CodeInvalidRequest)
	})
	t.Run("the next new name that succeeds has those with no release", func(*testing.T) {
		r.release("1", nil)
		r.expectChanges("1", "first")
	})
	t.Run("it keeps them when it is requested again, and takes no more", func(*testing.T) {
		r.change("second", nil)
		r.release("1", nil)
		r.expectChanges("1", "first")
	})
	t.Run("the name after it has the rest, and those that name it", func(*testing.T) {
		r.release("2", nil)
		r.expectChanges("2", "named second")
	})
	t.Run("a later event with the release and the id replaces a change", func(t *testing.T) {
		r.change("first", fields{"release": "1", "text": "anew"})
		r.release("1", nil)
		r.expectChanges("1", "first")
		if title := r.await("1").Recommendation.Changes[0].Title; title != "anew" {
			t.Errorf("its title is %q", title)
		}
	})
	t.Run("a request's own stand in their place, and it still claims them", func(t *testing.T) {
		r.change("third", nil)
		r.release("3", fields{"changes": []fields{{"id": "own", "text": "x"}}})
		r.expectChanges("3", "own")
		if warnings := fmt.Sprint(r.await("3").Recommendation.Warnings); !strings.Contains(warnings, "in place of 1 recorded change") {
			t.Errorf("the warnings are %s", warnings)
		}
		r.release("4", nil)
		r.expectChanges("4", "")
		r.release("3", nil)
		r.expectChanges("3", "third")
		r.release("3", fields{"changes": []fields{}})
		r.expectChanges("3", "")
	})
	t.Run("one that another partition brings late goes to the next release", func(*testing.T) {
		r.at(1, 1, "change.recorded", fields{"id": "late", "text": "x"})
		r.release("5", nil)
		r.expectChanges("5", "late")
	})
}

func TestAReleaseSeesNothingPastItsCut(t *testing.T) {
	r := newRig(t, Config{})
	r.upsert(nil, "A", "B", "C", "D")
	r.release("1", fields{"budget": "1"})
	r.change("later", fields{"release": "1"})
	for _, id := range []string{"A", "B", "C", "D"} {
		r.log("result.recorded", fields{"test": id, "status": "failed", "release": "1", "defects": []string{"D-" + id}})
	}
	r.start()
	r.expectChanges("1", "")
	if basis := r.await("1").Recommendation.Risk.Basis; !strings.Contains(basis, "public suites only") {
		t.Errorf("its risk rests on %s", basis)
	}
}

func TestAnEditedRequirementIsAChange(t *testing.T) {
	r := newRig(t, Config{})
	r.start()
	r.log("requirement.upserted", fields{"id": "R", "text": "Lock the account"})
	r.upsert(nil, "linked")
	r.upsert(fields{"requirements": []string{"S"}, "title": "Send an email"}, "unlinked")
	r.upsert(fields{"requirements": []string{"S"}}, "w", "x", "y", "z")
	r.release("1", nil)
	r.expectChanges("1", "")
	r.log("requirement.upserted", fields{"id": "R", "text": "Lock the account, and send an email"})
	r.release("2", fields{"budget": "2", "coverage": "changed"})
	r.expect("2", "linked unlinked")
	r.expectChanges("2", "R")
	r.release("3", nil)
	r.expectChanges("3", "")
}

func TestTheDraftHasTheChangesOfTheNextRelease(t *testing.T) {
	r := newRig(t, Config{})
	r.start()
	r.upsert(nil, "A")
	r.change("pending", nil)
	if got := changesOf(r.await("")); got != "pending" {
		t.Errorf("the draft has %q", got)
	}
	r.release("1", nil)
	testbed.Eventually(t, "the draft has given its change to the release", func() bool { return changesOf(r.await("")) == "" })
}

func TestTenThousandChanges(t *testing.T) {
	r := newRig(t, Config{Broker: &fakeBroker{}, MessageBytes: 100_000})
	r.upsert(nil, "alpha", "beta")
	events := make([]schema.Event, 10_000)
	for i := range events {
		events[i] = r.event("change.recorded", fields{"id": fmt.Sprint(i), "text": fmt.Sprint("beta, part ", i)})
	}
	r.logAll(events...)
	r.release("1", fields{"budget": "1"})
	r.start()
	r.expect("1", "beta")
	testbed.Eventually(t, "every change is published", func() bool {
		changes := 0
		for _, part := range r.published("suite.recommended") {
			changes += len(dataOf[schema.Recommendation](t, part).Changes)
		}
		return changes == len(events)
	})
}

// The service keeps a record with each answer, and a file is read from its events alone. Both must know the same.
func TestTheServiceAndAFileAgree(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			r := newRig(t, Config{})
			r.logRandomHistory(rand.New(rand.NewPCG(seed, 1)))
			r.start()
			for _, name := range []string{"", "r3", "new"} {
				served, err := r.Preview(t.Context(), "p", schema.Release{Release: name}, true)
				must(t, err)
				got, want := served.Recommendation, r.fromEvents(name)
				if !reflect.DeepEqual(got.Kept, want.Kept) || !reflect.DeepEqual(got.Changes, want.Changes) || *got.Risk != *want.Risk || got.Audit != want.Audit {
					t.Errorf("release %q:\nservice %+v %+v\nfile    %+v %+v", name, got, got.Risk, want, want.Risk)
				}
			}
		})
	}
}

func (r *rig) logRandomHistory(rng *rand.Rand) {
	words := strings.Fields("door lamp brake wiper horn mirror seat belt window roof")
	phrase := func() string { return words[rng.IntN(len(words))] + " " + words[rng.IntN(len(words))] }
	test := func() string { return fmt.Sprint("T", rng.IntN(20)) }
	r.upsert(nil, "always")
	for step := range 4 * history.Window * 3 {
		release := fmt.Sprint("r", rng.IntN(2+step/6))
		maybe := []string{"", release}[rng.IntN(2)]
		switch rng.IntN(10) {
		case 8:
			r.upsert(fields{"steps": phrase(), "keep": []string{"title", "requirements"}}, test())
		case 9:
			r.log("release.approved", fields{"release": release, "by": "Lead"})
		case 0, 1:
			r.upsert(fields{"title": phrase(), "requirements": []string{fmt.Sprint("R", rng.IntN(3))}}, test())
		case 2:
			r.log("test.deleted", fields{"id": test()})
		case 3:
			r.log("requirement.upserted", fields{"id": fmt.Sprint("R", rng.IntN(3)), "title": phrase()})
		case 4:
			r.change(fmt.Sprint("c", rng.IntN(30)), fields{"text": phrase(), "release": maybe})
		case 5:
			var results []schema.Event
			for n := range 20 {
				status := []string{"passed", "failed"}[rng.IntN(10)/9]
				results = append(results, r.event("result.recorded", fields{"test": fmt.Sprint("T", n), "status": status, "release": maybe}))
			}
			r.logAll(results...)
		default:
			r.release(release, nil)
		}
	}
}

// fromEvents answers as the command line would, for a file of the project's events.
func (r *rig) fromEvents(name string) *schema.Recommendation {
	ctx := r.t.Context()
	headers, err := r.store.Headers(ctx, r.project, 0, 1<<40)
	must(r.t, err)
	var seqs []int64
	for _, h := range headers {
		seqs = append(seqs, h.Seq)
	}
	values := map[int64]any{}
	must(r.t, newMemory(r.store, r.project).source(ctx, seqs, func(c *ledger.Entry) { values[c.Seq] = c.Value }))
	requests, err := r.store.Requests(ctx, store.Filter{Project: r.project})
	must(r.t, err)
	ids := map[int64]string{}
	for _, request := range requests {
		ids[request.Seq] = request.EventID
	}
	log, err := history.FromFile(ctx, history.File{Headers: headers, Values: values, IDs: ids})
	must(r.t, err)
	step, err := log.Next(ctx, name)
	must(r.t, err)
	plan, err := engine.NewPlan(ctx, r.config.Plugins, step.Settings)
	must(r.t, err)
	embedded, err := engine.Embed(ctx, plan, step.Project.Tests, engine.Fresh(r.config.Plugins, nil))
	must(r.t, err)
	rec, err := embedded.Recommend(ctx, plan, step.Facts, true)
	must(r.t, err)
	return rec
}

func TestAnEarlierVersionsEventWithAFieldOfAnotherTypeStillReads(t *testing.T) {
	value, err := event.Value(schema.ReleaseRequested, []byte(`{"release": "1", "changes": 12, "confidence": 0.9, "budget": "3"}`))
	if request, _ := value.(schema.Release); err != nil || request.Budget != "3" || request.Changes != nil {
		t.Errorf("got %+v, %v", value, err)
	}
}
