package engine

import (
	"context"
	"slices"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/match"
)

// newerSpeakers returns, in order, the tests that a hotfix lacks and that speak to its changes.
func (s *Selection) newerSpeakers(ctx context.Context) (ids []string, err error) {
	changes := s.facts.Release.Changes
	if len(s.facts.Newer) == 0 || len(changes) == 0 {
		return nil, nil
	}
	all := slices.Concat(s.Tests, s.facts.Newer)
	both := forecast.Suite{Tests: all, Reader: s.reader, Index: func(ctx context.Context, titles map[string]string) (*match.Index, error) {
		return match.NewIndex(ctx, all, titles)
	}}
	speaking, err := forecast.Speaking(ctx, both, forecast.Input{Titles: titlesOf(s.facts.Requirements)}, changes, s.facts.earlierChanges())
	if err != nil {
		return nil, err
	}
	for _, t := range slices.Concat(speaking...) {
		if int(t) >= len(s.Tests) {
			ids = append(ids, all[t].ID)
		}
	}
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	s.warnOf("newer tests speak to its changes, and are left out unless they are pinned", ids)
	return ids, nil
}
