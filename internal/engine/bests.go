package engine

import (
	"context"
	"maps"
	"slices"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/suite"
)

// findBests notes the best test of each change, among those that could be kept for it.
func (s *Selection) findBests(ctx context.Context) {
	s.best = s.Forecast.Best(ctx, func(t int32) bool { return s.problem.Status[t] != search.Barred && !s.stubs()[t] })
}

// favourBests lets the best test of a change be the one that covers its requirement, unless another is worth clearly more.
func (s *Selection) favourBests(worths []float64) {
	const margin = 1
	for _, t := range slices.Compact(slices.Sorted(maps.Values(s.best))) {
		worths[t] += margin
	}
}

// putBestsFirst gives each change its best test as soon as the rules are met, so that no change with many tests crowds another out.
func (s *Selection) putBestsFirst() {
	if len(s.best) == 0 {
		return
	}
	tests := slices.Compact(slices.SortedFunc(maps.Values(s.best), s.newLine().compare))
	s.ranking = s.ranking.Promoted(tests, s.ranking.Floor)
}

// fallShortOfChanges names those that have tests, and keep none.
func (s *Selection) fallShortOfChanges(explanation forecast.Explanation) {
	var bare []string
	for _, c := range suite.ByID(s.facts.WholeRelease().Changes) {
		_, hasTests := s.best[c.ID]
		if hasTests && len(explanation.Changes[c.ID].Kept) == 0 {
			bare = append(bare, c.Name())
		}
	}
	s.fallShortOf("the budget leaves no test for "+suite.Count(len(bare), "change")+" that tests speak to", bare)
}
