package engine

import (
	"fmt"
	"slices"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// reasons gives the strongest reason for each kept test. have counts the kept tests of each requirement.
func (s *Selection) reasons(have []int32, causes map[int32]forecast.Reason, sides sideAccount) []schema.Kept {
	dependents := s.dependents()
	early := map[int32]bool{}
	for _, t := range s.early {
		early[t] = true
	}
	usual := s.usualLevel()
	strategy := s.plan.Method.Strategy
	reasonOf := func(t int32) (reason, detail string) {
		dependent, isNeeded := dependents[t]
		covering, forCoverage := s.coverageReason(t, have)
		switch {
		case s.pins[t].Reason != "":
			return s.pins[t].Reason, s.pins[t].Detail
		case isNeeded:
			return "needed", "needed by " + s.Tests[dependent].ID
		case early[t]:
			return "rotation", "run now, so that later releases can keep to their budget"
		case causes[t].Kind != "":
			return causes[t].Kind, causes[t].Detail
		case covering != "":
			return covering, forCoverage
		case s.plan.Forecasts() && sides.alone[t] != "":
			return "opposite", sides.alone[t]
		case s.problem.Importance != nil && s.importance[t].detail != "" && s.importance[t].level > usual:
			return "priority", s.importance[t].detail
		case strategy != settings.Winnow && strategy != settings.RTM:
			return "sampled", "drawn by " + strategy
		case s.Space.Blank(int(t)):
			return "no-text", "has no text, so nothing can stand in for it"
		}
		return "distinct", "among the most distinct"
	}
	reasons := make([]schema.Kept, len(s.Kept))
	for i, t := range s.Kept {
		reasons[i].ID = s.Tests[t].ID
		reasons[i].Reason, reasons[i].Detail = reasonOf(t)
		if s.seconds != nil {
			reasons[i].Seconds = float64(ticks(s.seconds[t])) / ticksPerSecond
		}
	}
	return reasons
}

// coverageReason is empty for a test that no requirement needs.
func (s *Selection) coverageReason(t int32, have []int32) (reason, detail string) {
	covers := s.problem.Covers[t]
	if only := slices.IndexFunc(covers, func(r int32) bool { return s.available[r] == 1 }); only >= 0 {
		return "only-test", "the only test for " + s.requirements[covers[only]].ID
	}
	needed := slices.IndexFunc(covers, func(r int32) bool { return have[r] <= s.problem.Need[r] })
	if needed < 0 {
		return "", ""
	}
	r := covers[needed]
	if have[r]+s.credited[r] == 1 {
		return "covers", "the only one kept for " + s.requirements[r].ID
	}
	return "covers", fmt.Sprintf("one of the %d that %s needs", have[r]+s.credited[r], s.requirements[r].ID)
}
