package results

import (
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// failures has what failed of one test, by configuration.
type failures map[string][]*suite.Result

// failing returns the tests that have failed and not passed since, each with its configurations in order.
// It takes each configuration of a run apart, since they may be days from each other.
func failing(results []ofTest) map[string][]string {
	open := map[string]failures{}
	// Only the results of tests that ever failed matter.
	for _, r := range results {
		if r.Status == suite.Failed && open[r.test] == nil {
			open[r.test] = failures{}
		}
	}
	var telling []ofTest
	for _, r := range results {
		if open[r.test] != nil {
			telling = append(telling, r)
		}
	}
	for _, r := range gather(telling, func(r *suite.Result) string { return strings.ToLower(r.Configuration) }) {
		open[r.results[0].test].follow(r.results)
	}
	standing := map[string][]string{}
	for test, of := range open {
		if len(of) > 0 {
			standing[test] = slices.Sorted(maps.Keys(of))
		}
	}
	return standing
}

// follow takes the results of one run on one configuration. If any ran they end the earlier failures
// on that configuration and on none, but for those of an example that was skipped.
func (open failures) follow(results []ofTest) {
	first := results[0]
	ran := map[string]bool{}
	for _, r := range results {
		ran[r.Test] = ran[r.Test] || r.Ran()
	}
	isOver := func(failure *suite.Result) bool {
		didRun, listed := ran[failure.Test]
		return (didRun || !listed) && (first.Run == "" || failure.Run != first.Run)
	}
	for configuration := range open {
		if slices.ContainsFunc(results, ofTest.Ran) && (configuration == "" || strings.EqualFold(configuration, first.Configuration)) {
			open[configuration] = slices.DeleteFunc(open[configuration], isOver)
		}
		if len(open[configuration]) == 0 {
			delete(open, configuration)
		}
	}
	for _, r := range results {
		if r.Status == suite.Failed {
			open[first.Configuration] = append(open[first.Configuration], r.Result)
		}
	}
}
