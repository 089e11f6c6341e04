package minimize

import (
	"math"
	"slices"
	"strings"

	"github.com/winnow/winnow/internal/suite"
)

// Origin says where a test's duration comes from.
type Origin uint8

// The origins, from the least trusted to the most.
const (
	Guessed Origin = iota
	Estimated
	Recorded
)

// recentRuns is how many of a test's latest runs count towards its duration.
const recentRuns = 5

// Durations returns the seconds of each test, or nil if none has any. They are the
// median of its recent runs, which must be under its id, else its estimate, else a guess: its lines of steps at
// the median seconds a line of the other tests.
func Durations(tests []suite.Test, results []suite.Result) ([]float64, []Origin) {
	runs := map[string][]float64{}
	for _, r := range results {
		if r.Seconds > 0 && r.Ran() {
			runs[r.Test] = append(runs[r.Test], r.Seconds)
		}
	}
	seconds, origins := make([]float64, len(tests)), make([]Origin, len(tests))
	for i := range tests {
		if r := runs[tests[i].ID]; len(r) > 0 {
			seconds[i], origins[i] = median(r[max(0, len(r)-recentRuns):]), Recorded
		} else if tests[i].Seconds > 0 {
			seconds[i], origins[i] = tests[i].Seconds, Estimated
		}
	}
	if !slices.Contains(origins, Guessed) {
		return seconds, origins
	}
	lines := func(i int) float64 { return float64(1 + strings.Count(tests[i].Steps, "\n")) }
	var paces []float64
	for i, origin := range origins {
		if origin != Guessed {
			paces = append(paces, seconds[i]/lines(i))
		}
	}
	if len(paces) == 0 {
		return nil, nil
	}
	pace := median(paces)
	for i, origin := range origins {
		if origin == Guessed {
			seconds[i] = pace * lines(i)
		}
	}
	return seconds, origins
}

func median(values []float64) float64 {
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}

// Searches count time in whole microseconds, so that sums are exact.
const ticksPerSecond = 1e6

func ticks(seconds float64) int64 { return max(1, int64(math.Round(seconds*ticksPerSecond))) }
