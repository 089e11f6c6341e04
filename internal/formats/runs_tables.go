package formats

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"time"

	"github.com/winnow/winnow/internal/suite"
)

// oneOfSeveral is in the name of a sheet that is one of a series, such as "Week 2", "v1.3" or "Sheet2".
var oneOfSeveral = regexp.MustCompile(`(?i)^(\d|v ?\d|rc ?\d|r\d|sheet|tabelle|feuil|hoja)|` +
	`run|cycle|round|week|day|night|sprint|build|release|version|retest|lauf|` +
	`^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\b`)

// runsOfTables sorts the rows of one table, or of a workbook's sheets, into runs.
func runsOfTables(rows []reported) []reported {
	dated := slices.ContainsFunc(rows, func(r reported) bool { return !r.Time.IsZero() })
	if placeOnVenues(rows, func(sheet string) bool { return dated || oneOfSeveral.MatchString(sheet) }) {
		rows[0].from.warn("the names of its sheets were read as configurations, so a pass in one clears no failure in another")
	}
	for i := range rows {
		if r := &rows[i]; r.Run != "" && r.Release != "" {
			r.Run += " of " + r.Release
		}
	}
	if dated {
		runsByDate(rows)
	} else {
		runsByRow(rows)
	}
	return rows
}

// runsByRow takes each row that names no run for a run of its own, oldest first.
func runsByRow(rows []reported) {
	file := runOf(rows)
	failed := map[[3]string]bool{}
	for i := range rows {
		r := &rows[i]
		r.Key = fmt.Sprint(file, " ", i)
		if r.Run == "" && len(r.from.Used[fieldAttempt]) > 0 {
			r.Run = file + r.Release
		}
		if r.Run != "" || r.Release != "" || !r.Ran() {
			continue
		}
		key := [3]string{r.Test, r.Class, r.Configuration}
		if failed[key] && r.Status == suite.Passed {
			r.from.warn("with no dates, its rows were read as runs, oldest first, so these passes clear a failure; "+
				"add a column of dates, or of runs, if they should not", fmt.Sprintf("%s (%.40s)", r.place, r.Test))
		}
		failed[key] = r.Status == suite.Failed
	}
}

// runsByDate takes the rows of one moment for one run. A row's key does not depend on the
// others, so that an export which has grown adds only its new rows.
func runsByDate(rows []reported) {
	dateTheRest(rows)
	sortByTime(rows)
	began := map[[2]string]time.Time{}
	earlier := map[[4]string]*reported{}
	copies := map[string]int{}
	for i := range rows {
		r := &rows[i]
		row := fmt.Sprintf("%d %q %q %q %q %q %s", r.Time.UnixMicro(), r.Test, r.Class, r.Configuration, r.Run, r.Release, r.Status)
		r.Key = fmt.Sprint(row, " ", copies[row])
		copies[row]++
		if r.Run == "" {
			r.Run = r.Time.UTC().Format(time.RFC3339Nano)
			continue
		}
		example := [4]string{r.Run, r.Test, r.Class, r.Configuration}
		r.Attempt = cmp.Or(r.Attempt, attemptAfter(earlier[example], r))
		if earlier[example] == nil || r.Status == suite.Failed || r.Attempt > earlier[example].Attempt && r.Ran() {
			earlier[example] = r
		}
		// A name such as "Regression" is used again and again.
		test := [2]string{r.Run, r.Test}
		began[test] = cmp.Or(began[test], r.Time)
		r.Run += " " + began[test].UTC().Format(time.RFC3339)
	}
}

// attemptAfter numbers a row that follows a failure in its run. earlier may be nil.
func attemptAfter(earlier, r *reported) int {
	switch {
	case earlier == nil:
		return 0
	case earlier.Status == suite.Failed && r.Time.After(earlier.Time):
		return max(earlier.Attempt, 1) + 1
	}
	return earlier.Attempt
}

// dateTheRest gives the rows that lack a date the one with which no failure is lost.
func dateTheRest(rows []reported) {
	var first, last time.Time
	for _, r := range rows {
		if r.Time.After(last) {
			last = r.Time
		}
		if !r.Time.IsZero() && (first.IsZero() || r.Time.Before(first)) {
			first = r.Time
		}
	}
	for i := range rows {
		r := &rows[i]
		if !r.Time.IsZero() {
			continue
		}
		r.Time = first
		if r.Status == suite.Failed {
			r.Time = last
		}
		if r.Ran() {
			r.from.warn("rows with no date, of which failures count as the newest and passes as the oldest", r.place)
		}
	}
}
