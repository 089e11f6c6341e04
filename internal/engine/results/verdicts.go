package results

import (
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// Verdicts returns the run that decides how each test stands in the last of some candidates, which are oldest first.
// reported are the results of them all, in the order in which they ran.
//
// A failure stands until a later pass in its candidate, or any pass in a later one. Otherwise only
// the last candidate's own results count, and the earlier passes of the tests that it carries.
func (m *Matcher) Verdicts(reported []suite.Result, candidates []string, carried map[string]bool) map[string]suite.Result {
	history := m.Resolve(ByCandidate(reported, candidates), nil)
	verdicts := map[string]suite.Result{}
	for _, run := range history.Runs {
		isOwn := run.Release == candidates[len(candidates)-1]
		switch {
		case run.Status == suite.Passed && (isOwn || carried[run.Test]):
			verdicts[run.Test] = *run
		case !run.Ran() && isOwn && verdicts[run.Test].Status != suite.Passed:
			verdicts[run.Test] = *run
		}
	}
	maps.Copy(verdicts, history.StandingFailures())
	return verdicts
}

// ByCandidate returns some results in the same order, but for those of a candidate that
// came after a later candidate's. They are of the older build, and so go ahead of that.
func ByCandidate(reported []suite.Result, candidates []string) []suite.Result {
	ordered := make([]suite.Result, 0, len(reported))
	late := make([][]suite.Result, len(candidates))
	newest := 0
	for _, r := range reported {
		number := slices.Index(candidates, r.Release)
		if number >= 0 && number < newest {
			late[number] = append(late[number], r)
		} else {
			ordered = append(ordered, r)
		}
		newest = max(newest, number)
	}
	for number, results := range slices.Backward(late) {
		isOfLaterOne := func(r suite.Result) bool { return slices.Index(candidates, r.Release) > number }
		if len(results) > 0 {
			ordered = slices.Insert(ordered, slices.IndexFunc(ordered, isOfLaterOne), results...)
		}
	}
	return ordered
}

// StandingFailures returns the last failed run of each test whose failure stands.
func (h *History) StandingFailures() map[string]suite.Result {
	standing := map[string]suite.Result{}
	for _, run := range h.Runs {
		if run.Status == suite.Failed && h.Failing[run.Test] != nil {
			standing[run.Test] = *run
		}
	}
	return standing
}
