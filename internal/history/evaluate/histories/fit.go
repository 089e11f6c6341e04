package histories

import (
	"math"

	"github.com/winnow/winnow/internal/engine/forecast"
)

// FitWeights returns the weights that suit some histories best. Each counts the same, whatever its number of faults.
// They start from 1, so that they owe nothing to those that ship.
func FitWeights(outcomes []*Outcome, signals []string) forecast.Weights {
	const faultsEach = 500
	var lessons []forecast.Lesson
	for _, o := range outcomes {
		faults := len(o.Catches) / len(ReleaseBudgets)
		for _, lesson := range o.Lessons {
			lesson.Worth = faultsEach / float64(faults)
			lessons = append(lessons, lesson)
		}
	}
	start := forecast.Weights{}
	for _, name := range signals {
		start[name] = 1
	}
	return forecast.Fit(lessons, start)
}

// Point is the share of faults, from 0 to 1, that a selection of some mass and some share of the tests caught. Weight is what it counts for.
type Point struct{ Mass, Kept, Caught, Weight float64 }

// Points returns a point for each of the catches that match, which together count as 1.
func (o *Outcome) Points(match func(Catch) bool) (points []Point) {
	for _, c := range o.Catches {
		if match(c) {
			points = append(points, Point{Mass: c.Mass, Kept: c.Kept, Caught: Caught(c)})
		}
	}
	for i := range points {
		points[i].Weight = 1 / float64(len(points))
	}
	return points
}

// FitCurve returns the curve under which the points are most likely, to the nearest twentieth. Its blind share is given.
func FitCurve(points []Point, blind float64) (best forecast.Curve) {
	const step = 20
	least := math.Inf(1)
	for scale := step / 2; scale <= 5*step; scale++ {
		for shape := step / 4; shape <= 2*step; shape++ {
			curve := forecast.Curve{Scale: float64(scale) / step, Shape: float64(shape) / step, Blind: blind}
			sum := surprise(curve, points)
			if sum < least {
				least = sum
				best = curve
			}
		}
	}
	return best
}

func surprise(curve forecast.Curve, points []Point) (sum float64) {
	const surest = 1 - 1e-9
	for _, p := range points {
		share := min(curve.At(min(p.Mass, surest), p.Kept), surest)
		sum -= p.Weight * (p.Caught*math.Log(share) + (1-p.Caught)*math.Log1p(-share))
	}
	return sum
}
