package history_test

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/ledger"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/schema"
)

func TestHowResultsCount(t *testing.T) {
	for name, c := range map[string]struct {
		log func(p *past)
		// releases and results are what a request for "next" knows.
		releases, results string
	}{
		"one with no release is not blamed on the last": {
			func(p *past) {
				p.release("1")
				p.Fail("A", "")
			},
			"1: | next:", "A failed in none",
		},
		"those from before the first request are history, with their changes": {
			func(p *past) {
				p.Change("c", "old")
				p.Change("d", "only changes")
				p.Fail("A", "old")
				p.Pass("A", "less old")
				p.release("1")
			},
			"old: c | less old: | 1: | next:", "A failed in old, A passed in less old",
		},
		"later ones are loose": {
			func(p *past) {
				p.release("1")
				p.Fail("A", "2")
			},
			"1: | next:", "A failed in none",
		},
		"until their release is requested": {
			func(p *past) {
				p.release("1")
				p.Fail("A", "2")
				p.release("2")
			},
			"1: | 2: | next:", "A failed in 2",
		},
		"a failure in a withdrawn release still stands": {
			func(p *past) {
				p.release("1")
				p.Fail("A", "1")
				p.Withdraw("1")
			},
			"next:", "A failed in none",
		},
		"but not a pass in a withdrawn hotfix": {
			func(p *past) {
				p.release("1")
				p.Ask("fix", fields{"from": "1"})
				p.Pass("A", "fix")
				p.Withdraw("fix")
			},
			"1: | next:", "",
		},
		"a chain is one release": {
			func(p *past) {
				p.Change("c1", "")
				p.release("rc1")
				p.Fail("A", "rc1")
				p.Change("c2", "")
				p.upsert("B", "second")
				p.Ask("rc2", fields{"continues": "rc1"})
				p.Pass("A", "rc2")
			},
			"rc2: c1 c2 ~B | next:", "A failed in rc2, A passed in rc2",
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPast(t)
			c.log(p)
			q := p.nextAs("next")
			expect(t, "releases", describeAll(q), c.releases)
			expect(t, "results", describeResults(q), c.results)
		})
	}
}

func TestOldReportsCountInTheOrderOfTheirDatesEvenIfTheyAreSentLate(t *testing.T) {
	p := newPast(t)
	dated := func(seq int64, day int64) {
		h := &p.Headers[seq-1]
		h.Logged = 100 * 24 * time.Hour.Milliseconds()
		h.EventTime = day * 24 * time.Hour.Microseconds()
	}
	dated(p.release("1"), 50)
	for _, run := range []struct {
		release string
		day     int64
	}{{"second", 20}, {"first", 10}, {"nightly", 60}} {
		p.Pass("A", run.release)
		dated(int64(len(p.Headers)), run.day)
	}
	q := p.nextAs("2")
	expect(t, "releases", describeAll(q), "first: | second: | 1: | 2:")
	if !q.Facts.Earlier[0].IsImported || q.Facts.Earlier[2].IsImported {
		t.Errorf("got %+v", q.Facts.Earlier)
	}
}

func TestNoNumberOfOtherRunsPushesAReleaseOut(t *testing.T) {
	for name, run := range map[string]func(p *past, n int){
		"nightly":            func(p *past, _ int) { p.Pass("A", "") },
		"nightly with names": func(p *past, n int) { p.Pass("A", fmt.Sprint("night ", n)) },
		"hotfixes": func(p *past, n int) {
			p.Ask(fmt.Sprint("fix ", n), fields{"from": "1"})
			p.Pass("A", fmt.Sprint("fix ", n))
		},
	} {
		t.Run(name, func(t *testing.T) {
			p := newPast(t)
			p.release("1")
			p.Fail("A", "1")
			for n := range 2 * ledger.RecentRuns {
				run(p, n)
			}
			counted := p.nextAs("2").Facts.Results
			if counted[0].Release != "1" || len(counted) > ledger.RecentRuns+1 {
				t.Errorf("%d results count, from %+v", len(counted), counted[0])
			}
		})
	}
}

func TestLooseResultsAreOutdatedOnceTheNextReleaseHasAny(t *testing.T) {
	p := newPast(t)
	p.Fail("gone", "")
	p.release("1")
	isOutdated := func() bool { return p.nextAs("2").Facts.Results[0].IsOutdated }
	if isOutdated() {
		t.Error("it is outdated with nothing after it")
	}
	p.Pass("A", "")
	if !isOutdated() || p.nextAs("2").Facts.Results[1].IsOutdated {
		t.Errorf("got %+v", p.nextAs("2").Facts.Results)
	}
}

