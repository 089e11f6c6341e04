package forecast

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Lesson is one release: what the signals said of the tests that then ran, and which of them found its faults.
// A test that did not run is no part of it, so it is never taken to have passed.
type Lesson struct {
	evidence evidence
	tests    int
	// faults has places in the evidence.
	faults [][]int32
	// Worth is what each of its faults counts for.
	Worth float64
}

// newLesson keeps the evidence of the tests that ran, which are in order.
func newLesson(all evidence, ran []int32, faults [][]int32) Lesson {
	l := Lesson{evidence: make(evidence, len(all)), tests: len(ran), Worth: 1}
	for i, values := range all {
		if values == nil {
			continue
		}
		l.evidence[i] = make([]float64, len(ran))
		for place, t := range ran {
			l.evidence[i][place] = values[t]
		}
	}
	for _, tests := range faults {
		places := make([]int32, len(tests))
		for i, t := range tests {
			place, _ := slices.BinarySearch(ran, t)
			places[i] = int32(place)
		}
		l.faults = append(l.faults, places)
	}
	return l
}

// Fit returns the weights that best explain the lessons' faults without straying far from start.
//
// A fault is explained as well as the chances of its tests add up. Fit maximises the
// logarithm of that, less a penalty on each weight, by Newton's steps on one weight at a time.
// The penalty is that of a Cauchy prior. It holds a weight firmly against a few odd
// faults, and lets go of it in a project that plainly works another way.
func Fit(lessons []Lesson, start Weights) Weights {
	const (
		// spread is the prior's scale, as a share of the weight.
		spread      = 0.1
		sweeps      = 40
		settled     = 0.002
		longestStep = 0.5
	)
	weights := maps.Clone(start)
	var scratch []float64
	for range sweeps {
		var moved float64
		for i, s := range signals {
			weight := weights[s.name]
			if start[s.name] == 0 {
				continue
			}
			scale := spread * start[s.name]
			strayed := weight - start[s.name]
			curvature := 2 / (scale*scale + strayed*strayed)
			slope := -strayed * curvature
			for _, l := range lessons {
				scratch = slices.Grow(scratch[:0], l.tests)[:l.tests]
				lessonSlope, lessonCurvature := l.derivatives(weights, i, scratch)
				slope += lessonSlope
				curvature += lessonCurvature
			}
			step := min(max(slope/curvature, -longestStep), longestStep)
			weights[s.name] = max(s.least, weight+step)
			moved = max(moved, math.Abs(weights[s.name]-weight))
		}
		if moved < settled {
			break
		}
	}
	for name, weight := range weights {
		weights[name] = rounded(weight)
	}
	return weights
}

// derivatives returns the slope of the lesson's logarithm along one weight, and a bound on its curvature. scratch has room for each of its tests.
func (l *Lesson) derivatives(weights Weights, signal int, scratch []float64) (slope, curvature float64) {
	values := l.evidence[signal]
	if values == nil {
		return 0, 0
	}
	chances := toChances(l.evidence.sumInto(scratch, weights))
	var expected, expectedSquare float64
	for t, chance := range chances {
		expected += chance * values[t]
		expectedSquare += chance * values[t] * values[t]
	}
	for _, tests := range l.faults {
		var total, found float64
		for _, t := range tests {
			total += chances[t]
			found += chances[t] * values[t]
		}
		slope += found/total - expected
	}
	return l.Worth * slope, l.Worth * float64(len(l.faults)) * (expectedSquare - expected*expected)
}

// toChances turns scores into chances that add up to 1, in place.
func toChances(scores []float64) []float64 {
	best := floats.Max(scores)
	var total float64
	for t, score := range scores {
		scores[t] = math.Exp(score - best)
		total += scores[t]
	}
	for t := range scores {
		scores[t] /= total
	}
	return scores
}

func rounded(x float64) float64 { return math.Round(x*1000) / 1000 }
