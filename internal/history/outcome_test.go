package history_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/suite"
)

func outcomes(p *past, last int) []*history.Outcome {
	p.T.Helper()
	all, pruned, err := p.Log().Outcomes(p.T.Context(), last)
	if err != nil || pruned != 0 {
		p.T.Fatalf("%d were pruned: %v", pruned, err)
	}
	return all
}

func TestAFaultIsOfTheFirstReleaseThatFoundIt(t *testing.T) {
	p := newPast(t)
	p.release("1")
	p.Fail("A", "1", "D1")
	p.Fail("B", "1", "D1")
	p.Fail("C", "1")
	p.release("2")
	p.Fail("A", "2", "D1", "D2")
	p.Result("B", suite.Blocked, fields{"release": "2"})
	p.Fail("C", "2")
	p.release("3")
	p.Pass("C", "3")
	p.Fail("B", "") // a nightly run is no release's
	p.release("4")
	p.Fail("C", "4")
	want := []string{"1 ran 3: [{D1 [A B]} { [C]}]", "2 ran 2: [{D2 [A]}]", "3 ran 1: []", "4 ran 1: [{ [C]}]"}
	for last, from := range map[int]int{0: 0, 3: 1, 9: 0} {
		var got []string
		for _, o := range outcomes(p, last) {
			got = append(got, fmt.Sprintf("%s ran %d: %v", o.Name, len(o.Ran), o.Faults()))
		}
		if !slices.Equal(got, want[from:]) {
			t.Errorf("the last %d are %q", last, got)
		}
	}
}

func TestWhichRequestOfAReleaseIsJudged(t *testing.T) {
	p := newPast(t)
	first := p.release("1")
	beforeTheRun := p.release("1")
	p.Fail("A", "1")
	p.release("1")
	if got := outcomes(p, 0)[0].Request; got != beforeTheRun {
		t.Errorf("it is %d, and not the last before the results", got)
	}
	p.approve("1", first)
	if got := outcomes(p, 0)[0].Request; got != first {
		t.Errorf("it is %d, and not the approved one", got)
	}
}

func TestUpcomingReleasesHaveChangesAndNoAnswer(t *testing.T) {
	p := newPast(t)
	for _, release := range []string{"", "1", "2", "2", "old"} {
		p.Change("c", release)
	}
	p.Pass("A", "old")
	p.release("1")
	if got := p.Log().Upcoming(); !slices.Equal(got, []string{"2"}) {
		t.Errorf("got %q", got)
	}
}

func TestAnOutcomeFindsTheTestsOfItsResults(t *testing.T) {
	p := newPast(t)
	p.Add("test.upserted", fields{"id": "D", "title": "Door locks"})
	p.release("1")
	p.Fail("door locks", "1")
	if got := fmt.Sprint(outcomes(p, 0)[0].Faults()); got != "[{ [D]}]" {
		t.Errorf("the faults are %s", got)
	}
}

func TestOutcomesFollowChainsAndLines(t *testing.T) {
	p := newPast(t)
	p.Fail("A", "0.9", "D0")
	p.release("1.0-rc1")
	p.Fail("A", "1.0-rc1", "D0", "D1")
	p.Ask("1.0", fields{"continues": "1.0-rc1"})
	p.Fail("B", "1.0", "D2")
	p.release("slip")
	p.Fail("C", "slip", "D9")
	p.Withdraw("slip")
	p.release("2.0")
	p.Fail("C", "2.0", "D3")
	p.release("1.0.1")
	p.Fail("C", "1.0.1", "D1", "D3", "D4")
	p.release("2.1")
	p.Fail("C", "2.1", "D3", "D4")

	var got []string
	for _, o := range outcomes(p, 0) {
		got = append(got, fmt.Sprint(o.Name, " ", o.IsImported(), " ", o.Faults()))
	}
	want := []string{
		"0.9 true [{D0 [A]}]", "1.0-rc1 false [{D1 [A]} {D2 [B]}]", "2.0 false [{D3 [C]}]", "1.0.1 false [{D3 [C]} {D4 [C]}]", "2.1 false [{D4 [C]}]",
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}

func TestAnImportedReleaseKnowsOnlyThoseBeforeIt(t *testing.T) {
	p := newPast(t)
	for _, name := range []string{"1", "2", "3"} {
		p.Change("c"+name, name)
		p.Fail("A", name)
	}
	var got []string
	err := p.Log().WalkImported(t.Context(), outcomes(p, 2), history.WalkOptions{}, func(q *history.Question, _ history.Record) error {
		got = append(got, describeAll(q)+"; "+describeResults(q))
		return nil
	})
	if want := []string{"1: c1 | 2: c2; A failed in 1", "1: c1 | 2: c2 | 3: c3; A failed in 1, A failed in 2"}; err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v", got, err)
	}
}
