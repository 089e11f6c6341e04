package history_test

import (
	"context"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

func TestWhatAReleaseKnows(t *testing.T) {
	for name, c := range map[string]struct {
		log func(p *past)
		// want is what a request for "next" knows.
		want string
	}{
		"a first release has no edits": {
			func(p *past) { p.Change("c1", "") },
			"next: c1",
		},
		"a change with no release goes to the next new one": {
			func(p *past) {
				p.Change("c1", "")
				p.release("1")
				p.Change("c2", "")
				p.release("1")
			},
			"1: c1 | next: c2",
		},
		"a change that names a release goes to it alone": {
			func(p *past) {
				p.Change("c1", "next")
				p.Change("c2", "later")
				p.release("1")
			},
			"1: | next: c1",
		},
		"a name that is asked for again keeps its changes, and is not its own past": {
			func(p *past) {
				p.Change("c1", "")
				p.release("next")
				p.Change("c2", "")
			},
			"next: c1",
		},
		"edits are since the last release": {
			func(p *past) {
				p.release("1")
				p.upsert("A", "second")
				p.release("2")
				p.upsert("B", "second")
				p.upsert("D", "first")
				p.upsert("C", "first")
			},
			"1: | 2: ~A | next: +D ~B",
		},
		"the latest request of a release stands": {
			func(p *past) {
				p.release("1")
				p.upsert("A", "second")
				p.release("1")
			},
			"1: | next:",
		},
		"unless an earlier one was approved": {
			func(p *past) {
				p.approve("1", p.release("1"))
				p.upsert("A", "second")
				p.release("1")
			},
			"1: | next: ~A",
		},
		"an approval with no request is of the last before it": {
			func(p *past) {
				p.release("1")
				p.upsert("A", "second")
				p.release("1")
				p.Add("release.approved", fields{"release": "1", "by": "Lead"})
				p.upsert("B", "second")
				p.release("1")
			},
			"1: | next: ~B",
		},
		"a cancelled request leaves its changes to the next": {
			func(p *past) {
				p.Change("c1", "")
				p.release("1")
				p.Add("release.cancelled", fields{"release": "1"})
			},
			"next: c1",
		},
		"a cancellation reaches only the request that it names": {
			func(p *past) {
				p.release("1")
				p.upsert("A", "second")
				p.Add("release.cancelled", fields{"release": "1", "request": fmt.Sprint(p.release("1"))})
			},
			"1: | next: ~A",
		},
		"a cancellation after the approval comes too late": {
			func(p *past) {
				p.approve("1", p.release("1"))
				p.Add("release.cancelled", fields{"release": "1"})
			},
			"1: | next:",
		},
		"a reworded requirement is a change": {
			func(p *past) {
				p.release("1")
				p.Add("requirement.upserted", fields{"id": "R", "title": "Doors"})
			},
			"1: | next: R",
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPast(t)
			c.log(p)
			if got := describeAll(p.next(schema.Release{Release: "next"}, history.WalkOptions{})); got != c.want {
				t.Errorf("it knows %q; want %q", got, c.want)
			}
		})
	}
}

func TestARequestLiesOverTheDefaults(t *testing.T) {
	p := newPast(t)
	p.Add("project.configured", fields{"budget": "2", "pin": []string{"A"}})
	request := schema.Release{Settings: schema.Settings{Budget: "1"}}
	for ignores, want := range map[bool]string{false: "1 [A]", true: "1 []"} {
		q, err := p.Log().Next(t.Context(), history.Request{Release: request, IgnoresDefaults: ignores}, history.WalkOptions{})
		testbed.Must(t, err)
		if got := fmt.Sprint(q.Settings.Budget, " ", q.Settings.Pin); got != want {
			t.Errorf("got %s; want %s", got, want)
		}
	}
}

func TestOnlyTheWindowIsKnown(t *testing.T) {
	p := newPast(t)
	for n := range history.Window + 5 {
		p.upsert("A", fmt.Sprint(n))
		p.release(fmt.Sprint(n))
	}
	earlier := p.next(schema.Release{Release: "next"}, history.WalkOptions{}).Facts.Earlier
	if len(earlier) != history.Window || describe(earlier[0]) != "5: ~A" {
		t.Errorf("it knows %d, from %s", len(earlier), describe(earlier[0]))
	}
}

func TestEarlierAnswersAreRecomputedOnlyIfTheSettingsLookAtThem(t *testing.T) {
	for name, c := range map[string]struct {
		settings            schema.Settings
		recomputed, skipped int
	}{
		"a count":          {schema.Settings{Budget: "1"}, 0, 0},
		"a time":           {schema.Settings{Budget: "1h"}, 3, 0},
		"a limit on skips": {schema.Settings{Rules: schema.Rules{MaxSkips: new(2)}}, 3, 2},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPast(t)
			for _, name := range []string{"1", "2", "3"} {
				p.release(name)
			}
			recomputed := 0
			recompute := func(context.Context, engine.Question) (*schema.Recommendation, error) {
				recomputed++
				return &schema.Recommendation{Budget: "1h", Selected: []string{"B"}, Total: 3}, nil
			}
			q := p.next(schema.Release{Release: "4", Settings: c.settings}, history.WalkOptions{Recompute: recompute})
			if recomputed != c.recomputed || len(q.Facts.Skipped) != c.skipped || (len(q.Facts.Incumbent) > 0) != (name == "a time") {
				t.Errorf("%d were recomputed; it knows of %d with skips, and of the incumbent %v", recomputed, len(q.Facts.Skipped), q.Facts.Incumbent)
			}
		})
	}
}

