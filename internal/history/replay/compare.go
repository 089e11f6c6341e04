package replay

import (
	"context"
	"fmt"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/suite/settings"
)

// prepare keeps the project's embedder and rules, and takes the latest version of a strategy.
func (p *player) prepare(ctx context.Context, q engine.Question, strategy string) (*engine.Prepared, error) {
	q.Settings.Strategy = strategy
	q.Settings.StrategyVersion = 0
	if strategy != settings.Winnow {
		q.Settings.Confidence = ""
	}
	return p.following.Prepare(ctx, q)
}

// compare returns how many faults each strategy catches at each budget.
func (p *player) compare(ctx context.Context, q engine.Question, winnow *engine.Prepared, faults []history.Fault) ([]Point, error) {
	rtm, err := p.prepare(ctx, q, settings.RTM)
	if err != nil {
		return nil, err
	}
	points := make([]Point, len(budgets))
	for i, budget := range budgets {
		point := &points[i]
		if point.Winnow, point.Kept, err = catches(ctx, *winnow, budget, faults); err != nil {
			return nil, err
		}
		if i > 0 && point.Kept == points[i-1].Kept { // the rules need more than either budget
			*point = points[i-1]
			continue
		}
		if point.RTM, _, err = catches(ctx, *rtm, budget, faults); err != nil {
			return nil, err
		}
		for seed := range int64(draws) {
			random := *rtm
			random.Plan = new(*rtm.Plan)
			random.Plan.Method.Strategy = settings.RandomReq
			random.Plan.Method.Seed += seed
			caught, _, err := catches(ctx, random, budget, faults)
			if err != nil {
				return nil, err
			}
			point.Random += caught / draws
		}
	}
	return points, nil
}

// catches returns how many faults a strategy catches at a budget, and the share of the suite that it keeps.
func catches(ctx context.Context, strategy engine.Prepared, percent int, faults []history.Fault) (caught, kept float64, err error) {
	strategy.Plan = new(*strategy.Plan)
	strategy.Plan.Budget = fmt.Sprint(percent, "%")
	strategy.Plan.Confidence = ""
	strategy.Plan.Method.ShardSeconds = nil // it is a budget too
	s, err := strategy.Select(ctx)
	if err != nil {
		return 0, 0, err
	}
	selected := make(map[string]bool, len(s.Kept))
	for _, t := range s.Kept {
		selected[strategy.Embedded.Tests[t].ID] = true
	}
	for _, f := range faults {
		if f.IsCaughtBy(selected) {
			caught++
		}
	}
	return caught, float64(len(s.Kept)) / float64(s.Total()), nil
}
