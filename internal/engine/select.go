package engine

import (
	"context"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/engine/forecast"
	"github.com/winnow/winnow/internal/engine/search"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
	"github.com/winnow/winnow/schema"
)

// Selection is the outcome of a search, before it is put into words.
type Selection struct {
	// Kept has places in Embedded.Tests.
	Kept []int32
	// Forecast and Gauge come only from the strategy Winnow, as ranking does.
	Forecast *forecast.Forecast
	Gauge    *forecast.Gauge

	*run
	all       []suite.Requirement // in scope or not
	origins   []Origin
	budget    string
	ranking   *search.Ranking
	opposites *contrasts
	// best has the best test of each change that has any, by its id.
	best map[string]int32
	// early has the tests that are kept only since they will soon be overdue.
	early   []int32
	overlap overlap
	// useSpareCores starts the work that can run beside the ranking by text.
	useSpareCores func()
}

// Select runs the plan's search.
func (p *Prepared) Select(ctx context.Context) (*Selection, error) {
	s, err := p.selectWithin(ctx, math.MaxInt64)
	if err != nil || valueOf(p.Plan.Method.ShardSeconds) == 0 {
		return s, err
	}
	return p.fitShards(ctx, s)
}

// selectWithin runs the search with no more than a ceiling, in the problem's costs, unless the rules need more.
func (p *Prepared) selectWithin(ctx context.Context, ceiling int64) (*Selection, error) {
	asked := p.Plan.Budget
	if p.Plan.Confidence != "" {
		asked = "100%"
	}
	budget, err := suite.ParseBudget(asked)
	if err != nil {
		return nil, Refuse("budget: %v", err)
	}
	s, err := p.pose(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.checkStrategy(budget.Seconds() > 0); err != nil {
		return nil, err
	}
	limit, err := s.limit(budget, ceiling)
	if err != nil {
		return nil, err
	}
	return s, s.search(ctx, budget, limit)
}

// pose returns a selection that has its problem, and has kept nothing yet.
func (p *Prepared) pose(ctx context.Context) (*Selection, error) {
	e, plan, facts := p.Embedded, p.Plan, p.Facts
	n := len(e.Tests)
	r := &run{
		Embedded: e, plan: plan, facts: &facts, past: p.past(), pins: map[int32]schema.Kept{}, warnings: append([]string{}, plan.warnings...),
		problem: &search.Problem{Space: e.Space, Status: make([]search.Status, n), Covers: make([][]int32, n)},
	}
	r.warnOfStrays()
	s := &Selection{run: r, budget: plan.Budget, all: p.requirements()}
	s.seconds, s.origins = Durations(e.Tests, r.history.Runs, valueOf(plan.Method.DefaultSeconds))
	return s, r.applyRules(ctx, s.all)
}

// applyRules fills in the problem, but for its costs. all are the suite's requirements.
func (r *run) applyRules(ctx context.Context, all []suite.Requirement) (err error) {
	if r.problem.Requires, err = r.requires(); err != nil {
		return err
	}
	if err := r.narrow(all); err != nil {
		return err
	}
	r.widenScope()
	if err := r.checkIDs(); err != nil {
		return err
	}
	if err := r.findDoubts(ctx); err != nil {
		return err
	}
	r.pinAndBar()
	r.barOverlong()
	if err := r.barDependents(); err != nil {
		return err
	}
	if !slices.ContainsFunc(r.problem.Status, func(s search.Status) bool { return s != search.Barred }) {
		return Refuse("exclude: every test is excluded")
	}
	r.link()
	r.setNeeds()
	if r.plan.Forecasts() {
		r.weigh()
	}
	r.creditPasses()
	return nil
}

// Total is the number of tests in scope.
func (s *Selection) Total() int { return len(s.scope) }

// Selected returns the ids of the kept tests.
func (s *Selection) Selected() []string { return s.ids(s.Kept) }

// limit is the budget in the problem's costs, raised to what the rules need.
func (s *Selection) limit(budget suite.Budget, ceiling int64) (int64, error) {
	p := s.problem
	limit := int64(budget.Tests(len(s.scope)))
	if budget.Seconds() > 0 {
		if s.seconds == nil {
			return 0, Refuse("budget: %s is a time, but no test has a duration; give estimates, results, or a time for the tests that have none", s.plan.Budget)
		}
		limit = ticks(budget.Seconds())
		p.Cost = allTicks(s.seconds)
	}
	var required []int32
	if Covering(s.plan.Method.Strategy) || budget.IsMin() {
		required = p.ClosedCover()
	} else {
		for t := range s.pins {
			required = append(required, t)
		}
	}
	least := p.Total(p.Closed(required))
	if len(required) == 0 { // an answer is never empty
		least = math.MaxInt64
		for t, status := range p.Status {
			if status == search.Free && (p.Requires == nil || len(p.Requires[t]) == 0) {
				least = min(least, p.Total([]int32{int32(t)}))
			}
		}
		if budget.IsMin() {
			s.warnOfASingleTest()
		}
	}
	if limit < least && !budget.IsMin() {
		fits := suite.Count(int(least), "test")
		if p.Cost != nil {
			fits = suite.FormatSeconds(float64(least) / ticksPerSecond)
		}
		s.fallShort("the budget %s is too small for coverage and the rules, which win: the least that fits is %s", s.plan.Budget, fits)
	}
	return max(min(limit, ceiling), least), nil
}

// warnOfASingleTest says why the smallest cover needs no test.
func (s *Selection) warnOfASingleTest() {
	switch {
	case len(s.passes) > 0:
		s.warn("the passes so far cover every requirement, so the smallest plan is a single test")
	case slices.ContainsFunc(s.fullNeed, func(need int32) bool { return need > 0 }):
		s.warn("no requirement has to be covered, so the smallest cover is a single test; give a share or a count")
	default:
		s.warn("no test has a requirement, so the smallest cover is a single test; give a share or a count")
	}
}

func (s *Selection) search(ctx context.Context, budget suite.Budget, limit int64) (err error) {
	m := s.plan.Method
	switch m.Strategy {
	case settings.Winnow:
		err = s.winnow(ctx, limit)
	case settings.RTM:
		s.Kept, err = search.Genetic{Init: m.Init, Repair: m.Repair, Seed: m.Seed}.Run(ctx, s.problem, limit)
	case settings.RandomReq, settings.Random:
		s.Kept = search.Random(s.problem, limit, m.Seed, m.Strategy == settings.RandomReq)
	default:
		texts := make([]string, len(s.Tests))
		for i := range texts {
			texts[i] = s.Tests[i].Text()
		}
		if budget.IsMin() && len(s.problem.Cover()) > 0 {
			limit = 0
		}
		s.Kept, err = search.Fast(ctx, m.Strategy, s.problem, texts, int(limit), m.Seed)
	}
	if err == nil && m.Strategy != settings.Winnow && s.problem.Requires != nil {
		s.makeRoomForDependencies(limit)
	}
	return err
}

// makeRoomForDependencies adds what a selection needs, for a strategy that knows nothing of that, and drops what then no longer fits.
func (s *Selection) makeRoomForDependencies(limit int64) {
	p := s.problem
	if !Covering(s.plan.Method.Strategy) {
		p = p.With(func(q *search.Problem) { q.Need = make([]int32, len(p.Need)) })
	}
	ranking := search.Ranked(p, s.Kept, false)
	if !ranking.Fits(limit) {
		ranking = search.Cheapest(p, slices.Concat(s.Kept, p.ClosedCover()))
	}
	chosen := s.Kept
	s.Kept = ranking.Take(limit)
	if len(s.Kept) == 0 {
		s.Kept = p.Closed(chosen[:1])[:1]
	}
}