// A walk may start late, so what it tells of a request must not depend on which others are wanted.
func TestAWalkTellsWhatEachRequestKnewThen(t *testing.T) {
	for seed := range uint64(10) {
		rng := rand.New(rand.NewPCG(seed, 0))
		p := newPast(t)
		knew := map[int64]string{}
		for n := range 200 {
			name := fmt.Sprint(n/4 - rng.IntN(2))
			switch rng.IntN(3) {
			case 0:
				p.upsert(string(rune('A'+rng.IntN(5))), fmt.Sprint(n))
			case 1:
				p.Change(fmt.Sprint("c", n), []string{"", name}[rng.IntN(2)])
			default:
				want := describeAll(p.next(schema.Release{Release: name}, history.WalkOptions{}))
				seq := p.release(name)
				knew[seq] = want
				if rng.IntN(3) == 0 {
					p.approve(name, seq)
				}
			}
		}
		wanted := map[int64]bool{}
		for seq := range knew {
			wanted[seq] = true
		}
		err := p.Log().Walk(t.Context(), wanted, history.WalkOptions{}, func(q *history.Question, answered history.Record) error {
			seq := q.Request.Mark.Seq
			if got := describeAll(q); got != knew[seq] || answered.Total != len(q.Tests) {
				t.Errorf("seed %d: request %d knows\n%s\nand knew\n%s", seed, seq, got, knew[seq])
			}
			delete(wanted, seq)
			return nil
		})
		if err != nil || len(wanted) > 0 {
			t.Errorf("seed %d: %d were left out: %v", seed, len(wanted), err)
		}
	}
}

func TestASuiteWithNoLogCanBeGivenABaseline(t *testing.T) {
	q := history.OfSuite(&suite.Suite{Tests: []suite.Test{{ID: "A", Steps: "new"}, {ID: "B"}}}, schema.Release{Release: "2"})
	q.CompareWith(&suite.Suite{Tests: []suite.Test{{ID: "A", Steps: "old"}}})
	if got := describeAll(q); got != "2: +B ~A" {
		t.Errorf("it knows %q", got)
	}
}

func TestARuleOnEditsGetsTheSuiteOfTheLastRelease(t *testing.T) {
	p := newPast(t)
	p.release("1")
	p.upsert("A", "second")
	request := schema.Release{Release: "2", Settings: schema.Settings{Rules: schema.Rules{KeepChanged: new(true)}}}
	if baseline := p.next(request, history.WalkOptions{}).Facts.Baseline; baseline == nil || suite.Index(baseline.Tests)["A"].Steps != "first" {
		t.Errorf("the baseline is %+v", baseline)
	}
}

func TestOnlyARotationReadsTheExplanationsOfEarlierAnswers(t *testing.T) {
	for skips, want := range map[int]bool{0: false, 1: true} {
		p := newPast(t)
		p.release("1")
		wasExplained := false
		stored := func(_ context.Context, _ int64, explained bool) (*schema.Recommendation, error) {
			wasExplained = wasExplained || explained
			return &schema.Recommendation{}, nil
		}
		p.next(schema.Release{Settings: schema.Settings{Budget: "1h", Rules: schema.Rules{MaxSkips: &skips}}}, history.WalkOptions{StoredAnswer: stored})
		if wasExplained != want {
			t.Errorf("with max_skips %d an explanation was read: %t", skips, wasExplained)
		}
	}
}

func TestAFirstReleaseUnderATimeBudgetHasNoIncumbent(t *testing.T) {
	if q := newPast(t).next(schema.Release{Settings: schema.Settings{Budget: "1h"}}, history.WalkOptions{}); q.Facts.Incumbent != nil {
		t.Errorf("it has %v", q.Facts.Incumbent)
	}
}

func TestHowManyTestsAReleaseIsTakenToHaveSelected(t *testing.T) {
	for field, c := range map[string]struct {
		value string
		want  int
	}{"budget": {"1", 1}, "confidence": {"90%", 2}} {
		p := newPast(t)
		p.Add("release.requested", fields{"release": "1", field: c.value})
		if got := p.next(schema.Release{}, history.WalkOptions{}).Facts.Earlier[0]; got.Selected != c.want || got.Total != 3 {
			t.Errorf("under a %s it is %+v", field, got)
		}
	}
}

func TestTheDefaultsOfALogCanMakeItRecomputeAnswers(t *testing.T) {
	p := newPast(t)
	p.Add("project.configured", fields{"max_skips": 1})
	p.release("1")
	recompute := func(context.Context, engine.Question) (*schema.Recommendation, error) {
		return &schema.Recommendation{Dropped: []schema.Dropped{{ID: "C"}}}, nil
	}
	if skipped := p.next(schema.Release{}, history.WalkOptions{Recompute: recompute}).Facts.Skipped; len(skipped) != 1 || !skipped[0]["C"] {
		t.Errorf("it knows of the skips %v", skipped)
	}
}
