package results

import (
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// Verdicts returns the run that decides how each test stands in the last of some candidates, which are oldest first.
// reported are the results of them all, in the order in which they ran.
//
// A failure stands until a later pass in the same or a later candidate. Otherwise only the
// last candidate's own results count, and the earlier passes of the tests that it carries.
func (m *Matcher) Verdicts(reported []suite.Result, candidates []string, carried map[string]bool) map[string]suite.Result {
	byTime := m.Resolve(reported, nil)
	verdicts := map[string]suite.Result{}
	for _, run := range byTime.Runs {
		isOwn := run.Release == candidates[len(candidates)-1]
		switch {
		case run.Status == suite.Passed && (isOwn || carried[run.Test]):
			verdicts[run.Test] = run
		case !run.Ran() && isOwn && verdicts[run.Test].Status != suite.Passed:
			verdicts[run.Test] = run
		}
	}
	maps.Copy(verdicts, byTime.StandingFailures())
	if len(candidates) > 1 {
		reported = slices.Clone(reported)
		slices.SortStableFunc(reported, func(a, b suite.Result) int {
			return slices.Index(candidates, a.Release) - slices.Index(candidates, b.Release)
		})
		maps.Copy(verdicts, m.Resolve(reported, nil).StandingFailures())
	}
	return verdicts
}

// StandingFailures returns the last failed run of each test whose failure stands.
func (h *History) StandingFailures() map[string]suite.Result {
	standing := map[string]suite.Result{}
	for _, run := range h.Runs {
		if run.Status == suite.Failed && h.Failing[run.Test] != nil {
			standing[run.Test] = run
		}
	}
	return standing
}
