package results

import (
	"cmp"
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// History is what some results say of a suite.
type History struct {
	// Runs has one result for each run of a test, oldest first, under the test's id.
	Runs []suite.Result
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
	g := newGatherer(len(attempts))
	var failures tracker
	follow := func(_ string, r *suite.Result) (*suite.Result, bool) { return r, false }
	if hasFailureTwice(attempts) {
		follow = newRecurrences().follow
	}
	add := func(test string, r *suite.Result) {
		r, _ = follow(test, r)
		g.add(test, "", r)
		failures.add(test, r)
	}
	for _, r := range attempts {
		if deleted[r.Test] && m.byID()[r.Test] == nil {
			add(r.Test, r)
			continue
		}
		match := m.Find(r)
		for _, id := range match.Tests {
			add(id, r)
		}
		if len(match.Tests) > 0 {
			continue
		}
		if stray, isRepeat := follow(r.Test, r); !isRepeat {
			h.Strays = append(h.Strays, Stray{*stray, match.Candidates})
		}
	}
	runs := g.inOrder()
	h.Runs = make([]suite.Result, len(runs))
	for i, run := range runs {
		h.Runs[i] = run.summary()
	}
	h.Failing = failures.standing()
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

// run is the results of one test in one run.
type run struct {
	test    string
	results []*suite.Result
	// place is where its last result that ran stands among all results.
	place int
}

// gatherer sorts results into runs.
type gatherer struct {
	runs  []*run
	named map[[3]string]*run
	added int
	room  int
}

// newGatherer has room for so many runs.
func newGatherer(room int) *gatherer {
	return &gatherer{runs: make([]*run, 0, room), room: room}
}

// add puts a result in its run. Those with another part are kept apart.
func (g *gatherer) add(test, part string, r *suite.Result) {
	if r.Run != "" && g.named == nil {
		g.named = make(map[[3]string]*run, g.room)
	}
	key := [3]string{test, r.Run, part}
	into := g.named[key]
	if into == nil {
		into = &run{test: test}
		g.runs = append(g.runs, into)
		if r.Run != "" {
			g.named[key] = into
		}
	}
	into.results = append(into.results, r)
	if r.Ran() || len(into.results) == 1 {
		into.place = g.added
	}
	g.added++
}

func (g *gatherer) inOrder() []*run {
	slices.SortFunc(g.runs, func(a, b *run) int { return a.place - b.place })
	return g.runs
}

// summary is the run as one result.
func (r *run) summary() suite.Result {
	sum := suite.Result{Test: r.test, Status: suite.Skipped, Seconds: r.seconds()}
	for _, result := range r.results {
		sum.Status = suite.Worse(sum.Status, result.Status)
		sum.Release = cmp.Or(sum.Release, result.Release)
		sum.Note = cmp.Or(sum.Note, result.Note)
		sum.Time = result.Time
		sum.Attempt = max(sum.Attempt, result.Attempt)
		for _, defect := range result.Defects {
			if !slices.Contains(sum.Defects, defect) {
				sum.Defects = append(sum.Defects, defect)
			}
		}
	}
	return sum
}

// seconds is what all the examples took, on the configuration where that was most. A result that was reported twice counts once.
func (r *run) seconds() (most float64) {
	if len(r.results) == 1 {
		return r.results[0].Seconds
	}
	type timed struct {
		example
		seconds float64
	}
	seen := map[timed]bool{}
	sums := map[string]float64{}
	for _, result := range r.results {
		key := timed{exampleOf(result), result.Seconds}
		if result.Ran() && !seen[key] {
			seen[key] = true
			sums[result.Configuration] += result.Seconds
			most = max(most, sums[result.Configuration])
		}
	}
	return most
}
