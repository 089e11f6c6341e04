package replay

import (
	"context"
	"fmt"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/internal/history"
	"github.com/winnow/winnow/internal/suite"
	"github.com/winnow/winnow/internal/suite/settings"
)

// budgets are those that the strategies are compared at, in percent.
var budgets = []int{10, 20, 30, 50, 70, 90}

// draws is how many random selections each figure of that strategy is the mean of.
const draws = 10

// prepare keeps the project's embedder and rules, and takes the latest version of a strategy.
func prepare(ctx context.Context, e engine.Engine, q engine.Question, strategy string) (*engine.Prepared, error) {
	q.Settings.Strategy = strategy
	q.Settings.StrategyVersion = 0
	if strategy != settings.Winnow {
		q.Settings.Confidence = ""
	}
	return e.Prepare(ctx, q)
}

// withinShare returns a question whose only budget is a share of the tests.
func withinShare(question engine.Prepared, percent int) *engine.Prepared {
	question.Plan = new(*question.Plan)
	question.Plan.Budget = fmt.Sprint(percent, "%")
	question.Plan.Confidence = ""
	question.Plan.Method.ShardSeconds = nil // it is a budget too
	return &question
}

// sweep returns the point that measure gives at each budget, for a suite of so many tests. measure also says how many it kept.
func sweep(total int, measure func(percent int, budget suite.Budget) (p Point, kept int, err error)) ([]Point, error) {
	var points []Point
	var last Point
	kept := -1
	for _, percent := range budgets {
		budget, err := suite.ParseBudget(fmt.Sprint(percent, "%"))
		// Where the rules have needed this much already, the selection is the same.
		if err == nil && budget.Tests(total) > kept {
			last, kept, err = measure(percent, budget)
		}
		if err != nil {
			return nil, err
		}
		points = append(points, last)
	}
	return points, nil
}

// winnowPoints returns how many faults Winnow catches at each budget, and the share of the suite that it keeps.
func winnowPoints(ctx context.Context, winnow *engine.Prepared, total int, faults []history.Fault) ([]Point, error) {
	return sweep(total, func(percent int, _ suite.Budget) (Point, int, error) {
		s, err := withinShare(*winnow, percent).Select(ctx)
		if err != nil {
			return Point{}, 0, err
		}
		return Point{Winnow: caught(s.Selected(), faults), Kept: float64(len(s.Kept)) / float64(total)}, len(s.Kept), nil
	})
}

// baselinePoints returns how many faults the other strategies catch at each budget.
func baselinePoints(ctx context.Context, e engine.Engine, q engine.Question, faults []history.Fault) ([]Point, error) {
	rtm, err := prepare(ctx, e, q, settings.RTM)
	if err != nil {
		return nil, err
	}
	baselines, err := withinShare(*rtm, 100).Baselines(ctx)
	if err != nil {
		return nil, err
	}
	return sweep(baselines.Total(), func(_ int, budget suite.Budget) (point Point, kept int, err error) {
		for draw := range draws {
			selected, err := baselines.Random(ctx, budget, draw)
			if err != nil {
				return point, 0, err
			}
			point.Random += caught(selected, faults) / draws
		}
		selected, err := baselines.RTM(ctx, budget)
		point.RTM = caught(selected, faults)
		return point, len(selected), err
	})
}

// caught counts the faults that some tests find.
func caught(tests []string, faults []history.Fault) (n float64) {
	selected := suite.Set(tests)
	for _, f := range faults {
		if f.IsCaughtBy(selected) {
			n++
		}
	}
	return n
}
