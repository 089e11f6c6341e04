package results

import (
	"maps"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// tracker follows failures through results. It takes each configuration of a run apart, since they may be days from each other.
type tracker struct {
	gatherer
	// failed has the tests that ever did. No other's results matter.
	failed map[string]bool
	all    []tracked
}

type tracked struct {
	test string
	*suite.Result
}

func (t *tracker) add(test string, r *suite.Result) {
	t.all = append(t.all, tracked{test, r})
	if r.Status != suite.Failed {
		return
	}
	if t.failed == nil {
		t.failed = map[string]bool{}
	}
	t.failed[test] = true
}

// failures has what failed of one test, by configuration.
type failures map[string][]*suite.Result

// standing returns the tests that have failed and not passed since, each with its configurations in order.
func (t *tracker) standing() map[string][]string {
	for _, r := range t.all {
		if t.failed[r.test] {
			t.gatherer.add(r.test, strings.ToLower(r.Configuration), r.Result)
		}
	}
	open := map[string]failures{}
	for _, r := range t.inOrder() {
		if open[r.test] == nil {
			open[r.test] = failures{}
		}
		open[r.test].follow(r.results)
	}
	failing := map[string][]string{}
	for test, of := range open {
		if len(of) > 0 {
			failing[test] = slices.Sorted(maps.Keys(of))
		}
	}
	return failing
}

// follow takes the results of one run on one configuration. If any ran they end the earlier failures
// on that configuration and on none, but for those of an example that was skipped.
func (open failures) follow(results []*suite.Result) {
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
		if slices.ContainsFunc(results, (*suite.Result).Ran) && (configuration == "" || strings.EqualFold(configuration, first.Configuration)) {
			open[configuration] = slices.DeleteFunc(open[configuration], isOver)
		}
		if len(open[configuration]) == 0 {
			delete(open, configuration)
		}
	}
	for _, r := range results {
		if r.Status == suite.Failed {
			open[first.Configuration] = append(open[first.Configuration], r)
		}
	}
}
