package results

import (
	"cmp"
	"slices"

	"github.com/winnow/winnow/internal/suite"
)

// ofTest is a result with the test that it was found to be of.
type ofTest struct {
	test string
	*suite.Result
}

// run is the results of one test in one run.
type run struct {
	results []ofTest
	// place is where its last result that ran stands among all results.
	place int
}

// gather sorts results into runs, oldest first. Those with another part are kept apart.
func gather(results []ofTest, partOf func(*suite.Result) string) []run {
	type name struct{ run, part string }
	type key struct {
		test string
		name int
	}
	names := map[name]int{}
	var numbers map[key]int
	if slices.ContainsFunc(results, func(r ofTest) bool { return r.Run != "" }) {
		numbers = make(map[key]int, len(results))
	}
	runs := make([]run, 0, len(results))
	for i, r := range results {
		number := len(runs)
		if r.Run != "" {
			own := key{r.test, valueIn(names, name{r.Run, partOf(r.Result)}, len(names))}
			number = valueIn(numbers, own, number)
		}
		if number == len(runs) {
			runs = append(runs, run{results[i : i+1 : i+1], i})
			continue
		}
		runs[number].results = append(runs[number].results, r)
		if r.Ran() {
			runs[number].place = i
		}
	}
	slices.SortFunc(runs, func(a, b run) int { return a.place - b.place })
	return runs
}

// valueIn returns that of a key, which is given one if it has none.
func valueIn[K comparable](m map[K]int, key K, otherwise int) int {
	if value, ok := m[key]; ok {
		return value
	}
	m[key] = otherwise
	return otherwise
}

// summary is the run as one result.
func (r run) summary() *suite.Result {
	first := r.results[0]
	if len(r.results) == 1 && first.Test == first.test && len(first.Defects) < 2 {
		return first.Result
	}
	sum := &suite.Result{Test: first.test, Status: suite.Skipped, Seconds: r.seconds()}
	for _, result := range r.results {
		sum.Status = suite.Worse(sum.Status, result.Status)
		sum.Release = cmp.Or(sum.Release, result.Release)
		sum.Note = cmp.Or(sum.Note, result.Note)
		sum.Time = result.Time
		sum.Attempt = max(sum.Attempt, result.Attempt)
		for _, defect := range result.Defects {
			if !slices.Contains(sum.Defects, defect) {
				sum.Defects = append(sum.Defects, defect)
			}
		}
	}
	return sum
}

// seconds is what all the examples took, on the configuration where that was most. A result that was reported twice counts once.
func (r run) seconds() (most float64) {
	if len(r.results) == 1 {
		return r.results[0].Seconds
	}
	type timed struct {
		example
		seconds float64
	}
	seen := map[timed]bool{}
	sums := map[string]float64{}
	for _, result := range r.results {
		key := timed{exampleOf(result.Result), result.Seconds}
		if result.Ran() && !seen[key] {
			seen[key] = true
			sums[result.Configuration] += result.Seconds
			most = max(most, sums[result.Configuration])
		}
	}
	return most
}
