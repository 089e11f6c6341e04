package history_test

import (
	"fmt"
	"testing"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/history/historytest"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/testbed"
	"github.com/winnow/winnow/schema"
)

// twoLines has 1.0, a newer test N, 2.0 with a failure, and a change for what follows 2.0.
func twoLines(t *testing.T) *past {
	p := newPast(t)
	p.release("0.9")
	p.release("1.0")
	p.Fail("B", "1.0")
	p.upsert("N", "newer")
	p.upsert("A", "second")
	p.Add("test.deleted", fields{"id": "C"})
	p.release("2.0")
	p.Fail("A", "2.0")
	p.Fail("N", "")
	p.Change("later", "")
	return p
}

func TestAHotfixHasTheSuiteAndThePastOfItsBase(t *testing.T) {
	for name, request := range map[string]schema.Release{"by its name": {Release: "1.0.1"}, "by from": {Release: "1.0.1", From: "1.0"}} {
		t.Run(name, func(t *testing.T) {
			p := twoLines(t)
			p.Change("fix", "1.0.1")
			q := p.next(request, history.WalkOptions{})
			expect(t, "tests", idsOf(q.Tests), "A B C")
			expect(t, "the steps of A", suite.Index(q.Tests)["A"].Steps, "first")
			expect(t, "newer tests", idsOf(q.Facts.Newer), "N")
			expect(t, "releases", describeAll(q), "0.9: | 1.0: | 1.0.1: fix")
			expect(t, "results", describeResults(q), "B failed in 1.0")
		})
	}
}

func TestWhatHappensInAHotfixStaysOnItsLine(t *testing.T) {
	p := twoLines(t)
	p.release("1.0.1")
	p.Pass("A", "1.0.1")

	q := p.nextAs("2.1")
	expect(t, "releases of the main line", describeAll(q), "0.9: | 1.0: | 2.0: +N ~A | 2.1: later")
	expect(t, "its results", describeResults(q), "B failed in 1.0, A failed in 2.0, N failed in none")

	q = p.nextAs("1.0.2")
	expect(t, "releases of the next hotfix", describeAll(q), "0.9: | 1.0: | 1.0.1: | 1.0.2:")
	expect(t, "its results", describeResults(q), "B failed in 1.0, A passed in 1.0.1")
	expect(t, "the results of another line", describeResults(p.next(schema.Release{From: "1.0"}, history.WalkOptions{})), "B failed in 1.0")
}

func TestAHotfixTakesTheNewerTestsThatArePinned(t *testing.T) {
	p := twoLines(t)
	p.upsert("O", "setup")
	p.Add("test.upserted", fields{"id": "P", "steps": "pinned", "depends_on": []string{"O", "A"}})
	p.Ask("1.0.1", fields{"pin": []string{"P", "B"}})
	q := p.nextAs("1.0.2")
	expect(t, "tests", idsOf(q.Tests), "A B C O P")
	expect(t, "the steps of A", suite.Index(q.Tests)["A"].Steps, "first")
	expect(t, "releases", describeAll(q), "0.9: | 1.0: | 1.0.1: +O +P | 1.0.2:")
}

func TestAHotfixHasTodaysDefaults(t *testing.T) {
	p := twoLines(t)
	p.Add("project.configured", fields{"budget": "2"})
	expect(t, "the budget", p.nextAs("1.0.1").Settings.Budget, "2")
}

