package engine

import (
	"cmp"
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
// median of its recent runs, which must be under its id, else its estimate, else a default
// unless that is 0, else a guess: its lines of steps at the median seconds a line of the other tests.
func Durations(tests []suite.Test, results []*suite.Result, byDefault float64) ([]float64, []Origin) {
	runs := map[string][]float64{}
	for _, r := range results {
		if r.Seconds > 0 && r.Ran() {
			runs[r.Test] = append(runs[r.Test], r.Seconds)
		}
	}
	seconds, origins := make([]float64, len(tests)), make([]Origin, len(tests))
	for i := range tests {
		own := runs[tests[i].ID]
		seconds[i] = cmp.Or(tests[i].Seconds, byDefault)
		if len(own) > 0 {
			seconds[i] = median(own[max(0, len(own)-recentRuns):])
			origins[i] = Recorded
		} else if seconds[i] > 0 {
			origins[i] = Estimated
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

func allTicks(seconds []float64) (costs []int64) {
	for _, s := range seconds {
		costs = append(costs, ticks(s))
	}
	return costs
}

// valueOf reads a setting that may be absent.
func valueOf[T any](setting *T) (value T) {
	if setting != nil {
		value = *setting
	}
	return value
}
