package minimize

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"
	"math"
	"slices"

	"github.com/winnow/winnow/internal/parallel"
	"github.com/winnow/winnow/internal/search"
	"github.com/winnow/winnow/internal/similarity"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/version"
	"github.com/winnow/winnow/schema"
)

// Selection is the outcome of a search, before it is put into words.
type Selection struct {
	// Kept has places in Embedded.Tests.
	Kept []int32

	*run
	all     []suite.Requirement // in scope or not
	seconds []float64
	origins []Origin
	ranking *search.Ranking // only from the strategy Winnow
}

// Select runs the plan's search. The plan must have the embedder and measure that e was made with.
func (e *Embedded) Select(ctx context.Context, plan *Plan, facts Facts) (*Selection, error) {
	budget, err := suite.ParseBudget(plan.Budget)
	if err != nil {
		return nil, refuse("budget: %v", err)
	}
	n := len(e.Tests)
	r := &run{
		Embedded: e, plan: plan, facts: &facts, pins: map[int32]schema.Kept{}, warnings: append([]string{}, plan.warnings...),
		problem: &search.Problem{Space: e.Space, Status: make([]search.Status, n), Covers: make([][]int32, n)},
	}
	s := &Selection{run: r, all: (&suite.Suite{Tests: e.Tests, Requirements: facts.Requirements}).AllRequirements()}
	if err := r.narrow(s.all); err != nil {
		return nil, err
	}
	if err := r.checkIDs(); err != nil {
		return nil, err
	}
	r.pinAndBar()
	if !slices.ContainsFunc(r.problem.Status, func(s search.Status) bool { return s != search.Barred }) {
		return nil, refuse("exclude: every test is excluded")
	}
	r.link()
	if err := r.checkStrategy(budget.Seconds() > 0); err != nil {
		return nil, err
	}
	s.seconds, s.origins = Durations(e.Tests, facts.Results)
	limit, err := s.limit(budget)
	if err != nil {
		return nil, err
	}
	return s, s.search(ctx, budget, limit)
}

// limit is the budget in the problem's costs, raised to what the rules need.
func (s *Selection) limit(budget suite.Budget) (int64, error) {
	p, limit := s.problem, int64(budget.Tests(len(s.scope)))
	if budget.Seconds() > 0 {
		if s.seconds == nil {
			return 0, refuse("budget: %s is a time, but no test has a duration; give estimates in seconds, or results", s.plan.Budget)
		}
		limit = ticks(budget.Seconds())
		for _, seconds := range s.seconds {
			p.Cost = append(p.Cost, ticks(seconds))
		}
	}
	var required []int32
	if Covering(s.plan.Method.Strategy) || budget.IsMin() {
		required = p.Cover()
	} else {
		for t := range s.pins {
			required = append(required, t)
		}
	}
	least := p.Total(required)
	if len(required) == 0 { // an answer is never empty
		least = math.MaxInt64
		for t, status := range p.Status {
			if status == search.Free {
				least = min(least, p.Total([]int32{int32(t)}))
			}
		}
		if budget.IsMin() {
			s.warn("no test has a requirement, so the smallest cover is a single test; give a share or a count")
		}
	}
	if limit < least && !budget.IsMin() {
		fits := suite.Count(int(least), "test")
		if p.Cost != nil {
			fits = suite.FormatSeconds(float64(least) / ticksPerSecond)
		}
		s.warn("the budget %s is too small for coverage and the rules, which win: the least that fits is %s", s.plan.Budget, fits)
	}
	return max(limit, least), nil
}