func TestTestsThatAreLaidOverTheSuite(t *testing.T) {
	p := newPast(t)
	p.release("0")
	own := []fields{{"id": "A", "title": "Door", "keep": []string{"steps"}}, {"id": "B", "steps": "first", "seconds": 5}, {"id": "X", "steps": "own"}}
	seq := p.Ask("1", fields{"tests": own, "without": []string{"C"}, "touched": []string{"D"}})
	p.upsert("D", "first")

	err := p.Log().Walk(t.Context(), map[int64]bool{seq: true}, history.WalkOptions{}, func(q *history.Question, _ history.Record) error {
		expect(t, "its tests", idsOf(q.Tests), "A B X")
		expect(t, "what it keeps of A", suite.Index(q.Tests)["A"].Text(), "Door\nfirst")
		expect(t, "those that it touches", keysOf(q.Facts.Touched), "A D X")
		expect(t, "what is new", describe(q.Facts.Release), "1: +X ~A")
		return nil
	})
	testbed.Must(t, err)

	for request, want := range map[*schema.Release]string{
		{Release: "2"}:                 "A B C D",
		{Release: "2", Continues: "1"}: "A B D X",
		{Release: "2", From: "1"}:      "A B X",
	} {
		q := p.next(*request, history.WalkOptions{})
		expect(t, fmt.Sprintf("the tests of %+v", *request), idsOf(q.Tests), want)
		if len(q.Facts.Touched)+len(q.Facts.Release.Edited) > 0 {
			t.Errorf("%+v takes what it inherits for new: %v, %v", *request, q.Facts.Touched, q.Facts.Release)
		}
	}
}

func TestARequestCanBringTheWholeSuite(t *testing.T) {
	p := &past{historytest.New(t)}
	p.Ask("1", fields{"tests": []fields{{"id": "X", "steps": "own"}}})
	q := p.next(schema.Release{Tests: []schema.Test{{ID: "Y", Steps: "own"}}}, history.WalkOptions{})
	if idsOf(q.Tests) != "Y" || len(q.Facts.Touched) > 0 || len(q.Earlier) != 1 {
		t.Errorf("it has %v, touches %v, and follows %v", q.Tests, q.Facts.Touched, q.Earlier)
	}
}

func TestALaterEditInTheProjectOvertakesAnInheritedTest(t *testing.T) {
	p := newPast(t)
	p.Ask("rc1", fields{"tests": []fields{{"id": "A", "steps": "own"}, {"id": "B", "steps": "own"}}})
	p.upsert("A", "second")
	p.upsert("B", "first") // sent again, and no edit
	stepsOf := func(q *history.Question) string {
		return suite.Index(q.Tests)["A"].Steps + " " + suite.Index(q.Tests)["B"].Steps
	}

	q := p.next(schema.Release{Release: "rc2", Continues: "rc1"}, history.WalkOptions{})
	expect(t, "the second candidate", stepsOf(q)+" "+describe(q.Facts.Release), "second own rc2: ~A")
	p.Ask("rc2", fields{"continues": "rc1"})
	q = p.next(schema.Release{Release: "rc3", Continues: "rc2"}, history.WalkOptions{})
	expect(t, "the third", stepsOf(q)+" "+describe(q.Facts.Release), "second own rc3:")
	p.Ask("rc3", fields{"continues": "rc2", "tests": []fields{{"id": "A", "steps": "anew"}}})
	expect(t, "the fourth", stepsOf(p.next(schema.Release{Continues: "rc3"}, history.WalkOptions{})), "anew own")
	expect(t, "a hotfix of the first", stepsOf(p.next(schema.Release{From: "rc1"}, history.WalkOptions{})), "own own")
}

func TestAHotfixOfAnImportedReleaseHasALineOfItsOwn(t *testing.T) {
	p := newPast(t)
	p.Fail("B", "v1.0")
	p.release("v2.0")
	p.Fail("A", "v2.0")
	p.Fail("C", "")
	p.Change("later", "")
	q := p.nextAs("v1.0.1")
	expect(t, "the hotfix", describeAll(q)+"; "+describeResults(q), "v1.0: | v1.0.1:; B failed in v1.0")

	p.release("v1.0.1")
	p.Pass("A", "v1.0.1")
	expect(t, "the next hotfix", describeResults(p.nextAs("v1.0.2")), "B failed in v1.0, A passed in v1.0.1")
	q = p.nextAs("v2.1")
	expect(t, "the main line", describe(q.Facts.Release)+"; "+describeResults(q), "v2.1: later; B failed in v1.0, A failed in v2.0, C failed in none")
}

func TestARequestThatPinsAnUnknownTestHasFailed(t *testing.T) {
	p := newPast(t)
	p.Change("c", "")
	p.Ask("1", fields{"pin": []string{"typo"}})
	expect(t, "the next release", describeAll(p.nextAs("2")), "2: c")
}
