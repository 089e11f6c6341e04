package engine

import (
	"context"
	"math"

	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
)

// Baselines makes the many selections that Winnow's is compared with. It applies the rules once for them all.
type Baselines struct{ posed *Selection }

// Baselines returns those of a question whose plan has the strategy RTM.
func (p *Prepared) Baselines(ctx context.Context) (Baselines, error) {
	posed, err := p.pose(ctx)
	return Baselines{posed}, err
}

// Total is the number of tests in scope.
func (b Baselines) Total() int { return b.posed.Total() }

// RTM returns the ids of the tests that the paper's search keeps.
func (b Baselines) RTM(ctx context.Context, budget suite.Budget) ([]string, error) {
	return b.keep(ctx, budget, settings.RTM, 0)
}

// Random returns those of a random selection that covers the requirements. Each draw has a seed of its own.
func (b Baselines) Random(ctx context.Context, budget suite.Budget, draw int) ([]string, error) {
	return b.keep(ctx, budget, settings.RandomReq, draw)
}

func (b Baselines) keep(ctx context.Context, budget suite.Budget, strategy string, draw int) ([]string, error) {
	s := &Selection{run: new(*b.posed.run)}
	s.plan = new(*s.plan)
	s.plan.Method.Strategy = strategy
	s.plan.Method.Seed += int64(draw)
	limit, err := s.limit(budget, math.MaxInt64)
	if err != nil {
		return nil, err
	}
	err = s.search(ctx, budget, limit)
	return s.Selected(), err
}