func (s *Selection) search(ctx context.Context, budget suite.Budget, limit int64) (err error) {
	switch m := s.plan.Method; m.Strategy {
	case Winnow:
		// Counting tests, protecting the cover costs little and makes every budget a
		// prefix of one list. In time it would favour the quickest tests, so it waits until needed.
		s.ranking, err = s.rank(ctx, s.problem.Cost == nil)
		if err == nil && !s.ranking.Fits(limit) {
			s.ranking, err = s.rank(ctx, true)
		}
		if err == nil {
			s.Kept = s.ranking.Take(limit)
		}
	case RTM:
		s.Kept, err = search.Genetic{Init: m.Init, Repair: m.Repair, Seed: m.Seed}.Run(ctx, s.problem, limit)
	case RandomReq, Random:
		s.Kept = search.Random(s.problem, limit, m.Seed, m.Strategy == RandomReq)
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
	return err
}

type rankingKey struct {
	problem [sha256.Size]byte
	tuning  search.Tuning
	seed    int64
	tight   bool
}

// rank remembers a few rankings, so that another budget costs next to nothing.
func (s *Selection) rank(ctx context.Context, tight bool) (*search.Ranking, error) {
	const remembered = 4
	b, err := binary.Append(nil, binary.LittleEndian, s.problem.Need)
	if err != nil {
		return nil, err
	}
	for t, status := range s.problem.Status {
		b = binary.AppendVarint(append(b, byte(status)), int64(len(s.problem.Covers[t])))
		for _, r := range s.problem.Covers[t] {
			b = binary.AppendVarint(b, int64(r))
		}
	}
	for _, cost := range s.problem.Cost {
		b = binary.AppendVarint(b, cost)
	}
	key := rankingKey{sha256.Sum256(b), s.plan.Tuning, s.plan.Method.Seed, tight}

	s.mu.Lock()
	defer s.mu.Unlock()
	if ranking := s.rankings[key]; ranking != nil {
		return ranking, nil
	}
	ranking, err := search.Rank(ctx, s.problem, s.features(), key.tuning, key.seed, tight)
	if err != nil {
		return nil, err
	}
	if len(s.rankings) == remembered {
		clear(s.rankings)
	}
	s.rankings[key] = ranking
	return ranking, nil
}

// Recommend runs the plan's search and reports on it. With explain it adds the
// reasons and gaps, all but the differences in text, which AddDifferences gives.
func (e *Embedded) Recommend(ctx context.Context, plan *Plan, facts Facts, explain bool) (*schema.Recommendation, error) {
	var beside parallel.Group // the search, much of which uses one core
	beside.Go(func() { e.digest() })
	defer beside.Wait()
	s, err := e.Select(ctx, plan, facts)
	if err != nil {
		return nil, err
	}
	kept := make([]bool, len(e.Tests))
	for _, t := range s.Kept {
		kept[t] = true
	}
	index := e.Space.Index(ctx, func(t int) bool { return kept[t] })
	nearest := index.NearestOf(s.Kept)
	fitness := search.Fitness(e.Space, nearest)
	if s.ranking == nil && (Covering(plan.Method.Strategy) || plan.Method.Strategy == Random) {
		s.sortByDistance(nearest)
	}

	have := make([]int32, len(s.requirements))
	for _, t := range s.Kept {
		for _, r := range s.problem.Covers[t] {
			have[r]++
		}
	}
	rec := &schema.Recommendation{
		Budget: plan.Budget, Total: len(s.scope), Selected: e.ids(s.Kept),
		Requirements: s.coverage(have), Time: s.time(kept), Method: plan.Method, Fitness: math.Round(fitness*1e6) / 1e6,
		Audit: schema.Audit{Input: digestInput(e.digest(), s.all, facts.Results), Program: version.String()},
	}
	rec.Method.Weights, rec.Method.Generation, rec.Method.Approximate = e.Weights, e.Generation, !e.Space.Exact()
	s.warnOf("no text to compare, so treated as nobody's duplicate",
		e.ids(slices.DeleteFunc(slices.Clone(s.scope), func(t int32) bool { return !e.Space.Blank(int(t)) })))
	if rec.Warnings = s.warnings; s.problem.Cost == nil {
		rec.Floor = len(s.problem.Cover())
	}
	if explain {
		rec.Kept = s.reasons(have)
		rec.Dropped = s.dropped(index, kept)
		rec.Gaps = s.gaps(ctx)
	}
	return rec, ctx.Err()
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
		case have[n] > 0:
			c.Covered++
		case s.linked[n] == 0:
			c.Untested = append(c.Untested, r.ID)
		default:
			c.Missed = append(c.Missed, r.ID)
		}
	}
	if strategy := s.plan.Method.Strategy; !Covering(strategy) {
		s.warnOf("the strategy "+strategy+" does not promise coverage, and misses "+suite.Count(len(c.Missed), "requirement"), c.Missed)
	}
	return c
}

func (s *Selection) time(kept []bool) *schema.Time {
	if s.seconds == nil {
		return nil
	}
	var selected, total int64
	var counts [Recorded + 1]int
	for _, t := range s.scope {
		counts[s.origins[t]]++
		if total += ticks(s.seconds[t]); kept[t] {
			selected += ticks(s.seconds[t])
		}
	}
	if counts[Guessed] > 0 && s.problem.Cost != nil {
		s.warn("the durations of %s were guessed from their steps", suite.Count(counts[Guessed], "test"))
	}
	return &schema.Time{
		Selected: float64(selected) / ticksPerSecond, Total: float64(total) / ticksPerSecond,
		Recorded: counts[Recorded], Estimated: counts[Estimated], Guessed: counts[Guessed],
	}
}
