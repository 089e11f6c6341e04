package web

import (
	"fmt"
	"math"
	"strings"

	"github.com/winnow/winnow/internal/engine"
	"github.com/winnow/winnow/schema"
)

// curve plots the faults that are expected to be caught against the budget, in a square of 100 by 100.
type curve struct {
	// Line has the points, and Area those of the shape below them.
	Line, Area string
	// At is the answer's own budget, from 0 to 100.
	At int
	// Seconds is the time of the whole suite if the budget is a time, and else 0.
	Seconds float64
}

// curveOf is nil for a strategy that cannot say what it is expected to catch.
func curveOf(rec *schema.Recommendation) *curve {
	if len(rec.Curve) == 0 {
		return nil
	}
	c := &curve{}
	own := schema.Point{Tests: len(rec.Selected)}
	if rec.Time != nil && engine.IsTimed(rec.Budget) {
		c.Seconds = rec.Time.Total
		own.Seconds = rec.Time.Selected
	}
	x := func(p schema.Point) float64 {
		if c.Seconds > 0 {
			return 100 * p.Seconds / c.Seconds
		}
		return 100 * float64(p.Tests) / float64(rec.Total)
	}
	points := make([]string, len(rec.Curve))
	for i, p := range rec.Curve {
		points[i] = fmt.Sprintf("%.1f,%.1f", x(p), 100*(1-p.Caught))
	}
	c.Line = strings.Join(points, " ")
	c.Area = fmt.Sprintf("%s %.1f,100 %.1f,100", c.Line, x(rec.Curve[len(points)-1]), x(rec.Curve[0]))
	c.At = int(math.Round(x(own)))
	return c
}
