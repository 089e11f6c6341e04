package formats

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/suite"
)

// reported is a result as one file has it.
type reported struct {
	suite.Result
	// venue is a host, a sheet or a TestNG test, any of which may or may not stand for a configuration.
	venue string
	// attemptOf is shared by the attempts at one test, in a format that says which those are.
	attemptOf string
	place     string
	from      *source
}

// addReported makes a result fit for an event, and counts it towards the limit on expansion.
func (s *source) addReported(place string, r reported) {
	r.Test = reportedName(r.Test)
	r.Class = reportedName(r.Class)
	r.Configuration = reportedName(r.Configuration)
	r.place = place
	r.from = s
	if r.Test == "" {
		s.warn("results with no name were not read", place)
		return
	}
	if r.Time.Year() <= 1970 { // a clock that was never set
		r.Time = time.Time{}
	}
	if !(r.Seconds >= 0 && r.Seconds <= suite.MaxSeconds) {
		r.Seconds = 0
	}
	s.options.expansion.Add(len(r.Test) + len(r.Class) + len(r.Configuration) + len(r.Location) + len(r.venue) + sizeOfList(r.IDs))
	s.reported = append(s.reported, r)
}

var colourCode = regexp.MustCompile("[\x1b␛]\\[[0-9;]*[A-Za-z]")

// reportedName cuts a name that is too long in the middle, since runners number examples at its end.
func reportedName(name string) string {
	const end = 200
	name = oneLine(colourCode.ReplaceAllString(name, ""))
	if len(name) <= suite.MaxID {
		return name
	}
	return strings.ToValidUTF8(name[:suite.MaxID-2*end]+"…"+name[len(name)-end:], "")
}

// sortIntoRuns returns the results of all reports and tables, oldest first, each with its run and its key.
func sortIntoRuns(sources []*source, options Options) []suite.Result {
	var all []reported
	for _, batch := range batches(sources) {
		var results []reported
		for _, s := range batch {
			results = append(results, s.reported...)
		}
		dropWrongDates(results)
		sortBatch := runsOfReports
		if batch[0].isTable {
			sortBatch = runsOfTables
		}
		all = append(all, markRecurring(sortBatch(results))...)
	}
	dateTheUndated(all)
	sortBatches(all)
	for i := range all {
		r := &all[i]
		r.Run = cmp.Or(options.Run, r.Run)
		r.KeyRun = cmp.Or(options.Run, r.KeyRun)
		r.Configuration = cmp.Or(r.Configuration, options.Configuration)
	}

	all = dropRepeats(all)
	isCleared := clearedFailures(all)
	var results []suite.Result
	for i, r := range all {
		r.MayRecur = r.MayRecur && !isCleared[i]
		results = append(results, r.Result)
	}
	return results
}

// hasWrongDate is true of a result that is dated further ahead than any time zone explains.
func (r *reported) hasWrongDate() bool { return time.Until(r.Time) > suite.MostAhead }

// dropWrongDates takes them from the results of one batch. If it has no others, they still say in which order it ran.
func dropWrongDates(results []reported) {
	hasTrueDates := slices.ContainsFunc(results, func(r reported) bool { return !r.Time.IsZero() && !r.hasWrongDate() })
	for i := range results {
		r := &results[i]
		if !r.hasWrongDate() {
			continue
		}
		r.from.warn("results dated in the future, which count as having no date", r.place)
		if hasTrueDates {
			r.Time = time.Time{}
		}
	}
}

// batches groups the sources with results: the sheets of one workbook, the reports of one folder, and all of Allure's files.
func batches(sources []*source) (all [][]*source) {
	type key struct {
		batch int
		table string
	}
	places := map[key]int{}
	for _, s := range sources {
		k := key{batch: s.batch}
		switch {
		case len(s.reported) == 0:
			continue
		case s.isTable:
			k.table = s.File
		case allureResult.MatchString(s.File) && !s.inFolder:
			k.batch = -1
		}
		if _, ok := places[k]; !ok {
			places[k] = len(all)
			all = append(all, nil)
		}
		all[places[k]] = append(all[places[k]], s)
	}
	return all
}

// dateTheUndated keeps results with no date, and passes with a wrong one, ahead of the files that were given after theirs.
func dateTheUndated(all []reported) {
	var earliest time.Time
	for i := range slices.Backward(all) {
		r := &all[i]
		isUndated := r.Time.IsZero() || r.hasWrongDate() && r.Status != suite.Failed
		switch {
		case isUndated && !earliest.IsZero():
			r.Time = earliest
		case isUndated:
		case earliest.IsZero() || r.Time.Before(earliest):
			earliest = r.Time
		}
	}
}

// sortByTime puts the results with no date last, as a service does that takes them to be of today.
func sortByTime(all []reported) {
	slices.SortStableFunc(all, func(a, b reported) int { return compareDates(a.Time, b.Time) })
}

func compareDates(a, b time.Time) int {
	switch {
	case a.IsZero() == b.IsZero():
		return a.Compare(b)
	case a.IsZero():
		return 1
	}
	return -1
}

// sortBatches is sortByTime for several batches, whose wrong dates say nothing of their order among each other.
func sortBatches(all []reported) {
	wrongAfter := time.Now().Add(suite.MostAhead)
	trueDate := func(r reported) time.Time {
		if r.Time.After(wrongAfter) {
			return time.Time{}
		}
		return r.Time
	}
	slices.SortStableFunc(all, func(a, b reported) int { return compareDates(trueDate(a), trueDate(b)) })
}

// platformWord is in the names that stand for a configuration wherever they are.
var platformWord = regexp.MustCompile(`(?i)^(mobile |desktop |google |microsoft )?` +
	`(chrome|chromium|firefox|webkit|safari|edge|opera|android|ios|iphone|ipad|windows|linux|macos)( ?\d{1,2})?$|^(ecu|hil|dut|bench|rig|board)[ _-]?\w{1,8}$`)

// placeOnVenues makes configurations of the venues that name a platform, and of all if a test has run at several.
// isOther tells those that never stand for one. It reports whether any did.
func placeOnVenues(results []reported, isOther func(venue string) bool) (placed bool) {
	first := map[[2]string]string{}
	shared := false
	for _, r := range results {
		test := [2]string{r.Class, r.Test}
		if r.venue == "" || isOther(r.venue) {
			continue
		}
		first[test] = cmp.Or(first[test], r.venue)
		shared = shared || first[test] != r.venue
	}
	for i := range results {
		r := &results[i]
		if r.Configuration == "" && r.venue != "" && (platformWord.MatchString(r.venue) || shared && !isOther(r.venue)) {
			r.Configuration = reportedName(r.venue)
			placed = true
		}
	}
	return placed
}

// runOf names a run by the files that its results are from.
func runOf(results []reported) string {
	var digests []uint64
	for _, r := range results {
		digests = append(digests, r.from.digest)
	}
	slices.Sort(digests)
	return fmt.Sprintf("%016x", xxhash.Sum64String(fmt.Sprint(slices.Compact(digests))))
}
