package runs

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/tables"
	"github.com/winnow/winnow/internal/suite"
)

// oneOfSeveral is in the name of a sheet that is one of a series, such as "Week 2", "v1.3" or "Sheet2".
var oneOfSeveral = regexp.MustCompile(`(?i)^(\d|v ?\d|rc ?\d|r\d|sheet|tabelle|feuil|hoja)|` +
	`run|cycle|round|week|day|night|sprint|build|release|version|retest|lauf|` +
	`^(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\b`)

// runsOfTables sorts the rows of one table, or of a workbook's sheets, into runs.
func runsOfTables(rows []document.Reported) []document.Reported {
	if rows[0].From.IsPlan {
		return rowsOfPlan(rows)
	}
	dated := slices.ContainsFunc(rows, func(r document.Reported) bool { return !r.Time.IsZero() })
	if placeOnVenues(rows, oneOfSeveral.MatchString) {
		rows[0].From.Warn("the names of its sheets were read as configurations, so a pass in one clears no failure in another")
	}
	for i := range rows {
		if r := &rows[i]; r.Run != "" && r.Release != "" {
			r.Run += " of " + r.Release
		}
	}
	if dated {
		runsByDate(rows)
		moveToEndsOfDays(rows)
	} else {
		runsByRow(rows)
		rows = asRowsOfSheets(rows)
	}
	joinVariants(rows)
	return rows
}

// joinVariants puts a pass in the run of a failure that stands of the same test with other data, so that it does not clear that.
func joinVariants(rows []document.Reported) {
	standing := map[[3]string][]*document.Reported{}
	for i := range rows {
		r := &rows[i]
		if !r.Ran() {
			continue
		}
		name := [3]string{r.Test, r.Class, r.Configuration}
		others := slices.DeleteFunc(standing[name], func(failure *document.Reported) bool { return failure.Variant == r.Variant })
		standing[name] = others
		if r.Status == suite.Failed {
			standing[name] = append(others, r)
		} else if len(others) > 0 {
			failure := others[len(others)-1]
			failure.Run = cmp.Or(failure.Run, failure.Key)
			r.Run = failure.Run
			r.Attempt = failure.Attempt
		}
	}
}

// runsByRow takes each row that names no run for a run of its own, oldest first.
func runsByRow(rows []document.Reported) {
	file := runOf(rows)
	last := map[[3]string]document.Reported{}
	var attempts attemptCounter
	for i := range rows {
		r := &rows[i]
		r.Key = fmt.Sprint(file, " ", i)
		named := r.Run != ""
		if len(r.From.Used[tables.FieldAttempt]) > 0 {
			r.Run = cmp.Or(r.Run, file+r.Release)
			r.Run += attempts.series(r, !named)
		}
		if !r.Ran() {
			continue
		}
		key := [3]string{r.Test, r.Class, r.Configuration}
		if last[key].Status == suite.Failed && r.Status == suite.Passed && r.Variant == last[key].Variant && (r.Run == "" || r.Run != last[key].Run) {
			r.From.Warn("with no dates, its rows were read oldest first, so these passes clear a failure; "+
				"add a column of dates if they should not", fmt.Sprintf("%s (%.40s)", r.Place, r.Test))
		}
		last[key] = *r
	}
}

// attemptCounter finds where the numbers of attempts start again, which makes another run.
type attemptCounter map[[4]string]struct{ last, series int }

// series returns what tells a row's run from the earlier ones of its name. isLater says that an equal number starts again too.
func (c *attemptCounter) series(r *document.Reported, isLater bool) string {
	if *c == nil {
		*c = attemptCounter{}
	}
	key := [4]string{r.Run, r.Test, r.Class, r.Configuration}
	count, seen := (*c)[key]
	if seen && (r.Attempt < count.last || r.Attempt == count.last && isLater) {
		count.series++
	}
	count.last = r.Attempt
	(*c)[key] = count
	return fmt.Sprint(" #", count.series)
}

// runsByDate takes the rows of one moment for one run. A row's key does not depend on the
// others, so that an export which has grown adds only its new rows.
func runsByDate(rows []document.Reported) {
	dateTheRest(rows)
	sortByTime(rows)
	began := map[[2]string]time.Time{}
	earlier := map[[4]string]*document.Reported{}
	copies := map[string]int{}
	for i := range rows {
		r := &rows[i]
		row := fmt.Sprintf("%d %q %q %q %q %q %s", r.Time.UnixMicro(), r.Test, r.Class, r.Configuration, r.Run, r.Release, r.Status)
		r.Key = fmt.Sprint(row, " ", copies[row])
		copies[row]++
		// Where attempts are numbered, each later moment is a rerun or another run, and takes the place of the one before either way.
		if r.Run == "" || r.Attempt > 0 {
			r.Run = strings.TrimSpace(r.Run + " " + r.Time.UTC().Format(time.RFC3339Nano))
			continue
		}
		example := [4]string{r.Run, r.Test, r.Class, r.Configuration}
		r.Attempt = attemptAfter(earlier[example], r)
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
func attemptAfter(earlier, r *document.Reported) int {
	switch {
	case earlier == nil:
		return 0
	case earlier.Status == suite.Failed && r.Time.After(earlier.Time):
		return max(earlier.Attempt, 1) + 1
	}
	return earlier.Attempt
}

// dateTheRest gives the rows that lack a date the one with which no failure is lost.
func dateTheRest(rows []document.Reported) {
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
			r.From.Warn("rows with no date, of which failures count as the newest and passes as the oldest", r.Place)
		}
	}
}

// moveToEndsOfDays gives rows that have only a day the last moment at which they can have run, as a result with no date
// has. At midnight, a failure that a tester found would count as older than that night's automatic pass.
func moveToEndsOfDays(rows []document.Reported) {
	hasTimeOfDay := func(r document.Reported) bool {
		hour, minute, second := r.Time.Clock()
		return hour+minute+second > 0
	}
	if slices.ContainsFunc(rows, hasTimeOfDay) {
		return
	}
	for i := range rows {
		rows[i].Time = rows[i].Time.AddDate(0, 0, 1).Add(-time.Second)
	}
}
