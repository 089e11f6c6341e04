package engine

import (
	"slices"

	"github.com/winnow/winnow/internal/engine/search"
)

// lookAhead runs tests before they are overdue, where they would else not fit in a later release.
func (s *Selection) lookAhead(limit int64) {
	rotation := search.Rotation{Skips: ReleasesNeeded(s.plan.Method.Rules), Slack: make([]int, len(s.Tests))}
	if rotation.Skips == 0 {
		return
	}
	for _, t := range s.scope {
		rotation.Slack[t] = rotation.Skips - s.facts.skips(s.Tests[t].ID, rotation.Skips)
		if s.pins[t].Reason == "pinned" {
			rotation.Standing = append(rotation.Standing, t)
		}
	}
	anyway := map[int32]bool{}
	for _, t := range s.ranking.Take(limit) {
		anyway[t] = true
	}
	s.ranking = rotation.Ahead(s.ranking, limit)
	s.early = slices.DeleteFunc(slices.Clone(s.ranking.Order[:s.ranking.Floor]), func(t int32) bool { return anyway[t] })
}
