package replay

import (
	"context"
	"fmt"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/engine/match"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/suite/settings"
)

// contender is a strategy, ready to select from one release's suite.
type contender struct {
	*engine.Embedded
	plan     *engine.Plan
	meanings *match.Meanings
}

// prepare keeps the project's embedder and rules, and takes the latest version of the strategy.
func (p *player) prepare(ctx context.Context, step history.Step, strategy string) (c contender, err error) {
	asked := step.Settings
	asked.Strategy = strategy
	asked.StrategyVersion = 0
	if strategy != settings.Winnow {
		asked.Confidence = ""
	}
	if c.plan, err = engine.NewPlan(ctx, p.Plugins, asked); err != nil {
		return c, err
	}
	if c.Embedded, err = engine.Embed(ctx, c.plan, step.Project.Tests, p.Source); err != nil {
		return c, err
	}
	err = c.Understand(ctx, c.plan, &step.Facts, p.Source)
	c.meanings = step.Facts.Meanings
	return c, err
}

// compare returns how many faults each strategy catches at each budget.
func (p *player) compare(ctx context.Context, step history.Step, winnow contender, faults []history.Fault) ([]Point, error) {
	rtm, err := p.prepare(ctx, step, settings.RTM)
	if err != nil {
		return nil, err
	}
	points := make([]Point, len(budgets))
	for i, budget := range budgets {
		point := &points[i]
		if point.Winnow, point.Kept, err = winnow.catches(ctx, step.Facts, budget, faults); err != nil {
			return nil, err
		}
		if point.RTM, _, err = rtm.catches(ctx, step.Facts, budget, faults); err != nil {
			return nil, err
		}
		for seed := range int64(draws) {
			plan := *rtm.plan
			plan.Method.Strategy = settings.RandomReq
			plan.Method.Seed += seed
			caught, _, err := contender{Embedded: rtm.Embedded, plan: &plan}.catches(ctx, step.Facts, budget, faults)
			if err != nil {
				return nil, err
			}
			point.Random += caught / draws
		}
	}
	return points, nil
}

// catches returns how many faults a budget catches, and the share of the suite that it keeps.
func (c contender) catches(ctx context.Context, facts engine.Facts, percent int, faults []history.Fault) (caught, kept float64, err error) {
	plan := *c.plan
	plan.Budget = fmt.Sprint(percent, "%")
	plan.Confidence = ""
	facts.Meanings = c.meanings
	s, err := c.Select(ctx, &plan, facts)
	if err != nil {
		return 0, 0, err
	}
	selected := make(map[string]bool, len(s.Kept))
	for _, t := range s.Kept {
		selected[c.Tests[t].ID] = true
	}
	for _, f := range faults {
		if f.IsCaughtBy(selected) {
			caught++
		}
	}
	return caught, float64(len(s.Kept)) / float64(s.Total()), nil
}
