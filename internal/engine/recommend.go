package engine

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/engine/similarity"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/internal/support/parallel"
	"github.com/winnow/winnow/internal/support/version"
	"github.com/winnow/winnow/schema"
)

// recommend runs the plan's search and reports on it. With explain it adds the
// reasons and gaps, all but the differences in text, which a report works out from the tests.
func (p *Prepared) recommend(ctx context.Context, explain bool) (Answer, error) {
	e, plan := p.Embedded, p.Plan
	var beside parallel.Group // the search, much of which uses one core
	beside.Go(func() { e.digest() })
	defer beside.Wait()
	s, err := p.Select(ctx)
	if err != nil {
		return Answer{}, err
	}
	kept := s.isKept()
	index := e.Space.Index(ctx, func(t int) bool { return kept[t] })
	nearest := index.NearestOf(s.Kept)
	fitness := search.Fitness(e.Space, nearest)
	if s.ranking == nil && (Covering(plan.Method.Strategy) || plan.Method.Strategy == settings.Random) {
		s.sortByDistance(nearest)
		s.Kept = s.problem.Closed(s.Kept)
	}

	have := make([]int32, len(s.requirements))
	for _, t := range s.Kept {
		for _, r := range s.problem.Covers[t] {
			have[r]++
		}
	}
	rec := &schema.Recommendation{
		Budget:       s.budget,
		Confidence:   plan.Confidence,
		Total:        len(s.scope),
		Selected:     s.Selected(),
		Carried:      s.carried(),
		Requirements: s.coverage(have),
		Time:         s.time(),
		Method:       s.method(),
		Fitness:      math.Round(fitness*1e6) / 1e6,
		Audit:        s.audit(),
	}
	if s.problem.Cost == nil {
		rec.Floor = len(s.problem.ClosedCover())
	}
	if rec.Newer, err = s.newerSpeakers(ctx); err != nil {
		return Answer{}, err
	}
	causes := s.addForecast(ctx, rec, kept, explain)
	blank := slices.DeleteFunc(slices.Clone(s.scope), func(t int32) bool { return !e.Space.Blank(int(t)) })
	s.warnOf("no text to compare, so treated as nobody's duplicate", e.ids(blank))
	s.warnOfStubs(kept)
	rec.Shards = s.shards()
	rec.Warnings = s.warnings
	rec.Shortfalls = s.shortfalls
	if explain {
		sides := s.accountOfSides(kept)
		rec.Kept = s.reasons(have, causes, sides)
		rec.Dropped = s.dropped(index, kept, sides)
		rec.Gaps = s.gaps(ctx)
		rec.Gaps.Uncovered = rec.Requirements.Missed
		rec.Gaps.Split = sides.split
		rec.Curve = s.curve()
	}
	return Answer{Recommendation: rec, selection: s}, ctx.Err()
}

// isKept is true of a carried test too, which counts as kept but for the time that the release takes.
func (s *Selection) isKept() []bool {
	kept := make([]bool, len(s.Tests))
	for _, t := range s.withCarried(s.Kept) {
		kept[t] = true
	}
	return kept
}

// Outline returns the part of a recommendation that takes no explaining: its budget, its risk, the selected tests and the ranks of the others.
func (s *Selection) Outline() *schema.Recommendation {
	rec := &schema.Recommendation{Budget: s.budget, Total: len(s.scope), Selected: s.Selected(), Risk: s.risk()}
	ranks := s.ranks()
	for _, t := range s.without(s.isKept()) {
		rec.Dropped = append(rec.Dropped, schema.Dropped{ID: s.Tests[t].ID, Rank: ranks[t]})
	}
	return rec
}

// risk is nil if the strategy gives none.
func (s *Selection) risk() *schema.Risk {
	if s.Gauge == nil {
		return nil
	}
	return s.Gauge.Risk(s.withCarried(s.Kept))
}

func (s *Selection) method() schema.Method {
	m := s.plan.Method
	m.Weights = s.Weights
	m.Generation = s.Generation
	m.Approximate = !s.Space.Exact()
	if s.facts.Meanings != nil && s.plan.Matcher != nil {
		m.MatchWith = s.plan.Matcher.Method.Embedder
	}
	return m
}

func (s *Selection) audit() schema.Audit {
	return schema.Audit{Input: digestInput(s.digest(), s.all, s.facts, &s.plan.Method), Program: version.String()}
}

// addForecast adds the risk and the tests of each change. With explain it returns what speaks for kept tests.
func (s *Selection) addForecast(ctx context.Context, rec *schema.Recommendation, kept []bool, explain bool) map[int32]forecast.Reason {
	changes := s.facts.WholeRelease().Changes
	rec.Risk = s.risk()
	if !s.plan.Forecasts() {
		if rec.Risk != nil && rec.Risk.Caught < 1 {
			rec.Risk.Basis = "public suites only, since version 1 of the strategy does not look at history"
		}
		if len(changes) > 0 && s.plan.Method.Coverage != settings.CoverChanged {
			s.warn("version %d of the strategy %s does not look at changes", s.plan.Method.StrategyVersion, s.plan.Method.Strategy)
		}
		return nil
	}
	explanation := s.Forecast.Explain(ctx, kept, explain)
	for i := range changes {
		speakers := explanation.Changes[changes[i].ID]
		rec.Changes = append(rec.Changes, schema.ChangeTests{
			ID:      changes[i].ID,
			Title:   changes[i].Title(),
			Tests:   s.ids(speakers.Kept),
			Skipped: speakers.Skipped,
		})
	}
	s.fallShortOfChanges(explanation)
	return explanation.Reasons
}

// sortByDistance puts a selection that has no order of its own in one: pinned
// tests, then those furthest from any other kept test.
func (s *Selection) sortByDistance(nearest []similarity.Neighbour) {
	distance := make([]float32, len(s.Tests))
	for i, t := range s.Kept {
		distance[t] = nearest[i].Distance
	}
	slices.SortFunc(s.Kept, func(a, b int32) int {
		return cmp.Or(cmp.Compare(s.problem.Status[b], s.problem.Status[a]), cmp.Compare(distance[b], distance[a]), cmp.Compare(a, b))
	})
}

func (s *Selection) coverage(have []int32) schema.Coverage {
	c := schema.Coverage{Total: len(s.requirements), Untested: []string{}}
	for n, r := range s.requirements {
		switch {
		case have[n]+s.credited[n] > 0:
			c.Covered++
		case s.linked[n] == 0:
			c.Untested = append(c.Untested, r.ID)
		default:
			c.Missed = append(c.Missed, r.ID)
		}
	}
	strategy := s.plan.Method.Strategy
	if !Covering(strategy) {
		s.fallShortOf("the strategy "+strategy+" does not promise coverage, and misses "+suite.Count(len(c.Missed), "requirement"), c.Missed)
	}
	return c
}

func (s *Selection) time() *schema.Time {
	if s.seconds == nil {
		return nil
	}
	var selected, total int64
	var counts [Recorded + 1]int
	for _, t := range s.scope {
		counts[s.origins[t]]++
		total += ticks(s.seconds[t])
	}
	for _, t := range s.Kept {
		selected += ticks(s.seconds[t])
	}
	if counts[Guessed] > 0 && s.problem.Cost != nil {
		s.warn("the durations of %s were guessed from their steps", suite.Count(counts[Guessed], "test"))
	}
	return &schema.Time{
		Selected: float64(selected) / ticksPerSecond, Total: float64(total) / ticksPerSecond,
		Recorded: counts[Recorded], Estimated: counts[Estimated], Guessed: counts[Guessed],
	}
}
