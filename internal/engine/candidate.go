package engine

import (
	"cmp"
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// Candidate is what a release knows of the earlier candidates that it continues.
type Candidate struct {
	// Of is the last of them, and SoFar has what was new in them all.
	Of    string
	SoFar suite.Release
	// Planned has the tests that the last selected or carried, and Statuses says how each test with a result stands there.
	Planned  map[string]bool
	Statuses map[string]string
}

// WholeRelease returns what is new in the release and in its earlier candidates.
func (f *Facts) WholeRelease() suite.Release {
	if f.Candidate == nil {
		return f.Release
	}
	return f.Release.After(&f.Candidate.SoFar)
}

// carrying is what a run has found of the passes so far. It is zero unless the release is a candidate.
type carrying struct {
	// doubts says, by a test's id, why a pass of it no longer holds.
	doubts map[string]schema.Kept
	// unspoken has the new changes that no test speaks to.
	unspoken []string
	// passes are the tests that need not run again, and credited counts them for each requirement.
	passes   []int32
	credited []int32
}

// findDoubts notes the tests that speak to a candidate's new changes, or were edited.
func (r *run) findDoubts(ctx context.Context) error {
	candidate := r.facts.Candidate
	if candidate == nil {
		return nil
	}
	if strategy := r.plan.Method.Strategy; strategy != settings.Winnow {
		return Refuse("continues: the strategy %s cannot carry passes; use winnow", strategy)
	}
	r.doubts = map[string]schema.Kept{}
	news := &r.facts.Release
	for _, id := range slices.Concat(news.Added, news.Edited) {
		r.doubts[id] = schema.Kept{Reason: "changed", Detail: "new or edited since " + candidate.Of}
	}
	if len(news.Changes) == 0 {
		return nil
	}
	changes := suite.ByID(news.Changes)
	input := forecast.Input{Titles: titlesOf(r.facts.Requirements), Meanings: r.facts.Meanings}
	speaking, err := forecast.Speaking(ctx, r.forecastSuite(), input, changes, r.facts.earlierChanges())
	if err != nil {
		return err
	}
	for i, tests := range speaking {
		if !slices.ContainsFunc(tests, func(t int32) bool { return r.problem.Status[t] != search.Barred }) {
			r.unspoken = append(r.unspoken, changes[i].Name())
		}
		why := schema.Kept{Reason: forecast.Matches, Detail: "matches " + changes[i].Name() + ", which is new since " + candidate.Of}
		for _, t := range tests {
			r.doubts[r.Tests[t].ID] = cmp.Or(r.doubts[r.Tests[t].ID], why)
		}
	}
	return nil
}

// dueAgain says why the candidates so far require a test. The reason is empty if they do not.
func (r *run) dueAgain(id string) (reason, detail string) {
	candidate := r.facts.Candidate
	if candidate == nil {
		return "", ""
	}
	switch status := candidate.Statuses[id]; {
	case status == suite.Failed:
		return "retest", "failed, and has not passed since"
	case !candidate.Planned[id]:
		return "", ""
	case status == suite.Blocked:
		return "retest", "blocked in " + candidate.Of
	case status != suite.Passed:
		return "unfinished", "planned for " + candidate.Of + ", and not run"
	}
	return r.doubts[id].Reason, r.doubts[id].Detail
}

// hasPassed reports whether a test passed in an earlier candidate, and nothing since casts doubt on that.
func (r *run) hasPassed(id string) bool {
	return r.facts.Candidate != nil && r.facts.Candidate.Statuses[id] == suite.Passed && r.doubts[id].Reason == ""
}

// creditPasses lets the tests that need not run again meet their requirements' needs, whether or not the search takes them.
func (r *run) creditPasses() {
	p := r.problem
	r.credited = make([]int32, len(p.Need))
	for _, t := range r.scope {
		if p.Status[t] != search.Free || !r.hasPassed(r.Tests[t].ID) {
			continue
		}
		r.passes = append(r.passes, t)
		for _, n := range p.Covers[t] {
			r.credited[n]++
		}
		p.Covers[t] = nil
	}
	for n, credit := range r.credited {
		p.Need[n] = max(0, p.Need[n]-credit)
		r.fullNeed[n] = max(0, r.fullNeed[n]-credit)
	}
}

// putPassesLast gives the budget to every other test before any that has passed.
func (s *Selection) putPassesLast() {
	if len(s.passes) == 0 {
		return
	}
	passed := make([]int, len(s.Tests))
	for _, t := range s.passes {
		passed[t] = 1
	}
	order := slices.Clone(s.ranking.Order)
	slices.SortStableFunc(order[s.ranking.Floor:], func(a, b int32) int { return passed[a] - passed[b] })
	s.ranking = s.ranking.Reordered(order)
}

// carriedBeside returns the passes that are not among some tests to run.
func (s *Selection) carriedBeside(tests []int32) []int32 {
	if len(s.passes) == 0 {
		return nil
	}
	runs := make([]bool, len(s.Tests))
	for _, t := range tests {
		runs[t] = true
	}
	return slices.DeleteFunc(slices.Clone(s.passes), func(t int32) bool { return runs[t] })
}

// withCarried returns the whole plan that some tests to run would make.
func (s *Selection) withCarried(tests []int32) []int32 {
	return append(slices.Clip(tests), s.carriedBeside(tests)...)
}

// carried returns the ids of the tests that are carried, which are nil unless the release is a candidate.
func (s *Selection) carried() []string {
	if s.facts.Candidate == nil {
		return nil
	}
	carried := s.ids(s.carriedBeside(s.Kept))
	if len(carried) > 0 {
		s.fallShortOf("passes are carried blind, since no test speaks to these new changes", s.unspoken)
	}
	return carried
}