func TestARenamedTestKeepsItsPast(t *testing.T) {
	p := newPast(t)
	p.Add("project.configured", fields{"max_skips": 1})
	p.Add("test.upserted", fields{"id": "Shop: Pay", "title": "Pay", "steps": "Given a card"})
	p.release("1")
	p.Fail("Shop: Pay", "1")
	p.Result("pay", suite.Passed, fields{"release": "1", "class": "Shop"})
	p.Add("test.deleted", fields{"id": "Shop: Pay"})
	p.Add("test.upserted", fields{"id": "Till: Check out", "title": "Check out", "steps": "Given a card"})

	recompute := func(context.Context, engine.Question) (*schema.Recommendation, error) {
		return &schema.Recommendation{Dropped: []schema.Dropped{{ID: "Shop: Pay"}}}, nil
	}
	q := p.next(schema.Release{Release: "2"}, history.WalkOptions{Recompute: recompute})
	expect(t, "results", describeResults(q), "Till: Check out failed in 1, Till: Check out passed in 1")
	expect(t, "what is new", describe(q.Facts.Release), "2: ~Till: Check out")
	if !q.Facts.Skipped[0]["Till: Check out"] {
		t.Errorf("it knows of the skips %v", q.Facts.Skipped)
	}

	q = p.next(schema.Release{From: "1"}, history.WalkOptions{})
	expect(t, "the results of a hotfix", describeResults(q), "Shop: Pay failed in 1, pay passed in 1")
	expect(t, "its newer tests", idsOf(q.Facts.Newer), "")
}

func TestARenamedTestDoesNotGetThePastOfADeletedNamesake(t *testing.T) {
	p := newPast(t)
	p.Add("test.upserted", fields{"id": "shop::Pay", "title": "Pay", "steps": "Given a card"})
	p.Add("test.upserted", fields{"id": "bar::Pay", "title": "Pay", "steps": "Given a tab"})
	p.release("1")
	p.Fail("bar::Pay", "1")
	p.Add("test.deleted", fields{"id": "shop::Pay"})
	p.Add("test.deleted", fields{"id": "bar::Pay"})
	p.Add("test.upserted", fields{"id": "till::Check out", "title": "Check out", "steps": "Given a card"})
	expect(t, "results", describeResults(p.nextAs("2")), "bar::Pay failed in 1")
}

func TestAQuestionLeavesTheResultsOfItsProjectAlone(t *testing.T) {
	for name, happen := range map[string]func(*past){
		"a test is renamed": func(p *past) {
			p.upsert("D", "of its own")
			p.Fail("D", "")
			p.Add("test.deleted", fields{"id": "D"})
			p.upsert("E", "of its own")
		},
		"a result is outdated": func(p *past) {
			p.Fail("A", "")
			p.release("1")
			p.Pass("B", "1")
		},
	} {
		p := newPast(t)
		happen(p)
		q := p.nextAs("2")
		if reflect.DeepEqual(q.Facts.Results[0], q.Project.Results[0]) {
			t.Errorf("%s, and both have %+v", name, q.Facts.Results[0])
		}
	}
}

func TestWhatACandidateKnows(t *testing.T) {
	p := newPast(t)
	p.release("0")
	p.Ask("rc1", fields{"changes": []fields{{"id": "c1", "text": "one"}, {"id": "c2", "text": "two"}}})
	p.Pass("A", "rc1")
	p.Fail("B", "rc1")
	p.Pass("B", "") // a nightly run says nothing of a candidate
	p.upsert("C", "second")
	recompute := func(context.Context, engine.Question) (*schema.Recommendation, error) {
		return &schema.Recommendation{Selected: []string{"A", "B"}}, nil
	}
	given := []schema.Change{{ID: "c1", Text: "one"}, {ID: "c2", Text: "two, anew"}, {ID: "c3", Text: "three"}}
	q := p.next(schema.Release{Release: "rc2", Continues: "rc1", Changes: given}, history.WalkOptions{Recompute: recompute})
	expect(t, "releases", describeAll(q), "0: | rc2: c2 c3 ~C")
	expect(t, "the chain", describe(q.Facts.WholeRelease()), "rc2: c1 c2 c3 ~C")
	expect(t, "the plan so far", keysOf(q.Facts.Candidate.Planned), "A B")
	expect(t, "statuses", fmt.Sprint(q.Facts.Candidate.Statuses), "map[A:passed B:failed]")
}

func TestAnAnswerSaysWhatItBuiltOn(t *testing.T) {
	p := newPast(t)
	p.release("1.0")
	p.release("2.0-rc1")
	p.Change("left", "")
	p.Change("unused", "2.0-rc2")
	for _, c := range []struct {
		request  schema.Release
		want     string
		warnings []string
	}{
		{schema.Release{Release: "2.1"}, "2.0-rc1||", nil},
		{schema.Release{Release: "1.0.1"}, "1.0||1.0.1", nil},
		{schema.Release{Release: "1.0.1-rc1"}, "2.0-rc1||", []string{"ask with --from"}},
		{schema.Release{Release: "2.0-rc2", Continues: "2.0-rc1"}, "2.0-rc1|2.0-rc1|", nil},
		{
			schema.Release{Release: "2.0-rc2", Changes: []schema.Change{}},
			"2.0-rc1||",
			[]string{"--continues 2.0-rc1", "in place of 1 recorded change", "leave 1 recorded change"},
		},
	} {
		var rec schema.Recommendation
		p.next(c.request, history.WalkOptions{}).Describe(&rec)
		expect(t, c.request.Release, rec.From+"|"+rec.Continues+"|"+rec.Line, c.want)
		if !slices.EqualFunc(rec.Warnings, c.warnings, strings.Contains) {
			t.Errorf("%s warns %q", c.request.Release, rec.Warnings)
		}
	}
}
