// Package runs reads the reports of test runners, and sorts the results of reports and tables into runs.
package runs

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/cespare/xxhash/v2"

	"github.com/winnow/winnow/internal/formats/document"
	"github.com/winnow/winnow/internal/formats/parse/plain"
	"github.com/winnow/winnow/internal/suite"
)

// SortIntoRuns returns the results of all reports and tables, oldest first, each with its run and its key.
func SortIntoRuns(docs []*document.Document, options document.Options) []suite.Result {
	var all []document.Reported
	for _, batch := range batches(docs) {
		var results []document.Reported
		for _, doc := range batch {
			results = append(results, doc.Reported...)
		}
		dropWrongDates(results)
		sortBatch := runsOfReports
		if batch[0].IsTable {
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

// dropWrongDates takes them from the results of one batch. If it has no others, they still say in which order it ran.
func dropWrongDates(results []document.Reported) {
	hasTrueDates := slices.ContainsFunc(results, func(r document.Reported) bool { return !r.Time.IsZero() && !r.HasWrongDate() })
	for i := range results {
		r := &results[i]
		if !r.HasWrongDate() {
			continue
		}
		r.From.Warn("results dated in the future, which count as having no date", r.Place)
		if hasTrueDates {
			r.Time = time.Time{}
		}
	}
}

// batches groups the sources with results: the sheets of one workbook, the reports of one folder, and all of Allure's files.
func batches(docs []*document.Document) (all [][]*document.Document) {
	type key struct {
		batch int
		table string
	}
	places := map[key]int{}
	for _, doc := range docs {
		k := key{batch: doc.Batch}
		switch {
		case len(doc.Reported) == 0:
			continue
		case doc.IsTable:
			k.table = doc.File
		case allureResult.MatchString(doc.File) && !doc.Options.InFolder:
			k.batch = -1
		}
		if _, ok := places[k]; !ok {
			places[k] = len(all)
			all = append(all, nil)
		}
		all[places[k]] = append(all[places[k]], doc)
	}
	return all
}

// dateTheUndated keeps results with no date, and passes with a wrong one, ahead of the files that were given after theirs.
func dateTheUndated(all []document.Reported) {
	var earliest time.Time
	for i := range slices.Backward(all) {
		r := &all[i]
		isUndated := r.Time.IsZero() || r.HasWrongDate() && r.Status != suite.Failed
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
func sortByTime(all []document.Reported) {
	slices.SortStableFunc(all, func(a, b document.Reported) int { return compareDates(a.Time, b.Time) })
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
func sortBatches(all []document.Reported) {
	wrongAfter := time.Now().Add(suite.MostAhead)
	trueDate := func(r document.Reported) time.Time {
		if r.Time.After(wrongAfter) {
			return time.Time{}
		}
		return r.Time
	}
	slices.SortStableFunc(all, func(a, b document.Reported) int { return compareDates(trueDate(a), trueDate(b)) })
}

// placeOnVenues makes configurations of the venues that name a platform, and of all if a test has run at several.
// isOther tells those that never stand for one. It reports whether any did.
func placeOnVenues(results []document.Reported, isOther func(venue string) bool) (placed bool) {
	first := map[[2]string]string{}
	shared := false
	for _, r := range results {
		test := [2]string{r.Class, r.Test}
		if r.Venue == "" || isOther(r.Venue) {
			continue
		}
		first[test] = cmp.Or(first[test], r.Venue)
		shared = shared || first[test] != r.Venue
	}
	for i := range results {
		r := &results[i]
		if r.Configuration == "" && r.Venue != "" && (plain.PlatformWord.MatchString(r.Venue) || shared && !isOther(r.Venue)) {
			r.Configuration = document.ReportedName(r.Venue)
			placed = true
		}
	}
	return placed
}

// runOf names a run by the files that its results are from.
func runOf(results []document.Reported) string {
	var digests []uint64
	for _, r := range results {
		digests = append(digests, r.From.Digest)
	}
	slices.Sort(digests)
	return fmt.Sprintf("%016x", xxhash.Sum64String(fmt.Sprint(slices.Compact(digests))))
}

// GiveRelease gives the release of some options to a result that names none.
// A report with no date may be the same in every byte for two releases, and is then two runs.
func GiveRelease(r *suite.Result, options document.Options) {
	if r.Release != "" || options.Release == "" {
		return
	}
	r.Release = options.Release
	if r.Time.IsZero() && r.Run != "" && options.Run == "" {
		r.KeyRun = cmp.Or(r.KeyRun, r.Run) + " of " + r.Release
		r.Run += " of " + r.Release
	}
}
