package engine

import (
	"slices"

	"github.com/winnow/winnow/schema"
)

// curveSteps is how many budgets a curve has above the least.
const curveSteps = 40

// curve says what budgets from the least to the whole suite are expected to catch. It passes through the answer's own point.
func (s *Selection) curve() []schema.Point {
	if s.ranking == nil {
		return nil
	}
	own := s.pointOf(s.Kept)
	var before, after []schema.Point
	for _, tests := range s.selectionsByBudget() {
		p := s.pointOf(tests)
		// Each budget is filled with what still fits, so a larger one can come out a little worse. The curve leaves those out.
		switch {
		case len(tests) == 0:
		case s.isSmaller(p, own) && p.Caught <= own.Caught:
			before = s.risingTo(before, p)
		case s.isSmaller(own, p) && p.Caught >= own.Caught:
			after = s.risingTo(after, p)
		}
	}
	return slices.Concat(before, []schema.Point{own}, after)
}

// selectionsByBudget returns what the ranking gives at even steps of the budget, in tests or in time.
func (s *Selection) selectionsByBudget() (selections [][]int32) {
	least := max(1, s.ranking.Least())
	most := s.problem.Total(s.ranking.Order)
	for step := range curveSteps {
		above := float64(most-least) * float64(step) / curveSteps
		selections = append(selections, s.ranking.Take(least+int64(above)))
	}
	return append(selections, s.ranking.Take(most))
}

func (s *Selection) pointOf(tests []int32) schema.Point {
	var total int64
	if s.seconds != nil {
		for _, t := range tests {
			total += ticks(s.seconds[t])
		}
	}
	return schema.Point{Tests: len(tests), Seconds: float64(total) / ticksPerSecond, Caught: s.Gauge.Caught(s.withCarried(tests))}
}

// isSmaller compares two points by what the budget counts.
func (s *Selection) isSmaller(a, b schema.Point) bool {
	if s.problem.Cost != nil {
		return a.Seconds < b.Seconds
	}
	return a.Tests < b.Tests
}

// risingTo adds a point to a curve, unless it would stand still or fall.
func (s *Selection) risingTo(curve []schema.Point, p schema.Point) []schema.Point {
	if n := len(curve); n > 0 && (!s.isSmaller(curve[n-1], p) || p.Caught < curve[n-1].Caught) {
		return curve
	}
	return append(curve, p)
}
