package results

import (
	"github.com/winnow/winnow/internal/suite"
)

// History is what some results say of a suite.
type History struct {
	// Runs has one result for each run of a test, oldest first, under the test's id. Most are the reported ones, and so must not be changed.
	Runs []*suite.Result
	// Failing has the tests whose failure stands, each with the configurations that it failed on. One of those may be "".
	Failing map[string][]string
	// Strays are the results of no test, oldest first.
	Strays []Stray
}

// Stray is a result of no test.
type Stray struct {
	suite.Result
	// Candidates are the tests that it could be of, if its name is ambiguous.
	Candidates []string `json:"candidates,omitempty"`
}

// Resolve makes a history of results, which are oldest first. Those with the id of a deleted test stay under it.
func (m *Matcher) Resolve(reported []suite.Result, deleted map[string]bool) *History {
	h := &History{}
	attempts := lastAttempts(reported)
	follow := func(_ string, r *suite.Result) (*suite.Result, bool) { return r, false }
	if hasFailureTwice(attempts) {
		follow = newRecurrences().follow
	}
	placed := make([]ofTest, 0, len(attempts))
	place := func(test string, r *suite.Result) {
		r, _ = follow(test, r)
		placed = append(placed, ofTest{test, r})
	}
	for _, r := range attempts {
		if m.HasID(r) || deleted[r.Test] && m.byID()[r.Test] == nil {
			place(r.Test, r)
			continue
		}
		match := m.Find(r)
		for _, id := range match.Tests {
			place(id, r)
		}
		if len(match.Tests) > 0 {
			continue
		}
		if stray, isRepeat := follow(r.Test, r); !isRepeat {
			h.Strays = append(h.Strays, Stray{*stray, match.Candidates})
		}
	}
	runs := gather(placed, func(*suite.Result) string { return "" })
	h.Runs = make([]*suite.Result, len(runs))
	for i, run := range runs {
		h.Runs[i] = run.summary()
	}
	h.Failing = failing(placed)
	return h
}

// example names one thing that a runner ran in one run.
type example struct{ run, configuration, name, class, location string }

func exampleOf(r *suite.Result) example {
	return example{r.Run, r.Configuration, r.Test, r.Class, r.Location}
}

// lastAttempts leaves out the results that a rerun, or a later value of their row, has taken the place of.
func lastAttempts(reported []suite.Result) []*suite.Result {
	last := map[example]int{}
	for i := range reported {
		if r := &reported[i]; r.Run != "" && r.Attempt > 1 && r.Ran() {
			last[exampleOf(r)] = max(last[exampleOf(r)], r.Attempt)
		}
	}
	kept := make([]*suite.Result, 0, len(reported))
	for i := range reported {
		if r := &reported[i]; len(last) == 0 || r.Attempt >= last[exampleOf(r)] {
			kept = append(kept, r)
		}
	}
	return withoutReplacedRows(kept)
}
