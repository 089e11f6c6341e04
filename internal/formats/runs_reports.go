package formats

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/suite"
)

// pause is how long nothing must run for what follows to be another run.
const pause = 6 * time.Hour

// machineName is one that was made up for a job, and will not be seen again.
var machineName = regexp.MustCompile(`\d.*\d.*\d|^runner`)

// runsOfReports sorts the results of one report, or of a folder of them, into runs.
func runsOfReports(results []reported) (all []reported) {
	for i, run := range splitAtPauses(results) {
		name := runOf(run)
		if i > 0 {
			name = fmt.Sprint(name, "-", run[0].Time.Unix())
		}
		placeOnVenues(run, machineName.MatchString)
		run = lastAttempts(run)
		keyByReport(run)
		for n, r := range joinRepeats(run) {
			r.Run = name
			r.Key = cmp.Or(r.Key, fmt.Sprint(name, " ", n))
			all = append(all, r)
		}
	}
	return all
}

// keyByReport gives each result with no date the key that it has if its report is read alone.
// So a pass is known again when its folder has grown, and clears no failure that came in between.
func keyByReport(run []reported) {
	numbers := map[*source]map[string]int{}
	for i := range run {
		r := &run[i]
		if !r.Time.IsZero() {
			return
		}
		if numbers[r.from] == nil {
			numbers[r.from] = map[string]int{}
		}
		own := numbers[r.from]
		if _, isNumbered := own[r.example()]; !isNumbered {
			own[r.example()] = len(own)
		}
		r.KeyRun = runOf(run[i : i+1])
		r.Key = fmt.Sprint(r.KeyRun, " ", own[r.example()])
	}
}

// example is equal for the results of a run that nothing tells apart.
func (r *reported) example() string {
	return fmt.Sprintf("%q %q %q %q %q", r.Test, r.Class, r.Configuration, r.Location, r.IDs)
}

// splitAtPauses gives the results that have no date that of the one before them.
func splitAtPauses(results []reported) (runs [][]reported) {
	dated := slices.IndexFunc(results, func(r reported) bool { return !r.Time.IsZero() })
	if dated < 0 {
		return [][]reported{results}
	}
	last := results[dated].Time
	for i := range results {
		if results[i].Time.IsZero() {
			results[i].Time = last
		}
		last = results[i].Time
	}
	sortByTime(results)

	start := 0
	end := results[0].Time
	for i, r := range results {
		if r.Time.Sub(end) > pause {
			runs = append(runs, results[start:i])
			start = i
		}
		if r.Time.After(end) {
			end = r.Time
		}
		end = end.Add(time.Duration(r.Seconds * float64(time.Second)))
	}
	return append(runs, results[start:])
}

// lastAttempts keeps the last attempt at each test that ran. It is numbered if an earlier one failed.
func lastAttempts(run []reported) (kept []reported) {
	places := map[[2]string]int{}
	for _, r := range run {
		key := [2]string{r.attemptOf, r.Configuration}
		at, again := places[key]
		switch {
		case r.attemptOf == "" || !again:
			places[key] = len(kept)
			kept = append(kept, r)
		case r.Ran():
			r.Attempt = kept[at].Attempt
			if kept[at].Status == suite.Failed {
				r.Attempt = max(r.Attempt, 1) + 1
			}
			kept[at] = r
		}
	}
	return kept
}

// joinRepeats makes one result of those that nothing tells apart. In one file they are examples, whose
// times add up. In several they are the same results again, as where a runner writes two formats.
func joinRepeats(run []reported) (joined []reported) {
	places := map[string]int{}
	for _, r := range run {
		key := r.example()
		at, again := places[key]
		if !again {
			places[key] = len(joined)
			joined = append(joined, r)
			continue
		}
		first := &joined[at]
		if first.from != r.from && first.Status != suite.Worse(first.Status, r.Status) {
			first.Key = r.Key
			first.KeyRun = r.KeyRun
		}
		first.Status = suite.Worse(first.Status, r.Status)
		first.Attempt = max(first.Attempt, r.Attempt)
		if len(r.Defects) > 0 {
			first.Defects = distinct(slices.Concat(first.Defects, r.Defects))
		}
		if first.from == r.from {
			first.Seconds = min(first.Seconds+r.Seconds, suite.MaxSeconds)
		}
	}
	return joined
}
