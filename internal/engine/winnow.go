package engine

import (
	"context"
	"slices"
	"sort"
	"strconv"
	"sync"

	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/support/parallel"
)

// winnow is the strategy of that name. It ranks tests by their text, and then anew by
// the release's forecast. Where nothing is known but the text, as in version 1, the first ranking stands.
func (s *Selection) winnow(ctx context.Context, limit int64) error {
	facts := &Facts{}
	if s.plan.Forecasts() {
		*facts = *s.facts
		facts.Release = s.facts.WholeRelease()
	}
	var beside parallel.Group
	defer beside.Wait()
	if len(facts.Release.Changes) > 0 {
		beside.Go(func() { _, _ = s.index(ctx, titlesOf(facts.Requirements)) }) // the forecast meets any error again
	}
	s.useSpareCores = sync.OnceFunc(func() {
		if s.plan.Forecasts() {
			beside.Go(func() { s.opposites = s.findContrasts() })
			beside.Go(func() { s.past.key() })
		}
	})
	if err := s.rank(ctx, facts, limit); err != nil {
		return err
	}
	beside.Wait()
	s.Gauge = s.Forecast.Gauge(s.scope, len(s.best) > 0)
	if s.plan.Forecasts() {
		s.keepOpposites(limit)
	}
	s.putBestsFirst()
	s.putPassesLast()
	if s.plan.Confidence != "" {
		s.ranking = s.ranking.Closed()
		return s.keepForConfidence()
	}
	if s.plan.Forecasts() && s.facts.Candidate == nil { // the first candidate has looked ahead for them all
		s.lookAhead(limit)
	}
	s.Kept = s.ranking.Take(limit)
	return nil
}

// rank sets the ranking and the forecast.
func (s *Selection) rank(ctx context.Context, facts *Facts, limit int64) (err error) {
	byTextAlone := !s.knowsMoreThanText(facts) && slices.Equal(s.problem.Need, s.fullNeed)
	// A little noise in recorded times would turn the ranking by text upside down, since each test that it drops decides the next.
	noisy := s.plan.Forecasts() && s.problem.Cost != nil && slices.Contains(s.origins, Recorded)
	var byText *search.Ranking
	switch {
	case byTextAlone && noisy:
		byText, err = s.rankByText(ctx, s.estimatedProblem(), false)
	case byTextAlone:
		byText, err = fitting(s.problem, limit, func(tight bool) (*search.Ranking, error) { return s.rankByText(ctx, s.problem, tight) })
	default:
		byText, err = s.rankByText(ctx, s.plainProblem(), true)
	}
	if err != nil {
		return err
	}
	s.useSpareCores() // if the ranking was remembered
	if s.Forecast, err = s.forecast(ctx, facts, byText.Order); err != nil {
		return err
	}
	s.findBests(ctx)
	s.ranking = byText
	if byTextAlone && !noisy {
		return nil
	}
	worths := slices.Clone(byText.Worths)
	if !byTextAlone {
		worths = s.forecastWorths()
		s.favourBests(worths)
	}
	if noisy {
		s.favourIncumbents(worths)
	}
	s.ranking, err = fitting(s.problem, limit, func(tight bool) (*search.Ranking, error) {
		return search.Arrange(s.problem, byText.Order, worths, tight), nil
	})
	return err
}

// forecastWorths adds half of each test's importance. The other half is in its distinctness.
func (s *Selection) forecastWorths() []float64 {
	worths := slices.Clone(s.Forecast.Worths())
	for t, importance := range s.problem.Importance {
		worths[t] += importance / 2
	}
	return worths
}

// favourIncumbents makes a test of the last release yield only to one that is clearly worth more for its time.
func (s *Selection) favourIncumbents(worths []float64) {
	const margin = 0.5
	for t := range worths {
		if s.facts.Incumbent[s.Tests[t].ID] {
			worths[t] += margin
		}
	}
}

// estimatedProblem is the problem with the durations that no run changes.
func (s *Selection) estimatedProblem() *search.Problem {
	estimates, _ := Durations(s.Tests, nil, valueOf(s.plan.Method.DefaultSeconds))
	return s.problem.With(func(p *search.Problem) { p.Cost = allTicks(estimates) })
}

// knowsMoreThanText reports whether there is a change, an edit or a failure to go by.
func (s *Selection) knowsMoreThanText(facts *Facts) bool {
	edited := func(r suite.Release) bool { return len(r.Added)+len(r.Edited) > 0 }
	return s.plan.Forecasts() && (!facts.Release.IsEmpty() || slices.ContainsFunc(facts.Earlier, edited) || s.events.HasFailure())
}

// plainProblem is the problem with every requirement to cover and no durations, by which distinctness is measured.
func (s *Selection) plainProblem() *search.Problem {
	if s.problem.Cost == nil && slices.Equal(s.problem.Need, s.fullNeed) {
		return s.problem
	}
	return s.problem.With(func(p *search.Problem) {
		p.Need = s.fullNeed
		p.Cost = nil
	})
}

// fitting returns a ranking whose floor is within limit.
//
// Counting tests, protecting the cover costs little and makes every budget a prefix
// of one list. In time it would favour the quickest tests, so it waits until needed.
func fitting(p *search.Problem, limit int64, rank func(tight bool) (*search.Ranking, error)) (*search.Ranking, error) {
	ranking, err := rank(p.Cost == nil)
	if err != nil || ranking.Fits(limit) {
		return ranking, err
	}
	ranking, err = rank(true)
	if err != nil || p.Requires == nil || ranking.Fits(limit) {
		return ranking, err
	}
	return search.Cheapest(p, ranking.Order), nil
}

type rankingInput struct {
	problem *search.Problem
	tuning  search.Tuning
	seed    int64
	tight   bool
	blended bool
}

func (s *Selection) rankByText(ctx context.Context, p *search.Problem, tight bool) (*search.Ranking, error) {
	e := s.Embedded
	input := rankingInput{problem: p, tuning: s.plan.Tuning, seed: s.plan.Method.Seed, tight: tight, blended: s.plan.blends()}
	return e.rankings.Get(input, func(in rankingInput) (*search.Ranking, error) {
		text, err := e.text(ctx, in.blended)
		if err != nil {
			return nil, err
		}
		text.OnOneCore = s.useSpareCores
		return search.Rank(ctx, in.problem, text, in.tuning, in.seed, in.tight)
	})
}

// keepForConfidence keeps the shortest start of the ranking that is expected to catch the share that was asked for.
func (s *Selection) keepForConfidence() error {
	wanted, err := suite.ParseConfidence(s.plan.Confidence)
	if err != nil {
		return Refuse("confidence: %v", err)
	}
	order := s.ranking.Order
	n := sort.Search(len(order), func(n int) bool { return s.Gauge.Caught(s.withCarried(order[:n])) >= wanted })
	s.Kept = slices.Clone(order[:max(n, s.ranking.Floor, 1)])
	s.budget = strconv.Itoa(len(s.Kept))
	if s.Gauge.Caught(s.withCarried(s.Kept)) < wanted {
		s.fallShort("confidence: %s is out of reach without the excluded tests, so all others are kept", s.plan.Confidence)
	}
	return nil
}
