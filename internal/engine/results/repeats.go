package results

import (
	"fmt"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// Two runs that fail in the same way can leave the same report, byte for byte, if it has no date. Its failures
// then come again under the same run. With nothing between them, the report was sent twice. If the test has
// run meanwhile, it has failed again, and the failure starts a run of its own.

// recurrences tells these two cases apart, for results that come oldest first.
type recurrences struct {
	turns    map[testOn]turn
	failures map[failureOf]occurrence
}

// testOn is a test on one configuration, or on any if that is empty.
type testOn struct{ test, configuration string }

// turn counts how often a test has gone from one run to another.
type turn struct {
	run    string
	number int
}

type failureOf struct {
	test string
	example
}

// occurrence is the turn in which a failure last came, and the run that it was counted in.
type occurrence struct {
	turn int
	run  string
}

func newRecurrences() *recurrences {
	return &recurrences{turns: map[testOn]turn{}, failures: map[failureOf]occurrence{}}
}

// hasFailureTwice reports whether some results need recurrences at all.
func hasFailureTwice(reported []*suite.Result) bool {
	seen := map[example]bool{}
	for _, r := range reported {
		if r.Status != suite.Failed || r.Run == "" {
			continue
		}
		if seen[exampleOf(r)] {
			return true
		}
		seen[exampleOf(r)] = true
	}
	return false
}

// follow takes the next result of a test, and returns it under the run that it counts in.
// isRepeat is true of a failure which that run has already.
func (rc *recurrences) follow(test string, r *suite.Result) (_ *suite.Result, isRepeat bool) {
	if !r.Ran() {
		return r, false
	}
	now := rc.advance(testOn{test, ""}, r.Run)
	if r.Configuration != "" {
		now = rc.advance(testOn{test, strings.ToLower(r.Configuration)}, r.Run)
	}
	if r.Status != suite.Failed || r.Run == "" {
		return r, false
	}
	key := failureOf{test, exampleOf(r)}
	last, seen := rc.failures[key]
	isRepeat = seen && last.turn == now
	counted := *r
	if isRepeat {
		counted.Run = last.run
	} else if seen {
		counted.Run = fmt.Sprint(r.Run, " again ", now)
	}
	rc.failures[key] = occurrence{turn: now, run: counted.Run}
	return &counted, isRepeat
}

func (rc *recurrences) advance(key testOn, run string) int {
	t := rc.turns[key]
	if run == "" || run != t.run {
		t = turn{run: run, number: t.number + 1}
		rc.turns[key] = t
	}
	return t.number
}

// Repeats says of each of some new results whether it is a failure that would
// add nothing to those that are logged. Both lists are oldest first, and a new result with a Time takes its place among the logged ones.
func (m *Matcher) Repeats(logged, next []suite.Result) []bool {
	rc := newRecurrences()
	values := rowValues{}
	isRepeat := func(r *suite.Result) bool {
		if r.Sheet != "" && values.set(r) {
			return true
		}
		tests := m.Find(r).Tests
		if len(tests) == 0 {
			tests = []string{r.Test}
		}
		ofAll := true
		for _, test := range tests {
			_, ofThis := rc.follow(test, r)
			ofAll = ofAll && ofThis
		}
		return ofAll && r.Sheet == ""
	}
	repeats := make([]bool, len(next))
	for i := range next {
		for len(logged) > 0 && (next[i].Time.IsZero() || !logged[0].Time.After(next[i].Time)) {
			isRepeat(&logged[0])
			logged = logged[1:]
		}
		repeats[i] = isRepeat(&next[i])
	}
	return repeats
}
