package runs

import (
	"cmp"
	"fmt"
	"time"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/suite"
)

// A result that is read again is known by its key, and counts once. A failure is the exception, since a test that
// fails again can leave the same bytes: a report may have no date or a clock that stands still, and a row only today's date.
// Such a failure is passed on each time under the same run, and the package results tells from what ran in between whether it happened again.

// markRecurring finds those failures among the results of one batch. One that the batch itself clears is not among them.
func markRecurring(batch []document.Reported) []document.Reported {
	isCleared := clearedFailures(batch)
	for i := range batch {
		r := &batch[i]
		isPastRow := r.From.IsTable && !r.Time.IsZero() && r.Time.Before(time.Now())
		r.MayRecur = r.Status == suite.Failed && !isCleared[i] && !isPastRow
	}
	return batch
}

// clearedFailures returns the places of the failures that a pass of the same name follows, in another run.
func clearedFailures(results []document.Reported) map[int]bool {
	isCleared := map[int]bool{}
	open := map[[3]string][]int{}
	for i := range results {
		r := &results[i]
		name := [3]string{r.Test, r.Class, r.Configuration}
		if r.Status == suite.Failed {
			open[name] = append(open[name], i)
		}
		if r.Status != suite.Passed || open[name] == nil {
			continue
		}
		var standing []int
		for _, failure := range open[name] {
			isCleared[failure] = r.Run == "" || r.Run != results[failure].Run
			if !isCleared[failure] {
				standing = append(standing, failure)
			}
		}
		open[name] = standing
	}
	return isCleared
}

// dropRepeats keeps the first result with each key. It keeps a further copy of a
// failure that may recur, under a key of its own, if another file has come in between.
func dropRepeats(all []document.Reported) (kept []document.Reported) {
	places := make(map[string]int, len(all))
	for _, r := range all {
		key := r.Key
		last, isCopy := places[key]
		if isCopy && (!r.MayRecur || kept[last].Run == r.Run && kept[last].From.Batch == kept[len(kept)-1].From.Batch) {
			r.From.Warn("it repeats results that were given before, which count once")
			continue
		}
		if isCopy {
			r.Run = cmp.Or(r.Run, key)
			kept[last].Run = r.Run
			r.Key = fmt.Sprint(key, " in file ", r.From.Batch)
		}
		places[key] = len(kept)
		kept = append(kept, r)
	}
	return kept
}
