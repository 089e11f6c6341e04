package runs

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// pause is how long nothing must run for what follows to be another run.
const pause = 6 * time.Hour

// machineName is one that was made up for a job, and will not be seen again.
var machineName = regexp.MustCompile(`\d.*\d.*\d|^runner`)

// runsOfReports sorts the results of one report, or of a folder of them, into runs.
func runsOfReports(results []document.Reported) (all []document.Reported) {
	for i, run := range splitAtPauses(results) {
		name := runOf(run)
		if i > 0 {
			name = fmt.Sprint(name, "-", run[0].Time.Unix())
		}
		placeOnVenues(run, machineName.MatchString)
		run = withoutRerun(lastAttempts(run))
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
func keyByReport(run []document.Reported) {
	numbers := map[*document.Document]map[string]int{}
	for i := range run {
		r := &run[i]
		if !r.Time.IsZero() {
			return
		}
		if numbers[r.From] == nil {
			numbers[r.From] = map[string]int{}
		}
		own := numbers[r.From]
		if _, isNumbered := own[r.Example()]; !isNumbered {
			own[r.Example()] = len(own)
		}
		r.KeyRun = runOf(run[i : i+1])
		r.Key = fmt.Sprint(r.KeyRun, " ", own[r.Example()])
	}
}

// splitAtPauses gives the results that have no date that of the one before them.
func splitAtPauses(results []document.Reported) (runs [][]document.Reported) {
	dated := slices.IndexFunc(results, func(r document.Reported) bool { return !r.Time.IsZero() })
	if dated < 0 {
		return [][]document.Reported{results}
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
func lastAttempts(run []document.Reported) (kept []document.Reported) {
	places := map[[2]string]int{}
	for _, r := range run {
		key := [2]string{r.AttemptOf, r.Configuration}
		at, again := places[key]
		switch {
		case r.AttemptOf == "" || !again:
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
func joinRepeats(run []document.Reported) (joined []document.Reported) {
	places := map[string]int{}
	for _, r := range run {
		key := r.Example()
		at, again := places[key]
		if !again {
			places[key] = len(joined)
			joined = append(joined, r)
			continue
		}
		first := &joined[at]
		if first.From != r.From && first.Status != suite.Worse(first.Status, r.Status) {
			first.Key = r.Key
			first.KeyRun = r.KeyRun
		}
		first.Status = suite.Worse(first.Status, r.Status)
		first.Attempt = max(first.Attempt, r.Attempt)
		if len(r.Defects) > 0 {
			first.Defects = plain.Distinct(slices.Concat(first.Defects, r.Defects))
		}
		if first.From == r.From {
			first.Seconds = min(first.Seconds+r.Seconds, suite.MaxSeconds)
		}
	}
	return joined
}
