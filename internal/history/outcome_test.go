package history_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/suite"
)

func outcomes(p *past, last int) []*history.Outcome {
	p.t.Helper()
	all, pruned, err := p.log().Outcomes(p.t.Context(), last)
	if err != nil || pruned != 0 {
		p.t.Fatalf("%d were pruned: %v", pruned, err)
	}
	return all
}

func TestAFaultIsOfTheFirstReleaseThatFoundIt(t *testing.T) {
	p := newPast(t)
	p.release("1")
	p.result("A", suite.Failed, fields{"defects": []string{"D1"}})
	p.result("B", suite.Failed, fields{"defects": []string{"D1"}})
	p.result("C", suite.Failed, nil)
	p.release("2")
	p.result("A", suite.Failed, fields{"defects": []string{"D1", "D2"}})
	p.result("B", suite.Blocked, nil)
	p.result("C", suite.Failed, nil)
	p.release("3")
	p.result("C", suite.Passed, nil)
	p.release("4")
	p.result("C", suite.Failed, nil)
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
	p.result("A", suite.Failed, nil)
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
	for _, release := range []string{"", "1", "2", "2"} {
		p.change("c", release)
	}
	p.release("1")
	if got := p.log().Upcoming(); !slices.Equal(got, []string{"2"}) {
		t.Errorf("got %q", got)
	}
}

func TestAnOutcomeFindsTheTestsOfItsResults(t *testing.T) {
	p := newPast(t)
	p.add("test.upserted", fields{"id": "D", "title": "Door locks"})
	p.release("1")
	p.result("door locks", suite.Failed, nil)
	if got := fmt.Sprint(outcomes(p, 0)[0].Faults()); got != "[{ [D]}]" {
		t.Errorf("the faults are %s", got)
	}
}
